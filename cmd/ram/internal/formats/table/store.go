package table

import (
	"math"
	"runtime"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

// chunkValues is the size of the pieces in which a store grows, so that it never copies.
const chunkValues = 1 << 17

// store holds rows in little more than their own size: imaginary parts take room
// only where there are some. It is a mat.CMatrix.
type store struct {
	rows, columns int
	re, im        [][]float64
}

func (s *store) Dims() (rows, columns int) { return s.rows, s.columns }
func (s *store) H() mat.CMatrix            { return mat.ConjTranspose{CMatrix: s} }
func (s *store) T() mat.CMatrix            { return mat.CTranspose{CMatrix: s} }

func (s *store) At(i, j int) complex128 {
	if uint(i) >= uint(s.rows) || uint(j) >= uint(s.columns) {
		panic(mat.ErrIndexOutOfRange)
	}
	k := uint(i*s.columns + j)
	chunk, within := k/chunkValues, k%chunkValues
	if im := s.im[chunk]; within < uint(len(im)) {
		return complex(s.re[chunk][within], im[within])
	}
	return complex(s.re[chunk][within], 0)
}

func (s *store) add(row []complex128) {
	for _, value := range row {
		if len(s.re) == 0 || len(s.re[len(s.re)-1]) == chunkValues {
			s.grow()
		}
		re, im := &s.re[len(s.re)-1], &s.im[len(s.im)-1]
		if math.Float64bits(imag(value)) != 0 {
			*im = append(slices.Grow(*im, max(0, cap(*re)-len(*im)))[:len(*re)], imag(value))
		}
		*re = append(*re, real(value))
	}
	s.rows++
}

func (s *store) grow() {
	// Parsing leaves garbage, which the collector would let grow as large as the
	// samples. Collecting is cheap here, since they hold no pointers.
	const firstCollected, collectEvery = 16, 2
	if len(s.re) >= firstCollected && len(s.re)%collectEvery == 0 {
		runtime.GC()
	}
	s.re, s.im = append(s.re, make([]float64, 0, min(len(s.re), 1)*chunkValues)), append(s.im, nil)
}

// reordered is a store's rows in another order.
type reordered struct {
	*store
	order []int
}

func (r reordered) At(i, j int) complex128 { return r.store.At(r.order[i], j) }
func (r reordered) H() mat.CMatrix         { return mat.ConjTranspose{CMatrix: r} }
func (r reordered) T() mat.CMatrix         { return mat.CTranspose{CMatrix: r} }

func fillMissing(values []complex128) {
	for i := range values {
		values[i] = core.MissingValue
	}
}

// ComplexSize is the most bytes that a value in a table takes.
const ComplexSize = 16
