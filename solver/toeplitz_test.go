package solver_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/gridless-dsp/gridless/internal/reference"
	"github.com/gridless-dsp/gridless/solver"
	"github.com/gridless-dsp/gridless/solver/internal/conformance"
)

func boundFromFirstRow(t *testing.T, p *solver.Problem, w *solver.Weight, u []complex128) float64 {
	t.Helper()
	certifier, err := solver.NewCertifier(p)
	if err != nil {
		t.Fatal(err)
	}
	s := &solver.Solution{Toeplitz: u}
	if err := certifier.Certify(w, s); err != nil {
		t.Fatal(err)
	}
	return s.Certificate.Objective()
}

// Any u bounds the optimum from above. The optimal one does so tightly, however it is shifted and scaled.
func TestFirstRowsBoundTheRecordedOptima(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, name := range reference.Names {
		c := reference.Load(name)
		p, err := conformance.Reference(c)
		if err != nil {
			t.Fatal(err)
		}
		for i, pass := range c.Passes {
			w, err := conformance.ReferenceWeight(c, i)
			if err != nil {
				t.Fatal(err)
			}
			for _, noise := range []float64{0, 1e-8, 1e-4, 1} {
				u, scale := pass.Toeplitz(), math.Exp(10*rng.NormFloat64())
				u[0] += complex(0.01*rng.NormFloat64(), 0)
				for j := range u {
					u[j] = complex(scale, 0) * (u[j] + cmplx.Rect(noise, 2*math.Pi*rng.Float64()))
				}
				excess := boundFromFirstRow(t, p, w, u)/pass.Objective - 1
				if !(excess > -3e-7) || math.IsInf(excess, 1) || noise == 0 && excess > 1e-6 {
					t.Errorf("%s, pass %d, noise %g: the bound exceeds the optimum by %g", name, i, noise, excess)
				}
			}
		}
	}
}

func TestDegenerateFirstRowsGiveSoundBounds(t *testing.T) {
	p := conformance.Lines(8, 2, 0.1)
	w := solver.Identity(8)
	white := 2 * math.Sqrt(8) * (p.Norm() - p.Eta) // of the best multiple of I
	for _, diagonal := range []complex128{0, 1, -1} {
		if got := boundFromFirstRow(t, p, w, append([]complex128{diagonal},
			make([]complex128, 7)...)); !(got >= white*(1-1e-12) && got < white*(1+1e-6)) {
			t.Errorf("T = %v·I: got %.15g, want %.15g", diagonal, got, white)
		}
	}
	if got := boundFromFirstRow(t, p, w, append(make([]complex128, 7), cmplx.NaN())); !math.IsInf(got, 1) {
		t.Errorf("NaN was given a bound of %g", got)
	}
}

func TestTheNextWeightIgnoresANegativeShift(t *testing.T) {
	atoms, epsilon := solver.Decomposition{Frequencies: []float64{-0.2, 0.11}, Powers: []float64{0.3, 1}}, 0x1p-10
	want, err := solver.WeightFromAtoms(12, atoms.Frequencies, atoms.Powers, epsilon)
	if err != nil {
		t.Fatal(err)
	}
	points := []float64{-0.2, -0.11, 0.11, 0.112, 0.2}
	for _, atoms.Floor = range []float64{0, -1e-6, -epsilon, -0.5} {
		got, err := (&solver.Solution{Toeplitz: firstRowOf(12, atoms)}).NextWeight(12, epsilon)
		if err != nil {
			t.Fatal(err)
		}
		for k, q := range got.Costs(points) {
			if truth := want.Costs(points)[k]; !(math.Abs(q/truth-1) < 1e-9) {
				t.Errorf("shift %g: q(%g) is %g, want %g", atoms.Floor, points[k], q, truth)
			}
		}
	}
	for _, epsilon := range []float64{0, math.NaN(), 1e-20} {
		if _, err := (&solver.Solution{Toeplitz: firstRowOf(12, atoms)}).NextWeight(12, epsilon); err == nil {
			t.Errorf("ε = %g was accepted", epsilon)
		}
	}
}
