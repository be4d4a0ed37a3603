package scs

import (
	"math"
	"math/cmplx"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// reflections are the reflection coefficients of a positive definite Toeplitz matrix R of order
// N, of which there are N−1. All zeros stand for the identity.
type reflections []complex128

// levinson returns the reflection coefficients of the Hermitian Toeplitz matrix with the given
// first row, and false if that is not positive definite.
func levinson(row []complex128) (reflections, bool) {
	coefficients := make(reflections, len(row)-1)
	filter, previous := make([]complex128, len(row)), make([]complex128, len(row))
	filter[0] = 1
	power := real(row[0])
	for k := range coefficients {
		var sum complex128
		for j := 0; j <= k; j++ {
			sum += filter[j] * row[k+1-j]
		}
		r := vec.Times(-1/power, sum)
		if power *= 1 - vec.Abs2(r); !(power > 0) {
			return nil, false
		}
		copy(previous, filter)
		for j := 1; j <= k+1; j++ {
			filter[j] += r * vec.Conj(previous[k+1-j])
		}
		coefficients[k] = r
	}
	return coefficients, true
}

// phase returns N·f minus twice the phase, in turns, of R's prediction filter at f, and its
// derivative. It rises by N as f goes once round the circle.
func (r reflections) phase(f float64) (turns, slope float64) {
	z := cmplx.Rect(1, 2*math.Pi*f)
	forward, backward := complex(1, 0), complex(1, 0)
	energy, windings := 1.0, 0.0
	for _, c := range r {
		shifted := z * backward
		next := forward + c*shifted
		backward = shifted + vec.Conj(c)*forward
		// A step turns the value by less than a right angle, so one that crosses the real axis on the
		// negative side has an end in the left half-plane, and one that crosses on the other has none.
		if math.Signbit(imag(next)) != math.Signbit(imag(forward)) && min(real(next), real(forward)) < 0 {
			windings += math.Copysign(1, imag(forward))
		}
		forward = next
		energy = energy*(1-vec.Abs2(c)) + vec.Abs2(forward)
	}
	return float64(len(r)+1)*f - 2*windings - cmplx.Phase(forward)/math.Pi, energy / vec.Abs2(forward)
}

// nodes returns N ascending frequencies whose atoms are orthogonal under R⁻¹, so that R is a sum
// of those N atoms (Szegő's quadrature). They are where the phase has the same fractional part.
func (r reflections) nodes() []float64 {
	nodes := make([]float64, len(r)+1)
	first, _ := r.phase(0)
	for j := 1; j < len(nodes); j++ {
		low, high := nodes[j-1], 1.0
		f := min(low+1/float64(len(nodes)), (low+high)/2)
		for range 100 { // Newton's method, kept inside a bracket
			turns, slope := r.phase(f)
			miss := turns - first - float64(j)
			if math.Abs(miss) < 1e-9 {
				break
			}
			if miss > 0 {
				high = f
			} else {
				low = f
			}
			if f -= miss / slope; !(f > low && f < high) {
				f = (low + high) / 2
			}
		}
		nodes[j] = f
	}
	return nodes
}
