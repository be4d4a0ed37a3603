package solver_test

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/array"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/solver"
)

// wavesAt returns the problem of some plane waves in noise, one of them on the horizon, and its geometry.
func wavesAt(t *testing.T, seed uint64, positions [][]float64, snapshots int) (*solver.Problem, *array.Geometry) {
	rng := simulate.NewRand(seed)
	w := &simulate.Waves{Positions: positions, NoiseStd: 0.1}
	for k := range 3 {
		d := simulate.Direction{Azimuth: 360 * rng.Float64(), Elevation: 45 * float64(k) * rng.Float64()}
		w.Sources = append(w.Sources, d)
	}
	w.Amplitudes = simulate.Amplitudes(rng, 3, snapshots, simulate.Normal)
	g, err := array.New(positions)
	if err != nil {
		t.Fatal(err)
	}
	m, err := array.NewModel(g)
	if err != nil {
		t.Fatal(err)
	}
	return &solver.Problem{
		Length: len(positions), Data: w.Observe(rng, snapshots).Data,
		Eta:   0.1 * math.Sqrt(float64(len(positions)*snapshots)),
		Model: (*solver.Model)(model.NewBox[model.Dictionary](m)),
	}, g
}

// atomsOn returns the steering vectors, from the centroid, of directions about step apart.
func atomsOn(g *array.Geometry, step float64) (atoms [][]complex128) {
	for _, v := range g.Scan(step).Cosines {
		var a []complex128
		for _, p := range g.Sensors {
			a = append(a, cmplx.Rect(1, 2*math.Pi*(p.X*v.X+p.Y*v.Y+p.Z*v.Z)))
		}
		atoms = append(atoms, a)
	}
	return atoms
}

// dualRatio returns ‖aᴴV‖²/aᴴWa.
func dualRatio(a []complex128, v, w *mat.CDense) float64 {
	var power, q float64
	_, snapshots := v.Dims()
	for l := range snapshots {
		var sum complex128
		for i, x := range a {
			sum += cmplx.Conj(x) * v.At(i, l)
		}
		power += real(sum * cmplx.Conj(sum))
	}
	for i, x := range a {
		for j, y := range a {
			q += real(cmplx.Conj(x) * w.At(i, j) * y)
		}
	}
	return power / q
}

// A certificate rests on the scan's having found the dual's highest peak.
func TestNoDirectionBreaksACertifiedDual(t *testing.T) {
	for _, layout := range simulate.Layouts {
		for seed := range uint64(2) {
			p, g := wavesAt(t, seed, layout.Positions(simulate.NewRand(seed)), 1+3*int(seed%2))
			atoms, w := atomsOn(g, 0.01*float64(g.Shape)), solver.Identity(p.Length)
			for pass := 1; pass <= 3; pass++ {
				s, matrix, highest := certified(t, p, w, solver.Options{}), w.Matrix(), 0.0
				for _, a := range atoms {
					highest = max(highest, dualRatio(a, s.Dual, matrix))
				}
				if highest > 1+1e-5 {
					t.Errorf("%s, seed %d, pass %d: the ratio reaches %v", layout.Name, seed, pass, highest)
				}
				var err error
				if w, err = p.NextWeight(s, math.Pow(0.2, float64(pass))); err != nil {
					t.Fatal(err)
				}
			}
		}
	}
}
