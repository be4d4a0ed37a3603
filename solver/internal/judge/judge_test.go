package judge_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/solver"
	"github.com/gridless-dsp/gridless/solver/admm"
	"github.com/gridless-dsp/gridless/solver/interior"
	"github.com/gridless-dsp/gridless/solver/internal/conformance"
)

var solvers = []solver.Solver{interior.Solver{}, admm.Solver{}}

// fuse is a context that ends after a number of looks at it, whatever the machine's speed.
type fuse struct {
	context.Context
	looks int
}

func (f *fuse) Err() error {
	if f.looks--; f.looks < 0 {
		return context.Canceled
	}
	return nil
}

func TestAnInterruptedSolveCountsItsIterations(t *testing.T) {
	for _, s := range solvers {
		for n, wantAtoms := range map[int]bool{32: true, 257: false} {
			got, err := solver.Solve(&fuse{t.Context(), 16}, s, conformance.Lines(n, 2, 0.05), solver.Identity(n),
				solver.Options{})
			if !errors.Is(err, context.Canceled) || got == nil {
				t.Fatalf("%s, N = %d: the error is %v", s.Name(), n, err)
			}
			if got.Status != solver.Interrupted || got.Iterations < 1 || got.Iterations > 16 ||
				(len(got.Frequencies) > 0) != wantAtoms {
				t.Errorf("%s, N = %d: %s after %d iterations, with %d atoms",
					s.Name(), n, got.Status, got.Iterations, len(got.Frequencies))
			}
		}
	}
}

// One sample is explained as well by any T with the right diagonal, so T comes out with full rank.
func TestAFullRankSolutionStillHasAtoms(t *testing.T) {
	for _, s := range solvers {
		for _, n := range []int{1, 2, 7} {
			p := &solver.Problem{Length: n, Indices: []int{n / 2}, Data: mat.NewCDense(1, 1, []complex128{3 + 4i}),
				Eta: 1}
			got, err := solver.Solve(t.Context(), s, p, solver.Identity(n), solver.Options{})
			if err != nil {
				t.Fatal(err)
			}
			got.Toeplitz, got.Signal = nil, nil // judge the atoms alone
			err = conformance.Verify(p, solver.Identity(n), got, 1e-4)
			if want := 8 * math.Sqrt(float64(n)); err != nil || len(got.Frequencies) != n ||
				math.Abs(got.Certificate.Objective()/want-1) > 1e-4 {
				t.Errorf("%s, N = %d: %d atoms, objective %g for %g: %v",
					s.Name(), n, len(got.Frequencies), got.Certificate.Objective(), want, err)
			}
		}
	}
}

func TestAToleranceBeyondRoundingErrorIsReportedAsMissed(t *testing.T) {
	p := conformance.Lines(16, 2, 0)
	got, err := solver.Solve(t.Context(), interior.Solver{}, p, solver.Identity(16), solver.Options{Tolerance: 1e-17})
	if err != nil || got.Status != solver.Stalled || got.Certificate.Gap() > 1e-8 {
		t.Errorf("got %+v and the error %v", got, err)
	}
}
