package coarray

import (
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/newton"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// sources model a covariance as R = Σ p_k·a_k·a_kᴴ + noise·I.
type sources struct {
	lines  []model.Line
	powers []float64
	noise  float64
	// cost is ln|R| + tr(R⁻¹R̂), the negative log-likelihood of one snapshot.
	cost float64
}

func (x *sources) unknowns(dims int) float64 { return float64((dims+1)*len(x.lines) + 1) }

func (x *sources) without(i int) *sources {
	lines, powers := slices.Concat(x.lines[:i], x.lines[i+1:]), slices.Concat(x.powers[:i], x.powers[i+1:])
	return &sources{lines: lines, powers: powers, noise: x.noise}
}

func (x *sources) with(line model.Line, power float64) *sources {
	lines, powers := append(slices.Clone(x.lines), line), append(slices.Clone(x.powers), power)
	return &sources{lines: lines, powers: powers, noise: x.noise}
}

// fitter maximises the Gaussian likelihood by Fisher scoring.
type fitter struct {
	*fit.Data
	array   sparse
	basis   model.Basis
	scanner model.RatioScanner
	scratch model.Scratch
	// root is M×M by rows, with root·rootᴴ = R̂.
	root []complex128
	// factor is U, with UᴴU = R, and whitened is U⁻ᴴ·root.
	factor, whitened []complex128
	// derivatives holds U⁻ᴴ·∂R·U⁻¹ for each slope, each power and the noise.
	derivatives []complex128
	system      newton.System
}

func newFitter(d *fit.Data) *fitter {
	root, array := model.Matrix(d.Raw, d.Samples).RawCMatrix().Data, d.Model.(sparse)
	vec.Scale(vec.Floats(root), 1/math.Sqrt(float64(d.Snapshots)))
	return &fitter{Data: d, array: array, basis: array.Basis(nil), scanner: array.RatioScanner(nil), root: root}
}

// evaluate sets x.cost, and reports whether R is positive definite.
func (c *fitter) evaluate(x *sources) bool {
	m, k := c.Samples, len(x.lines)
	c.basis.Set(x.lines)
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
func (c *fitter) linearise(x *sources) {
	m, k, slopes := c.Samples, len(x.lines), c.basis.Layout().Slopes
	width, size := k+len(slopes), m*m
	n := width + 1
	both, inverse := c.basis.Jacobian(nil), make([]complex128, size)
	dense.Forward(c.factor, m, both, width)
	dense.InverseFactor(inverse, c.factor, m)
	c.derivatives = vec.Resize(c.derivatives, (n+1)*size)
	for i := range m {
		for j := range m {
			entry, left, right := c.derivatives[i*m+j:], both[i*width:], both[j*width:]
			for s, slope := range slopes {
				a := slope.Atom
				entry[s*size] = vec.Times(x.powers[a], left[k+s]*vec.Conj(right[a])+left[a]*vec.Conj(right[k+s]))
			}
			for a := range k {
				entry[(len(slopes)+a)*size] = left[a] * vec.Conj(right[a])
			}
			entry[width*size] = vec.Dot(inverse[j*m:][:m], inverse[i*m:])
			entry[n*size] = vec.Dot(c.whitened[j*m:][:m], c.whitened[i*m:]) // the misfit
		}
		c.derivatives[n*size+i*m+i]--
	}
	part := func(i int) []float64 { return vec.Floats(c.derivatives[i*size:][:size]) }
	c.system.Reset(n)
	c.system.Descent = vec.Resize(c.system.Descent, n)
	for i := range n {
		c.system.Descent[i] = vec.DotReal(part(i), part(n))
		for j := i; j < n; j++ {
			c.system.Matrix[i*n+j] = vec.DotReal(part(i), part(j))
		}
	}
	c.system.Scale(func(int) bool { return false })
}

// fit improves x until a step gains less than accuracy in the log-likelihood of all the snapshots. It returns nil
// if x cannot be evaluated.
func (c *fitter) fit(ctx context.Context, x *sources, accuracy float64) *sources {
	const maxSteps = 60
	if !c.evaluate(x) {
		return nil
	}
	damping, gain := newton.Damping{Value: 1e-6, Restart: 1e-3, Most: 1e4}, math.Inf(1)
	try := func(step []float64, _ float64) newton.Verdict {
		next := c.move(x, step)
		if !c.evaluate(next) || next.cost >= x.cost {
			return newton.Rejected
		}
		x, gain = next, float64(c.Snapshots)*(x.cost-next.cost)
		return newton.Accepted
	}
	for step := 0; step < maxSteps && gain >= accuracy && ctx.Err() == nil; step++ {
		if c.linearise(x); !c.system.Descend(&damping, try) {
			break
		}
	}
	return x
}

// move returns the sources after a step, in which no power falls by more than three quarters.
func (c *fitter) move(x *sources, step []float64) *sources {
	k := len(x.lines)
	next := &sources{lines: slices.Clone(x.lines), powers: make([]float64, k)}
	next.noise = max(x.noise/4, x.noise+step[len(step)-1])
	for i, power := range x.powers {
		var shift model.Point
		for p := range c.Dims {
			reach := tuning.Reach / c.Aperture[p]
			shift[p] = max(-reach, min(reach, step[p*k+i]))
		}
		next.lines[i].At, next.powers[i] = c.Move(x.lines[i].At, shift), max(power/4, power+step[c.Dims*k+i])
	}
	return next
}
