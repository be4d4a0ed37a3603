package tones

import (
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Follow takes a best fit whose lines came from data much like this, and tries only the changes that its own scores
// ask for, one fit for each. It reports whether that settled the lines. If not, they need Improve.
func (s *Search) Follow(ctx context.Context) bool {
	var grown []model.Line
	for range tuning.FollowSteps {
		f := s.record.Best
		if f.Exact || s.Coherent() || s.Costly() {
			return false
		}
		if lines := s.asScored(f); !slices.Equal(lines, f.Lines) && s.tryChanges(ctx, lines) {
			continue
		}
		doubts := s.doubts(f)
		if len(doubts) > tuning.FollowSteps { // Improve tries each on its own group, which then costs less
			return false
		}
		if s.tryChanges(ctx, doubts...) {
			continue
		}
		starts, promise := s.likeliestGrowth(ctx, f, grown)
		if !s.tryChanges(ctx, starts...) && !s.tryTransient(ctx) {
			return promise < tuning.Plain && s.allPass(f)
		}
		grown = append(grown, s.record.Best.Lines[len(s.record.Best.Lines)-1])
	}
	return false
}

// tryChanges makes the best fit that of the first start whose lines are resolved and pay for themselves. It reports
// whether there was one.
func (s *Search) tryChanges(ctx context.Context, starts ...start) bool {
	f := s.record.Best
	for _, lines := range starts {
		next := s.Fit(ctx, lines, tuning.Loose)
		if next == nil || next.Unresolved >= 0 || !s.betters(next, f) {
			continue
		}
		// A floor that moved with each small change could undo it again.
		if next.Energy > f.Energy/2 {
			next.KeepFloor(f)
		}
		s.restart(next)
		return true
	}
	return false
}

// betters reports whether one fit is better than another. A long record is judged by the floor under the old one, and a
// short one by its score, since each line there changes the variance.
func (s *Search) betters(next, old *fit.Fit) bool {
	if !s.Long() {
		return s.Score(next) < s.Score(old)
	}
	return s.Penalised(old, next.Lines, next.Energy) < s.Penalised(old, old.Lines, old.Energy)
}

// tryTransient is tryChanges for a line that dies early or sweeps far, if the scan for those shows one.
func (s *Search) tryTransient(ctx context.Context) bool {
	f := s.record.Best
	return (s.Forced != 0 || s.flexible(f)) && s.tryChanges(ctx, s.transients(f, tuning.Lenient)...)
}

// asScored returns a fit's lines with the optional parameters that pass the test, and without the lines that fail it.
// The scores of a line with a close neighbour say little, so it stays as it is.
func (s *Search) asScored(f *fit.Fit) start {
	lines, misfit := slices.Clone(f.Lines), 0.0
	var failing []int
	for i, line := range f.Lines {
		if line.Held || s.hasNeighbour(f, i) {
			continue
		}
		lines[i] = s.withScoredParams(f, i)
		if lines[i].Free&^line.Free != 0 {
			misfit += slices.Max(f.Gains[i][:])
		}
		if s.Lines == 0 && s.Contributions(f)[i] < s.Threshold(f, lines[i]) {
			failing = append(failing, i)
		}
	}
	// What the new parameters will remove has counted as noise, and a line that fails only for that stays.
	for _, i := range slices.Backward(failing) {
		if s.Contributions(f)[i] < s.Threshold(f, lines[i])*(1-misfit/f.Energy) {
			lines = slices.Delete(lines, i, i+1)
		}
	}
	return lines
}

func (s *Search) hasNeighbour(f *fit.Fit, i int) bool {
	return model.Near(s.Space, f.Lines[i].At, f.Lines[:i], 1) || model.Near(s.Space, f.Lines[i].At, f.Lines[i+1:], 1)
}

// withScoredParams returns a line of a fit with just those optional parameters whose scores pass the test.
func (s *Search) withScoredParams(f *fit.Fit, i int) model.Line {
	line := f.Lines[i]
	for p := range model.MaxParams {
		switch {
		case !s.Optional.Has(p) || s.Atoms(line)*s.Parts != 2:
		case f.Gains[i][p] < s.ParamThreshold(f, line):
			line.At[p], line.Free = 0, line.Free&^(1<<p)
		case s.flexible(f):
			line.Free |= 1 << p
		}
	}
	return line
}

// doubts returns the starts that do without a line, or without one of its unknowns, where a close neighbour or an edge
// might stand in for that.
func (s *Search) doubts(f *fit.Fit) (starts []start) {
	for i, line := range f.Lines {
		crowded := s.hasNeighbour(f, i)
		weak := slices.Contains(f.Doubtful, i) || i == f.Unresolved || s.Contributions(f)[i] < s.Threshold(f, line)
		if crowded && weak && !line.Held && s.Lines == 0 {
			starts = append(starts, without(f.Lines, i))
		}
		if _, nearEdge := s.NearEdge(line.At, 1, f.Lines); crowded || nearEdge || line.Held {
			starts = append(starts, s.simplifications(f, i, f.Lines, i)...)
		}
	}
	return starts
}

// allPass reports whether all the lines of a fit are resolved, and pass the test unless they are held.
func (s *Search) allPass(f *fit.Fit) bool {
	for i, line := range f.Lines {
		if !line.Held && s.Contributions(f)[i] < s.Threshold(f, line) {
			return false
		}
	}
	return f.Unresolved < 0
}

// likeliestGrowth returns the starts for the peak or the split that promises most, and the ratio of that promise to its
// threshold. It returns none unless that is worth a fit. A peak is passed over if a line has grown there before.
func (s *Search) likeliestGrowth(ctx context.Context, f *fit.Fit, grown []model.Line,
) (starts []start, promise float64) {
	if s.Lines > 0 || s.room(f) <= 0 {
		return nil, 0
	}
	for i, line := range f.Lines {
		// Two steady lines in its place would save what its decay and its drift cost.
		steady := s.Threshold(f, model.Line{At: line.At})
		saved := s.Threshold(f, line) - steady
		if ratio := f.SplitGains[i] / max(steady-saved, steady/2); ratio > max(promise, tuning.Lenient) {
			starts, promise = s.splits(f.Lines, i), ratio
		}
	}
	// The lines so far span part of any new one, so its peak understates its contribution.
	share := max(tuning.Lenient, 0.97-2*float64(len(f.Lines))/float64(s.Samples))
	if !s.Long() { // its peaks are not polished, and a line that is missing raises its variance
		share = tuning.Lenient * model.GridLoss
	}
	for _, peak := range s.residualPeaks(ctx, f, tuning.Choices, share) {
		ratio := peak.Height / s.Threshold(f, s.Line(peak.At))
		if ratio > max(promise, share) && !model.Near(s.Space, peak.At, grown, 0.5) {
			starts, promise = s.additions(f.Lines, peak.At), ratio
		}
	}
	return starts, promise
}

// Outdone reports whether a peak of the residual or a split promises about as much as the best fit's weakest line
// holds. Where the number of lines is given, another set might then be better.
func (s *Search) Outdone(ctx context.Context) bool {
	f, weakest := s.record.Best, math.Inf(1)
	for i, line := range f.Lines {
		if !line.Held {
			weakest = min(weakest, s.Contributions(f)[i])
		}
	}
	// A peak understates what a line would remove, and a split's score even more so.
	least := weakest / tuning.Marginal
	if peaks := s.residualPeaks(ctx, f, 1, 0); len(peaks) > 0 && peaks[0].Height > least {
		return true
	}
	return f.Unresolved >= 0 || slices.ContainsFunc(f.SplitGains, func(gain float64) bool { return gain > least })
}
