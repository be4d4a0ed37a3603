package simulate

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
)

// Envelope is a way in which a tone is neither steady, damped nor drifting.
type Envelope string

// The envelopes, each drawn at random.
const (
	// Gated is on for 25 to 55% of the record, away from its ends.
	Gated Envelope = "gated"
	// Wavering swings in phase by 1.5 and 1 radians, about once and twice in the record.
	Wavering Envelope = "wavering"
	// Jumping changes its phase once, by 1 to 3 radians.
	Jumping Envelope = "jumping"
	// Diffusing has a phase that walks at random, by 3 radians RMS across the record.
	Diffusing Envelope = "diffusing"
)

// Envelopes lists them all.
var Envelopes = []Envelope{Gated, Wavering, Jumping, Diffusing}

// Unsteady is 512 real samples of a unit tone with an envelope, in noise of deviation 0.1. Its Tones has the carrier.
func Unsteady(rng *rand.Rand, e Envelope) *Series {
	const length = 512
	s := NewSeries(length, true, 0.1).Observe(rng)
	tone := Tone{Frequency: 0.1 + 0.3*rng.Float64(), Amplitude: 1, Phase: phase(rng)}
	a, b, walked := rng.Float64(), rng.Float64(), 0.0
	for i, t := range s.Times {
		x, size, turn := t/length, 1.0, 0.0
		switch start := 0.1 + 0.3*a; {
		case e == Gated && (x < start || x > start+0.25+0.3*b):
			size = 0
		case e == Wavering:
			turn = 1.5*math.Sin(9*x+2*math.Pi*a) + math.Cos(14*x+2*math.Pi*b)
		case e == Jumping && x > 0.2+0.6*a:
			turn = 1 + 2*b
		case e == Diffusing:
			walked += 3 * rng.NormFloat64() / math.Sqrt(length)
			turn = walked
		}
		s.Values[i] += complex(real(cmplx.Rect(size, turn)*tone.At(t)), 0)
	}
	s.Tones = []Tone{tone}
	return s
}

// Multiplet is 256 complex samples of three to six steady lines, 1 to 2.5 bins apart, which beat like an envelope.
func Multiplet(rng *rand.Rand) *Series {
	s, f := NewSeries(256, false, 0.05), 0.1
	for range 3 + rng.IntN(4) {
		f += (1 + 1.5*rng.Float64()) / 256
		s.Tones = append(s.Tones, Tone{Frequency: f, Amplitude: 0.2 + 0.8*rng.Float64(), Phase: phase(rng)})
	}
	return s.Observe(rng)
}
