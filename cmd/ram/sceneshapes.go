package main

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/gridless-dsp/gridless/internal/simulate"
)

// checkShapes checks the decays and drifts, once the lines are counted.
func (s *scene) checkShapes() error {
	// A growth of 15 e-folds keeps the largest amplitude finite.
	fastest := s.rate * s.rate
	for _, list := range []struct {
		flag        string
		values      []float64
		least, most float64
	}{
		{"decays", s.decays, -15 * s.rate / float64(s.length), 100 * s.rate}, {"drifts", s.drifts, -fastest, fastest},
	} {
		if len(list.values) > 1 && len(list.values) != s.lines {
			return fmt.Errorf("--%s has %s for %s; give one for each line, or one for all",
				list.flag, count(len(list.values), "value"), count(s.lines, "line"))
		}
		outside := func(v float64) bool { return !(v >= list.least && v <= list.most) || math.IsInf(v, 0) }
		if at := slices.IndexFunc(list.values, outside); at >= 0 {
			return fmt.Errorf("--%s has %g; give values from %g to %g", list.flag, list.values[at], list.least,
				list.most)
		}
	}
	return nil
}

// tone returns line k of a record in one snapshot, with time in samples.
func (s *scene) tone(r *simulate.Record, k, snapshot int) simulate.Tone {
	amplitude, phase := cmplx.Polar(r.Amplitudes.At(k, snapshot))
	return simulate.Tone{
		Frequency: r.Frequencies[k], Amplitude: amplitude, Phase: phase,
		Decay: pick(s.decays, k, 0) / s.rate, Drift: pick(s.drifts, k, 0) / s.rate / s.rate,
	}
}

// observeShapes is observe for lines that decay or drift. A seed gives the same noise as without them.
func (s *scene) observeShapes(rng *rand.Rand, r *simulate.Record) {
	noise := simulate.Record{Indices: r.Indices, NoiseStd: r.NoiseStd}
	r.Data = noise.Observe(rng, s.snapshots).Data
	for l := range s.snapshots {
		for k := range r.Frequencies {
			tone := s.tone(r, k, l)
			for i, index := range r.Indices {
				r.Data.Set(i, l, r.Data.At(i, l)+tone.At(float64(index)))
			}
		}
	}
}
