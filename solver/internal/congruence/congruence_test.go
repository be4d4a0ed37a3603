package congruence

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/lapack"
	"github.com/gridless-dsp/gridless/solver"
	"github.com/gridless-dsp/gridless/solver/internal/linear"
)

func TestDIsTheRootOfAWeightOfStrongAtoms(t *testing.T) {
	weight, err := solver.WeightFromAtoms(10, []float64{0.1, 0.13, -0.3}, []float64{1, 2, 0.5}, 0.01)
	if err != nil {
		t.Fatal(err)
	}
	w := weight.Matrix()
	c, err := New(lapack.Best, w)
	if err != nil {
		t.Fatal(err)
	}
	var calc linear.Calculator
	d, identity := c.Power(1), solver.Identity(10).Matrix()
	if len(c.ratios) != 3 || !mat.CEqualApprox(calc.Mul(nil, d, d), w, 1e-10) ||
		!mat.CEqualApprox(calc.Mul(nil, d, c.Power(-1)), identity, 1e-10) {
		t.Errorf("D, with a term of rank %d, is not W^½", len(c.ratios))
	}
	if c.Apply(w, -1); c.Err() != nil || !mat.CEqualApprox(w, identity, 1e-9) {
		t.Errorf("D⁻¹·W·D⁻¹ is not I; the error is %v", c.Err())
	}
}
