package sliding

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// stepper solves the damped Newton system, in scaled unknowns.
type stepper struct {
	factor []float64
	// The step is newton + Δσ·tangent, before atoms are dropped.
	newton, tangent, step []float64
	// pins holds, for each unknown held fixed, the direction that moves it
	// without moving those fixed before.
	pins    []float64
	pinned  []int
	dropped []bool
	reached []float64 // the change of each power on the way to the step

	// elasticity is the last estimate of d ln misfit / d ln σ.
	elasticity float64
}

// solve factors the Hessian with the given damping, and reports success.
func (y *system) solve(p *point, damping float64) bool {
	n := len(y.gradient)
	y.factor = append(y.factor[:0], y.hessian...)
	y.tangent = vec.Resize(y.tangent, n)
	for i, scale := range y.scale {
		y.factor[i*(n+1)] += damping
		y.tangent[i] = -y.drift[i] * scale
	}
	if !dense.CholeskyReal(y.factor, n) {
		return false
	}
	dense.SolveReal(y.factor, y.tangent)
	energy := p.misfit * p.misfit / (p.sigma * p.sigma)
	y.elasticity = max(1e-9, min(1, 1-p.sigma*(y.bend+y.along(y.drift, y.tangent))/(2*energy)))
	y.aim()
	return true
}

// aim sets the Newton step for the current gradient, with the last factor.
func (y *system) aim() {
	y.newton = vec.Resize(y.newton, len(y.scale))
	for i, scale := range y.scale {
		y.newton[i] = -y.gradient[i] * scale
	}
	dense.SolveReal(y.factor, y.newton)
}

// along returns the inner product of an unscaled gradient and a scaled step.
func (y *system) along(gradient, step []float64) (sum float64) {
	for i, g := range gradient {
		sum += g * y.scale[i] * step[i]
	}
	return sum
}

// sigmaFor predicts the σ at which the best atoms leave the given misfit. It
// takes the squared misfit as linear in σ², which is exact for separate atoms.
func (y *system) sigmaFor(p *point, misfit float64) float64 {
	energy := p.misfit * p.misfit / (p.sigma * p.sigma)
	predicted := p.sigma * p.sigma * (energy - y.along(y.drift, y.newton))
	return math.Sqrt(max(0, p.sigma*p.sigma+(misfit*misfit-predicted)/(y.elasticity*energy)))
}

// move sets next to the Newton step from p to the given σ. An atom whose power
// would cross zero is dropped, and the others make up for it.
func (y *system) move(next, p *point, sigma float64) {
	k := len(p.atoms)
	y.step = append(y.step[:0], y.newton...)
	vec.AddRowsReal(y.step, []float64{sigma - p.sigma}, y.tangent, 0)
	y.pins, y.pinned, y.dropped = y.pins[:0], y.pinned[:0], vec.Zeros(y.dropped, k)
	y.reached = vec.Zeros(y.reached, k)
	for range k - 1 {
		// Walk towards the step until the first power reaches zero.
		worst, way := -1, 1.0
		for i, power := range p.powers {
			if room, fall := power/y.scale[i]+y.reached[i], y.reached[i]-y.step[i]; !y.dropped[i] && fall > 0 &&
				room <= way*fall {
				worst, way = i, max(0, room/fall)
			}
		}
		if worst < 0 {
			break
		}
		for i := range y.reached {
			y.reached[i] += way * (y.step[i] - y.reached[i])
		}
		y.dropped[worst] = true
		y.pin(worst, -p.powers[worst]/y.scale[worst])
		for d := range p.Dims {
			y.pin((1+d)*k+worst, 0)
		}
	}
	next.atoms, next.powers, next.sigma = next.atoms[:0], next.powers[:0], sigma
	for i, power := range p.powers {
		if y.dropped[i] {
			continue
		}
		moved := power + y.step[i]*y.scale[i]
		if !(moved > 0) { // the last atom stays
			moved = power / 4
		}
		var shift model.Point
		for d := range p.Dims {
			j, reach := (1+d)*k+i, 0.5/p.Aperture[d]
			shift[d] = max(-reach, min(reach, y.step[j]*y.scale[j]/max(moved, power/2)))
		}
		next.atoms, next.powers = append(next.atoms, p.Line(p.Move(p.atoms[i].At, shift))), append(next.powers, moved)
	}
}

// pin changes the step into the best one that also has step[i] = value,
// without factoring again.
func (y *system) pin(i int, value float64) {
	n := len(y.step)
	y.pins = append(y.pins, make([]float64, n)...)
	direction := y.pins[len(y.pins)-n:]
	direction[i] = 1
	dense.SolveReal(y.factor, direction)
	for j, earlier := range y.pinned {
		other := y.pins[j*n:][:n]
		vec.AddRowsReal(direction, []float64{-direction[earlier] / other[earlier]}, other, 0)
	}
	y.pinned = append(y.pinned, i)
	vec.AddRowsReal(y.step, []float64{(value - y.step[i]) / direction[i]}, direction, 0)
}
