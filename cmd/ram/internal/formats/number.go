package formats

import (
	"encoding/binary"
	"math"
)

// number is the binary encoding of one real value. The zero value stands for a
// part that is not stored.
type number struct {
	size   int
	decode func([]byte) float64
}

func byteOrder(bigEndian bool) binary.ByteOrder {
	if bigEndian {
		return binary.BigEndian
	}
	return binary.LittleEndian
}

// wordReader reads an unsigned integer of 1 to 8 bytes.
func wordReader(size int, bigEndian bool) func([]byte) uint64 {
	if bigEndian {
		return func(b []byte) (word uint64) {
			for _, digit := range b[:size] {
				word = word<<8 | uint64(digit)
			}
			return word
		}
	}
	return func(b []byte) (word uint64) {
		for i, digit := range b[:size] {
			word |= uint64(digit) << (8 * i)
		}
		return word
	}
}

func unsignedNumber(size int, bigEndian bool) number {
	word := wordReader(size, bigEndian)
	return number{size, func(b []byte) float64 { return float64(word(b)) }}
}

func signedNumber(size int, bigEndian bool) number {
	word, spare := wordReader(size, bigEndian), 64-8*size
	return number{size, func(b []byte) float64 { return float64(int64(word(b)<<spare) >> spare) }}
}

// floatNumber is an IEEE 754 number of 2, 4 or 8 bytes.
func floatNumber(size int, bigEndian bool) number {
	order := byteOrder(bigEndian)
	switch {
	case size == 2:
		return number{2, func(b []byte) float64 { return halfFloat(order.Uint16(b)) }}
	case size == 4 && !bigEndian: // The two common types are spared the dynamic call.
		return number{4, func(b []byte) float64 { return float64(math.Float32frombits(binary.LittleEndian.Uint32(b))) }}
	case size == 4:
		return number{4, func(b []byte) float64 { return float64(math.Float32frombits(order.Uint32(b))) }}
	case !bigEndian:
		return number{8, func(b []byte) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(b)) }}
	}
	return number{8, func(b []byte) float64 { return math.Float64frombits(order.Uint64(b)) }}
}

// numberOfKind takes NumPy's and SigMF's letter for a type: i, u or f.
func numberOfKind(kind byte, size int, bigEndian bool) number {
	switch kind {
	case 'i':
		return signedNumber(size, bigEndian)
	case 'u':
		return unsignedNumber(size, bigEndian)
	}
	return floatNumber(size, bigEndian)
}

// fullScale maps an integer type's range to ±1, with the code zero in the middle.
func (n number) fullScale(zero float64) number {
	scale := math.Ldexp(1, 1-8*n.size)
	return number{n.size, func(b []byte) float64 { return (n.decode(b) - zero) * scale }}
}

func halfFloat(bits uint16) float64 {
	exponent, fraction := int(bits>>10&0x1f), float64(bits&0x3ff)
	var magnitude float64
	switch {
	case exponent == 0:
		magnitude = math.Ldexp(fraction, -24)
	case exponent < 0x1f:
		magnitude = math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		magnitude = math.Inf(1)
	default:
		return math.NaN()
	}
	if bits>>15 == 1 {
		return -magnitude
	}
	return magnitude
}
