package scs

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/lapack"
	"github.com/gridless-dsp/gridless/solver/internal/toeplitz"
)

// centre returns the reflection coefficients of a Toeplitz R whose inverse has about the diagonal
// sums of W, which are all that the problem sees of W. For RAM's weights R is W⁻¹. For others,
// such as Capon's singular one, Newton's method finds it as the minimiser of tr(W·R) − ln det R.
//
// R only preconditions, so where the search fails or ctx ends, the best so far will do.
func centre(ctx context.Context, w *mat.CDense) reflections {
	n, _ := w.Dims()
	s := centreSearch{cost: toeplitz.Adjoint(nil, w), value: math.Inf(1)}
	start := make([]float64, len(s.cost))
	start[0] = float64(n) / s.cost[0]
	s.try(start)
	if inverse, ok := invert(w); ok {
		s.try(diagonalMeans(inverse))
	}
	for range 50 {
		if ctx.Err() != nil || !s.step() {
			break
		}
	}
	return s.reflections
}

type centreSearch struct {
	cost, x     []float64 // tr(W·R) = cost·x, for R's real unknowns x
	value       float64
	reflections reflections
	correlator  toeplitz.Correlator
}

// try moves to x if it is feasible and better.
func (s *centreSearch) try(x []float64) bool {
	r, ok := levinson(toeplitz.FirstRow(x))
	if !ok {
		return false
	}
	value := vec.DotReal(s.cost, x) - float64(len(r)+1)*math.Log(x[0])
	for k, c := range r {
		value -= float64(len(r)-k) * math.Log1p(-vec.Abs2(c))
	}
	if !(value < s.value) {
		return false
	}
	s.x, s.value, s.reflections = x, value, r
	return true
}

// step takes a damped Newton step, and reports whether another is worth taking.
func (s *centreSearch) step() bool {
	inverse, ok := invert(toeplitz.Fill(nil, s.x))
	if !ok {
		return false
	}
	descent := toeplitz.Adjoint(nil, inverse)
	for i, c := range s.cost {
		descent[i] -= c
	}
	if math.Sqrt(vec.DotReal(descent, descent)) < 1e-8*s.cost[0] {
		return false
	}
	factor, ok := toeplitz.Factor(nil, s.correlator.Matrix(nil, [2]*mat.CDense{inverse, inverse}), len(s.x))
	if !ok {
		return false
	}
	direction := slices.Clone(descent)
	dense.SolveReal(factor, direction)
	for length := 1.0; length > 1e-6; length /= 2 {
		x := slices.Clone(s.x)
		for i, d := range direction {
			x[i] += length * d
		}
		if s.try(x) {
			return vec.DotReal(descent, direction) > 0.1
		}
	}
	return false
}

func invert(a *mat.CDense) (*mat.CDense, bool) {
	var factor lapack.Cholesky
	inverse := new(mat.CDense)
	return inverse, factor.Factorize(a) == nil && factor.InverseTo(inverse) == nil
}

// diagonalMeans returns the real unknowns of the Toeplitz matrix nearest to a.
func diagonalMeans(a *mat.CDense) []float64 {
	n, _ := a.Dims()
	x := toeplitz.Adjoint(nil, a)
	x[0] /= float64(n)
	for i := 1; i < len(x); i++ {
		x[i] /= float64(2 * (n - (i+1)/2))
	}
	return x
}
