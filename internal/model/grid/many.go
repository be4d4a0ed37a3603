package grid

import (
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// manyAtoms is the number from which sums may go by transforms, which keep 13 digits where direct ones keep 15.
const manyAtoms = 128

// transforms reports whether so many sums over the samples for each atom cost more than one transform. That costs
// about as much as 48 terms for each of its points.
func (b *basis) transforms(sums int) bool {
	k := len(b.freqs)
	return k > manyAtoms && sums*k*len(b.positions) > 48*4*b.length
}

// interpolate sets Aᴴx, and A′ᴴx and A″ᴴx if there is room for them, from each snapshot's transform.
func (b *basis) interpolate(dst, x []complex128) {
	m, k := len(b.positions), len(b.freqs)
	n := len(x) / m * k
	table, loan := trig.BorrowTable(b.transform().Plan)
	defer loan.Return()
	for l := range len(x) / m {
		table.Load(b.transform(), x[l*m:][:m])
		for i, f := range b.freqs {
			value, slope, curvature := table.At(f)
			if dst[l*k+i] = value; len(dst) > n {
				dst[n+l*k+i], dst[2*n+l*k+i] = slope, curvature
			}
		}
	}
}

// subtractSpread sets dst to y − As by one transform for each snapshot.
func (b *basis) subtractSpread(dst, y, s []complex128) {
	plan, m, k := b.transform().Plan, len(b.positions), len(b.freqs)
	size := plan.Len()
	loan := vec.Borrow(2 * size)
	defer loan.Return()
	spread, signal := loan.Values[:size], loan.Values[size:]
	for l := range len(y) / m {
		clear(spread)
		for i, f := range b.freqs {
			trig.Spread(spread, f, s[l*k+i])
		}
		plan.Transform(signal, spread)
		for i, t := range b.positions {
			if t > 0 {
				t -= size
			}
			dst[l*m+i] = y[l*m+i] - signal[-t]
		}
	}
}
