package estimate

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/noise"
	"github.com/gridless-dsp/gridless/internal/model"
)

// score is −2 ln L at the best fit, plus what its lines, its noise and its trend are charged.
func (h *Hypothesis) score() float64 {
	copies := float64(h.Parts * h.Snapshots)
	values := copies * float64(h.Samples)
	score := values*h.Score(h.Best()) + noise.Price(h.Process, values) +
		copies*float64(h.Degree)*math.Log(float64(h.Samples))
	if h.Process.Walks != nil {
		return score + copies*h.whitener.LogDet
	}
	for _, scale := range h.scales {
		score -= 2 * copies * math.Log(scale)
	}
	return score
}

// evidence is score with each line also charged for the size of its amplitude, as a random walk is for its variance.
// Without that, a few lines would be the cheapest way to describe any large and smooth wander.
func (h *Hypothesis) evidence() float64 {
	best, sum := h.Best(), h.score()
	for i, line := range best.Lines {
		if !line.Held {
			sum += h.occam(best, i)
		}
	}
	return sum
}

// evidenceAsTrend is evidence with a pure decay charged as two terms of a polynomial. Enough terms follow any slow
// decay, and would always be cheaper than a line.
func (h *Hypothesis) evidenceAsTrend() float64 {
	best := h.Best()
	for i, line := range best.Lines {
		if line.At[model.Frequency] == 0 && line.At[model.Decay] > 0 {
			terms := float64(h.Snapshots+1) * math.Log(float64(h.Samples))
			return h.evidence() - h.Penalty(best, line) - h.occam(best, i) + terms
		}
	}
	return h.evidence()
}

// occam returns what a line's unknowns cost beyond the test's penalty, which pays for one just at the threshold: the
// Occam factor of D. MacKay, Neural Computation 4(3), 1992.
func (h *Hypothesis) occam(f *fit.Fit, i int) float64 {
	line := f.Lines[i]
	return float64(h.Unknowns(line)+line.Free.Count()) * math.Log(max(1, h.energy(f, i)/h.Penalty(f, line)))
}

// energy returns about what a line holds, in variances. Close lines share theirs, and each contributes less.
func (h *Hypothesis) energy(f *fit.Fit, i int) float64 {
	contribution := h.Contributions(f)[i]
	return max(contribution, min(h.Energies(f)[i], 100*contribution)) / max(f.Variance, h.Negligible/f.Freedom)
}

// over returns a hypothesis, and releases its rival, which may be nil.
func (h *Hypothesis) over(rival *Hypothesis) *Hypothesis {
	if rival != nil && rival != h {
		rival.Release()
	}
	return h
}

// better returns whichever of a hypothesis and a rival, which may be nil, has the lower score.
func (h *Hypothesis) better(rival *Hypothesis) *Hypothesis {
	if rival != nil && rival.score() < h.score() {
		return rival.over(h)
	}
	return h.over(rival)
}

// likelier is better for hypotheses that explain the same energy by lines in one and by noise in the other.
// Either may be nil.
func likelier(a, b *Hypothesis) *Hypothesis {
	if a == nil || b != nil && b.evidence() < a.evidence() {
		return b.over(a)
	}
	return a.over(b)
}

// orColoured chooses between a hypothesis of white noise and its rival, which may be nil. A false line is worse than
// a missed one, so where the rival does with fewer lines it has the benefit of the doubt.
func (h *Hypothesis) orColoured(rival *Hypothesis) *Hypothesis {
	if rival != nil && len(rival.Kept().Lines) < len(h.Kept().Lines) && rival.evidence() < h.evidence()+h.doubt() {
		return rival.over(h)
	}
	return likelier(h, rival)
}

// doubt is what that benefit is worth: all of a walk's price but Akaike's.
func (h *Hypothesis) doubt() float64 { return max(0, h.walkPrice()-4) }

func (h *Hypothesis) walkPrice() float64 {
	return noise.Price(noise.Process{Walks: make([]noise.Walk, 1)}, float64(h.Parts*h.Samples*h.Snapshots))
}
