package estimate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model"
)

// evidence is score with each line also charged for the size of its amplitude, as a random walk is for its variance.
// Without that, a few lines would be the cheapest way to describe any large and smooth wander.
func (h *Hypothesis) evidence() float64 { return h.score() + floats.Sum(h.surcharges(h.Best())) }

// surcharges returns what each line of a fit costs beyond the test's penalty, which pays for one just at the threshold:
// the Occam factor of D. MacKay, Neural Computation 4(3), 1992.
//
// Real lines that follow each other from 0 at the Fourier limit can describe any slow curve, and seldom are anything
// else. So each of those after the first pays twice.
func (h *Hypothesis) surcharges(f *fit.Fit) []float64 {
	charges, reached, chained := make([]float64, len(f.Lines)), 0.0, 0
	for _, i := range fit.Ranked(len(f.Lines), func(i int) float64 { return -math.Abs(f.Lines[i].At[model.Frequency]) }) {
		line := f.Lines[i]
		if line.Held {
			continue
		}
		penalty := h.Penalty(f, line)
		charges[i] = float64(h.Unknowns(line)+line.Free.Count()) * math.Log(max(1, h.energy(f, i)/penalty))
		bins, half := line.At[model.Frequency]*h.Aperture[model.Frequency], h.Width(line.At)-0.5
		if h.problem.Real && bins-half < reached+tuning.CloseBy {
			if reached, chained = max(reached, bins+half-0.5), chained+1; chained > 1 {
				charges[i] = 2*charges[i] + penalty
			}
		}
	}
	return charges
}

// energy returns about what a line holds, in variances. Close lines share theirs, and each contributes less.
func (h *Hypothesis) energy(f *fit.Fit, i int) float64 {
	contribution := h.Contributions(f)[i]
	return max(contribution, min(h.Energies(f)[i], 100*contribution)) / max(f.Variance, h.Negligible/f.Freedom)
}
