package tones

import (
	"context"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
)

// Unmask looks for lines of like strength that mask each other: none passes the test while the others count as
// noise, but the residual collapses when most are in.
func (s *Search) Unmask(ctx context.Context) {
	// Evenly spaced lines are no more dispersed than noise, and a few samples are cheap to overfit.
	if s.room(s.record.Best) <= 0 || !s.masked() && (s.Samples > tuning.FewSamples || s.Explained()) {
		return
	}
	f := s.overfit(ctx, s.record.Best)
	if !s.Long() && s.Score(f) >= s.record.Score {
		return
	}
	// Only a collapse to white noise shows that the lines are real.
	f = s.searchLong(ctx, s.prune(ctx, s.searchLong(ctx, f)))
	if s.considerIfWhite(f) && !s.Long() {
		s.sweep(ctx)
	}
}

// masked reports whether the best fit's residual seems to hold lines that mask each other.
func (s *Search) masked() bool {
	switch best := s.record.Best; {
	case !s.Long():
		return s.Dispersion(best) > tuning.Dispersed
	case s.FloorOf(best).Coloured(): // a dense comb looks coloured, but so does red noise, which is costly to overfit
		return s.Samples <= 4*tuning.LongRecord && !s.Explained()
	default:
		return s.Dispersion(best) > tuning.VeryDispersed
	}
}

// overfit adds the residual's highest peaks in batches, significant or not, and returns the last fit.
func (s *Search) overfit(ctx context.Context, f *fit.Fit) *fit.Fit {
	identifiable := int(s.Freedom(nil)) / (2*s.Snapshots + s.Dims)
	most := min(tuning.MaxLines, int(tuning.OverfitShare*float64(identifiable)+1e-9))
	for len(f.Lines) < most && !f.Exact && ctx.Err() == nil {
		batch, _ := s.clearPeaks(ctx, f, 0, tuning.OverfitSpacing, min(most-len(f.Lines), max(2, most/8)))
		next := s.Fit(ctx, slices.Concat(f.Lines, batch), tuning.Rough)
		if len(batch) == 0 || next == nil {
			break
		}
		// A long record is too costly to overfit on a false alarm.
		if f = next; s.Score(f) < s.record.Score || s.Long() && s.Dispersion(f) < 0 {
			break
		}
	}
	return f
}
