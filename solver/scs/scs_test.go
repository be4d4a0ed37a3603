//go:build scs && cgo

package scs_test

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gridless-dsp/gridless/internal/reference"
	"github.com/gridless-dsp/gridless/solver"
	"github.com/gridless-dsp/gridless/solver/internal/conformance"
	"github.com/gridless-dsp/gridless/solver/scs"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// variants returns both forms under each preconditioner.
func variants(preconditioners ...scs.Preconditioner) (all []scs.Solver) {
	for _, preconditioner := range preconditioners {
		all = append(all, scs.Solver{Preconditioner: preconditioner},
			scs.Solver{Preconditioner: preconditioner, Dual: true})
	}
	return all
}

func label(s scs.Solver) string { return fmt.Sprintf("%s,%v", s.Name(), s.Preconditioner) }

// passes returns a reference problem and the recorded weight of each of its passes.
func passes(tb testing.TB, name string) (*solver.Problem, []*solver.Weight) {
	tb.Helper()
	ref := reference.Load(name)
	p, err := conformance.Reference(ref)
	must(tb, err)
	weights := make([]*solver.Weight, len(ref.Passes))
	for i := range weights {
		weights[i], err = conformance.ReferenceWeight(ref, i)
		must(tb, err)
	}
	return p, weights
}

// solveAll solves under each weight in one session.
func solveAll(
	tb testing.TB, s scs.Solver, p *solver.Problem, o solver.Options, weights ...*solver.Weight,
) []*solver.Solution {
	tb.Helper()
	session, err := s.Open(p)
	must(tb, err)
	defer session.Close()
	solutions := make([]*solver.Solution, len(weights))
	for i, w := range weights {
		solutions[i], err = session.Solve(tb.Context(), w, o)
		must(tb, err)
	}
	return solutions
}

func iterations(solutions []*solver.Solution) (total int) {
	for _, s := range solutions {
		total += s.Iterations
	}
	return total
}

func TestConformance(t *testing.T) {
	if testing.Short() {
		t.Skip("the other tests make every kind of call into SCS")
	}
	for _, s := range append(variants(scs.Automatic), scs.Solver{Preconditioner: scs.RealCongruence}) {
		t.Run(label(s), func(t *testing.T) {
			conformance.Run(t, s,
				conformance.Config{FirstOrder: true, Dense: true, Draws: 48, NoiselessIterations: 500})
		})
	}
}

func TestEveryVariantFindsTheRecordedOptimum(t *testing.T) {
	for _, name := range []string{"noisy-full", "exact-snapshots"} {
		p, weights := passes(t, name)
		recorded := reference.Load(name).Passes
		for _, s := range variants(scs.Plain, scs.Congruence, scs.RealCongruence) {
			for i, solution := range solveAll(t, s, p, solver.Options{}, weights[:3]...) {
				got, want := solution.Certificate.Objective(), recorded[i].Objective
				if solution.Status != solver.Solved || solution.Solver != s.Name() || got < want*(1-1e-6) ||
					got > want*(1+1.1e-4) {
					t.Errorf("%s, %s, pass %d: %s ended %s at %.7g, want %.7g", name, label(s), i, solution.Solver,
						solution.Status, got, want)
				}
			}
		}
	}
}

func TestATightToleranceIsMet(t *testing.T) {
	p, weights := passes(t, "noisy-full")
	for _, s := range variants(scs.Automatic) {
		for i, solution := range solveAll(t, s, p, solver.Options{Tolerance: 1e-8}, weights...) {
			if gap := solution.Certificate.Gap(); solution.Status != solver.Solved || gap > 1e-8 {
				t.Errorf("%s, pass %d: %s with a gap of %g", label(s), i, solution.Status, gap)
			}
		}
	}
}

// With the fit weighed too heavily, SCS's multipliers stayed at zero on these.
func TestALargeBallUnderASharpWeight(t *testing.T) {
	for _, seed := range []uint64{37, 324} {
		draw, err := conformance.Random(seed, 20)
		must(t, err)
		if s := solveAll(t, scs.Solver{}, draw.Problem, solver.Options{MaxIterations: 1000},
			draw.Weight)[0]; s.Status != solver.Solved {
			t.Errorf("%s: %s with a gap of %g", draw.Name, s.Status, s.Certificate.Gap())
		}
	}
}

func TestTheCongruenceSavesIterations(t *testing.T) {
	p, weights := passes(t, "noisy-gaps")
	o, last := solver.Options{MaxIterations: 500}, weights[len(weights)-1]
	plain := iterations(solveAll(t, scs.Solver{Preconditioner: scs.Plain}, p, o, last))
	if preconditioned := iterations(solveAll(t, scs.Solver{}, p, o, last)); 4*preconditioned > plain {
		t.Errorf("%d iterations with the congruence, and %d without", preconditioned, plain)
	}
}

func TestWarmStartsSaveIterations(t *testing.T) {
	p, weights := passes(t, "noisy-full")
	for _, s := range variants(scs.Automatic, scs.RealCongruence) {
		var cold int
		for _, w := range weights[1:] {
			cold += iterations(solveAll(t, s, p, solver.Options{}, w))
		}
		if warm := iterations(solveAll(t, s, p, solver.Options{}, weights...)[1:]); 2*warm > cold {
			t.Errorf("%s: %d iterations from warm starts, and %d from cold ones", label(s), warm, cold)
		}
	}
}

func TestAnUnrelatedWeightDoesNotSpoilTheNextSolve(t *testing.T) {
	p, weights := passes(t, "noisy-full")
	unrelated, err := solver.WeightFromAtoms(p.Length, []float64{-0.4, -0.23, 0.41}, []float64{5, 1, 3}, 1e-3)
	must(t, err)
	last := weights[len(weights)-1]
	for _, s := range variants(scs.Automatic) {
		sequence := []*solver.Weight{last, unrelated, last, weights[0]}
		for i, solution := range solveAll(t, s, p, solver.Options{}, sequence...) {
			cold := iterations(solveAll(t, s, p, solver.Options{}, sequence[i]))
			if solution.Status != solver.Solved || solution.Iterations > 3*cold {
				t.Errorf("%s, solve %d: %s after %d iterations; %d from cold", label(s), i, solution.Status,
					solution.Iterations, cold)
			}
		}
	}
}

func TestASolveThatIsCutOffCountsItsIterations(t *testing.T) {
	p, weights := passes(t, "noisy-full")
	unreachable := solver.Options{Tolerance: 1e-300, MaxIterations: 1 << 30}
	const delay = 300 * time.Millisecond
	for cause, limited := range map[error]func() (context.Context, context.CancelFunc){
		context.DeadlineExceeded: func() (context.Context, context.CancelFunc) {
			return context.WithTimeout(t.Context(), delay)
		},
		context.Canceled: func() (context.Context, context.CancelFunc) {
			ctx, cancel := context.WithCancel(t.Context())
			time.AfterFunc(delay, cancel)
			return ctx, cancel
		},
	} {
		ctx, cancel := limited()
		s, err := solver.Solve(ctx, scs.Solver{}, p, weights[0], unreachable)
		cancel()
		if err == nil && s.Certificate.Gap() == 0 {
			continue // the bounds met to the last bit
		}
		if !errors.Is(err, cause) || s == nil || s.Status != solver.Interrupted || s.Iterations == 0 ||
			len(s.Frequencies) == 0 {
			t.Errorf("%v: got %+v and the error %v", cause, s, err)
		}
	}
}

func TestConcurrentSessionsAgreeWithSerial(t *testing.T) {
	solve := func(i int) *solver.Solution {
		draw, err := conformance.Random(uint64(i), 8)
		if err != nil {
			t.Error(err)
			return nil
		}
		s, err := solver.Solve(t.Context(), scs.Solver{Dual: i%3 == 0}, draw.Problem, draw.Weight,
			solver.Options{MaxIterations: 100})
		if err != nil {
			t.Error(err)
		}
		return s
	}
	solutions := make([]*solver.Solution, 64)
	var group sync.WaitGroup
	for i := range solutions {
		group.Go(func() { solutions[i] = solve(i) })
	}
	group.Wait()
	for i, got := range solutions {
		if want := solve(i); !reflect.DeepEqual(got, want) {
			t.Errorf("problem %d: got %+v, but alone %+v", i, got, want)
		}
	}
}

func TestBadSettingsAreRefused(t *testing.T) {
	p, _ := passes(t, "noisy-full")
	_, err := scs.Solver{Preconditioner: 9}.Open(p)
	if err == nil || !strings.Contains(err.Error(), "Preconditioner(9)") {
		t.Errorf("an unknown preconditioner gave %v", err)
	}
	var refusal *solver.MemoryError
	_, err = scs.Solver{Dual: true, MaxMemory: 1000}.Open(p)
	if !errors.As(err, &refusal) || refusal.Solver != "scs-dual" {
		t.Errorf("a small MaxMemory gave %v", err)
	}
}

// BenchmarkReference runs the recorded passes of each noisy case, with at most 2,000 iterations a pass.
func BenchmarkReference(b *testing.B) {
	for _, name := range []string{"noisy-full", "noisy-gaps", "noisy-array", "noisy-64"} {
		p, weights := passes(b, name)
		for _, s := range variants(scs.Plain, scs.Automatic, scs.RealCongruence) {
			b.Run(name+"/"+label(s), func(b *testing.B) {
				var solutions []*solver.Solution
				for b.Loop() {
					solutions = solveAll(b, s, p, solver.Options{MaxIterations: 2000}, weights...)
				}
				var cutOff, worstGap float64
				for _, solution := range solutions {
					if solution.Status != solver.Solved {
						cutOff++
					}
					worstGap = max(worstGap, solution.Certificate.Gap())
				}
				b.ReportMetric(float64(solutions[0].Iterations), "first-pass")
				b.ReportMetric(float64(solutions[len(solutions)-1].Iterations), "last-pass")
				b.ReportMetric(float64(iterations(solutions)), "all-passes")
				b.ReportMetric(cutOff, "cut-off")
				b.ReportMetric(worstGap*1e6, "worst-gap-ppm")
			})
		}
	}
}
