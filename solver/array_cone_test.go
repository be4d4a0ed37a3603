//go:build scs && cgo

package solver_test

import (
	"math"
	"testing"

	"github.com/gridless-dsp/gridless/cscs"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/solver"
)

// lassoOptimum solves a first pass of one snapshot on a finite dictionary: minimise 2√M·Σ r_k subject to |s_k| ≤ r_k
// and ‖y − As‖ ≤ η. The unknowns are each atom's r, and the parts of its s.
func lassoOptimum(t *testing.T, p *solver.Problem, atoms [][]complex128) float64 {
	t.Helper()
	m := p.Length
	program := &cscs.Problem{B: []float64{p.Eta}, Cones: cscs.Cones{SecondOrder: []int{2*m + 1}}}
	for i := range m {
		program.B = append(program.B, real(p.Data.At(i, 0)), imag(p.Data.At(i, 0)))
	}
	var entries []cscs.Entry
	for k, a := range atoms {
		for i, v := range a {
			for n, value := range []float64{real(v), -imag(v), imag(v), real(v)} {
				entries = append(entries, cscs.Entry{Row: 1 + 2*i + n/2, Col: 3*k + 1 + n%2, Value: value})
			}
		}
		for n := range 3 {
			entries = append(entries, cscs.Entry{Row: len(program.B) + n, Col: 3*k + n, Value: -1})
		}
		program.B, program.C = append(program.B, 0, 0, 0), append(program.C, 2*math.Sqrt(float64(m)), 0, 0)
		program.Cones.SecondOrder = append(program.Cones.SecondOrder, 3)
	}
	var err error
	if program.A, err = cscs.NewMatrix(len(program.B), len(program.C), entries); err != nil {
		t.Fatal(err)
	}
	settings := cscs.Settings{Limits: cscs.Limits{AbsoluteTolerance: 1e-5, RelativeTolerance: 1e-5}}
	result, err := cscs.Solve(t.Context(), program, settings)
	if err != nil || result.Status != cscs.Solved {
		t.Fatalf("got %v, %v", result, err)
	}
	return result.Objective
}

func TestAFineDictionaryOfDirectionsIsJustAboveTheFirstPass(t *testing.T) {
	p, g := wavesAt(t, 1, simulate.Layouts[0].Positions(nil), 1)
	s, atoms := certified(t, p, solver.Identity(p.Length), solver.Options{}), atomsOn(g, 0.04)
	excess := lassoOptimum(t, p, atoms)/s.Certificate.Objective() - 1
	if t.Logf("%d directions: %.2g above", len(atoms), excess); excess < -1e-4 || excess > 3e-3 {
		t.Error("the dictionary's optimum must be just above the objective")
	}
}
