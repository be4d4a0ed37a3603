package simulate

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// Row returns the positions of sensors along x, half a wavelength apart.
func Row(sensors int) (positions [][]float64) {
	for m := range sensors {
		positions = append(positions, []float64{float64(m) / 2})
	}
	return positions
}

// Horizon is a scene of Gaussian sources in the xy plane. The first is at a random azimuth, which at a row along x is
// within 40° of broadside.
type Horizon struct {
	Positions [][]float64
	Snapshots int
	// SNR is each source's at one sensor, in decibels, and Gain the most by which a sensor's gain is off, as a share.
	SNR, Gain float64
}

func (s Horizon) azimuth(rng *rand.Rand) float64 {
	if len(s.Positions[0]) == 1 {
		return 50 + 80*rng.Float64()
	}
	return 360 * rng.Float64()
}

// Spread draws one source whose azimuth has a Gaussian spread of so many degrees. Each snapshot has its own scatterers.
func (s Horizon) Spread(rng *rand.Rand, deviation float64) *Waves {
	const scatterers = 20
	middle := Direction{Azimuth: s.azimuth(rng)}
	return s.observe(rng, []Direction{middle}, func() (rays []Direction) {
		for range scatterers {
			rays = append(rays, Direction{Azimuth: middle.Azimuth + deviation*rng.NormFloat64()})
		}
		return rays
	})
}

// Pair draws two points that are half of the beam's half-power width apart.
func (s Horizon) Pair(rng *rand.Rand) *Waves {
	first := Direction{Azimuth: s.azimuth(rng)}
	sources := []Direction{first, halfPower(s.Positions, first, 0)}
	return s.observe(rng, sources, func() []Direction { return sources })
}

// Point draws one distant point.
func (s Horizon) Point(rng *rand.Rand) *Waves {
	sources := []Direction{{Azimuth: s.azimuth(rng)}}
	return s.observe(rng, sources, func() []Direction { return sources })
}

// observe returns the snapshots of some sources, whose power is shared among the rays that each snapshot draws.
func (s Horizon) observe(rng *rand.Rand, sources []Direction, draw func() []Direction) *Waves {
	w := &Waves{Positions: s.Positions, Sources: sources, NoiseStd: math.Pow(10, -s.SNR/20)}
	w.Data = mat.NewCDense(len(s.Positions), s.Snapshots, nil)
	gains := make([]float64, len(s.Positions))
	for m := range gains {
		gains[m] = 1 + s.Gain*(2*rng.Float64()-1)
	}
	for l := range s.Snapshots {
		rays := draw()
		for _, ray := range rays {
			amplitude := Normal(rng) * complex(math.Sqrt(float64(len(sources))/float64(len(rays))), 0)
			for m, a := range Steering(s.Positions, ray) {
				w.Data.Set(m, l, w.Data.At(m, l)+complex(gains[m], 0)*amplitude*a)
			}
		}
		for m := range gains {
			w.Data.Set(m, l, w.Data.At(m, l)+complex(w.NoiseStd, 0)*Normal(rng))
		}
	}
	return w
}
