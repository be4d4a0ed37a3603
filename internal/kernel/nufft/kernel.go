package nufft

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

const (
	// width is the number of cells over which a sample is spread. With an FFT twice as long as its output, 16 cells
	// leave an error of about 1e-14.
	width = 16
	// terms is the number of Taylor terms that give the kernel on one cell to rounding error.
	terms = 20
)

// shape is the β of the Kaiser-Bessel kernel I₀(β√(1 − z²)), by the rule of P. Beatty, D. Nishimura and J. Pauly,
// IEEE Trans. Medical Imaging 24(6), 2005.
var shape = math.Pi * math.Sqrt(0.75*width*0.75*width-0.8)

// pieces has, for each power of x, its coefficient on each cell, where x runs from −1 to 1 across a cell.
var pieces = func() (c [terms * width]float64) {
	for cell := range width {
		// I₀ is Σ uᵏ/k!², and u = β²(1 − z²)/4 is a quadratic in x.
		z, b := float64(2*cell+1-width)/width, shape*shape/4
		u := [3]float64{b * (1 - z*z), -2 * b * z / width, -b / (width * width)}
		term := [terms + 2]float64{2: 1} // two zeros come first
		for k := 1.0; k < 3*shape; k++ {
			for p := terms - 1; p >= 0; p-- {
				c[p*width+cell] += term[p+2]
				term[p+2] = (u[0]*term[p+2] + u[1]*term[p+1] + u[2]*term[p]) / (k * k)
			}
		}
	}
	return c
}()

// kernel sets dst to the kernel at the same place x in each cell.
func kernel(dst *[width]float64, x float64) {
	powers := [terms]float64{1, x, x * x, x * x * x}
	for p, x4 := 4, powers[2]*powers[2]; p < terms; p++ {
		powers[p] = powers[p-4] * x4
	}
	clear(dst[:])
	vec.AddRowsReal(dst[:], powers[:], pieces[:], width)
}

// response returns the kernel's Fourier transform, at up to a quarter of a cycle per cell.
func response(f float64) float64 {
	w := math.Pi * width * f
	root := math.Sqrt(shape*shape - w*w)
	return peakGrowth * math.Exp(-w*w/(shape+root)) * (width / 2) / root // sinh(root), with no rounding in the exponent
}

var peakGrowth = math.Exp(shape)
