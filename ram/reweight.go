package ram

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/solver"
)

const (
	leastEpsilon = 1.0 / 1024
	// settledChange is the relative change of the signal at which the passes stop.
	settledChange = 1e-6
)

// loop is RAM, in the six steps of Yang and Xie. Its fields are the choices that they leave to the user.
type loop struct {
	// first returns the weight of the first pass, and next that of the pass after a solution.
	first func(*passes) (*solver.Weight, error)
	next  func(p *passes, s *solver.Solution, epsilon float64) (*solver.Weight, error)
	// settled is the stopping rule, and limit the most passes.
	settled func(*solver.Solution) bool
	limit   int
	// watch, if set, is shown what run would return after each pass.
	watch func(atoms []model.Line, amplitudes []complex128)
}

// run minimises ln|T + εI| + tr(YᴴT⁻¹Y) over the Y within eta of the data, by replacing the log-determinant with
// its tangent again and again. It returns the last pass's atoms, with their amplitudes in the data's unit.
func (l loop) run(ctx context.Context, p *passes, data []complex128, eta float64) ([]model.Line, []complex128, error) {
	// 1. Scale the data so that its squared norm is the number of rows, and η with it.
	// 2. Snapshots beyond the data's rank add nothing, and input.reduce has removed them.
	scale := math.Sqrt(float64(p.shape.Samples) / vec.Energy(data))
	eta *= scale
	if err := p.open(data, scale, eta); err != nil {
		return nil, nil, err
	}
	defer p.close()

	// 3. Start with ε = 1 and T = 0, so W = I, unless something is known already.
	epsilon := 1.0
	weight, err := l.first(p)
	for pass := 1; err == nil && p.solve(ctx, weight, epsilon); pass++ {
		if l.watch != nil && p.last.Amplitudes != nil {
			l.watch(p.unscaled(scale))
		}
		// 5. Stop when the solution has settled, or at the limit.
		if p.settled = l.settled(p.last); p.settled || pass == l.limit || ctx.Err() != nil {
			break
		}
		// 4. Halve ε, down to 2⁻¹⁰ or a tenth of η², and weight by (T + εI)⁻¹.
		if epsilon > leastEpsilon && epsilon >= eta*eta/10 {
			epsilon /= 2
		}
		weight, err = l.next(p, p.last, epsilon)
	}
	if err = cmp.Or(err, p.err); err != nil || p.last == nil || p.last.Amplitudes == nil {
		return nil, nil, err
	}

	// 6. The lines are the atoms of T's Vandermonde decomposition, which every solver returns.
	atoms, amplitudes := p.unscaled(scale)
	return atoms, amplitudes, nil
}

// unscaled returns the last pass's atoms, with their amplitudes in the data's unit.
func (p *passes) unscaled(scale float64) ([]model.Line, []complex128) {
	amplitudes := model.Snapshots(nil, p.last.Amplitudes)
	vec.Scale(vec.Floats(amplitudes), 1/scale)
	return p.atoms(p.last), amplitudes
}

// signalSettled returns the paper's stopping rule: the signal has stopped changing.
func (p *passes) signalSettled() func(*solver.Solution) bool {
	var previous *solver.Solution
	return func(s *solver.Solution) bool {
		last := previous
		if previous = s; last == nil {
			return false
		}
		if s.Signal != nil && last.Signal != nil {
			before, change := entries(last.Signal), entries(s.Signal)
			vec.AddRows(change, []complex128{-1}, before, 0)
			return vec.Energy(change) <= settledChange*settledChange*vec.Energy(before)
		}
		change, before := p.dictionary.Distance(p.atoms(last), p.atoms(s), entries(last.Amplitudes),
			entries(s.Amplitudes))
		return change <= settledChange*settledChange*before
	}
}

// entries returns a copy of a matrix's rows, one after the other.
func entries(a *mat.CDense) (values []complex128) {
	if a == nil {
		return nil
	}
	raw := a.RawCMatrix()
	values = make([]complex128, 0, raw.Rows*raw.Cols)
	for i := range raw.Rows {
		values = append(values, raw.Data[i*raw.Stride:][:raw.Cols]...)
	}
	return values
}
