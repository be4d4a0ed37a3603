package trig

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/fft"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

const (
	taylorTerms = vec.FoldedTerms
	maxReach    = 14
)

// The reach on each side for which interpolation errs by about 1e-13, at an
// oversampling of at least 4 and at least 8.
var wideStencil, narrowStencil = newStencil(maxReach), newStencil(9)

// newStencil returns the matrix that takes 2·reach+1 samples to the Taylor
// coefficients of their Lagrange interpolant about the middle one. The samples
// at ±j share row j: the even coefficients take their sum, and the odd ones
// their difference.
func newStencil(reach int) []float64 {
	var stencil []float64
	for node := range reach + 1 {
		j := float64(node)
		poly, atNode := [taylorTerms]float64{1}, 1.0
		if node != 0 {
			poly, atNode = [taylorTerms]float64{0, j, 1}, 2*j*j
		}
		for m := 1.0; m <= float64(reach); m++ {
			if m == j {
				continue
			}
			for k := taylorTerms - 1; k >= 2; k-- { // times 1 − x²/m²
				poly[k] -= poly[k-2] / (m * m)
			}
			atNode *= 1 - j*j/(m*m)
		}
		if node == 0 {
			atNode = 2 // the middle sample is added to itself
		}
		for _, c := range poly {
			stencil = append(stencil, c/atNode, c/atNode)
		}
	}
	return stencil
}

// Table holds b(f) = Σ x[i]·exp(−2πi·f·positions[i]) on a grid, and
// interpolates it at a cost that does not depend on the number of samples.
type Table struct {
	padded  []complex128 // the grid, continued round the circle at both ends
	stencil []float64
}

// BorrowTable returns an empty table for a plan, in memory that is borrowed.
func BorrowTable(plan *fft.Plan) (*Table, *vec.Loan) {
	loan := vec.Borrow(plan.Len() + 2*maxReach)
	return &Table{padded: loan.Values}, loan
}

// Load transforms x. For At, the positions must lie within an eighth of the
// plan's size of zero.
func (t *Table) Load(plan *fft.Sparse, x []complex128) {
	size := plan.Len()
	t.padded = vec.Resize(t.padded, size+2*maxReach)
	grid := t.Grid()
	plan.Transform(grid, x)
	if size >= maxReach {
		copy(t.padded, grid[size-maxReach:])
		copy(t.padded[size+maxReach:], grid)
	}
	t.stencil = wideStencil
	if 16*plan.Reach <= size {
		t.stencil = narrowStencil
	}
}

// Grid returns b(j/size) for each j below the plan's size.
func (t *Table) Grid() []complex128 { return t.padded[maxReach : len(t.padded)-maxReach] }

// At returns b and its first two derivatives at f.
func (t *Table) At(f float64) (b, b1, b2 complex128) {
	size := len(t.padded) - 2*maxReach
	scale := float64(size)
	nearest := math.Floor(f*scale + 0.5)
	x := math.FMA(f, scale, -nearest)
	node := int(nearest)
	if node < 0 {
		node += size
	}
	if node < 0 || node >= size {
		node = (node%size + size) % size
	}
	return interpolate(t.padded, maxReach+node, t.stencil, x, scale)
}

// Margin is the number of values that Interpolate reads on each side of the nearest.
const Margin = maxReach

// Interpolate returns a transform and its first two derivatives at f, from its values at the frequencies
// (first + j)·step. The samples' times must lie within 1/(8·step) of zero.
func Interpolate(values []complex128, first int, step, f float64) (b, b1, b2 complex128) {
	scale := 1 / step
	nearest := math.Floor(f*scale + 0.5)
	return interpolate(values, int(nearest)-first, wideStencil, math.FMA(-nearest, step, f)*scale, scale)
}

// interpolate works at x cells from a node, with scale cells to a unit of frequency.
func interpolate(values []complex128, node int, stencil []float64, x, scale float64) (b, b1, b2 complex128) {
	reach := len(stencil)/(2*taylorTerms) - 1
	var d [6]complex128 // b = E(x²) + x·O(x²)
	vec.Folded(&d, values[node-reach:][:2*reach+1], stencil, x*x)
	b = d[0] + vec.Times(x, d[1])
	b1 = d[1] + vec.Times(2*x, d[2]+vec.Times(x, d[3]))
	b2 = d[2] + vec.Times(3*x, d[3]) + vec.Times(4*x*x, d[4]+vec.Times(x, d[5]))
	return b, vec.Times(scale, b1), vec.Times(2*scale*scale, b2)
}
