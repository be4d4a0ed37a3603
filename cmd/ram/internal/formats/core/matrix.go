package core

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// plane holds the real or the imaginary parts of a matrix, as the file encodes them.
type plane struct {
	Number
	data []byte
	// rowStep and columnStep are in bytes.
	rowStep, columnStep int
}

func (p *plane) At(i, j int) float64 {
	return p.Decode(p.data[i*p.rowStep+j*p.columnStep:])
}

// Matrix is a read-only mat.CMatrix over a file's bytes. It is safe for concurrent use.
type Matrix struct {
	Rows, Columns int
	Re, im        plane
	// Picked lists the stored columns in use, or is nil for all.
	Picked []int
	// Paired joins each two real columns into a complex one.
	Paired bool
}

var MissingValue = complex(math.NaN(), 0)

func (m *Matrix) Dims() (rows, columns int) { return m.Rows, m.Columns }
func (m *Matrix) H() mat.CMatrix            { return mat.ConjTranspose{CMatrix: m} }
func (m *Matrix) T() mat.CMatrix            { return mat.CTranspose{CMatrix: m} }

func (m *Matrix) At(i, j int) complex128 {
	if uint(i) >= uint(m.Rows) || uint(j) >= uint(m.Columns) {
		panic(mat.ErrIndexOutOfRange)
	}
	if m.Paired {
		return complex(m.Re.At(i, m.stored(2*j)), m.Re.At(i, m.stored(2*j+1)))
	}
	j = m.stored(j)
	if m.im.Size == 0 {
		return complex(m.Re.At(i, j), 0)
	}
	return complex(m.Re.At(i, j), m.im.At(i, j))
}

func (m *Matrix) stored(j int) int {
	if m.Picked == nil {
		return j
	}
	return m.Picked[j]
}
