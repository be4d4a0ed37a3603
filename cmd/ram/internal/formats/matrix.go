package formats

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// plane holds the real or the imaginary parts of a matrix, as the file encodes them.
type plane struct {
	number
	data []byte
	// rowStep and columnStep are in bytes.
	rowStep, columnStep int
}

func (p *plane) at(i, j int) float64 {
	return p.decode(p.data[i*p.rowStep+j*p.columnStep:])
}

// matrix is a read-only mat.CMatrix over a file's bytes. It is safe for concurrent use.
type matrix struct {
	rows, columns int
	re, im        plane
	// picked lists the stored columns in use, or is nil for all.
	picked []int
	// paired joins each two real columns into a complex one.
	paired bool
}

var missingValue = complex(math.NaN(), 0)

func (m *matrix) Dims() (rows, columns int) { return m.rows, m.columns }
func (m *matrix) H() mat.CMatrix            { return mat.ConjTranspose{CMatrix: m} }
func (m *matrix) T() mat.CMatrix            { return mat.CTranspose{CMatrix: m} }

func (m *matrix) At(i, j int) complex128 {
	if uint(i) >= uint(m.rows) || uint(j) >= uint(m.columns) {
		panic(mat.ErrIndexOutOfRange)
	}
	if m.paired {
		return complex(m.re.at(i, m.stored(2*j)), m.re.at(i, m.stored(2*j+1)))
	}
	j = m.stored(j)
	if m.im.size == 0 {
		return complex(m.re.at(i, j), 0)
	}
	return complex(m.re.at(i, j), m.im.at(i, j))
}

func (m *matrix) stored(j int) int {
	if m.picked == nil {
		return j
	}
	return m.picked[j]
}
