//go:build scs && cgo

package cscs

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"sync"
	"testing"
	"time"
)

func open(t *testing.T, p *Problem, settings Settings) *Workspace {
	t.Helper()
	w, err := NewWorkspace(t.Context(), p, settings)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { w.Close() })
	return w
}

func mustSolve(t *testing.T, w *Workspace, start *Point) *Result {
	t.Helper()
	result, err := w.Solve(t.Context(), start)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestUpdateChangesBAndC(t *testing.T) {
	w := open(t, linearProgram(), tight)
	for _, step := range []struct{ b, c, want []float64 }{
		{nil, nil, []float64{1.6, 1.2}},
		{[]float64{8, 12, 0, 0}, nil, []float64{3.2, 2.4}},
		{nil, []float64{1, -1}, []float64{0, 4}},
	} {
		if err := w.Update(step.b, step.c); err != nil {
			t.Fatal(err)
		}
		wantVector(t, "x", mustSolve(t, w, nil).X, step.want, 1e-6)
	}
	wantInputError(t, w.Update([]float64{1}, nil), "B", "length 1 but A has 4")
	wantInputError(t, w.Update(nil, []float64{1, math.NaN()}), "C", "NaN")
	wantVector(t, "x after refused updates", mustSolve(t, w, nil).X, []float64{0, 4}, 1e-6)
}

func TestLimitKeepsTheIterateAndWarmStartResumes(t *testing.T) {
	settings := tight
	settings.MaxIterations = 40
	w := open(t, randomEigenvalueProblem(1, 12), settings)
	early, err := w.Solve(t.Context(), nil)
	wantStatus(t, early, err, SolvedInaccurate)
	if early.Iterations != 40 {
		t.Errorf("%d iterations, want 40", early.Iterations)
	}

	if err := w.SetLimits(tight.Limits); err != nil {
		t.Fatal(err)
	}
	before := slices.Clone(early.Y)
	solved := mustSolve(t, w, &early.Point)
	wantVector(t, "the start", early.Y, before, 0)

	if err := w.SetLimits(Limits{}); err != nil {
		t.Fatal(err)
	}
	warm, cold := mustSolve(t, w, &solved.Point), mustSolve(t, w, nil)
	if warm.Iterations != 1 || cold.Iterations <= 25 {
		t.Errorf("%d iterations from the solution and %d from cold", warm.Iterations, cold.Iterations)
	}
	wantVector(t, "x from a partial start", mustSolve(t, w, &Point{X: solved.X}).X, solved.X, 1e-2)
	_, err = w.Solve(t.Context(), &Point{Y: []float64{1}})
	wantInputError(t, err, "start.Y", "length 1")
	wantInputError(t, w.SetLimits(Limits{MaxIterations: -1}), "MaxIterations", "-1")
}

func TestClosedWorkspaceRefuses(t *testing.T) {
	closed := open(t, linearProgram(), Settings{})
	closed.Close()
	for _, w := range []*Workspace{closed, {}} {
		_, err := w.Solve(t.Context(), nil)
		for _, err := range []error{err, w.Update(nil, nil), w.SetLimits(Limits{})} {
			if !errors.Is(err, ErrClosed) {
				t.Errorf("got %v, want ErrClosed", err)
			}
		}
	}
}

// endless has a tolerance that cannot be met.
var endless = Settings{Limits: Limits{
	AbsoluteTolerance: 1e-300, RelativeTolerance: 1e-300, InfeasibilityTolerance: 1e-300, MaxIterations: math.MaxInt,
}}

func TestCancellationStopsSCS(t *testing.T) {
	w := open(t, randomEigenvalueProblem(1, 20), endless)
	ctx, cancel := context.WithCancel(t.Context())
	time.AfterFunc(30*time.Millisecond, cancel)
	result, err := w.Solve(ctx, nil)
	wantStatus(t, result, err, Interrupted)
	if !errors.Is(err, context.Canceled) || result.X != nil {
		t.Errorf("got %v and x = %v", err, result.X)
	}
	// This waits for its turn, so it would never return if SCS ran on.
	if err := w.SetLimits(Limits{}); err != nil {
		t.Fatal(err)
	}
	mustSolve(t, w, nil)

	result, err = w.Solve(ctx, nil)
	wantStatus(t, result, err, Interrupted)
	if _, err := NewWorkspace(ctx, linearProgram(), Settings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("set-up with a cancelled context: %v", err)
	}
}

func TestDeadlineKeepsTheIterate(t *testing.T) {
	w := open(t, randomEigenvalueProblem(1, 20), endless)
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	result, err := w.Solve(ctx, nil)
	wantStatus(t, result, err, SolvedInaccurate)
	if !errors.Is(err, context.DeadlineExceeded) || result.Iterations < 1 || len(result.X) != 1 {
		t.Errorf("got %v after %d iterations, with x = %v", err, result.Iterations, result.X)
	}
}

func TestConcurrentSolvesAgreeWithSerial(t *testing.T) {
	const count = 64
	solve := func(i int) *Result {
		result, err := Solve(t.Context(), randomEigenvalueProblem(uint64(i), 4+i%9), Settings{})
		if err != nil {
			t.Error(err)
			return &Result{}
		}
		result.Times = Times{}
		return result
	}
	// An endless solve is cancelled meanwhile, which must stop no other.
	ctx, cancel := context.WithCancel(t.Context())
	var group sync.WaitGroup
	group.Go(func() {
		if _, err := Solve(ctx, randomEigenvalueProblem(1, 20), endless); !errors.Is(err, context.Canceled) {
			t.Errorf("the endless solve gave %v", err)
		}
	})
	results := make([]*Result, count)
	for i := range count {
		group.Go(func() {
			results[i] = solve(i)
			if i == count/2 {
				cancel()
			}
		})
	}
	group.Wait()
	cancel()
	for i, got := range results {
		if want := solve(i); !reflect.DeepEqual(got, want) {
			t.Errorf("problem %d: %v in %d iterations, but alone %v in %d", i, got.X, got.Iterations, want.X,
				want.Iterations)
		}
	}
}

func TestConcurrentUseOfOneWorkspace(t *testing.T) {
	w := open(t, linearProgram(), tight)
	var group sync.WaitGroup
	for i := range 32 {
		group.Go(func() {
			result, err := w.Solve(t.Context(), nil)
			if err == nil {
				wantVector(t, "x", result.X, []float64{1.6, 1.2}, 1e-6)
			} else if !errors.Is(err, ErrClosed) {
				t.Error(err)
			}
			if i == 16 {
				w.Close()
			}
		})
	}
	group.Wait()
}
