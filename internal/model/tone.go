package model

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// AddTone adds the atom of a Series, times an amplitude, to its values at some times.
func AddTone(values []complex128, times []float64, at Point, amplitude complex128) {
	for i, t := range times {
		turns := at[Frequency] * t
		turns = turns - math.Round(turns) + math.FMA(at[Frequency], t, -turns) + at[Drift]*t*t/2
		sin, cos := math.Sincos(2 * math.Pi * turns)
		values[i] += vec.Times(math.Exp(-at[Decay]*t), amplitude*complex(cos, sin))
	}
}

// Synthesize sets values[n] to the sum of some lines' atoms at time n, times their amplitudes.
func Synthesize(values []complex128, lines []Line, amplitudes []complex128) {
	var frequencies, times []float64
	var steady []complex128
	for k, line := range lines {
		if line.At.Steady() {
			frequencies, steady = append(frequencies, line.At[Frequency]), append(steady, amplitudes[k])
		}
	}
	trig.Synthesize(values, frequencies, steady)
	for k, line := range lines {
		if line.At.Steady() {
			continue
		}
		for len(times) < len(values) {
			times = append(times, float64(len(times)))
		}
		AddTone(values, times, line.At, amplitudes[k])
	}
}
