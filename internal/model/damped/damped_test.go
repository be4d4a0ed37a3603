package damped_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/damped"
	"github.com/gridless-dsp/gridless/internal/model/grid"
	"github.com/gridless-dsp/gridless/internal/model/modeltest"
	"github.com/gridless-dsp/gridless/internal/model/scattered"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

const shapes = 1<<model.Decay | 1<<model.Drift

// conformance returns the case in which so many of six lines decay or drift. Those are enough to reach each basis:
// the series' own, one that is formed, and a mixture.
func conformance(m model.Series, scales []float64, moving int) modeltest.Case {
	times, middle := m.Times()
	uncentred := slices.Clone(times)
	floats.AddConst(middle, uncentred)
	c := modeltest.Series(m, uncentred, 6)
	steady, drawn := c.Line, 0
	c.Line = func(rng *rand.Rand) model.Line {
		line := steady(rng)
		if drawn++; drawn%6 < moving {
			line.At[model.Decay], line.At[model.Drift] = 0.06*rng.Float64()-0.01,
				float64(drawn%2)*1e-3*rng.NormFloat64()*min(1, 140/m.Shape().Span[0])
		}
		return m.Shape().Line(line.At)
	}
	c.Atom = func(at model.Point) []complex128 {
		at[model.Frequency] -= at[model.Drift] * middle // the model's is that in the middle
		a := modeltest.Tone(uncentred, at)
		for i, scale := range scales {
			a[i] *= complex(scale, 0)
		}
		return a
	}
	return c
}

func TestConformance(t *testing.T) {
	rng := simulate.NewRand(1)
	gappy, uneven := grid.New(140, simulate.Indices(rng, 140, 80)),
		scattered.New(simulate.UnevenTimes(rng, 80, 100), -1, 1)
	// Two gaps leave stretches that are long enough for tables and closed forms.
	pieced := grid.New(700, slices.DeleteFunc(simulate.Indices(rng, 700, 700), func(i int) bool {
		return i == 130 || i >= 400 && i < 420
	}))
	scales := slices.Repeat([]float64{math.Sqrt(0.2), math.Sqrt(1.8)}, 40)
	for _, moving := range []int{0, 2, 4, 6} {
		for name, c := range map[string]modeltest.Case{
			"gaps":        conformance(damped.New(gappy, gappy, nil, 0, shapes), nil, moving),
			"real":        conformance(model.NewReal(damped.New(gappy, gappy, nil, 0, shapes)), nil, moving),
			"pieces":      conformance(damped.New(pieced, pieced, nil, 0, shapes), nil, moving),
			"real pieces": conformance(model.NewReal(damped.New(pieced, pieced, nil, 0, shapes)), nil, moving),
			"uneven":      conformance(damped.New(uneven, uneven, nil, 0, shapes), nil, moving),
			"scaled":      conformance(damped.New(gappy.Scaled(scales), gappy, scales, 0, shapes), scales, moving),
		} {
			if moving > 0 {
				c.Dense = nil // the scan is the series' own
			}
			t.Run(fmt.Sprint(name, moving), func(t *testing.T) { modeltest.Run(t, c) })
		}
	}
}

func TestTransientsFindWhatASteadyScanCannot(t *testing.T) {
	const length = 2048
	for _, tone := range []simulate.Tone{{Decay: 0.04}, {Drift: 1e-4}} {
		tone.Frequency, tone.Amplitude = 0.13, 1
		s := simulate.NewSeries(length, false, 0.1, tone).Observe(simulate.NewRand(1))
		steady := grid.New(length, s.Indices())
		scanner := damped.New(steady, steady, nil, 0, shapes).Scanner(nil)
		scanner.Load(s.Values)
		top := slices.MinFunc(model.Transients(scanner, nil, 0), model.ByHeight)
		energy := length * 1.0
		if tone.Decay > 0 {
			energy = 1 / -math.Expm1(-2*tone.Decay)
		}
		if math.Abs(top.At[model.Frequency]-tone.Frequency-tone.Drift*length/2) > 0.005 || top.Height < 0.7*energy ||
			math.Abs(top.At[model.Drift]-tone.Drift) > 1e-7 || math.Abs(top.At[model.Decay]-tone.Decay) > tone.Decay {
			t.Errorf("%+v, of energy %v, gives %v", tone, energy, top)
		}
	}
}
