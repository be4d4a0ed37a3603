package simulate

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// UnevenTimes draws ascending times from 0, uniformly over about the given span.
func UnevenTimes(rng *rand.Rand, samples int, span float64) []float64 {
	times := make([]float64, samples)
	for i := range times {
		times[i] = span * rng.Float64()
	}
	return fromZero(times)
}

// NightlyTimes draws ascending times from 0, in days: one on each of some nights, within ±jitter of the same hour.
func NightlyTimes(rng *rand.Rand, samples, nights int, jitter float64) []float64 {
	times := make([]float64, samples)
	for i, night := range Indices(rng, nights, samples) {
		times[i] = float64(night) + jitter*(2*rng.Float64()-1)
	}
	return fromZero(times)
}

func fromZero(times []float64) []float64 {
	slices.Sort(times)
	floats.AddConst(-times[0], times)
	return times
}
