package interior

import (
	"context"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/solver"
	"github.com/gridless-dsp/gridless/solver/internal/judge"
	"github.com/gridless-dsp/gridless/solver/internal/linear"
	"github.com/gridless-dsp/gridless/solver/internal/toeplitz"
)

// path is the iterate, and the memory for its steps.
type path struct {
	linear.Calculator
	n       int
	indices []int
	data    *mat.CDense
	cost    []float64 // cost·x = tr(W·T)

	x       []float64
	t, s, v *mat.CDense
	ball    ball
	length  float64 // of the last step

	newton
	predictor, corrector direction
	square, trial        *mat.CDense // N×N scratch
	block                *mat.CDense // M×M scratch
}

// direction is a change of the iterate. A step of length α adds α·ds − α²·dv·dvᴴ to S, so that
// S + V·Vᴴ moves on a line and, once feasible, stays so.
type direction struct {
	dx           []float64
	dBound       float64
	dr           *mat.CDense
	ds, dv, bend *mat.CDense // bend is dv·dvᴴ
	relative     *mat.CDense // dT·T⁻¹
}

func newPath(problem *solver.Problem, j *judge.Judge) *path {
	n, m := problem.Length, len(problem.Indices)
	_, l := j.Data.Dims()
	square := func() *mat.CDense { return mat.NewCDense(n, n, nil) }
	newDirection := func() direction {
		return direction{ds: square(), dv: mat.NewCDense(m, l, nil), bend: mat.NewCDense(m, m, nil), relative: square()}
	}
	return &path{
		n: n, indices: problem.Indices, data: j.Data, ball: ball{eta: j.Eta},
		t: square(), s: square(), square: square(), trial: square(), block: mat.NewCDense(m, m, nil),
		predictor: newDirection(), corrector: newDirection(), newton: newNewton(n, m),
	}
}

// start picks a point with T·S a multiple of I, about on the path. Where W⁻¹ is Toeplitz, as in
// every pass of RAM, T takes its shape and S is W, which is close to the optimum.
func (p *path) start(w *mat.CDense) {
	p.Err = nil
	p.cost = toeplitz.Adjoint(p.cost, w)
	if p.x = p.toeplitzInverse(w); p.x != nil {
		copy(linear.Data(p.s), linear.Data(w))
	} else {
		p.x = make([]float64, len(p.cost))
		p.x[0] = p.cost[0] / float64(p.n)
		toeplitz.Fill(p.s, p.x)
		p.x[0] = 1 / p.x[0]
	}
	// At these scales V·Vᴴ is somewhat smaller than S, and T_Ω·V is near Y°.
	toeplitz.Fill(p.t, p.x)
	p.v = linear.Clone(p.data)
	if p.Check(p.cholesky.Factorize(toeplitz.Restrict(p.block, p.t, p.indices))) {
		p.Check(p.cholesky.SolveTo(p.v, p.v))
	}
	size := math.Sqrt(linear.Inner(p.data, p.v))
	linear.Scale(linear.Data(p.v), 0.7/size)
	vec.Scale(p.x, size)
	toeplitz.Fill(p.t, p.x)
	p.ball.centre(p.v, size)
}

// toeplitzInverse returns the unknowns of W⁻¹, or nil if that is no Toeplitz matrix.
func (p *path) toeplitzInverse(w *mat.CDense) []float64 {
	if p.cholesky.Factorize(w) != nil || p.cholesky.InverseTo(p.trial) != nil {
		return nil
	}
	x := toeplitz.Unknowns(linear.Row(p.trial, 0))
	product := p.Mul(p.square, toeplitz.Fill(p.trial, x), w)
	for i := range p.n {
		linear.Row(product, i)[i]--
	}
	if !(vec.Energy(linear.Data(product)) < 0.01) {
		return nil
	}
	return x
}

// gap returns the complementarity relative to the objective, which is about twice tr(W·T).
func (p *path) gap() float64 { return p.complementarity() / (2 * vec.DotReal(p.cost, p.x)) }

// complementarity is (N+2)·μ on the path.
func (p *path) complementarity() float64 {
	return linear.Inner(p.t, p.s) + 2*p.ball.complementarity(p.v)
}

// step takes one iteration. It returns false, with the iterate unchanged, if ctx ends or rounding
// error leaves no step to take.
func (p *path) step(ctx context.Context) bool {
	if ctx.Err() != nil || !p.linearize(ctx) {
		return false
	}
	mu := p.complementarity() / float64(p.n+2)

	target := p.target
	clear(linear.Data(target))
	p.predictor.dBound, p.predictor.dr = p.ball.aim(p.v, 0, nil)
	if !p.solve(ctx, &p.predictor, mu) {
		return false
	}
	reach := min(1, p.longestStep(&p.predictor))
	// μ is held up while the misfit, which is also part of the gap, is large beside it.
	lag := linear.Inner(p.misfit, p.Mul(nil, p.cInverse, p.misfit)) / p.complementarity()
	centring := max((1-reach)*(1-reach), min(1, 0.3*lag), 1e-3)
	// The second-order terms of a predictor that soon leaves the cone would throw the corrector off.
	p.predictor.scale(math.Sqrt(min(1, 1.5*reach)))

	// The corrector aims at a point on the path, and makes up for the predictor's second-order terms.
	p.Mul(target, p.predictor.ds, p.predictor.relative)
	linear.Scale(linear.Data(target), -1)
	linear.AddScaled(linear.Data(target), centring*mu, linear.Data(p.tInverse))
	p.addBlock(target, 1, p.predictor.bend)
	toeplitz.Restrict(p.block, toeplitz.Fill(p.square, p.predictor.dx), p.indices)
	linear.AddScaled(linear.Data(p.misfit), 1, linear.Data(p.Mul(nil, p.block, p.predictor.dv)))
	d := &p.corrector
	d.dBound, d.dr = p.ball.aim(p.v, centring*mu, &p.predictor)
	if !p.solve(ctx, d, mu) {
		return false
	}
	fraction := 0.9 + 0.09*reach*reach
	p.length = min(1, fraction*p.longestStep(d))
	if p.length == 0 || p.Err != nil {
		return false
	}
	floats.AddScaled(p.x, p.length, d.dx)
	toeplitz.Fill(p.t, p.x)
	p.moveSlack(p.s, d, p.length)
	p.ball.bound += p.length * d.dBound
	linear.AddScaled(linear.Data(p.ball.r), p.length, linear.Data(d.dr))
	linear.AddScaled(linear.Data(p.v), p.length, linear.Data(d.dv))
	return true
}

func (d *direction) scale(factor float64) {
	vec.Scale(d.dx, factor)
	d.dBound *= factor
	for _, part := range []*mat.CDense{d.dr, d.ds, d.dv, d.relative} {
		linear.Scale(linear.Data(part), factor)
	}
	linear.Scale(linear.Data(d.bend), factor*factor)
}

func (p *path) moveSlack(s *mat.CDense, d *direction, length float64) {
	linear.AddScaled(linear.Data(s), length, linear.Data(d.ds))
	p.addBlock(s, -length*length, d.bend)
}

// addBlock adds factor·block to the rows and columns Ω of a.
func (p *path) addBlock(a *mat.CDense, factor float64, block *mat.CDense) {
	for i, index := range p.indices {
		row := linear.Row(a, index)
		for j, v := range linear.Row(block, i) {
			row[p.indices[j]] += vec.Times(factor, v)
		}
	}
}

// lengths are the steps that are tried, closest together near 1.
var lengths = []float64{
	0.001, 0.004, 0.01, 0.02, 0.04, 0.07, 0.1, 0.14, 0.18, 0.23, 0.28, 0.33, 0.38, 0.44, 0.5, 0.55,
	0.6, 0.65, 0.7, 0.74, 0.78, 0.82, 0.85, 0.88, 0.91, 0.94, 0.96, 0.98, 0.995, 1.05, 1.12,
}

// longestStep returns the greatest of lengths that keeps T and S positive definite, or 0.
// A few trial factorisations cost less than the eigenvalues that would give the exact figure.
func (p *path) longestStep(d *direction) float64 {
	x := slices.Clone(p.x)
	count := sort.Search(len(lengths), func(i int) bool {
		return !p.ball.admits(p.v, d, lengths[i]) ||
			!toeplitz.IsPositive(toeplitz.FirstRow(floats.AddScaledTo(x, p.x, lengths[i], d.dx)))
	})
	breaksSlack := func(i int) bool {
		copy(linear.Data(p.trial), linear.Data(p.s))
		p.moveSlack(p.trial, d, lengths[i])
		return !dense.Cholesky(linear.Data(p.trial), p.n)
	}
	if count > 0 && breaksSlack(count-1) {
		count = sort.Search(count-1, breaksSlack)
	}
	if count == 0 {
		return 0
	}
	return lengths[count-1]
}
