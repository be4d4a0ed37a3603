//go:build scs && cgo

package solver_test

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gridless-dsp/gridless/cscs"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/modeltest"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/solver"
)

// coneOptimum solves a pass of one snapshot on a finite dictionary, through its dual: maximise 2 Re yᴴv − 2η·r subject
// to ‖v‖ ≤ r and |a(f)ᴴv| ≤ √q(f) at each frequency. The unknowns are v's parts, then r.
func coneOptimum(t *testing.T, p *solver.Problem, w *solver.Weight, times, freqs []float64) float64 {
	t.Helper()
	m, matrix := len(times), w.Matrix()
	program := &cscs.Problem{B: make([]float64, 2*m+1), Cones: cscs.Cones{SecondOrder: []int{2*m + 1}}}
	entries := []cscs.Entry{{Row: 0, Col: 2 * m, Value: -1}}
	for i := range m {
		program.C = append(program.C, -2*real(p.Data.At(i, 0)), -2*imag(p.Data.At(i, 0)))
		entries = append(entries, cscs.Entry{Row: 2*i + 1, Col: 2 * i, Value: -1},
			cscs.Entry{Row: 2*i + 2, Col: 2*i + 1, Value: -1})
	}
	program.C = append(program.C, 2*p.Eta)
	for _, f := range freqs {
		a, row := modeltest.Tone(times, model.Point{f}), len(program.B)
		var q complex128
		for i, v := range a {
			for j, u := range a {
				q += cmplx.Conj(v) * matrix.At(i, j) * u
			}
			for k, value := range []float64{real(v), imag(v), -imag(v), real(v)} {
				entries = append(entries, cscs.Entry{Row: row + 1 + k/2, Col: 2*i + k%2, Value: value})
			}
		}
		program.B = append(program.B, math.Sqrt(real(q)), 0, 0)
		program.Cones.SecondOrder = append(program.Cones.SecondOrder, 3)
	}
	var err error
	if program.A, err = cscs.NewMatrix(len(program.B), 2*m+1, entries); err != nil {
		t.Fatal(err)
	}
	limits := cscs.Limits{AbsoluteTolerance: 1e-6, RelativeTolerance: 1e-6}
	result, err := cscs.Solve(t.Context(), program, cscs.Settings{Limits: limits})
	if err != nil || result.Status != cscs.Solved {
		t.Fatalf("got %v, %v", result, err)
	}
	return -result.Objective
}

// One line lies beyond the band, so the optimum has an atom at its end.
func TestAFineDictionaryIsJustAboveTheCertifiedObjective(t *testing.T) {
	times, band := simulate.NightlyTimes(simulate.NewRand(1), 12, 20, 0.1), solver.Band{Low: 0.2, High: 1.2}
	p, w := tonesAt(t, times, band, 0.1, 0.37, 1.203), solver.Identity(len(times))
	freqs := floats.Span(make([]float64, 600), band.Low, band.High)
	for pass := 1; pass <= 2; pass++ {
		s := certified(t, p, w, solver.Options{})
		excess := coneOptimum(t, p, w, times, freqs)/s.Certificate.Objective() - 1
		if t.Logf("pass %d: %.2g above", pass, excess); excess < -1e-5 || excess > 2e-3 {
			t.Errorf("pass %d: the dictionary's optimum is %.2g above the objective", pass, excess)
		}
		var err error
		if w, err = p.NextWeight(s, 0.5); err != nil {
			t.Fatal(err)
		}
	}
}
