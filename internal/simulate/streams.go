package simulate

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// Voice is a tone of a Stream. It is silent before the frame Birth, from the frame Death if that is positive, and in
// the frames from Fade[0] up to Fade[1].
type Voice struct {
	Tone
	Birth, Death int
	Fade         [2]int
}

// Sounds reports whether the voice is there in a frame.
func (v Voice) Sounds(frame int) bool {
	return frame >= v.Birth && (v.Death == 0 || frame < v.Death) && (frame < v.Fade[0] || frame >= v.Fade[1])
}

// Stream is one channel that is cut into frames with no overlap, and its truth. Its noise has innovations of
// deviation 1.
type Stream struct {
	Length, Frames int
	Real           bool
	Voices         []Voice
	Values         []complex128
}

// Observe sets the values, with noise of a colour or else white, and returns s.
func (s *Stream) Observe(rng *rand.Rand, c Colour) *Stream {
	series := NewSeries(s.Length*s.Frames, s.Real, 1)
	if c == "" {
		series.Observe(rng)
	} else {
		series.Values = make([]complex128, len(series.Times))
		series.AddNoise(rng, c, 1)
	}
	s.Values = series.Values
	for n := range s.Values {
		for _, v := range s.Voices {
			if value := v.At(float64(n)); v.Sounds(n/s.Length) && s.Real {
				s.Values[n] += complex(real(value), 0)
			} else if v.Sounds(n / s.Length) {
				s.Values[n] += value
			}
		}
	}
	return s
}

// Frame returns the values of one, as a column.
func (s *Stream) Frame(frame int) *mat.CDense {
	return mat.NewCDense(s.Length, 1, s.Values[frame*s.Length:][:s.Length])
}

// Frequency returns a voice's in the middle of a frame.
func (s *Stream) Frequency(voice, frame int) float64 {
	v := s.Voices[voice]
	return v.Frequency + v.Drift*((float64(frame)+0.5)*float64(s.Length)-0.5)
}

// gliding returns a tone that passes a frequency at the start of some frame, and moves so many bins in each.
func (s *Stream) gliding(rng *rand.Rand, amplitude, frequency, frame, bins float64) Tone {
	length := float64(s.Length)
	return Tone{
		Frequency: frequency - bins*frame/length, Drift: bins / (length * length),
		Amplitude: amplitude, Phase: phase(rng),
	}
}

// Crossing returns two tones of one strength, 0 to 20 dB above white noise, that cross halfway through. They near each
// other by 0.1 to 2 bins in a frame, and start at least 2 bins apart.
func Crossing(rng *rand.Rand, length int, isReal bool) *Stream {
	closing, amplitude := logUniform(rng, 0.1, 2), logUniform(rng, 1, 10)
	s := &Stream{Length: length, Frames: 2 * max(6, int(math.Ceil(2/closing))+1), Real: isReal}
	meeting, frequency, share := float64(s.Frames)/2+rng.Float64()-0.5, 0.2+0.1*rng.Float64(), rng.Float64()
	if isReal {
		amplitude *= math.Sqrt2
	}
	s.Voices = []Voice{
		{Tone: s.gliding(rng, amplitude, frequency, meeting, share*closing)},
		{Tone: s.gliding(rng, amplitude, frequency, meeting, (share-1)*closing)},
	}
	return s.Observe(rng, "")
}

// Changing returns 24 frames with a tone that is born, one that dies, one that fades for three frames, one near the
// limit of detection, and one that glides up to half a bin from a steady one.
func Changing(rng *rand.Rand, length int, isReal bool, c Colour) *Stream {
	s := &Stream{Length: length, Frames: 24, Real: isReal}
	// A tone of this amplitude has the energy that the default test asks for in white noise, about 24 variances.
	limit := math.Sqrt(12 / float64(length))
	if isReal {
		limit *= 2
	}
	near := func(frequency, strength float64) Tone {
		return Tone{Frequency: frequency + 0.02*rng.Float64(), Amplitude: strength * limit, Phase: phase(rng)}
	}
	strong := func() float64 { return logUniform(rng, 3, 30) }
	steady, fade := near(0.43, strong()), 4+rng.IntN(12)
	s.Voices = []Voice{
		{Tone: near(0.08, 2*strong()), Birth: 4 + rng.IntN(16)},
		{Tone: near(0.15, strong()), Death: 4 + rng.IntN(16)},
		{Tone: near(0.22, strong()), Fade: [2]int{fade, fade + 3}},
		{Tone: near(0.29, 1)},
		{Tone: steady},
		{Tone: s.gliding(rng, strong()*limit, steady.Frequency-0.5/float64(length), float64(s.Frames), 0.15)},
	}
	return s.Observe(rng, c)
}

// Silence returns 24 frames of noise alone.
func Silence(rng *rand.Rand, length int, isReal bool, c Colour) *Stream {
	return (&Stream{Length: length, Frames: 24, Real: isReal}).Observe(rng, c)
}
