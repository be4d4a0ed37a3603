package scs

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/lapack"
	"github.com/gridless-dsp/gridless/solver/internal/linear"
)

// iterate is a primal and a dual point of a program, whichever form SCS was given.
type iterate struct {
	z []float64 // the generators' coefficients
	// residual and residualDual are the radius and target − F·Y′, and their multipliers.
	residual, residualDual []float64
	// block and blockDual are [X Y′ᴴ; Y′ T′] and its multiplier [I V′ᴴ; V′ Z′], packed.
	block, blockDual []float64
}

// scalePrimal follows program.scaleData.
func (it iterate) scalePrimal(factor float64) {
	for _, part := range [][]float64{it.z, it.residual, it.block} {
		vec.Scale(part, factor)
	}
}

var errUnrelated = errors.New("the weights differ so much that a cold start is better")

// carry turns an iterate of one program into a start for the next, which has another weight and
// basis. It keeps T, Y and V, and moves Z by the change in W, so that its diagonal sums stay right.
func (it iterate) carry(from, to *program) (iterate, error) {
	var calc linear.Calculator
	forward, backward := changeOfBasis(&calc, from, to), changeOfBasis(&calc, to, from)
	if calc.Err != nil {
		return iterate{}, calc.Err
	}
	// This is 1 for a rotation and a scaling.
	order := float64(to.cone.order())
	distortion := linear.Inner(forward, forward) * linear.Inner(backward, backward) / (order * order)
	if distortion > 4 {
		return iterate{}, errUnrelated
	}
	block, err := from.cone.unpack(it.block)
	calc.Check(err)
	dual, err := from.cone.unpack(it.blockDual)
	if !calc.Check(err) {
		return iterate{}, calc.Err
	}
	block = calc.MulAdjoint(nil, calc.Mul(nil, forward, block), forward)
	addWeight(dual, -1, from)
	dual = calc.AdjointMul(nil, backward, calc.Mul(nil, dual, backward))
	if calc.Err != nil {
		return iterate{}, calc.Err
	}
	addWeight(dual, 1, to)

	next := iterate{
		z:            make([]float64, len(it.z)),
		residual:     slices.Clone(it.residual),
		residualDual: slices.Clone(it.residualDual),
	}
	next.block, err = to.cone.pack(block)
	calc.Check(err)
	next.blockDual, err = to.cone.pack(dual)
	calc.Check(err)
	vec.Scale(next.residual, to.fitScale/from.fitScale)
	vec.Scale(next.residualDual, from.fitScale/to.fitScale)
	next.scalePrimal(to.dataScale / from.dataScale)
	return next, calc.Err
}

// changeOfBasis returns diag(I, E_to⁻¹·E_from), of the PSD cone's order.
func changeOfBasis(calc *linear.Calculator, from, to *program) *mat.CDense {
	var qr lapack.QR
	var change mat.CDense
	if !calc.Check(qr.Factorize(to.basis.e)) || !calc.Check(qr.SolveTo(&change, from.basis.e)) {
		return nil
	}
	corner, whole := to.cone.corner(), mat.NewCDense(to.cone.order(), to.cone.order(), nil)
	for i := range corner {
		whole.Set(i, i, 1)
	}
	for i := range to.cone.length {
		copy(linear.Row(whole, corner+i)[corner:], linear.Row(&change, i))
	}
	return whole
}

// addWeight adds factor·W′ to the Z′ of a multiplier.
func addWeight(dual *mat.CDense, factor float64, p *program) {
	corner := p.cone.corner()
	for i := range p.cone.length {
		linear.AddScaled(linear.Row(dual, corner+i)[corner:], factor, linear.Row(p.weight, i))
	}
}
