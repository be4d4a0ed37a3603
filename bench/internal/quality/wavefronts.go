package quality

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// findAsGiven is the default method with no flags at a row, whose sensors are then on a grid.
func findAsGiven(ctx context.Context, w *simulate.Waves) (sighting, error) {
	if len(w.Positions[0]) > 1 {
		return findBy(ram.Refined)(ctx, w)
	}
	result, err := ram.DOA(ctx, w.Data, nil)
	if err != nil {
		return sighting{}, err
	}
	return sight(result), nil
}

// wavefronts checks that a spread source is one, that a close pair is two, and that a distant point gets no distance.
func (s Sweep) wavefronts(ctx context.Context, table *report.Table) (first error) {
	check := func(name string, draw func(*rand.Rand) *simulate.Waves, passes func(sighting) bool, t report.Target) {
		s.Progress("%s", name)
		all, err := s.sight(ctx, draw, findAsGiven)
		if first = cmp.Or(first, err); first == nil {
			table.Check(name, all.share(passes), report.Share, t)
		}
	}
	mostly := report.AtLeast(0.9)
	for _, a := range []struct {
		name      string
		positions [][]float64
	}{{"row of 8", simulate.Row(8)}, {"circle of 8", simulate.Circle(8, 0.25/math.Sin(math.Pi/8))}} {
		for _, c := range []struct {
			snapshots int
			snr       float64
			target    report.Target
		}{{16, 20, mostly}, {200, 20, mostly}, {16, 10, noTarget}, {200, 10, mostly}} {
			scene := simulate.Horizon{Positions: a.positions, Snapshots: c.snapshots, SNR: c.snr, Gain: 0.15}
			check(fmt.Sprintf("%s × %d at %g dB, gains 15%% off, 5° of spread: one source", a.name, c.snapshots, c.snr),
				func(rng *rand.Rand) *simulate.Waves { return scene.Spread(rng, 5) }, sighting.rightCount, c.target)
		}
		for _, snr := range []float64{0, 10, 20} {
			check(fmt.Sprintf("%s × 200 at %g dB, two points half a beam apart: two sources", a.name, snr),
				simulate.Horizon{Positions: a.positions, Snapshots: 200, SNR: snr}.Pair, sighting.rightCount,
				report.AtLeast(0.95))
		}
	}
	for _, scene := range []simulate.Horizon{
		{Positions: simulate.Row(128), Snapshots: 1},
		{Positions: simulate.Row(16), Snapshots: 200},
		{Positions: simulate.Row(16), Snapshots: 200, Gain: 0.15},
		{Positions: simulate.Circle(16, 1.25), Snapshots: 200, Gain: 0.15},
	} {
		scene.SNR = 20
		shape := [...]string{1: "row", 2: "circle"}[len(scene.Positions[0])]
		name := fmt.Sprintf("%s of %d × %d, gains %g%% off, a distant point: any distance or width",
			shape, len(scene.Positions), scene.Snapshots, 100*scene.Gain)
		check(name, scene.Point, func(s sighting) bool { return s.near || s.wide }, report.AtMost(0.02))
	}
	return first
}
