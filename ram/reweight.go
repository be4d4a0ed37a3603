package ram

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/atoms"
	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/solver"
)

const (
	leastEpsilon = 1.0 / 1024
	// settledChange is the relative change of the signal at which the passes stop.
	settledChange = 1e-6
	// maxCaponRows bounds the memory of Capon's weights, which is quadratic.
	maxCaponRows = 2048
)

// reweighter holds the state between RAM's passes.
type reweighter struct {
	session solver.Session
	problem solver.Problem
	data    []complex128 // the problem's, a snapshot at a time
	// scale takes the estimator's data to the problem's, whose squared norm is M.
	scale   float64
	epsilon float64
	weight  *solver.Weight
}

func (e *estimator) newReweighter(method solver.Solver, data []complex128, eta float64) (*reweighter, error) {
	m := len(e.indices)
	r := &reweighter{data: slices.Clone(data), scale: math.Sqrt(float64(m) / vec.Energy(data)), epsilon: 1, weight: solver.Identity(e.length)}
	vec.Scale(vec.Floats(r.data), r.scale)
	r.problem = solver.Problem{Length: e.length, Indices: e.indices, Data: atoms.Matrix(r.data, m), Eta: eta * r.scale}
	var err error
	r.session, err = method.Open(&r.problem)
	return r, err
}

// halveEpsilon follows the paper's schedule.
func (r *reweighter) halveEpsilon() {
	if r.epsilon > leastEpsilon && r.epsilon >= r.problem.Eta*r.problem.Eta/10 {
		r.epsilon /= 2
	}
}

// weighRows sets W to (GGᴴ + εI)⁻¹ on the observed rows, and zero elsewhere.
// G is given a column at a time.
func (r *reweighter) weighRows(g []complex128) error {
	m := len(r.problem.Indices)
	if m > maxCaponRows {
		return fmt.Errorf("ram: Capon's weights are limited to %d observed rows, but there are %d; start without them", maxCaponRows, m)
	}
	// By Woodbury's identity. Working on columns conjugates the matrix.
	rank := len(g) / m
	w, inner, whitened := make([]complex128, m*m), make([]complex128, rank*rank), slices.Clone(g)
	for i := range rank {
		vec.Dots(inner[i*rank+i:(i+1)*rank], g[i*m:][:m], g[i*m:], m)
		inner[i*rank+i] += complex(r.epsilon, 0)
	}
	if !dense.Cholesky(inner, rank) {
		return fmt.Errorf("ram: the weight at ε = %v is singular in double precision", r.epsilon)
	}
	dense.Forward(inner, rank, whitened, m)
	dense.AddGram(w, -1/r.epsilon, whitened, whitened, rank, m)
	for i := range m {
		w[i*m+i] += complex(1/r.epsilon, 0)
	}
	dense.Mirror(w, m)
	for i, v := range w {
		w[i] = vec.Conj(v)
	}
	r.weight = (*solver.Weight)(trig.FromBlock(w, r.problem.Indices, r.problem.Length))
	return nil
}

// warmStart holds atoms to start from, if any, at the scale of the estimator's
// data. With reweight, they set the first weight too.
type warmStart struct {
	*solver.Solution
	reweight bool
}

// runPasses runs and records RAM's passes on data until done says so, the limit
// is reached or ctx ends. It returns the last solution, if there is one, and the
// scale of its data.
func (e *estimator) runPasses(ctx context.Context, data []complex128, eta float64, start warmStart, done func(*solver.Solution) bool) (*solver.Solution, float64, error) {
	began := time.Now()
	r, err := e.newReweighter(e.Solver, data, eta)
	if err != nil {
		return nil, 0, err
	}
	defer r.session.Close()
	if e.Weight != nil {
		r.weight = e.Weight
	} else if e.Capon {
		if err := r.weighRows(r.data); err != nil {
			return nil, 0, err
		}
	}
	if start.Solution != nil {
		vec.Scale(vec.Floats(start.Amplitudes.RawCMatrix().Data), r.scale)
		if start.reweight && e.Weight == nil && !e.Capon {
			if r.weight, err = solver.WeightFromAtoms(e.length, start.Frequencies, strengths(start.Solution), r.epsilon); err != nil {
				return nil, 0, err
			}
		}
	}
	options := solver.Options{Tolerance: e.Tolerance, MaxIterations: e.MaxIterations, Start: start.Solution}
	var last *solver.Solution
	for {
		solution, err := r.session.Solve(ctx, r.weight, options)
		if solution != nil {
			e.record(r, solution, time.Since(began))
		}
		switch {
		case err != nil && ctx.Err() == nil:
			return nil, 0, err
		case err != nil && last != nil: // a finished pass is worth more than part of the next
			return last, r.scale, nil
		case err != nil || done(solution) || ctx.Err() != nil:
			return solution, r.scale, nil
		case len(e.result.Passes) == e.MaxPasses:
			if e.result.Status == Converged && e.Method != ANM {
				e.result.Status = PassLimit
			}
			return solution, r.scale, nil
		}
		last, options.Start, began = solution, nil, time.Now()
		r.halveEpsilon()
		if r.weight, err = solution.NextWeight(e.length, r.epsilon); err != nil {
			return nil, 0, err
		}
	}
}

func (e *estimator) record(r *reweighter, s *solver.Solution, took time.Duration) {
	pass := Pass{
		Solver: s.Solver, Status: s.Status, Epsilon: r.epsilon, Objective: s.Certificate.Objective(), Gap: s.Certificate.Gap(),
		Atoms: len(s.Frequencies), Iterations: s.Iterations, Duration: took,
	}
	if e.KeepPasses {
		pass.Solution, pass.Weight = s, r.weight
	}
	e.result.Passes = append(e.result.Passes, pass)
	if s.Status != solver.Solved && s.Status != solver.Interrupted {
		e.result.Status = ToleranceMissed
		e.warn("pass %d missed its tolerance: %s ended as %s after %d iterations, with a gap of %.2g",
			len(e.result.Passes), s.Solver, s.Status, s.Iterations, pass.Gap)
	}
	if e.Progress != nil {
		e.Progress(pass)
	}
}

// signalSettled returns the paper's stopping rule: the signal has stopped changing.
func signalSettled(length int) func(*solver.Solution) bool {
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
		before := entries(last.Amplitudes)
		vec.Scale(vec.Floats(before), -1)
		change := trig.Energy(length, slices.Concat(last.Frequencies, s.Frequencies), slices.Concat(before, entries(s.Amplitudes)))
		return change <= settledChange*settledChange*trig.Energy(length, last.Frequencies, before)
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
