package tones

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/score"
	"github.com/gridless-dsp/gridless/internal/estimate/stepwise"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model"
)

// addClearPeaks adds the plainly significant lines of a short record, many at a time.
func (s *Search) addClearPeaks(ctx context.Context) {
	for before := -1; s.record.Improvements > before && s.calm != s.record.Best && ctx.Err() == nil && !s.pauses(); {
		before = s.record.Improvements
		best := s.record.Best
		switch clear, near := s.clearPeaks(ctx, best, 1, tuning.CloseBy, tuning.MaxLines); {
		// The clear peaks may be sidelobes of these.
		case len(near) > 0 || s.enrichments(best) != nil || len(clear) == 0 && s.splitsPlainly(best):
			if !s.splitSettles(ctx, best) {
				s.bestOf(ctx, s.growths(ctx, best))
			}
		case len(clear) > 0:
			if next := s.Fit(ctx, slices.Concat(best.Lines, clear), tuning.Loose); next != nil {
				s.consider(next)
			}
		}
	}
}

// splitsPlainly reports whether a line of a fit promises to pass the test if it is split.
func (s *Search) splitsPlainly(f *fit.Fit) bool {
	return len(f.Lines) > 0 && !f.Exact && slices.Max(f.SplitGains) > s.Typical(f)
}

// splitSettles tries the split that promises most of a fit's residual, if one does. Where that settles the search, no
// other start could do better.
func (s *Search) splitSettles(ctx context.Context, f *fit.Fit) bool {
	if len(f.Lines) == 0 || s.Lines > 0 || s.Coherent() || slices.Max(f.SplitGains) < f.Energy/4 {
		return false
	}
	starts := s.splits(f.Lines, floats.MaxIdx(f.SplitGains))
	if len(starts) == 0 {
		return false
	}
	next := s.Fit(ctx, starts[0], tuning.Loose)
	return next != nil && s.settled(ctx, next) && s.consider(next)
}

// settled reports whether a sweep could hardly change a fit: its lines are few, all far above the threshold and
// well resolved, and no peak or split comes near the threshold.
func (s *Search) settled(ctx context.Context, best *fit.Fit) bool {
	if best == s.calm {
		return true
	}
	if len(best.Lines) == 0 || s.Lines > 0 || !s.leavesLittle(best) ||
		4*len(best.Lines) > s.MostLines() || len(best.Doubtful) > 0 || s.Coherent() ||
		slices.Max(best.SplitGains) > tuning.QuietSplit*s.Typical(best) {
		return false
	}
	for i, line := range best.Lines {
		if !line.Held && (s.Contributions(best)[i] < tuning.Plain*s.Threshold(best, line) ||
			len(s.simplifications(best, i, best.Lines, i)) > 0) {
			return false
		}
	}
	if _, promising := s.NextLine(ctx, best, tuning.Quiet); !promising {
		s.calm = best
	}
	return s.calm == best
}

// sweep searches a short record one line at a time, from its best fit.
func (s *Search) sweep(ctx context.Context) {
	s.record.Sweep(ctx, steps{s}, tuning.Rounds, func() int {
		return max(len(s.record.Best.Lines), s.Lines) + s.lookahead()
	})
}

// lookahead is shorter where a missed line could hardly hide the others.
func (s *Search) lookahead() int {
	sparse := s.Explained() && 2*len(s.record.Best.Lines) <= s.MostLines()
	if s.Samples > tuning.FewSamples || s.Snapshots >= s.Samples || sparse {
		return tuning.Lookahead
	}
	return tuning.FarLookahead
}

// Crowded reports whether the data may hold more lines than Run can pick apart.
func (s *Search) Crowded(noiseKnown bool) bool {
	const few = tuning.FewSamples
	best, m := s.record.Best, s.Samples
	switch {
	case best.Exact || s.Long() || s.Cells > tuning.ShortScan || s.MostLines() < 4,
		s.Snapshots > min(m/2, tuning.ManySnapshots):
		return false
	case noiseKnown:
		return m <= 2*few && s.Exceeds(best, s.NoiseStd)
	case 2*len(best.Lines) > s.MostLines() || !s.Explained() && s.Dispersion(best) > tuning.VeryDispersed:
		return m <= 2*few
	}
	return !s.Explained() && (m <= few/2 || s.Fill < 0.9 && m <= few)
}

// crowd is the number of lines that a search of crowded data goes up to.
func (s *Search) crowd() int { return int(math.Ceil(tuning.CrowdShare * float64(s.MostLines()))) }

// Deepen searches crowded data: it adds nearly as many lines as the data can identify, however insignificant, and
// then exchanges some of them for others.
func (s *Search) Deepen(ctx context.Context) {
	s.exchange(ctx, stepwise.Grow(ctx, steps{s}, s.record.Best, s.crowd))
}

// exchange removes a few lines and adds as many, for as long as that fits better.
func (s *Search) exchange(ctx context.Context, f *fit.Fit) {
	before := s.record.Improvements
	for cycle := 0; ; cycle++ {
		lower := s.record.Shrink(ctx, steps{s}, f, tuning.ExchangeDepth)
		if s.record.Best.Exact || cycle == tuning.ExchangeCycles || len(f.Lines) < s.crowd() {
			break
		}
		next := stepwise.Grow(ctx, steps{s}, lower, s.crowd)
		if next.Energy > 0.9*f.Energy {
			break
		}
		f = next
	}
	if s.record.Improvements > before {
		s.sweep(ctx)
	}
}

// descendFrom searches from the first few of some lines, strongest first.
func (s *Search) descendFrom(ctx context.Context, lines []model.Line) {
	if f := s.Fit(ctx, lines[:min(len(lines), max(s.crowd(), len(score.Held(lines))))], tuning.Loose); f != nil {
		if s.consider(f) {
			s.sweep(ctx)
		}
		if !s.record.Best.Exact {
			s.exchange(ctx, f)
		}
	}
}
