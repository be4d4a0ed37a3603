package scattered

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// transforms returns the points of a table that covers the atoms, and reports whether one transform to those costs
// less than so many sums over the samples for each atom.
func (b *basis) transforms(sums int) (first, count int, ok bool) {
	atoms, m := b.layout.Atoms, float64(len(b.times))
	if len(atoms) <= manyAtoms {
		return 0, 0, false
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, atom := range atoms {
		low, high = min(low, atom.At[0]), max(high, atom.At[0])
	}
	step, tile := b.plan().Step(), float64(b.plan().Tile())
	points := (high-low)/step + 2*tileMargin + 2
	if !(math.Ceil(points/tile)*(m+2*tile)*tileTerms < float64((2+sums)*len(atoms))*m) {
		return 0, 0, false
	}
	return int(math.Floor(low/step)) - tileMargin, int(points), true
}

// interpolate sets Aᴴx, and A′ᴴx and A″ᴴx if there is room for them, from each snapshot's transform.
func (b *basis) interpolate(dst, x []complex128, first, count int) {
	m, k, plan := len(b.times), len(b.layout.Atoms), b.plan()
	n := len(x) / m * k
	b.sums = vec.Resize(b.sums, count)
	for l := range len(x) / m {
		plan.Transform(x[l*m:][:m], 0, first, count, func(j int, values []complex128) { copy(b.sums[j:], values) })
		for i, atom := range b.layout.Atoms {
			value, slope, curvature := trig.Interpolate(b.sums, first, plan.Step(), atom.At[0])
			if dst[l*k+i] = value; len(dst) > n {
				dst[n+l*k+i], dst[2*n+l*k+i] = slope, curvature
			}
		}
	}
}

// addSpread is addAtoms by one transform for each snapshot. dst must be zero.
func (b *basis) addSpread(dst, s []complex128, first, count int) {
	m, k, plan := len(b.times), len(b.layout.Atoms), b.plan()
	for l := range len(dst) / m {
		b.sums = vec.Zeros(b.sums, count)
		for i, atom := range b.layout.Atoms {
			trig.SpreadOn(b.sums, first, plan.Step(), atom.At[0], vec.Conj(s[l*k+i]))
		}
		plan.AddTransposed(dst[l*m:][:m], b.sums, first)
	}
	vec.Conjugate(dst)
}
