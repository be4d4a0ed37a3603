package simulate

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// Tone is amplitude·exp(−decay·t)·exp(i·(2π·frequency·t + π·drift·t² + phase)), or in real data its real part.
type Tone struct{ Frequency, Amplitude, Phase, Decay, Drift float64 }

// At returns the complex value at a time.
func (l Tone) At(t float64) complex128 {
	return cmplx.Rect(l.Amplitude*math.Exp(-l.Decay*t), 2*math.Pi*(l.Frequency+l.Drift*t/2)*t+l.Phase)
}

// Series is one simulated channel at any times, and its truth.
type Series struct {
	// Times ascend from 0. If they are Even, they are whole, with the same span as a grid of Length points.
	Times  []float64
	Even   bool
	Real   bool
	Tones  []Tone
	Offset float64
	// NoiseStd is the deviation of white noise, and Errors, if set, that of each sample instead.
	NoiseStd float64
	Errors   []float64
	Values   []complex128
	// Faults lists the samples that were replaced.
	Faults []int
}

// NewSeries returns a series with no values yet, at the whole times from 0 to length−1.
func NewSeries(length int, isReal bool, noiseStd float64, tones ...Tone) *Series {
	times := make([]float64, length)
	for n := range times {
		times[n] = float64(n)
	}
	return &Series{Times: times, Even: true, Real: isReal, Tones: tones, NoiseStd: noiseStd}
}

func (s *Series) deviation(i int) float64 {
	if s.Errors != nil {
		return s.Errors[i]
	}
	return s.NoiseStd
}

// Observe sets the values from the other fields, with fresh white noise, and returns s.
func (s *Series) Observe(rng *rand.Rand) *Series {
	s.Values = make([]complex128, len(s.Times))
	for i, t := range s.Times {
		v := complex(s.Offset, 0)
		for _, tone := range s.Tones {
			v += tone.At(t)
		}
		if s.Real {
			s.Values[i] = complex(real(v)+s.deviation(i)*rng.NormFloat64(), 0)
		} else {
			s.Values[i] = v + complex(s.deviation(i), 0)*Normal(rng)
		}
	}
	return s
}

// Thin keeps the first sample, and a random count of all. It comes before Observe, and returns s.
func (s *Series) Thin(rng *rand.Rand, count int) *Series {
	kept := []float64{s.Times[0]}
	for _, i := range Indices(rng, len(s.Times)-1, count-1) {
		kept = append(kept, s.Times[i+1])
	}
	s.Times = kept
	return s
}

// Data returns the values as a column.
func (s *Series) Data() *mat.CDense { return mat.NewCDense(len(s.Values), 1, s.Values) }

// Indices returns the times of an even series as positions on its grid.
func (s *Series) Indices() (indices []int) {
	for _, t := range s.Times {
		indices = append(indices, int(t))
	}
	return indices
}

// Bound returns the Cramér-Rao bound, in white noise, on the deviation of each tone's fields. A tone's decay is
// unknown if it decays or drifts, and its drift if it drifts; otherwise their bounds are 0.
func (s *Series) Bound() []Tone {
	bounds := make([]Tone, len(s.Tones))
	var places []*float64
	var slopes []func(t float64) complex128
	for k, tone := range s.Tones {
		add := func(place *float64, factor func(t float64) complex128) {
			places, slopes = append(places, place),
				append(slopes, func(t float64) complex128 { return factor(t) * tone.At(t) })
		}
		add(&bounds[k].Amplitude, func(float64) complex128 { return complex(1/tone.Amplitude, 0) })
		add(&bounds[k].Phase, func(float64) complex128 { return 1i })
		add(&bounds[k].Frequency, func(t float64) complex128 { return complex(0, 2*math.Pi*t) })
		if tone.Decay != 0 || tone.Drift != 0 {
			add(&bounds[k].Decay, func(t float64) complex128 { return complex(-t, 0) })
		}
		if tone.Drift != 0 {
			add(&bounds[k].Drift, func(t float64) complex128 { return complex(0, math.Pi*t*t) })
		}
	}
	jacobian := mat.NewDense(2*len(s.Times), len(slopes), nil)
	for i, t := range s.Times {
		for j, slope := range slopes {
			if v := slope(t) / complex(s.deviation(i), 0); s.Real {
				jacobian.Set(2*i, j, real(v))
			} else {
				jacobian.Set(2*i, j, math.Sqrt2*real(v))
				jacobian.Set(2*i+1, j, math.Sqrt2*imag(v))
			}
		}
	}
	var fisher, inverse mat.Dense
	fisher.Mul(jacobian.T(), jacobian)
	_ = inverse.Inverse(&fisher) // it complains of the columns' scales, which do no harm
	for j, place := range places {
		*place = math.Sqrt(inverse.At(j, j))
	}
	return bounds
}
