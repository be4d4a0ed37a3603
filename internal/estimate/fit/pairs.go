package fit

import "github.com/gridless-dsp/gridless/internal/kernel/vec"

// PairGain returns the energy that two candidates of one atom each would remove together.
func (c *Candidates) PairGain(first, second int) (gain float64) {
	k, i, j := len(c.energies), c.atoms[first][0], c.atoms[second][0]
	left, right, cross := real(c.gram[i*k+i]), real(c.gram[j*k+j]), c.gram[i*k+j]
	determinant := left*right - vec.Abs2(cross)
	if !c.independent(i, left) || !c.independent(j, determinant/left) {
		return 0
	}
	for at := 0; at < len(c.correlation); at += k {
		a, b := c.correlation[at+i], c.correlation[at+j]
		gain += right*vec.Abs2(a) + left*vec.Abs2(b) - 2*vec.Inner(a, cross*b)
	}
	return gain / determinant
}
