package sliding

import (
	"fmt"
	"math"

	"github.com/gridless-dsp/gridless/internal/memory"
)

const (
	// Lines that a weight cannot resolve are fitted by a chain of atoms, at most chainGap bins apart. Its length grows
	// about as the misfit to the power −chainGrowth, until it fills the spectrum. That is judged from leastChain on.
	chainGap, chainGrowth, leastChain = 1.2, 0.7, 32
	// mostChain is the longest that is followed to its end, which takes minutes.
	mostChain = 512
	// pairBytes is the memory for each pair of atoms, with the garbage that growing leaves.
	pairBytes = 1200
)

const chainCause = "lines that are too close for the weight to resolve, in next to no noise, " +
	"spread the optimum over many hundreds of atoms"

// spreads reports whether the optimum is bound to have a chain of more than mostChain atoms.
func (s *session) spreads() bool {
	atoms := s.at.atoms
	if s.Samples <= mostChain || s.Dims > 1 || len(atoms) < leastChain {
		return false
	}
	longest, chain, order := 0, 1, s.ascending()
	for n := 1; n < len(order); n++ {
		if chain++; s.Apart(atoms[order[n-1]].At, atoms[order[n]].At) > chainGap {
			chain = 1
		}
		longest = max(longest, chain)
	}
	return longest >= leastChain && float64(longest)*math.Pow(s.at.misfit/s.eta, chainGrowth) > mostChain
}

// checkMemory returns an error unless the matrices of so many atoms fit.
func (s *session) checkMemory(atoms int) error {
	if atoms <= s.roomFor {
		return nil
	}
	need := pairBytes * float64(atoms*atoms)
	if limit, source := memory.Room(need, s.maxMemory); need > limit {
		return fmt.Errorf("sliding: %w: the solution is growing to %d atoms, which need about %s, but %s is %s",
			memory.Err, atoms, memory.Format(need), source, memory.Format(limit))
	}
	s.roomFor = atoms
	return nil
}
