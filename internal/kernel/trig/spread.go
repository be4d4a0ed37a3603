package trig

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// lagrange holds 1/Π(j − m) over the other nodes m, for each node j of the wide stencil.
var lagrange = func() (weights [2*maxReach + 1]float64) {
	for j := range weights {
		weights[j] = 1
		for m := range weights {
			if m != j {
				weights[j] /= float64(j - m)
			}
		}
	}
	return weights
}()

// Spread adds an amplitude at a frequency to a grid that goes once round the circle, as the weights with which a Table
// would interpolate there. The grid's inverse transform is then the tone, to about 1e-13, at positions within an
// eighth of its size of zero: the non-uniform FFT of A. Dutt and V. Rokhlin, SIAM J. Scientific Computing 14(6), 1993.
func Spread(grid []complex128, f float64, amplitude complex128) {
	size := len(grid)
	nearest := math.Floor(f*float64(size) + 0.5)
	spread(grid, int(nearest), math.FMA(f, float64(size), -nearest), amplitude)
}

// SpreadOn is Spread for the values that Interpolate reads.
func SpreadOn(values []complex128, first int, step, f float64, amplitude complex128) {
	nearest := math.Floor(f/step + 0.5)
	spread(values, int(nearest)-first, math.FMA(-nearest, step, f)/step, amplitude)
}

// spread works at x cells from a node.
func spread(grid []complex128, node int, x float64, amplitude complex128) {
	size := len(grid)
	x += maxReach
	// Each weight is the product of x − m over the nodes before it, and over those after it.
	var after [len(lagrange)]float64
	product := 1.0
	for j := len(after) - 1; j >= 0; j-- {
		after[j], product = product, product*(x-float64(j))
	}
	at, before := ((node-maxReach)%size+size)%size, 1.0
	for j, weight := range lagrange {
		grid[at] += vec.Times(weight*before*after[j], amplitude)
		if at, before = at+1, before*(x-float64(j)); at == size {
			at = 0
		}
	}
}
