// Package linear lets the dense solvers write formulas on packed matrices without an error check
// after every product.
package linear

import (
	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/lapack"
)

// Calculator remembers the first error of its operations.
type Calculator struct {
	Backend lapack.Backend
	Err     error
}

// Check records err, and reports whether all is still well.
func (c *Calculator) Check(err error) bool {
	if c.Err == nil {
		c.Err = err
	}
	return c.Err == nil
}

// Mul sets dst = a·b and returns it. Here and below, a nil dst is allocated.
func (c *Calculator) Mul(dst, a, b *mat.CDense) *mat.CDense {
	return c.product(dst, lapack.Plain, a, lapack.Plain, b)
}

// AdjointMul sets dst = aᴴ·b and returns it.
func (c *Calculator) AdjointMul(dst, a, b *mat.CDense) *mat.CDense {
	return c.product(dst, lapack.Adjoint, a, lapack.Plain, b)
}

// MulAdjoint sets dst = a·bᴴ and returns it.
func (c *Calculator) MulAdjoint(dst, a, b *mat.CDense) *mat.CDense {
	return c.product(dst, lapack.Plain, a, lapack.Adjoint, b)
}

func (c *Calculator) product(dst *mat.CDense, opA lapack.Op, a *mat.CDense, opB lapack.Op, b *mat.CDense) *mat.CDense {
	if dst == nil {
		dst = new(mat.CDense)
	}
	c.Check(c.Backend.Mul(dst, opA, a, opB, b))
	return dst
}

// Data returns the entries, by rows, of a matrix that is not a view into a wider one.
func Data(a *mat.CDense) []complex128 { return a.RawCMatrix().Data }

// Row returns row i of a, without copying.
func Row(a *mat.CDense, i int) []complex128 {
	raw := a.RawCMatrix()
	return raw.Data[i*raw.Stride:][:raw.Cols]
}

// Clone returns a packed copy of a.
func Clone(a mat.CMatrix) *mat.CDense {
	rows, cols := a.Dims()
	data := make([]complex128, rows*cols)
	for at := range data {
		data[at] = a.At(at/cols, at%cols)
	}
	return mat.NewCDense(rows, cols, data)
}

// Scale multiplies x by factor.
func Scale(x []complex128, factor float64) { vec.Scale(vec.Floats(x), factor) }

// ScaleColumns multiplies column j of a by factors[j].
func ScaleColumns(a *mat.CDense, factors []float64) {
	rows, _ := a.Dims()
	for i := range rows {
		row := Row(a, i)
		for j, v := range row {
			row[j] = vec.Times(factors[j], v)
		}
	}
}

// AddScaled adds factor·x to y.
func AddScaled(y []complex128, factor float64, x []complex128) {
	vec.AddRowsReal(vec.Floats(y), []float64{factor}, vec.Floats(x), 0)
}

// Inner returns Re tr(aᴴb).
func Inner(a, b *mat.CDense) float64 { return vec.DotReal(vec.Floats(Data(a)), vec.Floats(Data(b))) }

// AddAdjoint replaces the square matrix a with factor·(a + aᴴ).
func AddAdjoint(a *mat.CDense, factor float64) {
	const tile = 16 // keeps the rows of the far side in cache
	raw := a.RawCMatrix()
	for first := 0; first < raw.Rows; first += tile {
		for i := first; i < raw.Rows; i++ {
			for j := first; j < min(first+tile, i+1); j++ {
				below, above := i*raw.Stride+j, j*raw.Stride+i
				sum := vec.Times(factor, raw.Data[below]+vec.Conj(raw.Data[above]))
				raw.Data[below], raw.Data[above] = sum, vec.Conj(sum)
			}
		}
	}
}
