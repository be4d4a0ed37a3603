package array

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/modeltest"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

// cloud returns sensors at random in a box with the given sides, away from the origin.
func cloud(sensors int, sides ...float64) (positions [][]float64) {
	rng := simulate.NewRand(3)
	for range sensors {
		var p []float64
		for _, side := range sides {
			p = append(p, 0.7+side*rng.Float64())
		}
		positions = append(positions, p)
	}
	return positions
}

func modelOf(t *testing.T, positions [][]float64) *Model {
	g, err := New(positions)
	if err != nil {
		t.Fatal(err)
	}
	m, err := NewModel(g)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestConformance(t *testing.T) {
	for name, positions := range map[string][][]float64{
		"line": cloud(9, 6), "plane": cloud(9, 2, 2), "strip": cloud(9, 3, 0.4), "small": cloud(6, 0.4, 0.4),
		"space": cloud(10, 1.5, 1.5, 1.5), "slab": cloud(10, 1.5, 1.5, 0.05),
	} {
		t.Run(name, func(t *testing.T) {
			m := modelOf(t, positions)
			c := modeltest.Case{Model: m, Lines: 3}
			c.Atom = func(at model.Point) (atom []complex128) {
				u := m.Geometry.Direction(Cosines(at))
				for _, p := range positions {
					var x model.Point
					copy(x[:], p)
					atom = append(atom, cmplx.Rect(1, 2*math.Pi*r3.Dot(Cosines(x), u)))
				}
				return atom
			}
			c.Line = func(rng *rand.Rand) model.Line {
				u := Toward(360*rng.Float64(), 20+60*rng.Float64())
				return m.Shape().Line(Point(m.Geometry.Cosines(u)))
			}
			for _, v := range m.Geometry.Scan(0.035).Cosines {
				c.Dense = append(c.Dense, Point(v))
			}
			modeltest.Run(t, c)
		})
	}
}

// The suite keeps away from boundaries, where the chart follows the horizon.
func TestDerivativesOnTheHorizon(t *testing.T) {
	const h = 1e-4
	m := modelOf(t, cloud(7, 3, 1))
	at, p := Point(Toward(50, 0)), probe{columns: columns{Model: m}}
	atom := func(inwards, along float64) []complex128 {
		a := make([]complex128, 7)
		p.Atom(a, m.Move(at, model.Point{-inwards * h, along * h}))
		return a
	}
	p.set(at)
	for i, terms := range [][][3]float64{ // a weight, and a step inwards and along
		{{1.5 / h, 0, 0}, {-2 / h, 1, 0}, {0.5 / h, 2, 0}},
		{{0.5 / h, 0, 1}, {-0.5 / h, 0, -1}},
		{{1 / h / h, 0, 0}, {-2 / h / h, 1, 0}, {1 / h / h, 2, 0}},
		{{1 / h / h, 0, 1}, {-2 / h / h, 0, 0}, {1 / h / h, 0, -1}},
		{{0.5 / h / h, 0, 1}, {-0.5 / h / h, 0, -1}, {-0.5 / h / h, 1, 1}, {0.5 / h / h, 1, -1}},
	} {
		want := make([]complex128, 7)
		for _, term := range terms {
			cmplxs.AddScaled(want, complex(term[0], 0), atom(term[1], term[2]))
		}
		if got := p.jet[7*(i+1):][:7]; cmplxs.Distance(got, want, 2) > 1e-3*cmplxs.Norm(want, 2) {
			t.Errorf("derivative %d is %v, want %v", i, got, want)
		}
	}
	if m.Blocked(at, model.Point{1, 1}) != 1 || m.Blocked(at, model.Point{-1, 1}) != 0 ||
		m.Apart(at, m.Move(at, model.Point{1})) > 1e-12 {
		t.Error("the horizon must stop steps outwards, and no others")
	}
}
