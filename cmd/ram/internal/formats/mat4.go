package formats

import (
	"errors"
	"strings"
)

const mat4HeaderSize = 20

// mat4Types is indexed by the tens digit of a variable's type code.
var mat4Types = []matType{{'f', 8}, {'f', 4}, {'i', 4}, {'i', 2}, {'u', 2}, {'u', 1}}

// mat4Header starts each variable of a version 4 file, which has no signature.
type mat4Header struct {
	number     number
	shape      []int64
	isComplex  bool
	nameLength int
	unusable   error
}

func hasMAT4Header(head []byte) bool {
	_, ok := parseMAT4Header(head)
	return ok
}

func parseMAT4Header(b []byte) (mat4Header, bool) {
	if len(b) < mat4HeaderSize {
		return mat4Header{}, false
	}
	// The type code's thousands digit is 0 in a little-endian file and 1 in a big-endian one.
	bigEndian := byteOrder(false).Uint32(b) >= 1000
	order := byteOrder(bigEndian)
	code, imaginary, nameLength := order.Uint32(b), order.Uint32(b[12:]), order.Uint32(b[16:])
	if bigEndian {
		code -= 1000
	}
	storage, content := code/10, code%10
	if storage >= uint32(len(mat4Types)) || content > 2 || imaginary > 1 || nameLength < 2 || nameLength > matMaxField {
		return mat4Header{}, false
	}
	return mat4Header{
		number:     numberOfKind(mat4Types[storage].kind, mat4Types[storage].size, bigEndian),
		shape:      []int64{int64(order.Uint32(b[4:])), int64(order.Uint32(b[8:]))},
		isComplex:  imaginary == 1,
		nameLength: int(nameLength),
		unusable:   []error{nil, errMATText, errMATSparse}[content],
	}, true
}

func listMAT4(in *input) ([]variable, error) {
	var variables []variable
	for offset := int64(0); offset < in.size; {
		if len(variables) == maxVariables {
			return nil, errTooManyVariables
		}
		b, err := readBytes(in, offset, mat4HeaderSize)
		if err != nil {
			return nil, err
		}
		h, ok := parseMAT4Header(b)
		if !ok {
			return nil, errMATDamaged
		}
		name, err := readBytes(in, offset+mat4HeaderSize, h.nameLength)
		if err != nil {
			return nil, err
		}
		offset += int64(mat4HeaderSize + h.nameLength)
		a := &array{source: in.ReaderAt, columnMajor: true, re: h.number, offset: offset}
		shapeErr := a.setShape(h.shape)
		if shapeErr != nil && !errors.Is(shapeErr, errNoSamples) {
			return nil, shapeErr
		}
		if err := a.checkFits(in.size); err != nil {
			return nil, err
		}
		partSize := int64(a.rows) * int64(a.columns) * int64(a.re.size)
		offset += partSize
		if h.isComplex {
			a.im, a.imOffset = a.re, offset
			offset += partSize
		}
		if offset > in.size {
			return nil, errCutShort
		}
		variables = append(variables, variable{
			name: strings.TrimRight(string(name), "\x00"), shape: h.shape, unusable: h.unusable,
			open: func() (*array, error) { return a, shapeErr },
		})
	}
	return variables, nil
}
