package ram

import (
	"context"
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/lines"
	"github.com/gridless-dsp/gridless/solver"
	"github.com/gridless-dsp/gridless/solver/sliding"
)

const (
	restartPasses     = 4
	restartMisfit     = 0.03 // relative to the data's norm
	restartTolerance  = 1e-2
	restartIterations = 200
)

// restart gives the search new starting points where the data may hold more
// lines than a greedy search can pick apart; so many lines look like noise to
// it. They come from loose passes of RAM that assume little noise, weighted on
// the observed rows alone, which escapes more local minima than the paper's weight.
func (e *estimator) restart(ctx context.Context, search *lines.Search) {
	if search.Deepen(ctx); search.Best().Exact {
		return
	}
	data := e.data.Without(search.Best().Trend)
	r, err := e.newReweighter(sliding.Solver{}, data, restartMisfit*math.Sqrt(vec.Energy(data)))
	if err != nil {
		return // a start that fails leaves the search as it was
	}
	defer r.session.Close()
	var columns []complex128
	for range restartPasses {
		s, err := r.session.Solve(ctx, r.weight, solver.Options{Tolerance: restartTolerance, MaxIterations: restartIterations})
		if err != nil {
			return
		}
		search.Offer(ctx, s.Frequencies, strengths(s))
		if search.Best().Exact {
			return
		}
		columns = columns[:0]
		for k, f := range s.Frequencies {
			for _, index := range e.indices {
				columns = append(columns, vec.Times(math.Sqrt(s.Powers[k]), trig.Phasor(f, float64(index))))
			}
		}
		r.halveEpsilon()
		if r.weighRows(columns) != nil {
			return
		}
	}
}
