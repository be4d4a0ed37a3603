package simulate

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// Colour names a kind of noise whose spectrum falls with frequency.
type Colour string

// Each has innovations of deviation 1, or for Pink the density of such white noise at a quarter of the rate.
const (
	Red  Colour = "red"  // AR(1) at 0.9
	Walk Colour = "walk" // a random walk
	Pink Colour = "pink" // 1/f
)

// Colours lists the kinds.
var Colours = []Colour{Red, Walk, Pink}

// Noise returns so many consecutive real values.
func (c Colour) Noise(rng *rand.Rand, length int) []float64 {
	if c == Pink { // cut from a longer period, so that its ends do not meet
		spectrum := make([]complex128, 2*length+1)
		for k := 1; k < len(spectrum); k++ {
			spectrum[k] = Normal(rng) * complex(0.5/math.Sqrt(float64(k)), 0)
		}
		return fourier.NewFFT(4*length).Sequence(nil, spectrum)[:length]
	}
	keep, level, values := 1.0, 0.0, make([]float64, length)
	if c == Red {
		keep, level = 0.9, rng.NormFloat64()/math.Sqrt(1-0.81)
	}
	for n := range values {
		level = keep*level + rng.NormFloat64()
		values[n] = level
	}
	return values
}

// AddNoise adds coloured noise, times a scale, to an even series, and returns s.
func (s *Series) AddNoise(rng *rand.Rand, c Colour, scale float64) *Series {
	length := int(s.Times[len(s.Times)-1]) + 1
	re, im := c.Noise(rng, length), make([]float64, length)
	if !s.Real {
		im, scale = c.Noise(rng, length), scale/math.Sqrt2
	}
	for i, t := range s.Times {
		s.Values[i] += complex(scale*re[int(t)], scale*im[int(t)])
	}
	return s
}

// AddSpikes replaces a share of the values by ones of 1 to 100 times a size, and returns s.
func (s *Series) AddSpikes(rng *rand.Rand, share, size float64) *Series {
	s.Faults = Indices(rng, len(s.Values), int(math.Round(share*float64(len(s.Values)))))
	for _, i := range s.Faults {
		direction := Unit(rng)
		if s.Real {
			direction = complex(math.Copysign(1, real(direction)), 0)
		}
		s.Values[i] = complex(s.Offset, 0) + complex(size*logUniform(rng, 1, 100), 0)*direction
	}
	return s
}

// Clip holds each part of the values within two limits, and returns s.
func (s *Series) Clip(low, high float64) *Series {
	for i, v := range s.Values {
		held := complex(max(low, min(high, real(v))), max(low, min(high, imag(v))))
		if s.Real {
			held = complex(real(held), 0)
		}
		if held != v {
			s.Values[i], s.Faults = held, append(s.Faults, i)
		}
	}
	return s
}

func phase(rng *rand.Rand) float64 { return 2 * math.Pi * rng.Float64() }

// twoTones returns tones near 0.15 and 0.35 cycles a sample.
func twoTones(rng *rand.Rand, first, second float64) []Tone {
	return []Tone{
		{Frequency: 0.1 + 0.1*rng.Float64(), Amplitude: first, Phase: phase(rng)},
		{Frequency: 0.3 + 0.1*rng.Float64(), Amplitude: second, Phase: phase(rng)},
	}
}

// InColour is a real series of coloured noise on an offset. With lines, it has two that are 20 dB above the
// periodogram's level beside them at 100 samples, and as far above it at any other length.
func InColour(rng *rand.Rand, c Colour, length int, lines bool) *Series {
	s := NewSeries(length, true, 0)
	if scale := math.Sqrt(100 / float64(length)); lines {
		s.Tones = twoTones(rng, 2.5*scale, 1.5*scale)
	}
	s.Offset = 3
	return s.Observe(rng).AddNoise(rng, c, 1)
}

// Spiky is two real tones in white noise, with 3% of the samples replaced by spikes of 1 to 100 times the signal.
func Spiky(rng *rand.Rand, length int) *Series {
	return NewSeries(length, true, 0.1, twoTones(rng, 1, 0.5)...).Observe(rng).AddSpikes(rng, 0.03, 1)
}

// Clipped is a real tone in a little white noise, clipped for half its time.
func Clipped(rng *rand.Rand, length int) *Series {
	tone := Tone{Frequency: 0.02 + 0.2*rng.Float64(), Amplitude: 1, Phase: phase(rng)}
	return NewSeries(length, true, 0.02, tone).Observe(rng).Clip(-math.Sqrt2/2, math.Sqrt2/2)
}

// Nights is 4 or 5 real unit tones between 0.02 and 1.5 cycles a day, at least two Fourier bins apart, seen on 50
// or 60 of 200 nights within 0.1 day of the same hour, in noise of deviation 0.1. Without lines it is the noise alone.
func Nights(rng *rand.Rand, lines bool) *Series {
	more := rng.IntN(2)
	s := &Series{Real: true, NoiseStd: 0.1}
	for _, night := range Indices(rng, 200, 50+10*more) {
		s.Times = append(s.Times, float64(night)+0.2*rng.Float64())
	}
	floats.AddConst(-s.Times[0], s.Times)
	for lines && len(s.Tones) < 4+more {
		f := 0.02 + 1.48*rng.Float64()
		if !slices.ContainsFunc(s.Tones, func(t Tone) bool { return math.Abs(t.Frequency-f) < 0.01 }) {
			s.Tones = append(s.Tones, Tone{Frequency: f, Amplitude: 1, Phase: phase(rng)})
		}
	}
	slices.SortFunc(s.Tones, func(a, b Tone) int { return cmp.Compare(a.Frequency, b.Frequency) })
	return s.Observe(rng)
}

// UnequalErrors is three real tones at 150 random times in 100 units, with errors that differ tenfold.
func UnequalErrors(rng *rand.Rand) *Series {
	s := &Series{Real: true, Times: []float64{0}, Errors: []float64{0.3}}
	for range 149 {
		s.Times, s.Errors = append(s.Times, 100*rng.Float64()), append(s.Errors, logUniform(rng, 0.1, 1))
	}
	slices.Sort(s.Times)
	for k := range 3 {
		s.Tones = append(s.Tones,
			Tone{Frequency: 0.05 + 0.2*(float64(k)+0.8*rng.Float64()), Amplitude: 1, Phase: phase(rng)})
	}
	return s.Observe(rng)
}

// RingDown is four complex unit modes in 256 samples, of which three decay and two are a bin and a half apart.
func RingDown(rng *rand.Rand, observed int, noiseStd float64) *Series {
	s := NewSeries(256, false, noiseStd)
	for _, mode := range [][2]float64{{-0.2, 0.02}, {0.1, 0.008}, {0.106, 0.012}, {0.3, 0}} {
		s.Tones = append(s.Tones, Tone{Frequency: mode[0], Amplitude: 1, Phase: phase(rng), Decay: mode[1]})
	}
	return s.Thin(rng, observed).Observe(rng)
}

// Chirp is a complex unit tone that drifts by three Fourier bins across 256 samples, in noise of deviation 0.1.
func Chirp(rng *rand.Rand) *Series {
	tone := Tone{Frequency: 0.8*rng.Float64() - 0.4, Amplitude: 1, Phase: phase(rng), Drift: 3.0 / (256 * 256)}
	return NewSeries(256, false, 0.1, tone).Observe(rng)
}
