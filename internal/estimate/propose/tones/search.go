// Package tones looks for the set of lines that a test ranks best, for any model. It adds lines at the residual's
// peaks, splits and removes them, and fits all of them again after each move, as in the RELAX method of J. Li and
// P. Stoica, IEEE Trans. Signal Processing 44(2), 1996.
package tones

import (
	"context"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/score"
	"github.com/gridless-dsp/gridless/internal/estimate/stepwise"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Search is the state of one search. It is not safe for concurrent use.
type Search struct {
	*score.Detector
	// Watch, if set, is shown the fits from which the search goes on.
	Watch func(*fit.Fit)

	record   stepwise.Record[*fit.Fit]
	reliable bool
	// calm is the last fit that was found settled.
	calm *fit.Fit
	// Failures is what the search remembers of changes that failed. Searches of the same samples may share it.
	Failures *Failures
	// Aside lists the lines that a solver's atoms do not stand for, beyond those that are held, decay or drift.
	Aside []model.Line
	// Within, if set, says where new lines may be added.
	Within func(model.Point) bool

	// Range is the least share of the strongest line's energy that a peak must promise.
	Range float64
	// Until, if positive, is the work Spent at which Improve pauses, once a long record has all its lone tones. Paused
	// then says that it did. Patience, if positive, is the least by which tones that suit the data put that off.
	Until, Patience float64
	Paused          bool
	// Lasting says that no line is sought that dies early in the record.
	Lasting bool

	peaks []model.Peak
}

// New returns a search that has found no lines yet. A count that least squares cannot meet is left to the test.
func New(d *fit.Data, t score.Test) *Search {
	if t.Lines > d.MostLines() {
		t.Lines = 0
	}
	s := &Search{Detector: score.New(d, t), reliable: d.Long() && d.Model.Sidelobe().Height < tuning.ReliableSidelobe}
	s.Failures = new(Failures)
	s.restart(d.Empty())
	return s
}

func (s *Search) restart(f *fit.Fit) { s.record.Best, s.record.Score = f, s.Score(f) }

// Start makes the fit of some lines the best so far, or failing that the fit of the held ones. It reports whether
// either could be had.
func (s *Search) Start(ctx context.Context, lines []model.Line) bool {
	f := s.Fit(ctx, lines, tuning.Loose)
	if f == nil {
		f = s.Fit(ctx, score.Held(lines), tuning.Loose)
	}
	if f != nil {
		s.restart(f)
	}
	return f != nil
}

// Adopt makes the best fit so far that of some lines, which do not move.
func (s *Search) Adopt(lines []model.Line) {
	if f := s.Fit(context.Background(), lines, tuning.Effort{}); f != nil {
		s.restart(f)
	}
}

// Recount changes the number of lines that is sought, and searches for that many from the given ones.
func (s *Search) Recount(ctx context.Context, lines []model.Line, count int) {
	s.Lines = min(count, s.MostLines())
	s.Start(ctx, lines)
	s.restart(s.toCount(ctx, s.record.Best))
	s.Improve(ctx)
}

// Run searches from the best fit so far. If ctx ends, the best fit then stands.
func (s *Search) Run(ctx context.Context) {
	s.Improve(ctx)
	s.Unmask(ctx)
}

// Improve is Run without its look for masked lines.
func (s *Search) Improve(ctx context.Context) {
	s.Paused = false
	s.descend(ctx)
	for reshapes := 0; reshapes < tuning.Reshapes && !s.pauses(); reshapes++ {
		next := s.reshape(ctx, s.record.Best)
		if next == nil {
			return
		}
		before, score := s.record.Best, s.record.Score
		s.restart(next)
		if s.descend(ctx); s.record.Score >= score && !s.FloorOf(before).Coloured() {
			s.restart(before)
			return
		}
	}
}

// Propose makes the fit of some lines the best, if it is better, and reports whether it was.
func (s *Search) Propose(ctx context.Context, lines []model.Line) bool {
	next := s.firstBetter(ctx, s.record.Best, []start{lines})
	if next != nil {
		s.restart(next)
	}
	return next != nil
}

// pauses reports whether the search must stop for now.
func (s *Search) pauses() bool {
	if s.Until > 0 {
		s.Paused = s.Spent() >= s.Until
		return s.Paused
	}
	return s.Exhausted()
}

// allows reports whether a line may be added at a place.
func (s *Search) allows(at model.Point) bool { return s.Within == nil || s.Within(at) }

// descend searches by single steps.
func (s *Search) descend(ctx context.Context) {
	if s.Long() {
		s.restart(s.searchLong(ctx, s.prune(ctx, s.record.Best)))
	} else {
		if s.addClearPeaks(ctx); !s.settled(ctx, s.record.Best) {
			s.sweep(ctx)
		}
	}
}

// consider keeps a fit if it is the best so far, and reports whether it is enough better to search on for.
func (s *Search) consider(f *fit.Fit) bool {
	better := (!f.Cancelling || s.Lines == 0) && s.record.Offer(f, s.Score(f), s.Margin())
	if better && s.Watch != nil {
		s.Watch(f)
	}
	return better
}

// considerIfWhite is consider for a long record, where the score can rank a fit only if it leaves white noise, or
// leaves less with no more lines.
func (s *Search) considerIfWhite(f *fit.Fit) bool {
	best := s.record.Best
	return (len(f.Lines) <= len(best.Lines) && f.Energy <= best.Energy || !s.FloorOf(f).Coloured()) && s.consider(f)
}

// Best returns the best fit so far.
func (s *Search) Best() *fit.Fit { return s.WithTrend(s.record.Best) }

// Kept is Best without its trend, which stays valid after the data is released.
func (s *Search) Kept() *fit.Fit { return s.record.Best }

// Explained reports whether the best fit leaves only a small part of the data.
func (s *Search) Explained() bool { return s.leavesLittle(s.record.Best) }

func (s *Search) leavesLittle(f *fit.Fit) bool { return f.Energy < tuning.ExplainedShare*s.Total }

// finalEffort is less where the record has proved costly: it then leaves a fifth of a standard error in all.
func (s *Search) finalEffort() tuning.Effort {
	if s.Costly() {
		return tuning.Loose
	}
	return tuning.Tight
}

// Finish returns the best fit, converged.
func (s *Search) Finish(ctx context.Context) *fit.Fit {
	f := s.record.Best
	if final := s.Fit(ctx, f.Lines, s.finalEffort()); final != nil && (!final.Cancelling || s.Lines == 0) {
		f = final.KeepNoise(f)
	}
	// Two lines that run into each other describe one whose amplitude varies. In a long record, where few tones
	// are steady, so do any two that are unresolved.
	for s.Lines == 0 && (f.Cancelling || f.Unresolved >= 0 && s.Long()) {
		joined := s.Fit(ctx, replacing(f, f.Redundant), s.finalEffort())
		// If the rest are too close even to fit, the largest are the ones that cancel.
		for order := ranked(f, f.Strength); joined == nil; {
			order = order[1:]
			joined = s.Fit(ctx, withHeld(f, order), tuning.Tight)
		}
		// No one line can stand in for them, and a warning will say so.
		if joined.Energy-f.Energy > s.Varying(s.Total)/2 {
			break
		}
		f = joined.KeepFloor(f)
	}
	return s.WithTrend(f)
}
