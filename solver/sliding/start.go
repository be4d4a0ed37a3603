package sliding

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/atoms"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/solver"
)

// crowdedMisfit is the relative misfit at which a crowded solution resumes the
// path. Nearer to an exact fit, F is a curved valley that Newton steps crawl along.
const crowdedMisfit = 1e-3

// coldStart begins below the σ at which the first atom appears, given the
// peaks of the data's own spectrum.
func (s *session) coldStart(peaks []solver.Peak) bool {
	if len(peaks) == 0 {
		return false
	}
	first := math.Sqrt(peaks[0].Ratio)
	sigma := first * max(0.5, s.eta/s.norm)
	s.at.freqs, s.at.powers, s.at.sigma = s.at.freqs[:0], s.at.powers[:0], sigma
	s.at.value = s.norm * s.norm / sigma
	for i := range peaks {
		peaks[i].Ratio /= sigma * sigma
	}
	return s.add(peaks, 0)
}

// warmStart begins from the atoms offered, or else from those of the last
// solve, with the powers that suit their amplitudes under the new weight.
func (s *session) warmStart(offered *solver.Solution) bool {
	at, next := s.at, s.trial
	if offered != nil && !s.load(offered) || len(at.freqs) == 0 {
		return false
	}
	k := len(at.freqs)
	next.copyAtoms(at)
	next.costs = vec.Resize(next.costs, k)
	s.cost.Eval(next.costs, next.freqs, &s.scratch)
	var before, after float64
	for i, q := range next.costs {
		next.powers[i] = math.Sqrt(atoms.RowEnergy(at.amplitudes, i, k) / q.Value)
		before, after = before+at.costs[i].Value, after+q.Value
	}
	// The misfit is σ‖V‖, and V grows as √q.
	next.sigma *= math.Sqrt(before / after)
	if 3*k > s.Count() && at.misfit < crowdedMisfit*s.norm {
		next.sigma *= crowdedMisfit * s.norm / max(at.misfit, s.eta)
	}
	return s.adopt()
}

// load sets as much of the current point as warmStart reads.
func (s *session) load(offered *solver.Solution) bool {
	at, k := s.at, len(offered.Frequencies)
	if offered.Amplitudes == nil || k > MaxAtoms {
		return false
	}
	if rows, cols := offered.Amplitudes.Dims(); rows != k || cols*s.Count() != len(s.data) {
		return false
	}
	at.freqs, at.powers, at.costs = vec.Resize(at.freqs, k), vec.Resize(at.powers, k), vec.Resize(at.costs, k)
	at.amplitudes = atoms.Snapshots(at.amplitudes, offered.Amplitudes)
	for i, f := range offered.Frequencies {
		at.freqs[i], at.costs[i].Value = trig.Wrap(f), 1
		if math.IsNaN(at.freqs[i]) {
			return false
		}
		for l := i; l < len(at.amplitudes); l += k {
			at.amplitudes[l] *= trig.Phasor(f, float64(s.Centre))
		}
	}
	at.basis.Set(at.freqs)
	at.dual = at.basis.Residual(at.dual, s.data, at.amplitudes)
	// Shrinking K separate atoms of unit cost adds σ²K/M to the squared misfit.
	share := float64(k) / float64(s.Count())
	spare := s.eta*s.eta - vec.Energy(at.dual)
	if !(spare > 1e-3*share*s.eta*s.eta) { // the atoms are shrunk already, or fit badly
		spare = s.eta * s.eta * min(share, 1)
	}
	at.sigma = math.Sqrt(spare / share)
	at.misfit = s.eta
	return true
}
