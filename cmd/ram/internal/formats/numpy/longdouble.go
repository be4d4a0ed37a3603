package numpy

import (
	"encoding/binary"
	"math"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

const (
	longDoubleSize = 16
	longDoubleBias = 16383
	longDoubleMax  = 0x7fff // the exponent of infinity and NaN
)

// longDoubleNumber picks the encoding of little-endian long doubles from a
// sample of them. NumPy gives one name to x86's padded 80 bits and to ARM's
// binary128, but the first always has its integer bit set.
func longDoubleNumber(sample []byte) core.Number {
	x86, quad := 0, 0
	plausible := func(exponent uint16) bool {
		return math.Abs(float64(exponent&longDoubleMax)-longDoubleBias) < 1024
	}
	for ; len(sample) >= longDoubleSize; sample = sample[longDoubleSize:] {
		if sample[7]&0x80 != 0 && plausible(binary.LittleEndian.Uint16(sample[8:])) {
			x86++
		}
		if plausible(binary.LittleEndian.Uint16(sample[14:])) {
			quad++
		}
	}
	if quad > x86 {
		return core.Number{Size: longDoubleSize, Decode: func(b []byte) float64 {
			return longDouble(binary.LittleEndian.Uint16(b[14:]), 1<<63|binary.LittleEndian.Uint64(b[6:])>>1)
		}}
	}
	return core.Number{Size: longDoubleSize, Decode: func(b []byte) float64 {
		return longDouble(binary.LittleEndian.Uint16(b[8:]), binary.LittleEndian.Uint64(b))
	}}
}

// longDouble rounds a sign, a 15-bit exponent and a 64-bit significand to a float64.
func longDouble(head uint16, significand uint64) float64 {
	exponent := int(head & longDoubleMax)
	if exponent == longDoubleMax && significand<<1 != 0 {
		return math.NaN()
	}
	magnitude := math.Ldexp(float64(significand), exponent-longDoubleBias-63)
	if head>>15 == 1 {
		return -magnitude
	}
	return magnitude
}
