package search

import (
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/propose/survey"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Resume is Run for a frame that may be much like the one before, given the unit of the problem's values. It proposes
// that frame's lines and noise, and then takes only the moves for which something has changed. RAM makes no check.
//
// It returns nil if the frame proves to be unlike the last, or if ctx ends. A new search must then Run.
func (s *Search) Resume(ctx context.Context, from *Former, unit float64) *fit.Fit {
	if from.assumed != s.given.assumptions() || s.given.Widths == AllWide || !from.resumable ||
		s.onset >= tuning.LeastSamples {
		return nil
	}
	start := s.startFrom(ctx, from)
	if start == nil {
		return nil
	}
	h := s.best
	quiet := h.Follow(ctx)
	if h.Lines > 0 && (len(h.Kept().Lines) != h.Lines || h.Outdone(ctx)) {
		return nil
	}
	followed := h.Kept()
	if quiet || h.Lines > 0 {
		h.improved = followed
	} else {
		// The other moves are costly where the tones are far from right, so an unlike frame is given up before them.
		s.loop(ctx, []move{(*Search).findTones, (*Search).reviewOutliers})
		if !s.mayGoOn(ctx, from, start, unit) {
			return nil
		}
	}
	s.loop(ctx, s.movesAfter(from, start, unit))
	if !s.mayGoOn(ctx, from, start, unit) {
		return nil
	}
	s.best.meetCount(ctx)
	// A fit that Follow settled is within a fifth of a standard error of its optimum.
	if quiet && s.best.Kept() == followed {
		return h.Best()
	}
	return s.best.Finish(ctx)
}

// mayGoOn reports whether a resumed search may stand so far. One that has spent its budget does, since a whole search
// would spend another. One that has paused has peaks that are better settled in bands, which is the work of Run.
func (s *Search) mayGoOn(ctx context.Context, from *Former, start []model.Line, unit float64) bool {
	return s.err == nil && ctx.Err() == nil && !s.best.Paused && (s.meter.Stopped || s.resembles(from, start, unit))
}

// startFrom makes the best hypothesis that of a former frame, fitted to this one. It returns the lines from which that
// fit began, or nil if there is none to be had.
func (s *Search) startFrom(ctx context.Context, from *Former) []model.Line {
	// A tone that starts flat seems to have a brief lead-in. A real one leaves a misfit, and the frame is then unlike.
	if s.onset > 0 {
		s.onset = 0
		s.begin()
		s.start(ctx)
	}
	if from.history != nil {
		s.given.Test.Scrutiny, s.begun.Test.Scrutiny = from.history.Excess, from.history.Excess
		s.kept.Test.Scrutiny, s.best.Scrutiny = from.history.Excess, from.history.Excess
	}
	if from.process.Params() > 0 || from.degree > 0 || from.independent != s.independent {
		s.independent = from.independent
		h := s.try(ctx, from.process, from.degree, s.rest.held)
		if h == nil {
			return nil
		}
		s.best.release()
		s.best = h
	}
	if from.manyHarmonics && !s.addFamily(ctx) {
		return nil
	}
	h := s.best
	lines := append([]model.Line{}, s.rest.held...)
	for _, line := range from.lines {
		line.At = h.Move(line.At, model.Point{})
		if !h.onHarmonic(line.At) {
			lines = append(lines, line)
		}
	}
	if !h.Start(ctx, lines) {
		return nil
	}
	h.started = len(lines)
	return lines
}

// movesAfter returns the moves of a search that began with some lines of a former frame.
func (s *Search) movesAfter(from *Former, start []model.Line, unit float64) []move {
	// The walks of a former frame were not fitted to this one, so a new slow line may only be making up for that.
	// Faster ones are judged by the floor, and by the noise's history.
	stale := func(s *Search) bool {
		h, f := s.best, s.best.Kept()
		isSlow := func(i int) bool { return h.isSlow(f.Lines[i]) }
		return (from.age+1)%tuning.NoiseReview == 0 || h.Process.Extra != nil ||
			slices.ContainsFunc(s.newLines(start), isSlow) ||
			math.Abs(s.level(f, unit)-from.level) > math.Log(tuning.NoiseRise)
	}
	hasTrend := func(s *Search) bool { return s.best.Degree > 0 || stale(s) }
	turnedRed := func(s *Search) bool { return s.turnedRed(from) }
	hadWaves := func(*Search) bool { return from.waveFrames > 0 }
	// In a long record, lines that mask each other show as a rise of the noise.
	mayBeMasked := func(s *Search) bool { return !s.best.Long() && !s.best.Explained() }
	return []move{
		when(hadWaves, (*Search).addFamily), (*Search).findTones, (*Search).countChannels, (*Search).changeAliases,
		when(turnedRed, (*Search).addWalks), when(stale, (*Search).fitNoise), (*Search).reviewFamilies,
		(*Search).reviewOutliers, when(mayBeMasked, (*Search).deepen), when(hasTrend, (*Search).changeTrend),
		when(stale, (*Search).changeSlowLines), when(stale, (*Search).onlyWalks), (*Search).dropWalks,
		(*Search).reviewOnset,
	}
}

// when returns a move that is taken only while a condition holds.
func when(condition func(*Search) bool, m move) move {
	return func(s *Search, ctx context.Context) bool { return condition(s) && m(s, ctx) }
}

// turnedRed reports whether noise that was white now plainly falls with frequency, or might stand in for some lines.
// Walks that only just pay their price would come and go from frame to frame, and change no line.
func (s *Search) turnedRed(from *Former) bool {
	if s.best.Process.Walks != nil || !s.mayColour() {
		return false
	}
	below, plainly := s.best.screen(tuning.Plain)
	if from.leftToFloor { // the floor is too coarse only for slow lines
		return below > 0 && s.best.isSlow(model.Line{At: model.Point{below}})
	}
	return plainly || below > 0
}

// isSlow reports whether only walks can follow the noise beside a line. A short record has no floor to do so.
func (h *Hypothesis) isSlow(line model.Line) bool {
	return !h.Long() || h.cycles(line) < 2*tuning.Skirt
}

// newLines returns the numbers of the best fit's lines that are near none of the given ones.
func (s *Search) newLines(old []model.Line) (numbers []int) {
	h := s.best
	for i, line := range h.Kept().Lines {
		if !slices.ContainsFunc(old, func(other model.Line) bool {
			return h.Apart(model.Point{line.At[model.Frequency]}, model.Point{other.At[model.Frequency]}) < 1
		}) {
			numbers = append(numbers, i)
		}
	}
	return numbers
}

// resembles reports whether the best hypothesis is so like a former one, whose lines it began with, that the moves
// which Resume leaves out would hardly better it.
func (s *Search) resembles(from *Former, start []model.Line, unit float64) bool {
	const deviations = 3
	h, p, f := s.best, s.rest, s.best.Kept()
	born := s.newLines(start)
	// Several new lines may be a family. With high sidelobes even one may be an alias, which RAM would see.
	plain := slices.DeleteFunc(slices.Clone(born), func(i int) bool {
		return h.Contributions(f)[i] < tuning.Plain*h.Threshold(f, f.Lines[i])
	})
	if s.onset > 0 || len(plain) >= tuning.LeastRun ||
		len(born) > 0 && h.Fill < 1 && h.Model.Sidelobe().Height >= tuning.ReliableSidelobe {
		return false
	}
	// Lines that mask each other, or a wide one, pass for noise or for some new tones.
	unexplained := vec.Energy(h.residual(f)) / float64(p.rows())
	for _, i := range born {
		power, _ := p.measure(p.tone(f, i))
		unexplained += power
	}
	least := tuning.UnsettledShare * vec.Energy(s.kept.centred(s.kept.Values)) / float64(p.rows())
	rise, chance := s.level(f, unit)-from.level, deviations*math.Sqrt(4/max(1, f.Freedom))
	if unexplained < least {
		return rise < max(math.Log(tuning.NoiseLeap), chance)
	}
	someNew := len(born) > 0 || len(f.Lines) > len(start)
	return len(plain) < 2 && rise < max(math.Log(tuning.NoiseRise), chance) &&
		!s.mayBeWide(someNew, least)
}

// mayBeWide reports whether the best fit leaves a peak of more than some power, or may only be outlining one with tones
// of which some are new.
func (s *Search) mayBeWide(someNew bool, least float64) bool {
	h, f := s.best, s.best.Kept()
	if s.rest.Widths == NoWidths || s.rest.Test.Lines > 0 || f.Exact || h.Samples < 2*tuning.LeastSamples ||
		!someNew && h.settled(f, nil) {
		return false
	}
	return slices.ContainsFunc(s.unsettled(), func(peak survey.Peak) bool { return peak.Power > least })
}
