package lapack

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"unsafe"

	"gonum.org/v1/gonum/mat"
)

// Errors that callers can test for with errors.Is.
var (
	ErrShape               = errors.New("lapack: bad shape")
	ErrNotFinite           = errors.New("lapack: the matrix holds NaN or Inf")
	ErrNotPositiveDefinite = errors.New("lapack: the matrix is not positive definite")
	ErrRankDeficient       = errors.New("lapack: the matrix's columns are linearly dependent")
)

var (
	errNotFactorized = errors.New("lapack: no factorisation: Factorize has not succeeded")
	errOverlap       = errors.New("lapack: dst shares memory with an input")
)

// input returns the storage of a matrix that must have entries.
func input(a *mat.CDense) (matrix, error) {
	if a == nil || a.IsEmpty() {
		return matrix{}, fmt.Errorf("%w: the matrix is empty", ErrShape)
	}
	return a.RawCMatrix(), nil
}

// output gives dst the shape rows×cols and returns its storage, which none of the inputs may share.
func output(dst *mat.CDense, rows, cols int, inputs ...matrix) (matrix, error) {
	if dst == nil {
		return matrix{}, fmt.Errorf("%w: dst is nil", ErrShape)
	}
	if dst.IsEmpty() {
		dst.ReuseAs(rows, cols)
	}
	out := dst.RawCMatrix()
	if out.Rows != rows || out.Cols != cols {
		return matrix{}, fmt.Errorf("%w: dst is %d×%d but the result is %d×%d", ErrShape, out.Rows, out.Cols, rows,
			cols)
	}
	for _, in := range inputs {
		if overlap(out, in) {
			return matrix{}, errOverlap
		}
	}
	return out, nil
}

// overlap says whether the spans of memory that hold a and b meet.
func overlap(a, b matrix) bool {
	span := func(m matrix) (first, last uintptr) {
		return uintptr(unsafe.Pointer(&m.Data[0])), uintptr(unsafe.Pointer(&row(m, m.Rows-1)[m.Cols-1]))
	}
	firstA, lastA := span(a)
	firstB, lastB := span(b)
	return firstA <= lastB && firstB <= lastA
}

func row(a matrix, i int) []complex128 { return a.Data[i*a.Stride:][:a.Cols] }

// grow returns a slice of length n with any contents, in s's memory if that is large enough.
func grow[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}

// reshape is grow for a matrix.
func reshape(a matrix, rows, cols int) matrix {
	return matrix{Rows: rows, Cols: cols, Stride: cols, Data: grow(a.Data, rows*cols)}
}

// transposeTile keeps both sides of a transposition in the first-level cache.
const transposeTile = 16

// copyOp sets dst = op(a).
func copyOp(dst matrix, op Op, a matrix) {
	if op == Plain {
		for i := range a.Rows {
			copy(row(dst, i), row(a, i))
		}
		return
	}
	for first := 0; first < a.Rows; first += transposeTile {
		last := min(first+transposeTile, a.Rows)
		for j := range a.Cols {
			out := row(dst, j)
			for i := first; i < last; i++ {
				out[i] = cmplx.Conj(a.Data[i*a.Stride+j])
			}
		}
	}
}

// mirrorLower makes a Hermitian, from its lower triangle.
func mirrorLower(a matrix) {
	for first := 0; first < a.Rows; first += transposeTile {
		last := min(first+transposeTile, a.Rows)
		for j := range last {
			out := row(a, j)
			for i := max(first, j+1); i < last; i++ {
				out[i] = cmplx.Conj(a.Data[i*a.Stride+j])
			}
		}
	}
	for i := range a.Rows {
		row(a, i)[i] = complex(real(row(a, i)[i]), 0)
	}
}

// magnitude returns the largest real or imaginary part in x, or a value that is not finite if x has one.
func magnitude(x []complex128) float64 {
	// Without their signs, floats order as their bits do, with NaN above Inf.
	var largest uint64
	for _, v := range x {
		largest = max(largest, math.Float64bits(real(v))<<1, math.Float64bits(imag(v))<<1)
	}
	return math.Float64frombits(largest >> 1)
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func checkFinite(a matrix) error {
	for i := range a.Rows {
		if !finite(magnitude(row(a, i))) {
			return fmt.Errorf("%w in row %d", ErrNotFinite, i)
		}
	}
	return nil
}

// hermitianInput returns the storage of a square matrix, and the magnitude of its lower triangle.
func hermitianInput(a *mat.CDense) (matrix, float64, error) {
	in, err := input(a)
	if err != nil {
		return in, 0, err
	}
	if in.Rows != in.Cols {
		return in, 0, fmt.Errorf("%w: the matrix is %d×%d, not square", ErrShape, in.Rows, in.Cols)
	}
	largest := 0.0
	for i := range in.Rows {
		size := magnitude(row(in, i)[:i+1])
		if !finite(size) {
			return in, 0, fmt.Errorf("%w in row %d", ErrNotFinite, i)
		}
		largest = max(largest, size)
	}
	return in, largest, nil
}

// unitScale returns a power of two that brings size near 1, so that squares neither overflow nor vanish.
func unitScale(size float64) float64 {
	_, exponent := math.Frexp(size)
	return math.Ldexp(1, min(max(-exponent, -1022), 1022))
}

// scaleTo sets dst = factor·x.
func scaleTo(dst []complex128, factor float64, x []complex128) {
	dst = dst[:len(x)]
	for i, v := range x {
		dst[i] = complex(factor*real(v), factor*imag(v))
	}
}
