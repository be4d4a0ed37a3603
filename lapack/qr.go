package lapack

import (
	"fmt"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"
)

// epsilon is the spacing of float64 at 1.
const epsilon = 0x1p-52

// QR is the thin factorisation A = Q R of an m×n matrix with m ≥ n, by Householder reflections: Q is
// m×n with orthonormal columns, and R is upper triangular. The zero value is ready for use.
type QR struct {
	Backend Backend

	engine engine // nil until Factorize succeeds
	q, rh  matrix // Q; and R^H, with R above it
}

// Factorize factors a, whatever its rank.
func (f *QR) Factorize(a *mat.CDense) error {
	f.engine = nil
	eng, err := f.Backend.engine()
	if err != nil {
		return err
	}
	in, err := input(a)
	if err != nil {
		return err
	}
	if in.Rows < in.Cols {
		return fmt.Errorf("%w: the matrix is %d×%d, and QR needs at least as many rows as columns", ErrShape, in.Rows,
			in.Cols)
	}
	if err := checkFinite(in); err != nil {
		return err
	}
	f.q, f.rh = reshape(f.q, in.Rows, in.Cols), reshape(f.rh, in.Cols, in.Cols)
	copyOp(f.q, Plain, in)
	clear(f.rh.Data)
	eng.qr(f.q, f.rh)
	mirrorLower(f.rh)
	f.engine = eng
	return nil
}

// QTo sets dst = Q.
func (f *QR) QTo(dst *mat.CDense) error { return f.factorTo(dst, f.q) }

// RTo sets dst = R.
func (f *QR) RTo(dst *mat.CDense) error {
	if err := f.factorTo(dst, f.rh); err != nil {
		return err
	}
	for i := range f.rh.Rows {
		clear(row(dst.RawCMatrix(), i)[:i])
	}
	return nil
}

func (f *QR) factorTo(dst *mat.CDense, factor matrix) error {
	if f.engine == nil {
		return errNotFactorized
	}
	out, err := output(dst, factor.Rows, factor.Cols)
	if err != nil {
		return err
	}
	copyOp(out, Plain, factor)
	return nil
}

// SolveTo sets dst to the X that minimises ‖A X − b‖. It returns [ErrRankDeficient] if a column of A
// lies, to rounding error, in the span of those before it. dst must share no memory with b.
func (f *QR) SolveTo(dst, b *mat.CDense) error {
	if f.engine == nil {
		return errNotFactorized
	}
	in, err := rightHandSide(b, f.q)
	if err != nil {
		return err
	}
	for j := range f.rh.Rows {
		column := row(f.rh, j)[:j+1]
		if cmplx.Abs(column[j]) <= 4*epsilon*float64(f.q.Rows)*magnitude(column) {
			return fmt.Errorf("%w at column %d", ErrRankDeficient, j)
		}
	}
	out, err := output(dst, f.q.Cols, in.Cols, in)
	if err != nil {
		return err
	}
	f.engine.mul(out, Adjoint, f.q, Plain, in)
	f.engine.solveLower(Adjoint, f.rh, out)
	return nil
}
