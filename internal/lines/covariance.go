package lines

import (
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/atoms"
	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// sources model a covariance as R = Σ p_k·a(f_k)a(f_k)ᴴ + noise·I.
type sources struct {
	freqs, powers []float64
	noise         float64
	// cost is ln|R| + tr(R⁻¹R̂), the negative log-likelihood of one snapshot.
	cost float64
}

func (x *sources) without(i int) *sources {
	return &sources{freqs: slices.Concat(x.freqs[:i], x.freqs[i+1:]), powers: slices.Concat(x.powers[:i], x.powers[i+1:]), noise: x.noise}
}

// with returns a copy with one more source, in place of source i unless i is negative.
func (x *sources) with(i int, f, power float64) *sources {
	if i >= 0 {
		x = x.without(i)
	}
	return &sources{freqs: append(slices.Clone(x.freqs), f), powers: append(slices.Clone(x.powers), power), noise: x.noise}
}

// covarianceFitter maximises the Gaussian likelihood by Fisher scoring.
type covarianceFitter struct {
	*Data
	basis atoms.Basis
	// root is M×M by rows, with root·rootᴴ = R̂.
	root []complex128
	// factor is U, with UᴴU = R, and whitened is U⁻ᴴ·root.
	factor, whitened []complex128
	// derivatives holds U⁻ᴴ·∂R·U⁻¹ for each frequency, each power and the noise.
	derivatives               []complex128
	fisher, descent, cholesky []float64
}

func newCovarianceFitter(d *Data) *covarianceFitter {
	root := atoms.Matrix(d.raw, d.Count()).RawCMatrix().Data
	vec.Scale(vec.Floats(root), 1/math.Sqrt(float64(d.Snapshots)))
	return &covarianceFitter{Data: d, basis: atoms.Basis{Sampling: d.Sampling}, root: root}
}

// evaluate sets x.cost, and reports whether R is positive definite.
func (c *covarianceFitter) evaluate(x *sources) bool {
	m, k := c.Count(), len(x.freqs)
	c.basis.Set(x.freqs)
	conjugate := c.basis.Conjugate()
	c.factor = vec.Zeros(c.factor, m*m)
	for i := range m {
		c.factor[i*m+i] = complex(x.noise, 0)
		for j := i; j < m; j++ {
			for n, p := range x.powers {
				c.factor[i*m+j] += vec.Times(p, vec.Conj(conjugate[i*k+n])*conjugate[j*k+n])
			}
		}
	}
	if !dense.Cholesky(c.factor, m) {
		return false
	}
	c.whitened = append(c.whitened[:0], c.root...)
	dense.Forward(c.factor, m, c.whitened, m)
	x.cost = logDet(c.factor, m) + vec.Energy(c.whitened)
	return true
}

// linearise sets the Fisher matrix and the descent direction at x, which was evaluated last.
func (c *covarianceFitter) linearise(x *sources) {
	m, k := c.Count(), len(x.freqs)
	n, size := 2*k+1, m*m
	both, inverse := make([]complex128, m*2*k), make([]complex128, size)
	for at, a := range c.basis.Conjugate() {
		row := both[at/k*2*k+at%k:]
		row[0], row[k] = vec.Conj(a), vec.Conj(a)*complex(0, c.Omega[at/k])
	}
	dense.Forward(c.factor, m, both, 2*k)
	dense.InverseFactor(inverse, c.factor, m)
	c.derivatives = vec.Resize(c.derivatives, (n+1)*size)
	for i := range m {
		for j := range m {
			entry, left, right := c.derivatives[i*m+j:], both[i*2*k:], both[j*2*k:]
			for s, p := range x.powers {
				entry[s*size] = vec.Times(p, left[k+s]*vec.Conj(right[s])+left[s]*vec.Conj(right[k+s]))
				entry[(k+s)*size] = left[s] * vec.Conj(right[s])
			}
			entry[2*k*size] = vec.Dot(inverse[j*m:][:m], inverse[i*m:])
			entry[n*size] = vec.Dot(c.whitened[j*m:][:m], c.whitened[i*m:]) // the misfit
		}
		c.derivatives[n*size+i*m+i]--
	}
	part := func(i int) []float64 { return vec.Floats(c.derivatives[i*size:][:size]) }
	c.fisher, c.descent = vec.Resize(c.fisher, n*n), vec.Resize(c.descent, n)
	for i := range n {
		c.descent[i] = vec.DotReal(part(i), part(n))
		for j := i; j < n; j++ {
			c.fisher[i*n+j] = vec.DotReal(part(i), part(j))
		}
	}
}

func (c *covarianceFitter) factorFisher(damping float64) bool {
	n := len(c.descent)
	c.cholesky = append(c.cholesky[:0], c.fisher...)
	for i := range n {
		c.cholesky[i*n+i] *= 1 + damping
	}
	return dense.CholeskyReal(c.cholesky, n)
}

// fit improves x until a step gains less than accuracy in the log-likelihood of
// all the snapshots. It returns nil if x cannot be evaluated.
func (c *covarianceFitter) fit(ctx context.Context, x *sources, accuracy float64) *sources {
	const maxSteps = 60
	if !c.evaluate(x) {
		return nil
	}
	damping := 1e-6
	for step := 0; step < maxSteps && ctx.Err() == nil; step++ {
		c.linearise(x)
		next := c.descend(x, &damping)
		if next == nil {
			break
		}
		gain := float64(c.Snapshots) * (x.cost - next.cost)
		if x = next; gain < accuracy {
			break
		}
	}
	return x
}

func (c *covarianceFitter) descend(x *sources, damping *float64) *sources {
	k, reach := len(x.freqs), 0.5/c.Aperture
	for ; *damping < 1e4; *damping = max(10**damping, 1e-3) {
		if !c.factorFisher(*damping) {
			continue
		}
		step := slices.Clone(c.descent)
		dense.SolveReal(c.cholesky, step)
		for i, p := range x.powers {
			step[i], step[k+i] = c.fold(x.freqs[i]+max(-reach, min(reach, step[i]))), max(p/4, p+step[k+i])
		}
		next := &sources{freqs: step[:k:k], powers: step[k : 2*k : 2*k], noise: max(x.noise/4, x.noise+step[2*k])}
		if c.evaluate(next) && next.cost < x.cost {
			*damping /= 10
			return next
		}
	}
	return nil
}

// scan returns the peaks of aᴴR⁻¹R̂R⁻¹a / aᴴR⁻¹a, which exceeds 1 where a new
// source would raise the likelihood, and the function in its denominator.
func (c *covarianceFitter) scan(x *sources) ([]atoms.Peak, func(float64) float64) {
	m := c.Count()
	c.evaluate(x)
	factor, inverse := make([]complex128, m*m), make([]complex128, m*m)
	dense.InverseFactor(factor, c.factor, m)
	dense.AddGram(inverse, 1, factor, factor, m, m)
	rows := make([]int, m)
	for i, t := range c.Positions {
		rows[i] = t + c.Centre
	}
	cost := trig.FromBlock(inverse, rows, c.Length)
	dual := slices.Clone(c.raw)
	dense.Solve(c.factor, m, dual)
	vec.Scale(vec.Floats(dual), 1/math.Sqrt(float64(c.Snapshots)))
	c.loaded = nil
	return c.scanner.Scan(dual, cost, nil), func(f float64) float64 {
		var q [1]trig.Jet
		cost.Eval(q[:], []float64{f}, new(trig.Scratch))
		return q[0].Value
	}
}
