package estimate

import (
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/noise"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model"
)

// suffices reports whether coloured noise beats white, and leaves no sign of lines that mask each other. In many
// samples, a floor that is not level makes the residual dispersed without them.
func (h *Hypothesis) suffices(white *Hypothesis) bool {
	best := h.Best()
	return h.evidence() < white.evidence() && h.Samples > tuning.FewSamples &&
		(h.Dispersion(best) < tuning.VeryDispersed || h.Samples >= tuning.ManySamples && h.FloorOf(best).Coloured())
}

// screen reports whether coloured noise promises a share of its price, and below what frequency it would then
// replace the lines.
func (h *Hypothesis) screen(share float64) (below float64, likely bool) {
	best := h.Best()
	var suspects []noise.Suspect
	for i, line := range best.Lines {
		if !line.Held {
			suspects = append(suspects, noise.Suspect{
				Frequency: line.At[model.Frequency], Energy: h.energy(best, i),
				Penalty: h.Penalty(best, line) + h.occam(best, i),
			})
		}
	}
	gain, below := h.Screen(best, suspects)
	if below > 0 {
		gain += h.doubt()
	}
	return below, gain > share*h.walkPrice()
}

// colour returns the rival of a hypothesis of white noise in which random walks stand in for its slow lines, or nil
// if that has no hope. Under white noise, a search explains such walks with lines that are not there.
func (h *Hypothesis) colour(ctx context.Context) *Hypothesis {
	if !h.problem.mayColour(h) {
		return nil
	}
	below, likely := h.screen(tuning.ScreenShare)
	if !likely && h.problem.Colour != Coloured {
		return nil
	}
	kept := slices.DeleteFunc(slices.Clone(h.Best().Lines), func(line model.Line) bool {
		return !line.Held && math.Abs(line.At[model.Frequency]) < below
	})
	if h.Spent() > 1 && len(kept) == len(h.Kept().Lines) && h.problem.Colour != Coloured &&
		h.FloorOf(h.Kept()).Coloured() {
		return nil // the floor will do
	}
	f := h.Fit(ctx, kept, tuning.Effort{})
	if f == nil {
		return nil
	}
	process, _ := h.likelihood(f).AddWalks(ctx, h.Process)
	next := h.problem.try(ctx, process, 0, kept)
	if next == nil {
		return nil
	}
	if h.problem.Colour != Coloured && next.evidence() > h.evidence()+h.doubt()+h.Typical(f)/f.Variance/2 {
		next.Release()
		return nil
	}
	next.improve(ctx)
	if next = next.alternate(ctx); next.idle() {
		next.Release()
		return nil
	}
	if next = next.tryTrend(ctx); next.Degree > 0 && next.idle() { // the walks only stood in for the trend
		next = next.better(h.problem.try(ctx, noise.Process{Extra: next.Process.Extra}, next.Degree, next.Kept().Lines))
		return next.lowerTrend(ctx)
	}
	return next.tryMarginal(ctx)
}

// colourEarly returns the hypothesis of coloured noise if a long record's spectrum falls so plainly, all the way
// through its lowest bins, that a search under white noise would only spend long on false lines. Otherwise it is nil.
func (h *Hypothesis) colourEarly(ctx context.Context) *Hypothesis {
	if h.Samples < tuning.ManySamples || !h.problem.mayColour(h) || !h.falls() {
		return nil
	}
	if h.Sketch(ctx); !h.falls() {
		return nil
	}
	coloured := h.colour(ctx)
	if coloured != nil && !coloured.suffices(h) {
		coloured.Release()
		return nil
	}
	return coloured
}

// falls reports whether the screen promises a unit of deviance for each pair of values that it covers.
func (h *Hypothesis) falls() bool {
	gain, _ := h.Screen(h.Kept(), nil)
	return gain > tuning.ScreenBins*float64(h.Parts*h.Snapshots)
}

// idle reports whether the walks explain next to nothing of the best fit's residual, and were not asked for.
func (h *Hypothesis) idle() bool {
	l := h.likelihood(h.Best())
	return h.problem.Colour != Coloured && l.Deviance(noise.Process{Extra: h.Process.Extra}) < l.Deviance(h.Process)+4
}

// try returns a hypothesis with some lines fitted, or nil if they cannot be.
func (p *Problem) try(ctx context.Context, process noise.Process, degree int, lines []model.Line) *Hypothesis {
	h := p.newHypothesis(process, degree)
	if ctx.Err() != nil || !h.Start(ctx, lines) {
		h.Release()
		return nil
	}
	h.started = len(lines)
	return h
}

// improve searches on from the lines that the hypothesis was tried with. Where their number is given, they stay unless
// one fails the test: the lines left over count as noise, and would otherwise push out the strongest.
func (h *Hypothesis) improve(ctx context.Context) {
	best := h.Kept()
	passes := len(best.Lines) == h.Lines
	for i := 0; i < len(best.Lines) && passes; i++ {
		passes = best.Lines[i].Held || h.Contributions(best)[i] > h.Threshold(best, best.Lines[i])
	}
	if !passes || h.Lines == 0 {
		h.Improve(ctx)
	}
}

func (h *Hypothesis) likelihood(f *fit.Fit) *noise.Likelihood {
	p := h.problem
	p.times()
	return &noise.Likelihood{
		Sampling: p.sampling, Residual: h.Residual(f), Copies: h.Parts * h.Snapshots,
		Offset: p.Real || p.TrendTerms > 0,
		Charge: h.Charge,
	}
}

// refit returns the hypothesis whose noise suits a fit's residual, with the fit's lines, or nil if that is no
// better for the fit than its own noise by the given deviance. It adds walks only if the lines have changed in number.
func (h *Hypothesis) refit(ctx context.Context, f *fit.Fit, by float64, recounted bool) *Hypothesis {
	l := h.likelihood(f)
	improve, before := l.Fit, l.Deviance(h.Process)
	if h.Process.Walks != nil && recounted {
		improve = l.AddWalks
	}
	if process, after := improve(ctx, h.Process); after <= before-by {
		return h.problem.try(ctx, process, h.Degree, f.Lines)
	}
	return nil
}

// alternate fits the noise and searches for lines in turn, until the noise settles.
func (h *Hypothesis) alternate(ctx context.Context) *Hypothesis {
	for round := 0; round < tuning.NoiseRounds && h.Process.Params() > 0 && !h.Best().Exact; round++ {
		if round > 0 && h.Spent() > 1 {
			break
		}
		next := h.refit(ctx, h.Best(), 1, len(h.Kept().Lines) != h.started)
		if next == nil {
			break
		}
		next.improve(ctx)
		h = next.over(h)
	}
	return h
}

// tryMarginal removes or adds one line at a time with the noise fitted again, which makes the test one of profile
// likelihoods. A line lowers the noise that is fitted beside it, and a peak raises it, so each confirms itself.
func (h *Hypothesis) tryMarginal(ctx context.Context) *Hypothesis {
	for move := 0; move < tuning.NoiseMoves && h.Lines == 0 && h.Spent() < 1; move++ {
		before := h
		for _, lines := range h.marginalChanges(ctx) {
			if f := h.Fit(ctx, lines, tuning.Rough); f != nil && f.Unresolved < 0 {
				h = h.better(h.refit(ctx, f, 0, true))
			}
			if h != before {
				break
			}
		}
		if h == before {
			break
		}
	}
	return h
}

// marginalChanges returns the best fit's lines without each of its two weakest, and with one more, where those are
// near their threshold and have few bins below them to fix the noise by.
func (h *Hypothesis) marginalChanges(ctx context.Context) (changes [][]model.Line) {
	best := h.Best()
	sways := func(line model.Line) bool {
		floor := h.FloorOf(best)
		slow := h.Apart(line.At, model.Point{}) < tuning.LongRecord/4
		return !h.Long() || slow && (!floor.Coloured() || floor.At(line.At) > best.Variance/2)
	}
	contributions := h.Contributions(best)
	ratio := func(i int) float64 { return contributions[i] / h.Threshold(best, best.Lines[i]) }
	for _, i := range fit.Ranked(len(best.Lines), func(i int) float64 { return -ratio(i) }) {
		if line := best.Lines[i]; !line.Held && sways(line) && ratio(i) < tuning.Marginal &&
			len(changes) < tuning.Choices {
			changes = append(changes, slices.Delete(slices.Clone(best.Lines), i, i+1))
		}
	}
	if line, ok := h.NextLine(ctx, best, 1.0/tuning.Marginal); ok && sways(line) && !h.FloorOf(best).Coloured() {
		changes = append(changes, append(slices.Clone(best.Lines), line))
	}
	return changes
}

// SeemsColoured reports whether noise that falls with frequency would explain the best fit's residual and slow lines
// far better than white noise does.
func (h *Hypothesis) SeemsColoured() bool {
	_, likely := h.screen(2)
	return likely && h.Samples >= tuning.LeastSamples
}
