package vec

import (
	"math"
	"unsafe"
)

// Each kernel of this file leaves as many values as it can to a function in assembly, whose name ends in Wide and which
// returns how many it took. A plain loop does the rest, which on other processors is all of them.

// Exp sets dst[i] to exp(rate·(times[i] − origin)). Exponents are held within ±700, so no result is denormal.
func Exp(dst, times []float64, rate, origin float64) {
	done := expWide(dst, times[:len(dst)], rate, origin)
	for i := done; i < len(dst); i++ {
		dst[i] = math.Exp(max(-largestExponent, min(largestExponent, rate*(times[i]-origin))))
	}
}

const largestExponent = 700

// exponential has the constants of the macro EXP, each once for every lane of a vector: the bounds of the exponent,
// 1/ln 2, a number that leaves k plus a float's bias in its low bits, ln 2 in two parts, and the Taylor coefficients.
//
//nolint:unused // the assembly reads it
var exponential = func() (rows [19][4]float64) {
	const high = 0.693147180369123816490 // ln 2 with its last bits clear, so that its multiples are exact
	values := []float64{-largestExponent, largestExponent, math.Log2E, rounder + 1023, high, math.Ln2 - high, 1}
	for k := 2.0; len(values) < len(rows); k++ {
		values = append(values, values[len(values)-1]/k)
	}
	for i, v := range values {
		rows[i] = [4]float64{v, v, v, v}
	}
	return rows
}()

// Weigh sets dst[i] to weights[i]·x[i].
func Weigh(dst, x []complex128, weights []float64) {
	for i := weighWide(dst, x[:len(dst)], weights[:len(dst)]); i < len(dst); i++ {
		dst[i] = Times(weights[i], x[i])
	}
}

// Turn sets dst[i] to c·x[i].
func Turn(dst, x []complex128, c complex128) {
	mix(dst, x, [4]float64{real(c), real(c), -imag(c), imag(c)})
}

// RealPart sets dst[i] to the real part of c·x[i].
func RealPart(dst, x []complex128, c complex128) { mix(dst, x, [4]float64{real(c), 0, -imag(c), 0}) }

// Conjugated sets dst[i] to the conjugate of x[i].
func Conjugated(dst, x []complex128) { mix(dst, x, [4]float64{1, -1, 0, 0}) }

// mix multiplies the parts of each value by the first two factors, and adds the swapped parts times the last two.
func mix(dst, x []complex128, c [4]float64) {
	for i := mixWide(dst, x[:len(dst)], &c); i < len(dst); i++ {
		re, im := real(x[i]), imag(x[i])
		dst[i] = complex(c[0]*re+c[2]*im, c[1]*im+c[3]*re)
	}
}

// Above returns the place of the first value that exceeds least, or the number of values if none does.
func Above(values []float64, least float64) int {
	i := aboveWide(values, least)
	for i < len(values) && !(values[i] > least) {
		i++
	}
	return i
}

// Products holds the sums of the products of two sequences' parts: real by real, imaginary by imaginary, the first's
// real by the second's imaginary, and the reverse.
type Products [4]float64

// Dot returns Σ conj(a)·b.
func (p *Products) Dot() complex128 { return complex(p[0]+p[1], p[2]-p[3]) }

// Plain returns Σ a·b.
func (p *Products) Plain() complex128 { return complex(p[0]-p[1], p[2]+p[3]) }

// MostPowers is the longest result of PowerSums.
const MostPowers = 5

// PowerSums sets dst[p] to the products of a and b over the length of a, weighted by times[i]^p. If there is only
// dst[0], the times may be nil.
func PowerSums(dst []Products, a, b []complex128, times []float64) {
	var sums [MostPowers]Products
	if len(dst) > 1 {
		times = times[:len(a)]
	}
	for i := powerSumsWide(&sums, len(dst), a, b[:len(a)], times); i < len(a); i++ {
		terms := Products{
			real(a[i]) * real(b[i]), imag(a[i]) * imag(b[i]), real(a[i]) * imag(b[i]), imag(a[i]) * real(b[i]),
		}
		for p, weight := 0, 1.0; p < len(dst); p++ {
			if p > 0 {
				weight *= times[i]
			}
			for k, term := range terms {
				sums[p][k] += weight * term
			}
		}
	}
	copy(dst, sums[:len(dst)])
}

// RowButterflies is Butterflies for many transforms side by side: each of x's values is a row of the given even width.
func RowButterflies(x, twiddles []complex128, width int) {
	q := len(twiddles) / 3
	if q == 0 || width%2 != 0 || len(x)%(4*q*width) != 0 {
		panic("vec: bad butterfly size")
	}
	for x = x[rowButterfliesWide(x, twiddles, width):]; len(x) > 0; x = x[4*q*width:] {
		for at, step := 0, q*width; at < step; at++ {
			j := at / width
			a, b := x[at], x[step+at]*twiddles[j]
			c, d := x[2*step+at]*twiddles[q+j], x[3*step+at]*twiddles[2*q+j]
			x[at], x[step+at], x[2*step+at], x[3*step+at] = butterfly(a, b, c, d)
		}
	}
}

// butterfly is the transform of four values.
func butterfly(a, b, c, d complex128) (x0, x1, x2, x3 complex128) {
	turned := complex(imag(b-d), -real(b-d))
	return (a + c) + (b + d), (a - c) + turned, (a + c) - (b + d), (a - c) - turned
}

// Max returns the largest of some values that are not negative, or NaN if one is.
func Max(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	re, im := Largest(unsafe.Slice((*complex128)(unsafe.Pointer(&values[0])), len(values)/2))
	return max(re, im, values[len(values)-1])
}

// Entry says that an input is multiplied by a row of a matrix, and added to the output from an offset on.
type Entry struct{ Input, Offset, Row int32 }

// Scatter does that for some entries, with a matrix whose rows have the given even width. Offsets count from base. No
// entry is checked to lie within the slices, which is the caller's to ensure.
func Scatter(dst, x, matrix []complex128, entries []Entry, width, base int) {
	for _, e := range entries[scatterWide(dst, x, matrix, entries, width, base):] {
		out, v := dst[int(e.Offset)-base:][:width], x[e.Input]
		for k, w := range matrix[int(e.Row)*width:][:width] {
			out[k] += v * w
		}
	}
}
