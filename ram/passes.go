package ram

import (
	"context"
	"slices"
	"time"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/grid"
	"github.com/gridless-dsp/gridless/solver"
)

// passes solves the weighted problems of one run of the loop. It keeps warm starts, cancellation and bookkeeping
// out of the loop's way.
type passes struct {
	dictionary model.Dictionary
	shape      model.Shape
	solver     solver.Solver
	// problem has all but its data before open, and options may have atoms to start from, in the data's unit.
	problem solver.Problem
	options solver.Options
	// record, if set, is told of each pass.
	record func(Pass)

	session solver.Session
	data    []complex128 // the problem's, a snapshot at a time
	began   time.Time

	// last is the last finished pass, or part of the first. err is a failure other than the context's end.
	last    *solver.Solution
	settled bool
	err     error
}

func (e *estimator) newPasses(method solver.Solver, options solver.Options) *passes {
	shape, indices := e.dictionary.Shape(), e.indices
	if _, plain := e.dictionary.(*grid.Model); !plain {
		indices = nil
	}
	return &passes{
		dictionary: e.dictionary, shape: shape, solver: method, options: options,
		problem: solver.Problem{
			Length: shape.Order, Indices: indices, Model: (*solver.Model)(model.NewBox(e.dictionary)),
			MaxMemory: e.MaxMemory,
		},
	}
}

// reportedPasses returns passes that run as the settings say, and go into the result.
func (e *estimator) reportedPasses() *passes {
	p := e.newPasses(e.Solver, solver.Options{Tolerance: e.Tolerance, MaxIterations: e.MaxIterations})
	p.record = e.record
	return p
}

// startFrom offers the first pass some atoms, with their amplitudes at the origin.
func (p *passes) startFrom(atoms []model.Line, amplitudes []complex128) {
	if len(atoms) > 0 {
		start := &solver.Solution{Amplitudes: model.Matrix(amplitudes, len(atoms))}
		start.Frequencies, start.Points = p.shape.Coordinates(atoms)
		p.options.Start = start
	}
}

func (p *passes) open(data []complex128, scale, eta float64) (err error) {
	p.began, p.data = time.Now(), slices.Clone(data)
	vec.Scale(vec.Floats(p.data), scale)
	if start := p.options.Start; start != nil {
		vec.Scale(vec.Floats(start.Amplitudes.RawCMatrix().Data), scale)
	}
	p.problem.Data, p.problem.Eta = model.Matrix(p.data, p.shape.Samples), eta
	p.session, err = p.solver.Open(&p.problem)
	return err
}

func (p *passes) close() { p.session.Close() }

// solve runs one pass, from the last one's solution, and reports whether it ran to its end.
func (p *passes) solve(ctx context.Context, weight *solver.Weight, epsilon float64) bool {
	s, err := p.session.Solve(ctx, weight, p.options)
	if s != nil && p.record != nil {
		p.record(Pass{
			Solver: s.Solver, Status: s.Status, Epsilon: epsilon,
			Objective: s.Certificate.Objective(), Gap: s.Certificate.Gap(), Atoms: len(s.Frequencies),
			Iterations: s.Iterations, Duration: time.Since(p.began), Solution: s, Weight: weight,
		})
	}
	p.options.Start, p.began = nil, time.Now()
	if err == nil || p.last == nil { // a finished pass is worth more than part of the next
		p.last = s
	}
	if ctx.Err() == nil {
		p.err = err
	}
	return err == nil && s.Cause == "" // the next pass would stall for the same cause
}

func (p *passes) atoms(s *solver.Solution) []model.Line {
	return p.shape.Lines(nil, s.Frequencies, s.Points)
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

func (e *estimator) record(pass Pass) {
	if !e.KeepPasses {
		pass.Solution, pass.Weight = nil, nil
	}
	e.result.Passes = append(e.result.Passes, pass)
	if pass.Status != solver.Solved && pass.Status != solver.Interrupted {
		e.result.Status = ToleranceMissed
		e.warn("pass %d missed its tolerance: %s ended as %s after %d iterations, with a gap of %.2g",
			len(e.result.Passes), pass.Solver, pass.Status, pass.Iterations, pass.Gap)
	}
	if e.Progress != nil {
		e.Progress(pass)
	}
}

// reweight runs the loop as the settings say, from the given first weight unless they set another.
func (e *estimator) reweight(ctx context.Context, p *passes, l loop, data []complex128, eta float64,
) ([]model.Line, []complex128, error) {
	l.next, l.limit = (*passes).weighSolution, e.MaxPasses
	if e.Weight != nil {
		l.first = func(*passes) (*solver.Weight, error) { return e.Weight, nil }
	} else if e.Capon {
		l.first = (*passes).capon
	}
	atoms, amplitudes, err := l.run(ctx, p, data, eta)
	if !p.settled && len(e.result.Passes) == e.MaxPasses && e.result.Status == Converged && e.Method != ANM {
		e.result.Status = PassLimit
	}
	return atoms, amplitudes, err
}
