package ram

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// reduced is an M×r matrix F with FFᴴ = Y°Y°ᴴ/unit², where r is the rank of
// the data Y°. It has the same lines as the data.
type reduced struct {
	values []complex128 // a column at a time
	unit   float64
	// pivots are r rows on which F is lower triangular, or nil if F is Y°/unit.
	pivots []int
}

func (in *input) reduce(ctx context.Context, covariance bool) (*reduced, error) {
	if covariance {
		return in.factorCovariance()
	}
	f := &reduced{unit: in.largest}
	m, width := len(in.rows), min(len(in.rows), in.snapshots)
	rows := make([]complex128, m*width)
	if in.snapshots > m {
		if err := in.triangulate(ctx, rows); err != nil {
			return nil, err
		}
	} else {
		in.load(rows, 0, width)
	}
	if in.snapshots == 1 {
		f.values = rows
		return f, nil
	}
	f.orthogonalise(rows, m)
	return f, nil
}

// load copies some columns of the observed rows into dst, by rows, scaled to at most 1.
func (in *input) load(dst []complex128, first, width int) {
	for i, row := range in.rows {
		for l := range width {
			dst[i*width+l] = in.at(row, first+l)
		}
	}
}

func (in *input) at(row, col int) complex128 {
	v := in.matrix.At(row, col)
	return complex(real(v)/in.largest, imag(v)/in.largest)
}

// triangulate sets the M×M matrix lower to the L of Y° = LQ, by Householder
// reflections on a block of snapshots at a time, so that Y° is never copied.
func (in *input) triangulate(ctx context.Context, lower []complex128) error {
	m := len(in.rows)
	buffer, products := make([]complex128, m*min(256, in.snapshots)), make([]complex128, m)
	for first := 0; first < in.snapshots; first += 256 {
		if first > 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		width := min(256, in.snapshots-first)
		in.load(buffer, first, width)
		for i := range m {
			row, diagonal := buffer[i*width:][:width], real(lower[i*m+i])
			energy := vec.Energy(row)
			if energy < 1e-200 {
				continue
			}
			norm := math.Copysign(math.Sqrt(diagonal*diagonal+energy), diagonal)
			head := diagonal + norm // the reflector is (head, row)
			vec.Dots(products[i+1:], row, buffer[(i+1)*width:], width)
			for j := i + 1; j < m; j++ {
				c := vec.Times(-1/(head*norm), vec.Times(head, lower[j*m+i])+vec.Conj(products[j]))
				lower[j*m+i] += vec.Times(head, c)
				vec.AddRows(buffer[j*width:][:width], []complex128{c}, row, 0)
			}
			lower[i*m+i] = complex(-norm, 0)
		}
	}
	return nil
}

// orthogonalise sets F = YQ, where Q is a basis of the row space of the m-row
// matrix Y, by Gram-Schmidt with pivoting. It destroys Y.
func (f *reduced) orthogonalise(y []complex128, m int) {
	width, total := len(y)/m, vec.Energy(y)
	q := make([]complex128, width)
	f.values = make([]complex128, 0, len(y))
	for range width {
		pivot, most, left := 0, 0.0, 0.0
		for i := range m {
			energy := vec.Energy(y[i*width:][:width])
			if left += energy; energy > most {
				pivot, most = i, energy
			}
		}
		if left < 1e-26*total {
			return
		}
		copy(q, y[pivot*width:])
		vec.Scale(vec.Floats(q), 1/math.Sqrt(most))
		f.values, f.pivots = f.values[:len(f.values)+m], append(f.pivots, pivot)
		column := f.values[len(f.values)-m:]
		vec.Dots(column, q, y, width)
		for i, c := range column {
			column[i] = vec.Conj(c)
			vec.AddRows(y[i*width:][:width], []complex128{-column[i]}, q, 0)
		}
		column[pivot] = complex(math.Sqrt(most), 0)
	}
}

// mixture sets c so that F·c is one snapshot of the data, scaled as F is.
func (f *reduced) mixture(c []complex128, in *input, snapshot int) {
	if f.pivots == nil {
		c[0] = 1
		return
	}
	m := len(in.rows)
	for j, pivot := range f.pivots {
		sum := in.at(in.rows[pivot], snapshot)
		for i := range j {
			sum -= f.values[i*m+pivot] * c[i]
		}
		c[j] = vec.Times(1/real(f.values[j*m+pivot]), sum)
	}
}

// factorCovariance finds F by Cholesky's method with pivoting.
func (in *input) factorCovariance() (*reduced, error) {
	const slack = 1e-4 // allows for a covariance that was saved with few digits
	m := len(in.rows)
	r := make([]complex128, m*m)
	for i, row := range in.rows {
		for j, col := range in.rows {
			a, b := in.at(row, col), vec.Conj(in.at(col, row))
			if !(cmplx.Abs(a-b) <= slack) {
				return nil, fmt.Errorf("ram: a covariance must be Hermitian, but it has %v at (%d, %d) and %v at (%d, %d)",
					in.matrix.At(row, col), row, col, in.matrix.At(col, row), col, row)
			}
			r[i*m+j] = vec.Times(0.5, a+b)
		}
	}
	f := &reduced{unit: math.Sqrt(in.largest) * math.Sqrt(float64(in.snapshots))}
	conjugate := make([]complex128, m)
	for range m {
		pivot, lowest := 0, 0.0
		for i := range m {
			if lowest = min(lowest, real(r[i*m+i])); real(r[i*m+i]) > real(r[pivot*m+pivot]) {
				pivot = i
			}
		}
		if real(r[pivot*m+pivot]) <= max(1e-14, -10*lowest) {
			break
		}
		copy(conjugate, r[pivot*m:])
		vec.Scale(vec.Floats(conjugate), 1/math.Sqrt(real(conjugate[pivot])))
		for i, c := range conjugate {
			f.values = append(f.values, vec.Conj(c))
			vec.AddRows(r[i*m:][:m], []complex128{-vec.Conj(c)}, conjugate, 0)
		}
	}
	if vec.Energy(r) > slack*slack*float64(m*m) {
		return nil, errors.New("ram: a covariance must be positive semidefinite, but this matrix has a negative eigenvalue")
	}
	return f, nil
}
