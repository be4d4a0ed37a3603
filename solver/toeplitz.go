package solver

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/lapack"
	"github.com/gridless-dsp/gridless/solver/internal/linear"
	"github.com/gridless-dsp/gridless/solver/internal/toeplitz"
)

// upperFromToeplitz is the objective of the best feasible point whose T is a
// shift and a multiple of T(u), so u need not be positive semidefinite.
func (c *Certifier) upperFromToeplitz(w *Weight, u []complex128) float64 {
	if c.eta >= c.norm {
		return 0
	}
	cost := toeplitz.Adjoint(nil, w.Matrix())
	repaired, err := toeplitz.Repair(u, cost, c.problem.Indices, linear.Clone(c.problem.Data), c.eta)
	if err != nil {
		return math.Inf(1)
	}
	return repaired.Objective
}

// weightFromToeplitz returns (T(u) + εI)⁻¹, after adding to an indefinite T the
// least multiple of I that makes it positive semidefinite.
func weightFromToeplitz(u []complex128, epsilon float64) (*Weight, error) {
	if !positive(epsilon) {
		return nil, fmt.Errorf("solver: epsilon is %v; it must be positive and finite", epsilon)
	}
	if err := checkFirstRow(u); err != nil {
		return nil, err
	}
	x := toeplitz.Unknowns(u)
	t := toeplitz.Fill(nil, x)
	var eigen lapack.Eigen
	if err := eigen.FactorizeValues(t); err != nil {
		return nil, fmt.Errorf("solver: %w", err)
	}
	values := eigen.Values()
	x[0] += epsilon + max(0, -values[0])
	var cholesky lapack.Cholesky
	var w mat.CDense
	if epsilon < 1e-13*max(values[len(u)-1], -values[0]) || cholesky.Factorize(toeplitz.Fill(t, x)) != nil {
		return nil, fmt.Errorf("solver: epsilon %v is too small beside T for double precision; raise it", epsilon)
	}
	if err := cholesky.InverseTo(&w); err != nil {
		return nil, fmt.Errorf("solver: %w", err)
	}
	return onGrid(trig.FromMatrix(linear.Data(&w), len(u))), nil
}

func checkFirstRow(u []complex128) error {
	if len(u) == 0 {
		return errors.New("solver: the Toeplitz matrix's first row is empty")
	}
	for j, v := range u {
		if cmplx.IsNaN(v) || cmplx.IsInf(v) {
			return fmt.Errorf("solver: the Toeplitz matrix's first row has %v at %d; values must be finite", v, j)
		}
	}
	return nil
}
