package matlab

import (
	"errors"
	"strings"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

const mat4HeaderSize = 20

// mat4Types is indexed by the tens digit of a variable's type code.
var mat4Types = []matType{{'f', 8}, {'f', 4}, {'i', 4}, {'i', 2}, {'u', 2}, {'u', 1}}

// mat4Header starts each variable of a version 4 file, which has no signature.
type mat4Header struct {
	number     core.Number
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
	bigEndian := core.ByteOrder(false).Uint32(b) >= 1000
	order := core.ByteOrder(bigEndian)
	code, imaginary, nameLength := order.Uint32(b), order.Uint32(b[12:]), order.Uint32(b[16:])
	if bigEndian {
		code -= 1000
	}
	storage, content := code/10, code%10
	if storage >= uint32(len(mat4Types)) || content > 2 || imaginary > 1 || nameLength < 2 || nameLength > matMaxField {
		return mat4Header{}, false
	}
	return mat4Header{
		number:     core.NumberOfKind(mat4Types[storage].kind, mat4Types[storage].size, bigEndian),
		shape:      []int64{int64(order.Uint32(b[4:])), int64(order.Uint32(b[8:]))},
		isComplex:  imaginary == 1,
		nameLength: int(nameLength),
		unusable:   []error{nil, errMATText, errMATSparse}[content],
	}, true
}

func listMAT4(in *core.Input) ([]core.Variable, error) {
	var variables []core.Variable
	for offset := int64(0); offset < in.Size; {
		if len(variables) == core.MaxVariables {
			return nil, core.ErrTooManyVariables
		}
		b, err := core.ReadBytes(in, offset, mat4HeaderSize)
		if err != nil {
			return nil, err
		}
		h, ok := parseMAT4Header(b)
		if !ok {
			return nil, errMATDamaged
		}
		name, err := core.ReadBytes(in, offset+mat4HeaderSize, h.nameLength)
		if err != nil {
			return nil, err
		}
		offset += int64(mat4HeaderSize + h.nameLength)
		a := &core.Array{Source: in.ReaderAt, ColumnMajor: true, Re: h.number, Offset: offset}
		shapeErr := a.SetShape(h.shape)
		if shapeErr != nil && !errors.Is(shapeErr, core.ErrNoSamples) {
			return nil, shapeErr
		}
		if err := a.CheckFits(in.Size); err != nil {
			return nil, err
		}
		partSize := int64(a.Rows) * int64(a.Columns) * int64(a.Re.Size)
		offset += partSize
		if h.isComplex {
			a.Im, a.ImOffset = a.Re, offset
			offset += partSize
		}
		if offset > in.Size {
			return nil, core.ErrCutShort
		}
		variables = append(variables, core.Variable{
			Name: strings.TrimRight(string(name), "\x00"), Shape: h.shape, Unusable: h.unusable,
			Open: func() (*core.Array, error) { return a, shapeErr },
		})
	}
	return variables, nil
}
