package simulate

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
)

// Flaws are the ways in which an array differs from its model.
type Flaws struct {
	// Gain is the deviation of a sensor's gain, as a share, and Phase that of its phase, in degrees.
	Gain, Phase float64
	// Coupling is the share of its signal that a sensor gives each neighbour on the grid, at one random phase.
	Coupling float64
	// NoiseSpread is the most that a sensor's noise differs from the nominal level, in decibels.
	NoiseSpread float64
}

// ObserveWith is Observe at an array with flaws. It returns each sensor's complex gain. The noise is added last, as
// a receiver's is.
func (r *Record) ObserveWith(rng *rand.Rand, snapshots int, f Flaws) (gains []complex128) {
	ideal, coupling := r.signal(r.Indices, snapshots), complex(f.Coupling, 0)*Unit(rng)
	r.Data = r.signal(r.Indices, snapshots)
	for i, index := range r.Indices {
		gain := cmplx.Rect(1+f.Gain*rng.NormFloat64(), f.Phase*math.Pi/180*rng.NormFloat64())
		noiseStd := r.NoiseStd * math.Pow(10, f.NoiseSpread*(2*rng.Float64()-1)/20)
		for l := range snapshots {
			v := ideal.At(i, l)
			if i > 0 && r.Indices[i-1] == index-1 {
				v += coupling * ideal.At(i-1, l)
			}
			if i+1 < len(r.Indices) && r.Indices[i+1] == index+1 {
				v += coupling * ideal.At(i+1, l)
			}
			r.Data.Set(i, l, gain*v+complex(noiseStd, 0)*Normal(rng))
		}
		gains = append(gains, gain)
	}
	return gains
}

// Imperfect is a scene of two Gaussian sources at random places, at least 1.5 Fourier bins apart, at a uniform
// linear array with flaws.
type Imperfect struct {
	Name               string
	Sensors, Snapshots int
	Flaws
	// SNR is the first source's at one sensor, and Weaker how far the second is below it, in decibels.
	SNR, Weaker float64
	Coherent    bool
}

// ImperfectScenes returns a scene for each kind of flaw.
func ImperfectScenes(sensors, snapshots int) []Imperfect {
	scenes := []Imperfect{
		{Name: "perfect", SNR: 20},
		{Name: "1%, 1°", SNR: 20, Flaws: Flaws{Gain: 0.01, Phase: 1}},
		{Name: "3%, 3°", SNR: 20, Flaws: Flaws{Gain: 0.03, Phase: 3}},
		{Name: "10%, 10°", SNR: 20, Flaws: Flaws{Gain: 0.1, Phase: 10}},
		{Name: "5%, 5°, coherent", SNR: 20, Flaws: Flaws{Gain: 0.05, Phase: 5}, Coherent: true},
		{Name: "5%, 5°, one 26 dB down", SNR: 20, Flaws: Flaws{Gain: 0.05, Phase: 5}, Weaker: 26},
		{Name: "coupled at 0.1", SNR: 20, Flaws: Flaws{Coupling: 0.1}},
		{Name: "noise within ±3 dB", Flaws: Flaws{NoiseSpread: 3}},
	}
	for i := range scenes {
		scenes[i].Sensors, scenes[i].Snapshots = sensors, snapshots
	}
	return scenes
}

func (s Imperfect) String() string { return fmt.Sprintf("%d×%d, %s", s.Sensors, s.Snapshots, s.Name) }

// Draw returns a record of the scene.
func (s Imperfect) Draw(rng *rand.Rand) *Record {
	r := &Record{
		Length: s.Sensors, Indices: Indices(rng, s.Sensors, s.Sensors), NoiseStd: math.Pow(10, -s.SNR/20),
		Frequencies: Separated(rng, 2, 1.5/float64(s.Sensors)), Amplitudes: Amplitudes(rng, 2, s.Snapshots, Normal),
	}
	second, from := complex(math.Pow(10, -s.Weaker/20), 0)*Unit(rng), 1
	if s.Coherent {
		from = 0
	}
	for l := range s.Snapshots {
		r.Amplitudes.Set(1, l, second*r.Amplitudes.At(from, l))
	}
	r.ObserveWith(rng, s.Snapshots, s.Flaws)
	return r
}
