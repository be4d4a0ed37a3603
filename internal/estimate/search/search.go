// Package search finds what explains some samples best: tones, wide lines, coloured noise, a trend, outliers and an
// onset. One loop holds the best hypothesis so far. Its moves propose rivals, each is fitted, and one score decides.
// The packages beside it hold the parts, and docs/method/search.md describes the whole.
package search

import (
	"context"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/noise"
	"github.com/gridless-dsp/gridless/internal/estimate/propose/outlier"
	"github.com/gridless-dsp/gridless/internal/estimate/propose/survey"
	"github.com/gridless-dsp/gridless/internal/estimate/propose/tones"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Search is the state of one search. It is not safe for concurrent use.
type Search struct {
	// given is the problem as it came, and begun the same from the onset. kept is that without its outliers, and rest
	// is what the bands leave of kept. The hypotheses are of rest.
	given, begun, kept, rest *Problem
	onset                    int
	screen                   *outlier.Screen
	bands                    []*wide

	best *Hypothesis
	// white is the last hypothesis of white noise, while one of coloured noise has replaced it.
	white *Hypothesis
	// independent is the number of channels that the tests count.
	independent int

	meter    *fit.Meter
	scans    *fit.Scans
	failures tones.Failures
	// refused lists the peaks that proved to be no wide lines.
	refused []survey.Peak
	// drafted has the peaks of the data itself, for a draft.
	drafted []survey.Peak
	// tried lists the fundamentals at which a wave was fitted.
	tried []attempt
	// trendTried is the last state in which the degrees of a trend were compared, and walksTried that in which walks
	// were proposed for slow lines.
	trendTried, walksTried slowState
	// aside lists the steady lines that RAM was not shown, and shown the frequencies of the harmonics that it was.
	aside []model.Line
	shown []float64
	// hasty says that a search for tones pauses early, since its peaks have yet to be tried as wide lines. sketchy says
	// that it seeks only lone tones, since its samples are a first and rough cut of a band.
	hasty, sketchy bool
	// reviews counts the changes of the outliers.
	reviews int
	// struck says that the onset is still to be reviewed. The signal took so many rows to rise.
	struck bool
	// attacked says that the rows before the onset hold an attack on top of the lines, and are no silent lead-in.
	attacked bool
	rise     int
	err      error
}

// New returns a search that has only the lines that are given, in white noise.
func New(ctx context.Context, p Problem) (*Search, error) {
	p.unit = 1
	s := &Search{given: p.prepare(), independent: p.Snapshots, meter: fit.NewMeter(len(p.Values), p.Effort)}
	if s.scans = fit.NewScans(); p.Onset && p.rows() >= tuning.LeastSamples {
		s.onset, s.rise = outlier.Strike(p.Values, p.rows(), p.parts())
	}
	s.struck = p.Onset && p.rows() > 2*tuning.LeastSamples
	s.begin()
	s.start(ctx)
	return s, s.err
}

// start makes the best hypothesis that of white noise, with only the held lines.
func (s *Search) start(ctx context.Context) {
	s.discard()
	s.tried, s.trendTried, s.walksTried = nil, slowState{}, slowState{}
	s.rest, s.refused, s.hasty = s.kept, nil, s.kept.Widths != NoWidths && s.kept.Test.Lines == 0
	var process noise.Process
	if p := s.rest; !p.Textbook && (p.Errors != nil || p.Groups != nil) {
		process.Extra = make([]float64, max(1, p.sampling.GroupCount))
	}
	s.best = s.newHypothesis(process, 0)
	if len(s.rest.held) > 0 && !s.best.Start(ctx, s.rest.held) {
		s.err = ErrKnown
	}
}

// Release hands the search's workspaces to later ones. Its answers stay valid.
func (s *Search) Release() {
	s.discard()
	if s.scans != nil {
		s.scans.Release()
		s.scans = nil
	}
}

// discard releases the hypotheses and the bands.
func (s *Search) discard() {
	for _, b := range s.bands {
		b.release()
	}
	s.best.release()
	s.white.release()
	s.best, s.white, s.bands = nil, nil, nil
}

// Tones returns the search for the tones of the best hypothesis, and the atoms on which RAM can run beside it.
func (s *Search) Tones() (*tones.Search, model.Dictionary) { return s.best.Searcher, s.best.dictionary }

// A move tries to better the best hypothesis, and reports whether it did.
type move func(*Search, context.Context) bool

// Run searches until no move helps, RAM has checked the lines, and no move helps again. If ctx ends or the budget is
// spent, the best hypothesis so far stands. It returns that hypothesis's fit, converged.
func (s *Search) Run(ctx context.Context) (*fit.Fit, error) {
	moves := []move{
		(*Search).addFamily, (*Search).findTones, (*Search).countChannels, (*Search).changeAliases,
		(*Search).addFamily, (*Search).divideWork, (*Search).findOnset, (*Search).addWalks, (*Search).fitNoise,
		(*Search).reviewFamilies, (*Search).reviewOutliers, (*Search).deepen, (*Search).changeTrend,
		(*Search).changeSlowLines, (*Search).onlyWalks, (*Search).dropWalks, (*Search).widen, (*Search).reviewOnset,
	}
	s.surveyForDraft()
	s.startWithWave(ctx)
	s.loop(ctx, moves)
	if s.err == nil {
		s.best.meetCount(ctx)
	}
	if s.check(ctx) && s.rest.Test.Lines == 0 {
		s.loop(ctx, moves)
	}
	if s.err != nil {
		return nil, s.err
	}
	return s.best.Finish(ctx), nil
}

// loop takes the moves in turn until each has failed on the best hypothesis.
func (s *Search) loop(ctx context.Context, moves []move) {
	for turn, failed := 0, 0; failed < len(moves) && s.err == nil && ctx.Err() == nil; turn++ {
		if s.meter.Exhausted() {
			return
		}
		if turn == tuning.Cycles*len(moves) {
			s.meter.Stopped = true
			return
		}
		if failed++; moves[turn%len(moves)](s, ctx) {
			s.Show(s.best.Kept())
			failed = 0
		}
	}
}

// offer makes a rival, which may be nil, the best hypothesis if it scores lower. It reports whether it did.
func (s *Search) offer(rival *Hypothesis) bool {
	if rival == nil || !(rival.score() < s.best.score()) {
		if rival != s.white {
			rival.release()
		}
		return false
	}
	s.adopt(rival)
	return true
}

// adopt makes a hypothesis the best one.
func (s *Search) adopt(h *Hypothesis) {
	switch old := s.best; {
	case h == old:
	case h.Process.Walks != nil && old.Process.Walks == nil && old.problem == h.problem && !old.deepened:
		s.white.release()
		s.white = old
	default:
		old.release()
	}
	if s.best = h; s.white != nil && s.white.problem != h.problem {
		s.white.release()
		s.white = nil
	}
	if s.white == h {
		s.white = nil
	}
}

// carryOver makes the best hypothesis again, with the given lines, after its problem or its test has changed.
func (s *Search) carryOver(ctx context.Context, lines []model.Line) {
	h := s.newHypothesis(s.best.Process, s.best.Degree)
	if h.deepened = s.best.deepened; h.Start(ctx, lines) {
		h.started = len(lines)
		s.adopt(h)
		return
	}
	h.release()
	s.start(ctx)
}

// findTones adds, splits, reshapes and removes tones.
func (s *Search) findTones(ctx context.Context) bool {
	h, before := s.best, s.best.Kept()
	h.improve(ctx)
	return h.Kept() != before && len(h.Kept().Lines) != len(before.Lines)
}

// changeAliases proposes a pair for a knot of aliases, and for a line an alias that fits about as well.
func (s *Search) changeAliases(ctx context.Context) bool {
	h := s.best
	if s.rest.Textbook || s.rest.Stride > 1 {
		return false
	}
	if h.Untangle(ctx) {
		return true
	}
	f := h.Kept()
	for _, alias := range h.NearAliases(f, Rows(0, len(f.Lines), nil)) {
		if h.Costly() && !alias.Better {
			continue
		}
		lines := slices.Clone(f.Lines)
		if lines[alias.Line].At = alias.At; s.offer(s.try(ctx, h.Process, h.Degree, lines)) {
			return true
		}
	}
	return false
}

// countChannels has the tests count as many independent channels as the residual is worth.
func (s *Search) countChannels(ctx context.Context) bool {
	p, h := s.rest, s.best
	if p.Textbook || p.Test.NoiseStd > 0 {
		return false
	}
	count := h.Independent(h.Kept(), p.Snapshots)
	if count == s.independent || slices.Contains(h.counts, count) {
		return false
	}
	s.white.release()
	s.white = nil
	counts := append(h.counts, s.independent)
	s.independent = count
	s.carryOver(ctx, h.Kept().Lines)
	s.best.counts = counts
	s.best.improve(ctx)
	return true
}

// deepen looks for tones that mask each other, or that are too many for a greedy search. It does so under white noise,
// since beside walks it would be costly and futile.
func (s *Search) deepen(ctx context.Context) bool {
	h := s.best
	if h.Process.Walks != nil {
		if h = s.white; h == nil || s.best.unmasked() {
			return false
		}
	}
	if h.deepened || h.Paused {
		return false
	}
	before := h.Kept()
	h.deepened = true
	if h.Unmask(ctx); s.rest.RAM != nil && h.Crowded(s.rest.Test.NoiseStd > 0) {
		s.rest.RAM.Restart(ctx, h.dictionary, h.Searcher)
	}
	return h.Kept() != before && (h == s.best || s.offer(h))
}

// check has RAM check the steady tones, and reports whether that changed their number.
func (s *Search) check(ctx context.Context) bool {
	h := s.best
	if s.rest.RAM == nil || s.err != nil || ctx.Err() != nil || s.meter.Stopped {
		return false
	}
	before := h.Kept()
	s.err = s.rest.RAM.Check(ctx, h.dictionary, h.view(), h.Searcher)
	s.aside = h.Aside
	return len(h.Kept().Lines) != len(before.Lines)
}
