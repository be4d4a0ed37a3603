package lapack

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

const (
	// panel is how many reflectors are applied together, and how many rows of the matrix are read together.
	panel = 16
	// negligibleSquare is a squared norm too small to matter beside 1, yet far from underflow.
	negligibleSquare = 1e-200
)

// pureEigensolver reduces the matrix to a real tridiagonal one, A = Q T Q^H, and divides and conquers T.
//
// Q = H_{n-1} … H_1, where H_i = I − τ_i v_i v_i^H clears column i above its off-diagonal entry.
// Every vector is held as its conjugate transpose, a row, so that all the work is on whole rows.
type pureEigensolver struct {
	a           matrix // after the reduction, row i holds v_i^H and then zeros
	tau         []complex128
	offDiagonal []float64
	pending     matrix // the pairs v^H, w^H of the updates A −= v w^H + w v^H that are not yet made
	tridiagonal divideAndConquer
	realRows    []float64
	rows        matrix
}

func (s *pureEigensolver) factorize(values []float64, a matrix, wantVectors bool) bool {
	n := a.Rows
	s.a, s.tau, s.offDiagonal, s.pending = a, grow(s.tau, n), grow(s.offDiagonal, n-1), reshape(s.pending, 2*panel, n)
	s.reduce(values)
	if !wantVectors {
		return realLapack.Dsterf(n, values, s.offDiagonal)
	}
	return s.tridiagonal.factorize(values, s.offDiagonal)
}

// makeReflector overwrites the row x with v^H, and returns τ and the real β for which
// x (I − τ v v^H) is β at index pivot and zero elsewhere. The entries of x are at most about 1.
func makeReflector(x []complex128, pivot int) (tau complex128, beta float64) {
	square := vec.Energy(x)
	if square < negligibleSquare {
		clear(x)
		return 0, 0
	}
	alpha := x[pivot]
	beta = -math.Copysign(math.Sqrt(square), real(alpha))
	shifted := alpha - complex(beta, 0)
	inverse := vec.Times(1/vec.Abs2(shifted), vec.Conj(shifted))
	for i := range x {
		x[i] *= inverse
	}
	x[pivot] = 1
	return vec.Times(-1/beta, vec.Conj(shifted)), beta
}

// reduce works from the last row up. It keeps up to date only the lower triangle and the
// panel×panel blocks on the diagonal, and those only once a panel.
func (s *pureEigensolver) reduce(diagonal []float64) {
	count := 0
	for i := s.a.Rows - 1; i >= 0; i-- {
		current := row(s.a, i)
		s.updateRow(current[:i+1], i, count)
		diagonal[i] = real(current[i])
		clear(current[i:])
		if i == 0 {
			return
		}
		s.tau[i], s.offDiagonal[i-1] = makeReflector(current[:i], i-1)
		s.addPending(current[:i], s.tau[i], count)
		if count += 2; count == s.pending.Rows {
			for j := range i {
				s.updateRow(row(s.a, j)[:min(j-j%panel+panel, i)], j, count)
			}
			count = 0
		}
	}
}

// updateRow makes the updates in the first count rows of pending to x, the start of row i.
func (s *pureEigensolver) updateRow(x []complex128, i, count int) {
	var weights [2 * panel]complex128
	for t := range count {
		weights[t^1] = -vec.Conj(s.pending.Data[t*s.pending.Stride+i])
	}
	vec.AddRows(x, weights[:count], s.pending.Data, s.pending.Stride)
}

// addPending records the update that applies the reflector (v^H, τ) to both sides of the leading
// block B: w = τ B v − |τ|² (v^H B v) v / 2.
func (s *pureEigensolver) addPending(v []complex128, tau complex128, count int) {
	n, a := len(v), s.a
	var dots [2 * panel]complex128
	w := row(s.pending, count+1)[:n]
	clear(w)
	for first := 0; first < n; first += panel {
		last := min(first+panel, n)
		block := a.Data[first*a.Stride:]
		vec.Dots(w[first:last], v[:first], block, a.Stride)
		vec.AddRows(w[:last], v[first:last], block, a.Stride)
	}
	vec.Dots(dots[:count], v, s.pending.Data, s.pending.Stride)
	for t := 0; t < count; t += 2 {
		dots[t], dots[t+1] = -dots[t+1], -dots[t]
	}
	vec.AddRows(w, dots[:count], s.pending.Data, s.pending.Stride)

	tauConj := vec.Conj(tau)
	shift := -0.5 * vec.Abs2(tau) * real(vec.Dot(v, w))
	for j, x := range v {
		w[j] = tauConj*w[j] + vec.Times(shift, x)
	}
	copy(row(s.pending, count), v)
}

func (s *pureEigensolver) vectors(dst matrix, first int) {
	n, count := dst.Rows, dst.Cols
	s.realRows, s.rows = grow(s.realRows, count*n), reshape(s.rows, count, n)
	s.tridiagonal.vectors(s.realRows, first, count)
	for i, x := range s.realRows {
		s.rows.Data[i] = complex(x, 0)
	}
	for i := 1; i < n; i += panel {
		last := min(i+panel, n)
		s.applyReflectors(matrix{Rows: last - i, Cols: last - 1, Stride: s.a.Stride, Data: s.a.Data[i*s.a.Stride:]},
			s.tau[i:last])
	}
	copyOp(dst, Adjoint, s.rows)
}

// applyReflectors multiplies each of s.rows on the right by H^H, for each row v^H of block in turn.
// A row's products with all the v are taken at once, and corrected through their Gram matrix.
func (s *pureEigensolver) applyReflectors(block matrix, tau []complex128) {
	var gram [panel][panel]complex128
	var weights [panel]complex128
	k := block.Rows
	for t := range k - 1 {
		vec.Dots(gram[t][t+1:k], row(block, t), block.Data[(t+1)*block.Stride:], block.Stride)
	}
	for i := range s.rows.Rows {
		x := row(s.rows, i)[:block.Cols]
		vec.Dots(weights[:k], x, block.Data, block.Stride)
		for t := range k {
			weight := -vec.Conj(tau[t]) * weights[t]
			weights[t] = weight
			for u := t + 1; u < k; u++ {
				weights[u] += weight * gram[t][u]
			}
		}
		vec.AddRows(x, weights[:k], block.Data, block.Stride)
	}
}
