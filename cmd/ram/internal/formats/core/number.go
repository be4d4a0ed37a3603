package core

import (
	"encoding/binary"
	"math"
)

// Number is the binary encoding of one real value. The zero value stands for a
// part that is not stored.
type Number struct {
	Size   int
	Decode func([]byte) float64
}

func ByteOrder(bigEndian bool) binary.ByteOrder {
	if bigEndian {
		return binary.BigEndian
	}
	return binary.LittleEndian
}

// WordReader reads an unsigned integer of 1 to 8 bytes.
func WordReader(size int, bigEndian bool) func([]byte) uint64 {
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

func UnsignedNumber(size int, bigEndian bool) Number {
	word := WordReader(size, bigEndian)
	return Number{size, func(b []byte) float64 { return float64(word(b)) }}
}

func SignedNumber(size int, bigEndian bool) Number {
	word, spare := WordReader(size, bigEndian), 64-8*size
	return Number{size, func(b []byte) float64 { return float64(int64(word(b)<<spare) >> spare) }}
}

// FloatNumber is an IEEE 754 number of 2, 4 or 8 bytes.
func FloatNumber(size int, bigEndian bool) Number {
	order := ByteOrder(bigEndian)
	switch {
	case size == 2:
		return Number{2, func(b []byte) float64 { return halfFloat(order.Uint16(b)) }}
	case size == 4 && !bigEndian: // The two common types are spared the dynamic call.
		return Number{4, func(b []byte) float64 { return float64(math.Float32frombits(binary.LittleEndian.Uint32(b))) }}
	case size == 4:
		return Number{4, func(b []byte) float64 { return float64(math.Float32frombits(order.Uint32(b))) }}
	case !bigEndian:
		return Number{8, func(b []byte) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(b)) }}
	}
	return Number{8, func(b []byte) float64 { return math.Float64frombits(order.Uint64(b)) }}
}

// NumberOfKind takes NumPy's and SigMF's letter for a type: i, u or f.
func NumberOfKind(kind byte, size int, bigEndian bool) Number {
	switch kind {
	case 'i':
		return SignedNumber(size, bigEndian)
	case 'u':
		return UnsignedNumber(size, bigEndian)
	}
	return FloatNumber(size, bigEndian)
}

// FullScale maps an integer type's range to ±1, with the code zero in the middle.
func (n Number) FullScale(zero float64) Number {
	scale := math.Ldexp(1, 1-8*n.Size)
	return Number{n.Size, func(b []byte) float64 { return (n.Decode(b) - zero) * scale }}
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
