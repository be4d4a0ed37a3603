package ram

import (
	"bytes"
	"math"
	"math/bits"
	"strconv"
)

// quantum returns the step to which the data seems to have been rounded, in decimal or in binary, or 0. A periodic
// signal has periodic rounding errors, which would otherwise be found as weak lines.
func (in *input) quantum() float64 {
	const maxDigits, maxBits, probes = 9, 26, 128
	// With a fixed number of significant digits, the largest values have the coarsest step.
	digits, decade, binaryStep := 0, math.MinInt, math.Inf(1)
	var buffer [32]byte
	for n := range min(probes, len(in.rows)) {
		v := in.matrix.At(in.rows[n*len(in.rows)/min(probes, len(in.rows))], 0)
		for _, x := range [2]float64{math.Abs(real(v)), math.Abs(imag(v))} {
			if !(x > 1e-12*in.largest) {
				continue
			}
			mantissa, _, _ := bytes.Cut(strconv.AppendFloat(buffer[:0], x, 'e', -1, 64), []byte("e"))
			digits, decade = max(digits, len(mantissa)-1, 1), max(decade, int(math.Floor(math.Log10(x))))
			fraction, exponent := math.Frexp(x)
			binaryStep = min(binaryStep, math.Ldexp(1, exponent-53+bits.TrailingZeros64(uint64(fraction*(1<<53)))))
			if digits > maxDigits && binaryStep < in.largest/(1<<maxBits) {
				return 0
			}
		}
	}
	if digits == 0 {
		return 0
	}
	// Values any rounder than this are more likely exact.
	if step := max(binaryStep, math.Pow10(decade+1-digits)); step <= in.largest/200 {
		return step
	}
	return 0
}
