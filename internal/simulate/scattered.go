package simulate

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The patterns of times that RandomScattered draws from.
const (
	Uneven   Kind = "uneven"   // uniformly random
	Nightly  Kind = "nightly"  // within 0.003 to 0.2 of a whole number, so that aliases are strong
	Bursts   Kind = "bursts"   // in two to five short runs
	Repeated Kind = "repeated" // uneven, and a third of the times occur again
)

// Patterns lists them.
var Patterns = []Kind{Uneven, Nightly, Bursts, Repeated}

// Scattered is a problem for a solver, at any times.
type Scattered struct {
	Times []float64
	// Scales multiply the rows, and are nil if the samples' errors are equal.
	Scales []float64
	// The band is [Low, High], and its mirror image too if the data is Real.
	Low, High float64
	Real      bool

	Frequencies []float64
	NoiseStd    float64
	Data        *mat.CDense
	// Eta is a bound within which atoms of the band can fit the data.
	Eta float64
}

// RandomScattered draws a problem for testing solvers: 4 to 200 samples with 1 to 8 snapshots, and a band of a fifth to
// 30 times as many bins. A quarter are real, and a quarter have unequal errors. A third have a close pair, and a third
// have lines at an end of the band or up to a bin beyond it. A quarter are noiseless; those have at most 64 samples,
// since their solutions can have more atoms than samples and take minutes beyond that.
func RandomScattered(rng *rand.Rand) (*Scattered, Kind) {
	kind, s, most := Patterns[rng.IntN(len(Patterns))], &Scattered{Real: rng.IntN(4) == 0}, 64.0
	if rng.IntN(4) > 0 {
		s.NoiseStd, most = logUniform(rng, 1e-3, 1), 200
	}
	samples := int(logUniform(rng, 4, most+1))
	s.Times = kind.times(rng, samples)
	bin := 1 / s.Times[samples-1]
	width := logUniform(rng, 0.2, 30) * float64(samples) * bin
	s.Low = width * []float64{0, 0.01, 20 * rng.Float64(), -0.5}[rng.IntN(4)]
	if s.Real {
		s.Low = max(0, s.Low)
	}
	s.High = s.Low + width
	for range 1 + rng.IntN(min(8, max(1, samples/5))) {
		s.Frequencies = append(s.Frequencies, s.Low+width*rng.Float64())
	}
	switch rng.IntN(3) {
	case 0:
		s.Frequencies = append(s.Frequencies, min(s.High, s.Frequencies[0]+logUniform(rng, 0.05, 0.8)*bin))
	case 1:
		beyond := func() float64 { return float64(rng.IntN(2)) * logUniform(rng, 0.01, 1) * bin }
		s.Frequencies[0] = s.High + beyond()
		s.Frequencies = append(s.Frequencies, s.Low-beyond())
	}
	if rng.IntN(4) == 0 {
		for range samples {
			s.Scales = append(s.Scales, logUniform(rng, 1, 10))
		}
		floats.Scale(math.Sqrt(float64(samples))/floats.Norm(s.Scales, 2), s.Scales)
	}
	// With many more bins than samples, atoms fit anything at uneven times.
	s.observe(rng, []int{1, 1, 1, 1, 2, 3, 8}[rng.IntN(7)], kind == Uneven && width > 5*float64(samples)*bin)
	return s, kind
}

func (k Kind) times(rng *rand.Rand, samples int) []float64 {
	span := float64(samples) * logUniform(rng, 1, 10)
	times := UnevenTimes(rng, samples, span)
	switch k {
	case Nightly:
		return NightlyTimes(rng, samples, int(span), logUniform(rng, 0.003, 0.2))
	case Bursts:
		starts, share := UnevenTimes(rng, 2+rng.IntN(4), span), logUniform(rng, 0.01, 0.2)
		for i, t := range times {
			times[i] = starts[i%len(starts)] + share*t
		}
	case Repeated:
		for i := 1; i < samples-1; i++ {
			if rng.IntN(3) == 0 {
				times[i] = times[i-1]
			}
		}
	}
	return fromZero(times)
}

// observe sets the data and η. That is the paper's, but unless the atoms span all samples, it is at least what is left
// by the true lines, each moved into the band.
func (s *Scattered) observe(rng *rand.Rand, snapshots int, spanning bool) {
	amplitudes := Amplitudes(rng, len(s.Frequencies), snapshots, Normal)
	inside := slices.Clone(s.Frequencies)
	for k, f := range inside {
		inside[k] = max(s.Low, min(s.High, f))
	}
	data := s.signal(s.Frequencies, amplitudes)
	for i, v := range Amplitudes(rng, len(s.Times), snapshots, Normal).RawCMatrix().Data {
		if s.Real {
			v = complex(math.Sqrt2*real(v), 0)
		}
		data[i] += complex(s.NoiseStd, 0) * v
	}
	values := float64(len(data))
	s.Data, s.Eta = mat.NewCDense(len(s.Times), snapshots, data), s.NoiseStd*math.Sqrt(values+2*math.Sqrt(values))
	if !spanning {
		s.Eta = max(s.Eta, cmplxs.Distance(data, s.signal(inside, amplitudes), 2))
	}
}

// signal returns some lines' samples by rows. Their phases count from the middle of the times.
func (s *Scattered) signal(freqs []float64, amplitudes *mat.CDense) (samples []complex128) {
	_, snapshots := amplitudes.Dims()
	for i, t := range s.Times {
		scale := 1.0
		if s.Scales != nil {
			scale = s.Scales[i]
		}
		for l := range snapshots {
			var sum complex128
			for k, f := range freqs {
				sum += amplitudes.At(k, l) * cmplx.Rect(scale, 2*math.Pi*f*(t-s.Times[len(s.Times)-1]/2))
			}
			if s.Real {
				sum = complex(real(sum), 0)
			}
			samples = append(samples, sum)
		}
	}
	return samples
}
