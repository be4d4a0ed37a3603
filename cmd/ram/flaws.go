package main

import (
	"errors"
	"math/rand/v2"

	"github.com/spf13/pflag"

	"github.com/gridless-dsp/gridless/internal/simulate"
)

func (s *scene) addFlawFlags(f *pflag.FlagSet) {
	f.Float64Var(&s.flaws.Gain, "gain-error", 0, "with --angles: each sensor's gain has deviation `E`, such as 0.03")
	f.Float64Var(&s.flaws.Phase, "phase-error", 0, "with --angles: each sensor's phase has deviation `D` degrees")
	f.Float64Var(&s.flaws.Coupling, "coupling", 0, "with --angles: neighbours get a share `C` of each other's signal")
	f.Float64Var(&s.flaws.NoiseSpread, "noise-spread", 0, "with --angles: each sensor's noise is within ±`DB` decibels")
}

func (s *scene) checkFlaws(flags *pflag.FlagSet) error {
	if s.flaws != (simulate.Flaws{}) && !s.isArray {
		return errors.New("--gain-error, --phase-error, --coupling and --noise-spread describe an array; add --angles")
	}
	return checkBounds(flags,
		between("gain-error", 0, 1), between("phase-error", 0, 180), between("coupling", 0, 1),
		between("noise-spread", 0, 60))
}

// observe sets a record's data. A perfect array draws no flaws, so its seeds give the same data as a series's.
func (s *scene) observe(rng *rand.Rand, r *simulate.Record) {
	if s.flaws == (simulate.Flaws{}) {
		r.Observe(rng, s.snapshots)
	} else {
		s.gains = r.ObserveWith(rng, s.snapshots, s.flaws)
	}
}
