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
	// cost is the objective's. That of the likelihood is ln|R| + tr(R⁻¹R̂), for one snapshot.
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

// objective is a cost of sources, with a Newton system whose unknowns are each slope, each power and the noise.
type objective interface {
	// evaluate sets x.cost, and reports whether it could.
	evaluate(x *sources) bool
	// linearise sets the system's matrix and descent direction at x, which was evaluated last.
	linearise(x *sources)
}

// stepper has what the fits of all objectives share.
type stepper struct {
	*fit.Data
	basis  model.Basis
	system newton.System
}

// addSources sets the basis, and adds sign·APAᴴ to the upper triangle of a matrix.
func (c *stepper) addSources(matrix []complex128, x *sources, sign float64) {
	m, k := c.Samples, len(x.lines)
	c.basis.Set(x.lines)
	conjugate := c.basis.Conjugate()
	for i := range m {
		for j := i; j < m; j++ {
			for n, p := range x.powers {
				matrix[i*m+j] += vec.Times(sign*p, vec.Conj(conjugate[i*k+n])*conjugate[j*k+n])
			}
		}
	}
}

// factorOf returns U, with UᴴU = R, in dst if it fits, and reports whether R is positive definite.
func (c *stepper) factorOf(dst []complex128, x *sources) ([]complex128, bool) {
	m := c.Samples
	dst = vec.Zeros(dst, m*m)
	for i := range m {
		dst[i*m+i] = complex(x.noise, 0)
	}
	c.addSources(dst, x, 1)
	return dst, dense.Cholesky(dst, m)
}

// descend improves x until a step lowers the cost by less than accuracy. It returns nil if x cannot be evaluated.
func (c *stepper) descend(ctx context.Context, o objective, x *sources, accuracy float64) *sources {
	const maxSteps = 60
	if !o.evaluate(x) {
		return nil
	}
	damping, gain, k := newton.Damping{Value: 1e-6, Restart: 1e-3, Most: 1e4}, math.Inf(1), len(x.lines)
	try := func(step []float64, _ float64) newton.Verdict {
		next := c.move(x, step)
		if !o.evaluate(next) || next.cost >= x.cost {
			return newton.Rejected
		}
		x, gain = next, x.cost-next.cost
		return newton.Accepted
	}
	blocked := func(u int) bool {
		if u >= c.Dims*k {
			return false
		}
		var direction model.Point
		direction[u/k] = c.system.Descent[u]
		return c.Blocked(x.lines[u%k].At, direction).Has(u / k)
	}
	for step := 0; step < maxSteps && gain >= accuracy && ctx.Err() == nil; step++ {
		o.linearise(x)
		if c.system.Scale(blocked); !c.system.Descend(&damping, try) {
			break
		}
	}
	return x
}

// move returns the sources after a step, in which no power falls by more than three quarters.
func (c *stepper) move(x *sources, step []float64) *sources {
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

// uncertainties returns those of x, which was linearised last, where the unknowns' covariance is scale times the
// inverse of the system's matrix.
func (c *stepper) uncertainties(x *sources, scale float64) (stated []fit.Uncertainty) {
	c.system.Scale(func(int) bool { return false })
	k, solvable := len(x.lines), c.system.Factor(0)
	covariance := func(i, j int) float64 {
		if !solvable {
			return math.NaN()
		}
		return scale * c.system.Covariance(i, j)
	}
	for i, p := range x.powers {
		power := c.Dims*k + i
		u := fit.Uncertainty{RMS: math.Sqrt(p), SNR: p / x.noise}
		u.Amplitude = math.Sqrt(covariance(power, power) / (4 * p))
		for param := range c.Dims {
			u.Params[param] = math.Sqrt(covariance(param*k+i, param*k+i))
		}
		if c.Dims == 2 {
			u.Covariance = covariance(i, k+i)
		}
		stated = append(stated, u)
	}
	return stated
}

// assemble turns sources into a Fit, whose amplitudes are their best linear estimates, or returns nil if it cannot.
func (c *stepper) assemble(x *sources, stated []fit.Uncertainty) *fit.Fit {
	factor, ok := c.factorOf(nil, x)
	if !ok {
		return nil
	}
	dual := slices.Clone(c.Raw)
	dense.Solve(factor, c.Samples, dual)
	amplitudes := c.basis.Correlate(nil, dual)
	for i := range amplitudes {
		amplitudes[i] = vec.Times(x.powers[i%len(x.lines)], amplitudes[i])
	}
	f := c.Assemble(x.lines, amplitudes, nil)
	f.Exact, f.NoiseStd, f.Stated = false, math.Sqrt(x.noise), stated
	return f
}
