package interior

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/lapack"
	"github.com/gridless-dsp/gridless/solver/internal/linear"
	"github.com/gridless-dsp/gridless/solver/internal/toeplitz"
)

// newton is the linearisation at the iterate. With C = T_Ω + σI and U = C⁻¹·axis,
//
//	dS = target − S − S·dT·T⁻¹, made Hermitian
//	dV = −K⁻¹(misfit − aim + dT_Ω·V), where K⁻¹B = C⁻¹B + γ·Re tr(UᴴB)·U
//
// and dx is what makes S + V·Vᴴ feasible. σ, axis, aim and γ come from the ball.
type newton struct {
	target, tInverse *mat.CDense
	cInverse         *mat.CDense
	u, misfit        *mat.CDense // misfit is T_Ω·V − Y° − R
	gamma            float64
	infeasibility    []float64
	hessian, factor  []float64
	cholesky         lapack.Cholesky
	correlator       toeplitz.Correlator
	probe            direction
}

func newNewton(n, m int) newton {
	square := func() *mat.CDense { return mat.NewCDense(n, n, nil) }
	return newton{target: square(), tInverse: square(), cInverse: mat.NewCDense(m, m, nil),
		probe: direction{ds: square(), relative: square()}}
}

func (p *path) invert(dst, a *mat.CDense) bool {
	return p.Check(p.cholesky.Factorize(a)) && p.Check(p.cholesky.InverseTo(dst))
}

func (p *path) linearize(ctx context.Context) bool {
	p.ball.scale(p.v)
	p.misfit = p.Mul(p.misfit, toeplitz.Restrict(p.block, p.t, p.indices), p.v)
	linear.AddScaled(linear.Data(p.misfit), -1, linear.Data(p.data))
	linear.AddScaled(linear.Data(p.misfit), -1, linear.Data(p.ball.r))
	stretched := p.Mul(nil, p.block, p.ball.axis)
	for i := range p.indices {
		linear.Row(p.block, i)[i] += complex(p.ball.sigma, 0)
	}
	if !p.invert(p.tInverse, p.t) || !p.invert(p.cInverse, p.block) || ctx.Err() != nil {
		return false
	}
	p.u = p.Mul(p.u, p.cInverse, p.ball.axis)
	p.gamma = p.ball.sigma / (0.5 + linear.Inner(stretched, p.u))

	outer, inverse := p.square, p.trial
	clear(linear.Data(outer))
	clear(linear.Data(inverse))
	p.addBlock(outer, 1, p.MulAdjoint(p.block, p.v, p.v))
	p.addBlock(inverse, 2, p.cInverse)
	p.infeasibility = toeplitz.Adjoint(p.infeasibility, p.s)
	floats.Add(p.infeasibility, toeplitz.Adjoint(nil, outer))
	floats.Sub(p.infeasibility, p.cost)
	p.hessian = p.correlator.Matrix(p.hessian, [2]*mat.CDense{p.s, p.tInverse}, [2]*mat.CDense{outer, inverse})

	clear(linear.Data(outer))
	p.addBlock(outer, 1, p.MulAdjoint(p.block, p.u, p.v))
	h := toeplitz.Adjoint(nil, outer)
	for i, hi := range h {
		floats.AddScaled(p.hessian[i*len(h):][:len(h)], 2*p.gamma*hi, h)
	}
	if ctx.Err() != nil {
		return false
	}
	var ok bool
	p.factor, ok = toeplitz.Factor(p.factor, p.hessian, len(h))
	return ok
}

// dualChange returns −K⁻¹b.
func (p *path) dualChange(dst, b *mat.CDense) *mat.CDense {
	dst = p.Mul(dst, p.cInverse, b)
	linear.AddScaled(linear.Data(dst), p.gamma*linear.Inner(p.u, b), linear.Data(p.u))
	linear.Scale(linear.Data(dst), -1)
	return dst
}

// diagonalChange returns the first-order change that d makes in the diagonal sums of S + V·Vᴴ.
func (p *path) diagonalChange(d *direction) []float64 {
	copy(linear.Data(p.square), linear.Data(d.ds))
	p.addBlock(p.square, 2, p.MulAdjoint(p.block, d.dv, p.v))
	return toeplitz.Adjoint(nil, p.square)
}

// respond sets the rest of d to the part of the direction that is linear in d.dx.
func (p *path) respond(d *direction) {
	dt := toeplitz.Fill(p.square, d.dx)
	p.Mul(d.ds, p.s, p.Mul(d.relative, dt, p.tInverse))
	linear.Scale(linear.Data(d.ds), -1)
	d.dv = p.dualChange(d.dv, p.Mul(nil, toeplitz.Restrict(p.block, dt, p.indices), p.v))
}

// maxRefinements bounds the conjugate-gradient steps for one direction.
const maxRefinements = 20

// solve sets d to the Newton direction for p.target, p.misfit and the ball's aim, which d holds.
//
// Near the end the Newton matrix's condition number passes 1e16, and its rounding errors swamp the
// few directions that change the atoms' powers. The products in respond keep those directions
// apart, so the factor serves as the preconditioner of conjugate gradients on them. Until then one
// step is enough.
func (p *path) solve(ctx context.Context, d *direction, mu float64) bool {
	d.dx = vec.Zeros(d.dx, len(p.x))
	clear(linear.Data(d.relative))
	copy(linear.Data(d.ds), linear.Data(p.target))
	linear.AddScaled(linear.Data(d.ds), -1, linear.Data(p.s))
	p.dualChange(d.dv, combine(nil, 1, p.misfit, -1, d.dr))
	residual := p.diagonalChange(d)
	floats.Add(residual, p.infeasibility)

	probe := &p.probe
	probe.dx = vec.Zeros(probe.dx, len(p.x))
	previous := math.Inf(1)
	for step := range maxRefinements {
		guess := slices.Clone(residual)
		dense.SolveReal(p.factor, guess)
		size := floats.Dot(guess, residual)
		if step > 0 && size < 0.1*mu*mu/floats.Dot(p.cost, p.x) || ctx.Err() != nil {
			break
		}
		floats.AddScaledTo(probe.dx, guess, size/previous, probe.dx)
		p.respond(probe)
		change := p.diagonalChange(probe)
		stride := -size / floats.Dot(probe.dx, change)
		if !(stride > 0) || math.IsInf(stride, 1) {
			break
		}
		floats.AddScaled(residual, stride, change)
		floats.AddScaled(d.dx, stride, probe.dx)
		linear.AddScaled(linear.Data(d.ds), stride, linear.Data(probe.ds))
		linear.AddScaled(linear.Data(d.dv), stride, linear.Data(probe.dv))
		linear.AddScaled(linear.Data(d.relative), stride, linear.Data(probe.relative))
		previous = size
	}
	linear.AddAdjoint(d.ds, 0.5)
	p.ball.follow(d)
	p.MulAdjoint(d.bend, d.dv, d.dv)
	return p.Err == nil && ctx.Err() == nil
}
