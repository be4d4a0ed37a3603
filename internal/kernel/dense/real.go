package dense

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// subtractColumn subtracts Σ a[j·lda]·row(j) from y, over count rows.
func subtractColumn(y, a []float64, lda, count int, rows []float64, stride int, c *[panel]float64) {
	for start := 0; start < count; start += panel {
		n := min(panel, count-start)
		for j := range c[:n] {
			c[j] = -a[(start+j)*lda]
		}
		vec.AddRowsReal(y, c[:n], rows[start*stride:], stride)
	}
}

// CholeskyReal is Cholesky for a real symmetric matrix.
func CholeskyReal(a []float64, n int) bool {
	var c [panel]float64
	for i := range n {
		row := a[i*n+i : (i+1)*n]
		subtractColumn(row, a[i:], n, i, a[i:], n, &c)
		if !(row[0] > 0) || row[0] > math.MaxFloat64 {
			return false
		}
		pivot := math.Sqrt(row[0])
		vec.Scale(row[1:], 1/pivot)
		row[0] = pivot
	}
	return true
}

// ForwardReal overwrites the n×cols matrix b with U⁻ᵀb.
func ForwardReal(u []float64, n int, b []float64, cols int) {
	var c [panel]float64
	for start := 0; start < cols; start += 2 * strip {
		for i := range n {
			row := b[i*cols+start:][:min(2*strip, cols-start)]
			subtractColumn(row, u[i:], n, i, b[start:], cols, &c)
			vec.Scale(row, 1/u[i*n+i])
		}
	}
}

// InverseFormReal returns xᵀ(UᵀU)⁻¹x, where U has the order len(x). It overwrites x.
func InverseFormReal(u, x []float64) float64 {
	forwardReal(u, x)
	return vec.DotReal(x, x)
}

func forwardReal(u, x []float64) {
	n := len(x)
	for i := range x {
		if x[i] == 0 {
			continue
		}
		x[i] /= u[i*n+i]
		row, rest := u[i*n+i+1:(i+1)*n], x[i+1:]
		if len(rest) > shortRow {
			vec.AddRowsReal(rest, []float64{-x[i]}, row, 0)
			continue
		}
		for j, v := range row {
			rest[j] -= x[i] * v
		}
	}
}

// SolveReal overwrites x with (UᵀU)⁻¹x, where U has the order len(x).
func SolveReal(u, x []float64) {
	forwardReal(u, x)
	n := len(x)
	for i := n - 1; i >= 0; i-- {
		x[i] = (x[i] - vec.DotReal(u[i*n+i+1:(i+1)*n], x[i+1:])) / u[i*n+i]
	}
}
