// Package newton takes damped Newton and Gauss-Newton steps, by the method of D. Marquardt, "An Algorithm for
// Least-Squares Estimation of Nonlinear Parameters", J. SIAM 11(2), 1963.
package newton

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// Damping is the multiple of the identity that is added to a system with a unit diagonal.
type Damping struct {
	Value float64
	// Value falls no lower than Least, rises at once to at least Restart, and gives up at Most.
	Least, Restart, Most float64
}

// Until raises the damping tenfold until done says so, and reports whether it did.
func (d *Damping) Until(done func(damping float64) bool) bool {
	for ; d.Value < d.Most; d.Value = max(10*d.Value, d.Restart) {
		if done(d.Value) {
			return true
		}
	}
	return false
}

// Lower follows a step that was accepted.
func (d *Damping) Lower() { d.Value = max(d.Value/10, d.Least) }

// System is a quadratic model: a step δ changes the objective by δᵀ·Matrix·δ − 2·δᵀ·Descent.
type System struct {
	// Matrix is positive semidefinite. Only its upper triangle is read.
	Matrix, Descent []float64

	scale, factor, step []float64
}

// Reset sizes the system for n unknowns, and clears its matrix.
func (s *System) Reset(n int) { s.Matrix, s.scale = vec.Zeros(s.Matrix, n*n), vec.Resize(s.scale, n) }

// Scale readies a system whose matrix is set. An unknown stays where it is if it is fixed or has no curvature.
func (s *System) Scale(fixed func(unknown int) bool) {
	n := len(s.scale)
	for i := range n {
		if s.scale[i] = 0; s.Matrix[i*n+i] > 0 && !fixed(i) {
			s.scale[i] = 1 / math.Sqrt(s.Matrix[i*n+i])
		}
	}
}

// Factor factors the scaled matrix with the given damping, and reports success.
func (s *System) Factor(damping float64) bool {
	n := len(s.scale)
	s.factor = vec.Resize(s.factor, n*n)
	for i, scale := range s.scale {
		for j := i + 1; j < n; j++ {
			s.factor[i*n+j] = s.Matrix[i*n+j] * scale * s.scale[j]
		}
		s.factor[i*n+i] = 1 + damping
	}
	return dense.CholeskyReal(s.factor, n)
}

func (s *System) rescale(x []float64) {
	for i, scale := range s.scale {
		x[i] *= scale
	}
}

// InverseForm returns xᵀ·Matrix⁻¹·x, by the last factor. It overwrites x.
func (s *System) InverseForm(x []float64) float64 {
	s.rescale(x)
	return dense.InverseFormReal(s.factor, x)
}

// Variance returns a diagonal entry of the matrix's inverse, by the last factor.
func (s *System) Variance(unknown int) float64 {
	s.step = vec.Zeros(s.step, len(s.scale))
	s.step[unknown] = 1
	return s.InverseForm(s.step)
}

// Covariance returns any entry of that inverse.
func (s *System) Covariance(i, j int) float64 {
	s.step = vec.Zeros(s.step, len(s.scale))
	s.step[i] = s.scale[i]
	dense.SolveReal(s.factor, s.step)
	return s.step[j] * s.scale[j]
}

// Verdict is what a caller makes of a step.
type Verdict int

// A rejected step is tried again with more damping. A converged one was too small to take.
const (
	Rejected Verdict = iota
	Accepted
	Converged
)

// Descend offers try ever more damped steps, each with the fall that it promises, and reports whether one was
// accepted. try may overwrite the step.
func (s *System) Descend(d *Damping, try func(step []float64, promise float64) Verdict) bool {
	return d.Descend(func(damping float64) Verdict {
		if step, promise := s.Step(damping); step != nil {
			return try(step, promise)
		}
		return Rejected
	})
}

// Descend offers try ever more damping, and reports whether it accepted a step.
func (d *Damping) Descend(try func(damping float64) Verdict) bool {
	verdict := Rejected
	d.Until(func(damping float64) bool {
		verdict = try(damping)
		return verdict != Rejected
	})
	if verdict == Accepted {
		d.Lower()
	}
	return verdict == Accepted
}

// Step returns the step with the given damping, valid until the next call, and the fall that it promises. It is nil
// if the system cannot be factored.
func (s *System) Step(damping float64) (step []float64, promise float64) {
	if !s.Factor(damping) {
		return nil, 0
	}
	s.step = append(s.step[:0], s.Descent...)
	s.rescale(s.step)
	dense.SolveReal(s.factor, s.step)
	s.rescale(s.step)
	return s.step, vec.DotReal(s.step, s.Descent)
}
