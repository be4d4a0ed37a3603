//go:build cgo && unix

package main

// #include "ram.h"
import "C"

import (
	"errors"
	"fmt"
	"math"
	"unsafe"

	"gonum.org/v1/gonum/blas/cblas128"
	"gonum.org/v1/gonum/mat"
)

// strided is a mat.CMatrix that reads the caller's array in place.
type strided struct {
	first                   unsafe.Pointer
	kind                    C.int64_t
	rows, columns           int
	rowStride, columnStride int // in bytes
}

func (m *strided) Dims() (rows, columns int) { return m.rows, m.columns }
func (m *strided) H() mat.CMatrix            { return mat.ConjTranspose{CMatrix: m} }
func (m *strided) T() mat.CMatrix            { return mat.CTranspose{CMatrix: m} }

func (m *strided) At(row, column int) complex128 {
	p := unsafe.Add(m.first, row*m.rowStride+column*m.columnStride)
	switch m.kind {
	case C.RAM_COMPLEX128:
		return *(*complex128)(p)
	case C.RAM_FLOAT64:
		return complex(*(*float64)(p), 0)
	case C.RAM_COMPLEX64:
		return complex128(*(*complex64)(p))
	default:
		return complex(float64(*(*float32)(p)), 0)
	}
}

// view checks all that can be checked of the caller's description of an array.
func view(data *cMatrix) (mat.CMatrix, error) {
	if data == nil {
		return nil, errors.New("ram: the data is NULL")
	}
	m := &strided{
		first: data.values, kind: data._type, rows: toInt(data.rows), columns: toInt(data.columns),
		rowStride: toInt(data.row_stride), columnStride: toInt(data.column_stride),
	}
	var partSize, size int
	switch m.kind {
	case C.RAM_FLOAT64:
		partSize, size = 8, 8
	case C.RAM_COMPLEX128:
		partSize, size = 8, 16
	case C.RAM_FLOAT32:
		partSize, size = 4, 4
	case C.RAM_COMPLEX64:
		partSize, size = 4, 8
	default:
		return nil, fmt.Errorf("ram: the data's type is %d; "+
			"use RAM_FLOAT64, RAM_COMPLEX128, RAM_FLOAT32 or RAM_COMPLEX64", m.kind)
	}
	if m.rowStride == 0 && m.columnStride == 0 {
		m.rowStride, m.columnStride = m.columns*size, size
	}
	switch {
	case m.rows < 0 || m.columns < 0 || float64(m.rows)*float64(m.columns)*float64(size) > min(1<<48, math.MaxInt):
		return nil, fmt.Errorf("ram: no array can be %d×%d", data.rows, data.columns)
	case m.first == nil && m.rows*m.columns > 0:
		return nil, errors.New("ram: the data's values are NULL")
	case m.rowStride%partSize != 0 || m.columnStride%partSize != 0:
		return nil, fmt.Errorf("ram: the strides are %d and %d; they count bytes, so they must be multiples of %d",
			m.rowStride, m.columnStride, partSize)
	}
	// The estimator reads a dense matrix's rows whole, which is several times as fast.
	if m.kind == C.RAM_COMPLEX128 && m.columnStride == size && m.rowStride >= m.columns*size && m.rowStride%size == 0 &&
		m.rows*m.columns > 0 && float64(m.rows)*float64(m.rowStride) < min(1<<48, math.MaxInt) {
		return m.dense(m.rowStride / size), nil
	}
	return m, nil
}

// dense returns a matrix whose rows are whole, and start so many values apart. A frame that is cut from the columns of
// a longer recording has gaps between them.
func (m *strided) dense(stride int) *mat.CDense {
	var dense mat.CDense
	dense.SetRawCMatrix(cblas128.General{
		Rows: m.rows, Cols: m.columns, Stride: stride,
		Data: unsafe.Slice((*complex128)(m.first), (m.rows-1)*stride+m.columns),
	})
	return &dense
}

// toInt saturates, so that a value too large for a 32-bit int stays out of range.
func toInt(v C.int64_t) int { return int(min(max(v, math.MinInt), math.MaxInt)) }
