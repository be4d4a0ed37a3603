package lapack

import (
	"sync"

	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// pure is the engine that needs no C.
type pure struct{}

// scratch holds copies of operands, for the kernels that need them without gaps between rows.
type scratch [3]matrix

var scratchPool = sync.Pool{New: func() any { return new(scratch) }}

func getScratch() *scratch {
	s, _ := scratchPool.Get().(*scratch)
	return s
}

// packed returns the entries of op(a), in the given slot if they have to be copied.
func (s *scratch) packed(slot int, op Op, a matrix) []complex128 {
	if op == Plain && a.Stride == a.Cols {
		return a.Data[:a.Rows*a.Cols]
	}
	rows, cols := op.dims(a)
	s[slot] = reshape(s[slot], rows, cols)
	copyOp(s[slot], op, a)
	return s[slot].Data
}

// update lets change rewrite the packed entries of dst. It may use the slots from 1 on.
func update(dst matrix, change func(s *scratch, out []complex128)) {
	s := getScratch()
	defer scratchPool.Put(s)
	change(s, s.packed(0, Plain, dst))
	if dst.Stride != dst.Cols {
		copyOp(dst, Plain, s[0])
	}
}

func (pure) mul(dst matrix, opA Op, a matrix, opB Op, b matrix) {
	_, inner := opA.dims(a)
	update(dst, func(s *scratch, out []complex128) {
		clear(out)
		left, right := s.packed(1, opA, a), s.packed(2, opB, b)
		if dst.Cols > 1 {
			dense.AddProduct(out, left, right, dst.Rows, inner, dst.Cols)
			return
		}
		s[2] = reshape(s[2], 1, inner) // for one column, dot products use the kernels far better
		for i, x := range right {
			s[2].Data[i] = vec.Conj(x)
		}
		vec.Dots(out, s[2].Data, left, inner)
		for i, x := range out {
			out[i] = vec.Conj(x)
		}
	})
}

func (pure) gram(dst matrix, op Op, a matrix) {
	_, inner := op.dims(a)
	update(dst, func(s *scratch, out []complex128) {
		setGram(out, s.packed(1, !op, a), inner, dst.Rows)
	})
}

// setGram sets the n×n matrix out to x^H x.
func setGram(out, x []complex128, rows, n int) {
	clear(out)
	dense.AddGram(out, 1, x, x, rows, n)
	dense.Mirror(out, n)
	for i := range n {
		out[i*n+i] = complex(real(out[i*n+i]), 0)
	}
}

func (pure) cholesky(a matrix) bool {
	mirrorLower(a)
	if !dense.Cholesky(a.Data, a.Rows) {
		return false
	}
	dense.Mirror(a.Data, a.Rows)
	return true
}

func (pure) solveLower(op Op, l, b matrix) {
	update(b, func(_ *scratch, out []complex128) {
		if op == Plain {
			dense.Forward(l.Data, l.Rows, out, b.Cols)
		} else {
			dense.Backward(l.Data, l.Rows, out, b.Cols)
		}
	})
}

func (pure) invertCholesky(dst, l matrix) {
	n := l.Rows
	update(dst, func(s *scratch, out []complex128) {
		s[1] = reshape(s[1], n, n)
		dense.InverseFactor(s[1].Data, l.Data, n)
		setGram(out, s[1].Data, n, n)
	})
}

// qr works on the rows of A^H = R^H Q^H, each scaled to about 1.
func (pure) qr(a, rh matrix) {
	m, n := a.Rows, a.Cols
	s := getScratch()
	defer scratchPool.Put(s)
	s.packed(0, Adjoint, a)
	s[1], s[2] = reshape(s[1], n, m), reshape(s[2], 1, n)
	reflectors, qh, tau := s[0], s[1], s[2].Data
	reflect := func(x []complex128, j int, tau complex128) {
		v := row(reflectors, j)[j:]
		vec.AddRows(x[j:], []complex128{-tau * vec.Dot(v, x[j:])}, v, 0)
	}
	for i := range n {
		x := row(reflectors, i)
		scale := unitScale(magnitude(x))
		vec.Scale(vec.Floats(x), scale)
		for j := range i {
			reflect(x, j, tau[j])
		}
		var beta float64
		tau[i], beta = makeReflector(x[i:], 0)
		scaleTo(row(rh, i), 1/scale, x[:i])
		row(rh, i)[i] = complex(beta/scale, 0)
	}
	clear(qh.Data)
	for i := range n {
		x := row(qh, i)
		x[i] = 1
		for j := i; j >= 0; j-- {
			reflect(x, j, vec.Conj(tau[j]))
		}
	}
	copyOp(a, Adjoint, qh)
}

func (pure) newEigensolver() eigensolver { return new(pureEigensolver) }
