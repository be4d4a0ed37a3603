package linear_test

import (
	"errors"
	"testing"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/solver/internal/linear"
)

func TestProductsAreTheirSums(t *testing.T) {
	const n = 19 // more than a tile of AddAdjoint
	rng := simulate.NewRand(1)
	a, b := simulate.Amplitudes(rng, n, n, simulate.Normal), simulate.Amplitudes(rng, n, n, simulate.Normal)
	var c linear.Calculator
	sum := linear.Clone(a)
	linear.AddAdjoint(sum, 0.5)
	for name, p := range map[string]struct {
		got  *mat.CDense
		term func(i, j, k int) complex128
	}{
		"Mul":        {c.Mul(nil, a, b), func(i, j, k int) complex128 { return a.At(i, k) * b.At(k, j) }},
		"AdjointMul": {c.AdjointMul(nil, a, b), func(i, j, k int) complex128 { return a.H().At(i, k) * b.At(k, j) }},
		"MulAdjoint": {c.MulAdjoint(nil, a, b), func(i, j, k int) complex128 { return a.At(i, k) * b.H().At(k, j) }},
		"AddAdjoint": {sum, func(i, j, _ int) complex128 { return (a.At(i, j) + a.H().At(i, j)) / (2 * n) }},
	} {
		want := make([]complex128, n*n)
		for at := range n * n * n {
			want[at/n] += p.term(at/n/n, at/n%n, at%n)
		}
		if c.Err != nil || !cmplxs.EqualApprox(linear.Data(p.got), want, 1e-12) {
			t.Errorf("%s is not its sum (%v)", name, c.Err)
		}
	}
}

func TestTheFirstErrorIsKept(t *testing.T) {
	var c linear.Calculator
	c.Mul(nil, mat.NewCDense(2, 3, nil), mat.NewCDense(2, 3, nil))
	if first := c.Err; first == nil || c.Check(nil) || c.Check(errors.New("later")) || !errors.Is(c.Err, first) {
		t.Errorf("the error was %v, and is now %v", first, c.Err)
	}
}
