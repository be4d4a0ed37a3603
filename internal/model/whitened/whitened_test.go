package whitened_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/damped"
	"github.com/gridless-dsp/gridless/internal/model/grid"
	"github.com/gridless-dsp/gridless/internal/model/modeltest"
	"github.com/gridless-dsp/gridless/internal/model/whitened"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

// difference is the filter y[n] = x[n] − 0.8·x[n−1] on so many samples, which whitens AR(1) noise.
type difference int

func (d difference) Apply(x []complex128) {
	for i := len(x) - 1; i > 0; i-- {
		if i%int(d) > 0 {
			x[i] -= 0.8 * x[i-1]
		}
	}
}

func (d difference) Adjoint(x []complex128) {
	for i := 1; i < len(x); i++ {
		if i%int(d) > 0 {
			x[i-1] -= 0.8 * x[i]
		}
	}
}

func filtered(s model.Series, times []float64) modeltest.Case {
	filter := difference(len(times))
	c := modeltest.Series(whitened.New(s, filter), times, 5)
	c.Atom = func(at model.Point) []complex128 {
		a := modeltest.Tone(times, at)
		filter.Apply(a)
		return a
	}
	c.Dense = nil // its scan is approximate
	return c
}

func TestConformance(t *testing.T) {
	indices := simulate.Indices(simulate.NewRand(1), 100, 70)
	steady := grid.New(100, indices)
	t.Run("steady", func(t *testing.T) { modeltest.Run(t, filtered(steady, modeltest.Times(indices))) })

	c := filtered(damped.New(steady, steady, nil, 1<<model.Decay, 0), modeltest.Times(indices))
	line := c.Line
	c.Line = func(rng *rand.Rand) model.Line {
		l := line(rng)
		l.At[model.Decay] = 0.05 * rng.Float64()
		return l
	}
	t.Run("damped", func(t *testing.T) { modeltest.Run(t, c) })

	// A record of this length has the Gram matrices of its mirror images from its own atoms.
	indices = simulate.Indices(simulate.NewRand(2), 260, 150)
	long, filter := grid.New(260, indices), difference(len(indices))
	const shapes = 1<<model.Decay | 1<<model.Drift
	mirrored := modeltest.Series(model.NewReal(whitened.New(damped.New(long, long, nil, shapes, 0), filter)),
		modeltest.Times(indices), 3)
	mirrored.Dense = nil
	mirrored.Atom = func(at model.Point) []complex128 {
		_, middle := long.Times()
		at[model.Frequency] -= at[model.Drift] * middle // the model's is that in the middle
		a := modeltest.Tone(modeltest.Times(indices), at)
		filter.Apply(a)
		return a
	}
	t.Run("real", func(t *testing.T) { modeltest.Run(t, mirrored) })
}

func TestAPeakIsAboutWhatItsLineRemoves(t *testing.T) {
	s := simulate.NewSeries(256, false, 0)
	c := filtered(grid.New(256, s.Indices()), s.Times)
	scanner := c.Model.Scanner(nil)
	for _, f := range []float64{-0.43, -0.02, 0.007, 0.11, 0.3} {
		atom := c.Atom(model.Point{f})
		scanner.Load(atom)
		energy := real(cmplxs.Dot(atom, atom))
		peaks := scanner.Peaks(nil, energy/2)
		if scanner.Polish(peaks); len(peaks) != 1 || math.Abs(peaks[0].At[0]-f) > 0.05/256 ||
			math.Abs(peaks[0].Height/energy-1) > 0.1 {
			t.Errorf("an atom at %v of energy %v gives %v", f, energy, peaks)
		}
	}
}
