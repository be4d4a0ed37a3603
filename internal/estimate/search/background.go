package search

import (
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/noise"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model"
)

// The moves of this file trade slow lines, random walks and a trend for each other.

// mayColour reports whether anything is left to decide about the noise and the trend.
func (s *Search) mayColour() bool {
	p, h := s.rest, s.best
	return !p.Textbook && p.Colour != White && p.Colour != Shifted && p.Test.NoiseStd == 0 && !h.Kept().Exact &&
		h.Samples >= tuning.LeastSamples && len(h.Kept().Lines) < tuning.MaxLines
}

// try returns a hypothesis with some lines fitted, or nil if they cannot be.
func (s *Search) try(ctx context.Context, process noise.Process, degree int, lines []model.Line) *Hypothesis {
	h := s.newHypothesis(process, degree)
	if ctx.Err() != nil || !h.Start(ctx, lines) {
		h.release()
		return nil
	}
	h.started = len(lines)
	return h
}

// withWalks returns the hypothesis with some lines, and with the walks that suit what they leave. The lines stay where
// they are while those are fitted, which begins from a given process.
func (s *Search) withWalks(ctx context.Context, lines []model.Line, from noise.Process) *Hypothesis {
	h := s.best
	f := h.Fit(ctx, lines, tuning.Effort{})
	if f == nil {
		return nil
	}
	process, _ := h.likelihood(f).AddWalks(ctx, from)
	return s.try(ctx, process, h.Degree, lines)
}

// refit returns the hypothesis whose noise suits the residual of another, or nil if that gains under a unit of
// deviance. It adds walks only if the lines have changed in number.
func (s *Search) refit(ctx context.Context, h *Hypothesis) *Hypothesis {
	f := h.Kept()
	if h.Process.Params() == 0 || f.Exact || h.suited == f {
		return nil
	}
	l := h.likelihood(f)
	improve, before := l.Fit, l.Deviance(h.Process)
	if h.Process.Walks != nil && len(f.Lines) != h.started {
		improve = l.AddWalks
	}
	process, after := improve(ctx, h.Process)
	if h.suited = f; after > before-1 {
		return nil
	}
	return s.try(ctx, process, h.Degree, f.Lines)
}

// settle searches for a hypothesis's lines and fits its noise in turn, until the noise stays. It returns the outcome,
// and releases the hypothesis if that is another and it is not the best. It passes nil on.
func (s *Search) settle(ctx context.Context, h *Hypothesis) *Hypothesis {
	for round := 0; h != nil; round++ {
		if h.improve(ctx); round == tuning.NoiseRounds || round > 0 && h.Costly() {
			break
		}
		next := s.refit(ctx, h)
		if next == nil {
			break
		}
		if next.deepened = h.deepened; h != s.best {
			h.release()
		}
		h = next
	}
	return h
}

// fitNoise brings the noise up to date with the lines.
func (s *Search) fitNoise(ctx context.Context) bool {
	before := len(s.best.Kept().Lines)
	s.adopt(s.settle(ctx, s.best))
	return len(s.best.Kept().Lines) != before
}

// addWalks proposes random walks in place of the slow lines with which a search under white noise explains them.
func (s *Search) addWalks(ctx context.Context) bool {
	h := s.best
	if h.Process.Walks != nil || !s.mayColour() {
		return false
	}
	below, likely := h.screen(tuning.ScreenShare)
	if !likely && s.rest.Colour != Coloured {
		return false
	}
	fast := slices.DeleteFunc(slices.Clone(h.Kept().Lines), func(line model.Line) bool {
		return !line.Held && math.Abs(line.At[model.Frequency]) < below
	})
	state := slowState{h.Degree, len(h.Kept().Lines) - len(fast), 0}
	if state.lines == 1 && s.walksTried == state {
		return false
	}
	s.walksTried = state
	rival := s.withWalks(ctx, fast, h.Process)
	// Where one line is far better than the walks, a search would only put it back.
	if rival != nil && state.lines == 1 && rival.score() > h.score()+tuning.Plain*h.linePrice() {
		return s.offer(rival)
	}
	return s.offer(s.settle(ctx, rival))
}

// onlyWalks proposes walks that are fitted afresh in place of the trend and all the slow lines. Each of those shortens
// the memory of the walks beside it, so together they can pass where none would alone.
func (s *Search) onlyWalks(ctx context.Context) bool {
	h := s.best
	fast := slices.DeleteFunc(slices.Clone(h.Kept().Lines), func(line model.Line) bool {
		return !line.Held && h.cycles(line) < tuning.Skirt
	})
	state := slowState{h.Degree, len(h.Kept().Lines) - len(fast), len(h.Process.Walks)}
	if h.Process.Walks == nil || state.lines == 0 || s.walksTried == state || s.rest.Test.Lines > 0 || h.Costly() {
		return false
	}
	s.walksTried = state
	white := s.try(ctx, noise.Process{Extra: h.Process.Extra}, 0, fast)
	if white == nil {
		return false
	}
	defer white.release()
	process, _ := white.likelihood(white.Kept()).AddWalks(ctx, white.Process)
	return s.offer(s.try(ctx, process, 0, fast))
}

// dropWalks proposes white noise again, where the walks no longer pay their price.
func (s *Search) dropWalks(ctx context.Context) bool {
	h := s.best
	if h.Process.Walks == nil || s.rest.peakWidth > 0 && s.rest.Widths == AllWide {
		return false
	}
	l, white := h.likelihood(h.Kept()), noise.Process{Extra: h.Process.Extra}
	if l.Deviance(white) > l.Deviance(h.Process)+h.noisePrice() && !h.Kept().Exact {
		return false
	}
	return s.offer(s.settle(ctx, s.try(ctx, white, h.Degree, h.Kept().Lines)))
}

// screen reports whether coloured noise promises a share of what the Bayesian information criterion asks of a walk,
// and below what frequency it would then replace the lines.
func (h *Hypothesis) screen(share float64) (below float64, likely bool) {
	f := h.Kept()
	var suspects []noise.Suspect
	for i, line := range f.Lines {
		if !line.Held {
			suspects = append(suspects, noise.Suspect{
				Frequency: line.At[model.Frequency], Energy: h.Energy(f, i),
				Penalty: h.Penalty(f, line) + h.Occam(f, i),
			})
		}
	}
	gain, below := h.Screen(f, suspects)
	if below > 0 && share < 1 { // a false line is worse than a fit in vain
		return below, gain > 0
	}
	return below, gain > share*2*math.Log(h.values())
}

// unmasked reports whether a hypothesis of coloured noise leaves no sign of lines that mask each other. In many
// samples, a floor that is not level makes the residual dispersed without them.
func (h *Hypothesis) unmasked() bool {
	f := h.Kept()
	return h.Samples > tuning.FewSamples &&
		(h.Dispersion(f) < tuning.VeryDispersed || h.Samples >= tuning.ManySamples && h.FloorOf(f).Coloured())
}

// changeTrend proposes a polynomial of each degree in place of the lines that turn less than once in the record, or
// are wide enough to reach 0. Complex data gets none: 0 is only the frequency that it was tuned to.
func (s *Search) changeTrend(ctx context.Context) bool {
	h := s.best
	lines := h.Kept().Lines
	fast := slices.DeleteFunc(slices.Clone(lines), func(line model.Line) bool {
		reach := tuning.SlowLine
		if !line.At.Steady() {
			reach *= 2 * h.Width(line.At)
		}
		return !line.Held && h.cycles(line) < reach
	})
	replaces := len(fast) < len(lines)
	if !s.rest.Real || s.rest.TrendTerms > 0 || !s.mayColour() ||
		!replaces && h.Process.Walks == nil && h.Degree == 0 ||
		!replaces && h.Costly() {
		return false
	}
	state := slowState{h.Degree, len(lines) - len(fast), len(h.Process.Walks)}
	if s.trendTried == state {
		return false
	}
	s.trendTried = state
	var rival *Hypothesis
	// A trend may leave white noise, where a walk that is fitted beside it would hide what it gains.
	// A lower degree leaves no less, so it is tried only while the terms that it saves could make up for that.
	for degree := tuning.MaxDegree; degree > 0 && h.Process.Walks != nil && !h.Costly(); degree-- {
		rival = rival.orBetter(s.try(ctx, noise.Process{Extra: h.Process.Extra}, degree, fast))
		if rival == nil || rival.score() > h.score()+float64(degree)*h.TermPrice(h.Kept(), 0) {
			break
		}
	}
	if s.offer(rival) {
		return true
	}
	rival = nil
	process := h.Process
	for degree := max(0, h.Degree-1); degree <= tuning.MaxDegree; degree++ {
		if degree == h.Degree && !replaces || degree == 0 && h.Degree == 0 {
			continue
		}
		next := s.try(ctx, process, degree, fast)
		if next != nil && next.Process.Walks != nil {
			next = next.orBetter(s.refit(ctx, next))
			process = next.Process // each degree leaves much the same noise as the last
		}
		// Even and odd terms may each be idle, so a gain is sought two degrees ahead, but only where lines ask for it.
		if rival = rival.orBetter(next); rival == nil || rival.Degree < degree-1 ||
			!replaces && degree > h.Degree && rival.score() > h.score() {
			break
		}
	}
	// A slow line may have been standing in for part of another, which a search will put back.
	slack := float64(len(lines)-len(fast)) * h.linePrice()
	if rival != nil && rival.score() < h.score()+slack {
		rival = s.settle(ctx, rival)
	}
	changed := s.offer(rival)
	if changed {
		s.trendTried = slowState{rival.Degree, 0, len(rival.Process.Walks)}
	}
	return changed
}

// slowState is what decides between slow lines, a trend and walks. Other changes move the rivals' scores alike.
type slowState struct{ degree, lines, walks int }

// changeSlowLines adds or removes one line with the walks fitted again. A line lowers the noise that is fitted beside
// it, and a peak raises it, so each would otherwise confirm itself.
func (s *Search) changeSlowLines(ctx context.Context) (changed bool) {
	for range tuning.NoiseMoves {
		if s.best.Process.Walks == nil || s.rest.Test.Lines > 0 || s.best.Costly() || !s.changeSlowLine(ctx) {
			break
		}
		changed = true
	}
	return changed
}

func (s *Search) changeSlowLine(ctx context.Context) bool {
	h := s.best
	f := h.Kept()
	offer := func(lines []model.Line, from noise.Process) bool {
		moved := h.Fit(ctx, lines, tuning.Rough)
		if moved == nil || moved.Unresolved >= 0 {
			return false
		}
		rival := s.withWalks(ctx, moved.Lines, from)
		if rival != nil && rival.score() < h.score()+tuning.WalkPrice {
			rival = rival.orBetter(s.refit(ctx, rival))
		}
		return s.offer(rival)
	}
	// Only a line with few bins below it sways the walks, and only where they set its noise.
	sways := func(line model.Line) bool {
		floor := h.FloorOf(f)
		return !line.Held && (!h.Long() ||
			h.cycles(line) < tuning.LongRecord/4 && (!floor.Coloured() || floor.At(line.At) > f.Variance/2))
	}
	margin := func(i int) float64 { return h.Contributions(f)[i] / h.Threshold(f, f.Lines[i]) }
	weakest := slices.DeleteFunc(fit.Ranked(len(f.Lines), func(i int) float64 { return -margin(i) }),
		func(i int) bool { return !sways(f.Lines[i]) || margin(i) > tuning.Marginal })
	for _, i := range weakest[:min(tuning.Choices, len(weakest))] {
		if offer(slices.Delete(slices.Clone(f.Lines), i, i+1), h.Process) {
			return true
		}
	}
	if line, ok := h.NextLine(ctx, f, 1.0/tuning.Marginal); ok && sways(line) && !h.FloorOf(f).Coloured() &&
		offer(append(slices.Clone(f.Lines), line), h.Process) {
		return true
	}
	// Walks that have swallowed a line leave no peak of it once they are whitened, and must be fitted afresh.
	line, share := s.strongestLeft(h.residual(f))
	return share > 1.0/tuning.Marginal && sways(line) && h.cycles(line) > tuning.SlowLine &&
		offer(append(slices.Clone(f.Lines), line), noise.Process{Extra: h.Process.Extra})
}

// cycles returns how often a line turns in the record.
func (h *Hypothesis) cycles(line model.Line) float64 {
	return h.Apart(model.Point{line.At[model.Frequency]}, model.Point{})
}

// alarmBesideWalks returns the false-alarm rate of a slow line against the noise that would be fitted without
// it, or 0 for any other line. The noise that is fitted beside it flatters it.
func (s *Search) alarmBesideWalks(ctx context.Context, f *fit.Fit, i int) float64 {
	h, line := s.best, f.Lines[i]
	if line.Held || f.Stated != nil || !s.mayColour() || h.Costly() || h.cycles(line) > tuning.Skirt {
		return 0
	}
	rival := s.withWalks(ctx, slices.Delete(slices.Clone(f.Lines), i, i+1), h.Process)
	if rival == nil {
		return 0
	}
	defer rival.release()
	return h.FalseAlarmOf(f, line, max(0, h.Threshold(f, line)+(rival.score()-h.score())*f.Variance))
}
