package scattered

import (
	"math"
	"slices"
	"testing"

	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

// The band takes more than one tile, and holds aliases of the atoms and a close pair.
func TestEachWayOfTabulatingACostMatchesItsValues(t *testing.T) {
	m := New(simulate.NightlyTimes(simulate.NewRand(1), 500, 700, 0.02), 0.1, 1.9).Mirrored()
	atoms := []model.Line{{At: model.Point{0.3}}, {At: model.Point{0.3008}}, {At: model.Point{-1.55}}}
	cost, _ := m.CostOfAtoms(atoms, []float64{1, 2, 3}, 0.01)
	c, points := cost.(*atomCost), make([]model.Line, 2*m.grid.Points)
	for j := range points {
		points[j].At[0] = m.grid.Frequency(j)
	}
	want := make([]model.Jet, len(points))
	c.Jets(want, points, new(model.Scratch))
	for name, tabulate := range map[string]func(*costGrid){
		"pairs":   func(g *costGrid) { g.byPairs(c.Matrix()) },
		"columns": func(g *costGrid) { g.byColumns(c) },
		"bound": func(g *costGrid) {
			if !g.nearAtoms(c, len(points)/2) {
				t.Error("the bound spares too few points")
			}
		},
	} {
		g := &costGrid{Model: m, values: make([]float64, len(points))}
		tabulate(g)
		for j, got := range g.values {
			if slack := 1e-9 * c.Trace(); !(want[j].Value < got+slack && want[j].Value > got*(1-g.overstated)-slack) {
				t.Fatalf("%s: at %v the cost is %v, but got %v", name, points[j].At[0], want[j].Value, got)
			}
		}
		g.findDips(c)
		if !slices.ContainsFunc(g.dips, func(f float64) bool { return math.Abs(f+0.55) < 1e-5 }) {
			t.Errorf("%s: the alias at −0.55 is not among the dips %v", name, g.dips)
		}
	}
}

func TestAScanOfSeveralTilesFindsATone(t *testing.T) {
	for _, samples := range []int{40, 300} {
		m := New(simulate.UnevenTimes(simulate.NewRand(1), samples, 5000), 2, 4).Mirrored()
		scanner, tone := m.Scanner(nil), make([]complex128, samples)
		for _, f := range []float64{2, 3.0001, 4, -2, -3.9} {
			m.Atom(tone, model.Point{f})
			scanner.Load(tone)
			peaks := scanner.Peaks(nil, model.GridLoss*float64(samples))
			scanner.Polish(peaks)
			if len(peaks) != 1 || math.Abs(peaks[0].At[0]-f) > 1e-8 ||
				math.Abs(peaks[0].Height-float64(samples)) > 1e-7 {
				t.Errorf("%d samples, a tone at %v: got %v", samples, f, peaks)
			}
		}
	}
}
