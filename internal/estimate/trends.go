package estimate

import (
	"context"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model"
)

// tryTrend lets a polynomial stand in for the lines that turn less than once in the record, or are wide enough to
// reach 0. Complex data gets none: 0 is only the frequency that it was tuned to, and lines are as likely there as
// anywhere.
func (h *Hypothesis) tryTrend(ctx context.Context) *Hypothesis {
	lines := h.Best().Lines
	fast := slices.DeleteFunc(slices.Clone(lines), func(line model.Line) bool {
		reach := tuning.SlowLine
		if !line.At.Steady() {
			reach *= 2 * h.Width(line.At)
		}
		return !line.Held && line.At != model.Point{} &&
			h.Apart(model.Point{line.At[model.Frequency]}, model.Point{}) < reach
	})
	if !h.problem.Real || h.problem.TrendTerms > 0 ||
		len(fast) == len(lines) && (h.Process.Walks == nil || h.Spent() > 1) {
		return h
	}
	var best *Hypothesis
	for degree := 1; degree <= tuning.MaxDegree; degree++ {
		next := h.problem.try(ctx, h.Process, degree, fast)
		if next != nil && next.Process.Walks != nil {
			next = next.better(next.refit(ctx, next.Best(), 1, false))
		}
		if best == nil {
			best = next
		} else if best = best.better(next); best.Degree < degree-1 ||
			len(fast) == len(lines) && best.score() > h.score() {
			break
		}
	}
	// A slow line may have been standing in for part of another, which a search will put back.
	slack := float64(len(lines)-len(fast)) * h.Typical(h.Best()) / h.Best().Variance
	if best != nil && best.evidence() < h.evidence()+slack {
		best.improve(ctx)
		best = best.alternate(ctx)
	}
	if best != nil && best.Degree > 2 && len(fast) == len(lines)-1 && h.evidenceAsTrend() < best.evidence() {
		return h.over(best)
	}
	return likelier(h, best)
}

// lowerTrend lowers the trend's degree for as long as that scores better.
func (h *Hypothesis) lowerTrend(ctx context.Context) *Hypothesis {
	for before := (*Hypothesis)(nil); h != before && h.Degree > 1; {
		before = h
		h = h.better(h.problem.try(ctx, h.Process, h.Degree-1, h.Kept().Lines))
	}
	return h
}
