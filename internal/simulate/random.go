package simulate

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Kind names a family of random problems.
type Kind string

// The families that Random draws from.
const (
	Spread      Kind = "spread"       // few lines, at least 1/N apart
	Clustered   Kind = "clustered"    // runs of lines 0.02/N to 0.8/N apart
	Overcrowded Kind = "over-crowded" // more lines than the samples can identify
	Unequal     Kind = "unequal"      // amplitudes over a range of 60 dB
)

// Kinds lists the families.
var Kinds = []Kind{Spread, Clustered, Overcrowded, Unequal}

// Random draws a problem for testing solvers: N from 2 to 96, full or gappy,
// with 1 to 40 snapshots. A quarter are noiseless, and the rest have an SNR of
// 0 to 60 dB for a unit line.
func Random(rng *rand.Rand) (*Record, Kind) {
	kind := Kinds[rng.IntN(len(Kinds))]
	length := 2 + int(95*math.Pow(rng.Float64(), 1.5))
	observed := length
	if rng.IntN(4) > 0 {
		observed = max(2, int(float64(length)*(0.25+0.7*rng.Float64())))
	}
	snapshots := []int{1, 1, 1, 1, 2, 3, 5, 40}[rng.IntN(8)]
	r := &Record{
		Length: length, Indices: Indices(rng, length, observed), Frequencies: kind.frequencies(rng, length, observed),
	}
	r.Amplitudes = Amplitudes(rng, len(r.Frequencies), snapshots, Normal)
	if kind == Unequal {
		for k := 1; k < len(r.Frequencies); k++ {
			gain := complex(logUniform(rng, 1e-3, 1), 0)
			for l := range snapshots {
				r.Amplitudes.Set(k, l, gain*r.Amplitudes.At(k, l))
			}
		}
	}
	if rng.IntN(4) > 0 {
		r.NoiseStd = logUniform(rng, 1e-3, 1)
	}
	return r.Observe(rng, snapshots), kind
}

func (k Kind) frequencies(rng *rand.Rand, length, observed int) []float64 {
	few := 1 + rng.IntN(max(1, observed/3))
	switch k {
	case Overcrowded:
		return Separated(rng, observed+rng.IntN(observed), 0)
	case Clustered:
		var freqs []float64
		for _, f := range Separated(rng, 1+few/3, 0) {
			for range 2 + rng.IntN(3) {
				freqs = append(freqs, math.Remainder(f, 1))
				f += logUniform(rng, 0.02, 0.8) / float64(length)
			}
		}
		slices.Sort(freqs)
		return freqs
	}
	return Separated(rng, few, 1/float64(length))
}

func logUniform(rng *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, rng.Float64())
}
