package ram

import (
	"context"
	"fmt"
	"math"

	"github.com/gridless-dsp/gridless/internal/atoms"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/lines"
	"github.com/gridless-dsp/gridless/solver"
)

// The smallest η, relative to the data's norm, that Refined chooses for RAM. From
// W = I a closer fit needs many small atoms, which the fit would drop again.
const leastEta, leastReweightedEta = 0.02, 1e-4

// search runs the line search, for the given number of lines if it is positive.
func (e *estimator) search(ctx context.Context, count int) *lines.Search {
	search := lines.NewSearch(e.data, lines.Test{FalseAlarm: e.FalseAlarm, NoiseStd: e.noiseStd, Lines: count})
	search.Run(ctx)
	if search.Crowded(e.Noise.known) {
		e.restart(ctx, search)
	}
	return search
}

// refine runs the method Refined: the search warm-starts RAM and tells it the
// noise level, and the atoms of each pass go back to the search.
func (e *estimator) refine(ctx context.Context) (*lines.Fit, error) {
	most := e.data.MostLines()
	if e.Lines > most && !e.data.SuitsCoarray(e.Lines) {
		return nil, fmt.Errorf("ram: %d lines were asked for, but %d×%d samples can identify at most %d", e.Lines, len(e.rows), e.snapshots, most)
	}
	search := e.search(ctx, e.Lines)
	best := search.Best()
	data := e.data.Without(best.Trend)
	eta, norm := e.eta, math.Sqrt(vec.Energy(data))
	if !e.Noise.isNorm {
		least := leastEta
		if search.Reliable() {
			least = leastReweightedEta
		}
		eta = max(search.Misfit(), least*norm)
	}
	if eta < norm && ctx.Err() == nil {
		// From W = I, RAM takes a second look that is free of the search's mistakes.
		// Where those are unlikely, it is not worth its cost.
		start := warmStart{reweight: search.Reliable()}
		if freqs, amplitudes := e.data.Atoms(best); len(freqs) > 0 {
			start.Solution = &solver.Solution{Frequencies: freqs, Amplitudes: atoms.Matrix(amplitudes, len(freqs))}
		}
		count := -1
		_, _, err := e.runPasses(ctx, data, eta, start, func(s *solver.Solution) bool {
			settled := len(s.Frequencies) == count
			count = len(s.Frequencies)
			if search.Explains(s.Frequencies) {
				return true
			}
			if settled || len(e.result.Passes) == e.MaxPasses {
				search.Offer(ctx, s.Frequencies, strengths(s))
			}
			return settled
		})
		if err != nil {
			return nil, err
		}
	}
	fit := search.Finish(ctx)
	if !e.Noise.known {
		e.noiseStd = fit.NoiseStd
	}
	e.warnAboutFit(fit)
	return fit, nil
}

// strengths returns each atom's energy.
func strengths(s *solver.Solution) []float64 {
	energies := make([]float64, len(s.Frequencies))
	for k := range energies {
		raw := s.Amplitudes.RawCMatrix()
		energies[k] = vec.Energy(raw.Data[k*raw.Stride:][:raw.Cols])
	}
	return energies
}
