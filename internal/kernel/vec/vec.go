// Package vec holds the vector kernels under every hot loop. Each has an AVX2
// version in assembly and a pure-Go twin; the tag purego selects the twin.
//
// A matrix is a slice in which row j starts at j*stride. Kernels panic on a
// slice that is too short, which is a bug in the caller, never bad data.
package vec

import "unsafe"

// sequence lets the strided kernels share the indexed kernels' code.
var sequence = func() (s [1024]int32) {
	for i := range s {
		s[i] = int32(i)
	}
	return s
}()

// AddRows adds Σ c[j]·row(j) to y. No row used may overlap y.
func AddRows(y, c, rows []complex128, stride int) {
	if len(y) == 0 || len(c) == 0 {
		return
	}
	_ = rows[(len(c)-1)*stride+len(y)-1]
	for len(c) > len(sequence) {
		addRows(y, c[:len(sequence)], rows, sequence[:], stride)
		c, rows = c[len(sequence):], rows[len(sequence)*stride:]
	}
	addRows(y, c, rows, sequence[:len(c)], stride)
}

// AddRowsAt adds Σ c[j]·row(index[j]) to y. The indices must ascend.
func AddRowsAt(y, c, rows []complex128, index []int32, stride int) {
	if len(y) == 0 || len(c) == 0 {
		return
	}
	_ = rows[int(index[len(c)-1])*stride+len(y)-1]
	addRows(y, c, rows, index[:len(c)], stride)
}

// AddRowsReal is AddRows for real numbers.
func AddRowsReal(y, c, rows []float64, stride int) {
	if len(y) == 0 || len(c) == 0 {
		return
	}
	_ = rows[(len(c)-1)*stride+len(y)-1]
	addRowsReal(y, c, rows, stride)
}

// Dots sets dst[j] to Σ conj(row(j)[i])·x[i].
func Dots(dst, x, rows []complex128, stride int) {
	if len(x) == 0 || len(dst) == 0 {
		clear(dst)
		return
	}
	_ = rows[(len(dst)-1)*stride+len(x)-1]
	for len(dst) > len(sequence) {
		dots(dst[:len(sequence)], x, rows, sequence[:], stride)
		dst, rows = dst[len(sequence):], rows[len(sequence)*stride:]
	}
	dots(dst, x, rows, sequence[:len(dst)], stride)
}

// DotsAt sets dst[j] to Σ conj(row(index[j])[i])·x[i]. The indices must ascend.
func DotsAt(dst, x, rows []complex128, index []int32, stride int) {
	if len(x) == 0 || len(dst) == 0 {
		clear(dst)
		return
	}
	_ = rows[int(index[len(dst)-1])*stride+len(x)-1]
	dots(dst, x, rows, index[:len(dst)], stride)
}

// Dot returns Σ conj(a[i])·b[i] over the length of a.
func Dot(a, b []complex128) complex128 {
	var result [1]complex128
	Dots(result[:], b[:len(a)], a, 0)
	return result[0]
}

// DotReal returns Σ a[i]·b[i] over the length of a.
func DotReal(a, b []float64) float64 { return dotReal(a, b[:len(a)]) }

// Energy returns Σ |x[i]|².
func Energy(x []complex128) float64 { return dotReal(Floats(x), Floats(x)) }

// Mul sets dst[i] to a[i]·b[i].
func Mul(dst, a, b []complex128) { mul(dst, a[:len(dst)], b[:len(dst)]) }

// Scale multiplies x by c.
func Scale(x []float64, c float64) { scale(x, c) }

// AddPower adds |x[i]|² to dst[i].
func AddPower(dst []float64, x []complex128) { addPower(dst, x[:len(dst)]) }

// Largest returns the largest magnitudes of the real and of the imaginary parts of x. Each is NaN if any such part is.
func Largest(x []complex128) (re, im float64) { return largest(x) }

// FoldedTerms is the number of coefficients in Folded's polynomial.
const FoldedTerms = 12

// Folded applies a symmetric stencil to an odd number of samples x with the
// middle m, for the coefficients c[k] = Σ w[j][k]·(x[m+j] + (−1)^k·x[m−j]) over
// j ≤ m. Each weight is stored twice, for the real and the imaginary part.
// With E(y) = Σ c[2k]·y^k and O(y) = Σ c[2k+1]·y^k, it sets dst to E, O, E′, O′,
// E″/2 and O″/2 at y.
func Folded(dst *[6]complex128, x []complex128, w []float64, y float64) {
	_, _ = x[len(x)/2*2], w[(len(x)+1)*FoldedTerms-1]
	folded(dst, x, w, y)
}

// Butterflies runs one radix-4 stage of a forward FFT on each block of 4q
// values of x, where q = len(twiddles)/3 is even. The twiddles are w^j, w^2j
// and w^3j for j < q, one run after the other.
func Butterflies(x, twiddles []complex128) {
	if q := len(twiddles) / 3; q == 0 || q%2 != 0 || len(x)%(4*q) != 0 {
		panic("vec: bad butterfly size")
	}
	butterflies(x, twiddles)
}

// Floats views x as its interleaved real and imaginary parts.
func Floats(x []complex128) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(x))), 2*len(x))
}
