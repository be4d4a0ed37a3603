package modeltest

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/gridless-dsp/gridless/internal/model"
)

// Series returns the case of a model of steady tones at the given times.
func Series(s model.Series, times []float64, lines int) Case {
	low, high, _ := s.Band()
	c := Case{Model: s, Lines: lines, Atom: func(at model.Point) []complex128 { return Tone(times, at) }}
	c.Line = func(rng *rand.Rand) model.Line {
		return s.Shape().Line(model.Point{low + (high-low)*(0.01+0.98*rng.Float64())})
	}
	if points := int(12 * (high - low) * s.Shape().Span[0]); points*len(times) < 1<<21 {
		for _, f := range floats.Span(make([]float64, points), low, high) {
			c.Dense = append(c.Dense, model.Point{f})
		}
	}
	return c
}

// Tone returns the atom of a model.Series, counted from time 0.
func Tone(times []float64, at model.Point) []complex128 {
	a := make([]complex128, len(times))
	for i, t := range times {
		turns := math.Mod(at[model.Frequency]*t, 1) + at[model.Drift]*t*t/2
		a[i] = cmplx.Rect(math.Exp(-at[model.Decay]*t), 2*math.Pi*turns)
	}
	return a
}

// Times returns some indices as times.
func Times(indices []int) (times []float64) {
	for _, index := range indices {
		times = append(times, float64(index))
	}
	return times
}
