package sliding

import (
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/newton"
	"github.com/gridless-dsp/gridless/internal/model"
)

var initialDamping = newton.Damping{Value: 1e-7, Least: 1e-14, Most: 1e8}

// nearSigma is the factor within which σ may fall with no scan on the way.
const nearSigma = 2

// carefulRise is the most that a careful step multiplies σ by. A longer one can drop an atom that the end needs.
const carefulRise = 1.2

// slide takes Newton steps until the stationarity is below accuracy or stops
// falling. Once the end of the path is near, the steps move σ too; slide
// reports whether that is so.
func (s *session) slide(ctx context.Context, accuracy float64) (arrived bool) {
	const maxSteps = 60
	y := &s.system
	steerBelow, lastShift, stalls := 0.7, 0.0, 0
	atoms, previous, rough, rise := 0, 0.0, pathTolerance/3, float64(pathStride)
	if s.careful {
		steerBelow, rough, rise = accuracy, 0, carefulRise
	}
	for step := 0; ; step++ {
		at := s.at
		y.measure(at)
		slack := s.slack(accuracy)
		fits := at.misfit <= s.eta*(1-s.margin*slack) && at.misfit >= s.eta*(1-slack)
		if fits && y.stationarity < accuracy {
			return true
		}
		// Once the steps are tiny and converge fast, the last Hessian still serves.
		if len(at.atoms) == atoms && y.stationarity < min(3e-4, previous/30) {
			y.aim()
		} else if y.differentiate(at); !s.factor() {
			return false
		}
		atoms, previous = len(at.atoms), y.stationarity
		sigma := y.sigmaFor(at, s.eta*(1-slack/2))
		arrived = sigma > at.sigma/nearSigma
		if !arrived && y.stationarity < max(accuracy, rough) ||
			step == maxSteps || stalls > 2 || s.iterations >= s.limit || ctx.Err() != nil {
			return arrived
		}
		s.iterations++

		shift := min(sigma, rise*at.sigma)/at.sigma - 1
		if arrived && (y.stationarity < steerBelow || stalls > 0) && (!fits || !s.careful) && s.steer(shift) {
			if shift*lastShift < 0 && math.Abs(shift) > math.Abs(lastShift)/2 { // σ is oscillating
				steerBelow = y.stationarity / 4
			}
			lastShift = shift
		} else if arrived && !fits && stalls > 0 && s.creep(shift) {
			lastShift = 0
		} else if !s.descend() {
			stalls++
		}
		s.mergeClosest()
	}
}

// slack is the fraction by which the misfit may fall short of η.
func (s *session) slack(accuracy float64) float64 {
	// Each unit of shortfall adds 2‖V‖ to the gap.
	perGap := s.at.weight * s.at.sigma / (s.at.misfit * s.eta)
	// A scan finds the right atoms only if σ, too, is near its end.
	rough := accuracy * min(perGap, 5*s.system.elasticity)
	return min(0.3, max(1e-14, s.tolerance/10*perGap, rough))
}

// factor solves the Newton system, with more damping if it needs that.
func (s *session) factor() bool {
	if s.damping.Until(func(damping float64) bool { return s.system.solve(s.at, damping) }) {
		return true
	}
	s.damping = initialDamping
	return false
}

// rounding is the error to expect in F. Most of it is that of q, a difference
// of terms as large as tr W, or that of the residual, which V multiplies.
func (s *session) rounding() float64 {
	var power float64
	for _, p := range s.at.powers {
		power += p
	}
	return max(1e-13*s.at.value, 1e-15*s.norm*s.at.misfit/s.at.sigma) + 2e-15*s.cost.Trace()*power
}

// steer takes a Newton step that also changes σ by the given fraction, unless
// the result is plainly worse than leaving the atoms alone.
func (s *session) steer(shift float64) bool {
	at, y := s.at, &s.system
	y.move(s.trial, at, at.sigma*(1+shift))
	// F at the new σ with the amplitudes held: an upper bound on leaving the atoms.
	held := at.value + at.misfit*at.misfit*(1/s.trial.sigma-1/at.sigma)
	if !s.evaluate(s.trial) || s.trial.value > held+s.rounding() {
		return false
	}
	s.accept()
	return true
}

// creep steers by part of a shift that was too long, as it is where the path bends sharply.
func (s *session) creep(shift float64) bool {
	return s.steer(shift/4) || s.steer(shift/16) || s.steer(shift/64)
}

func (s *session) accept() {
	s.at, s.trial = s.trial, s.at
	s.damping.Lower()
}

// rejoin follows an uphill step, already taken, with up to three more, and
// reports whether F is then below the given value. Two close atoms make a curved
// valley, which a long step leaves and the next re-enters further down; short
// steps would crawl.
func (s *session) rejoin(value float64) bool {
	y := &s.system
	for range 3 {
		at := s.at
		y.measure(at)
		y.differentiate(at)
		s.iterations++
		if !s.factor() {
			return false
		}
		y.move(s.trial, at, at.sigma)
		if !s.adopt() || s.at.value > at.value {
			return false
		}
		if s.at.value < value {
			return true
		}
	}
	return false
}

// descend takes a damped Newton step at fixed σ, and reports whether the step
// promised more than rounding error.
func (s *session) descend() bool {
	y, rounding, value, sigma := &s.system, s.rounding(), s.at.value, s.at.sigma
	for attempt := 0; ; attempt++ {
		y.move(s.trial, s.at, sigma)
		evaluated, promise := s.evaluate(s.trial), -y.along(y.gradient, y.step)
		if evaluated && s.trial.value <= value+rounding {
			s.accept()
			return promise > rounding/100
		}
		if damping := s.damping; evaluated && attempt == 0 && promise > rounding {
			s.anchor.copyAtoms(s.at)
			s.at, s.trial = s.trial, s.at
			if s.rejoin(value) {
				s.damping = damping
				s.damping.Lower()
				return true
			}
			s.trial.copyAtoms(&s.anchor)
			s.adopt()
			y.measure(s.at)
			y.differentiate(s.at)
			s.damping = damping
		}
		if s.damping.Value = max(30*s.damping.Value, 1e-5); !s.factor() {
			return false
		}
	}
}

// leap lowers σ by at most the given factor, predicting where the atoms go.
func (s *session) leap(stride float64) bool {
	at, y := s.at, &s.system
	sigma := at.sigma / stride
	if s.factor() {
		sigma = max(sigma, min(at.sigma/nearSigma, y.sigmaFor(at, s.eta)))
		if s.steer(sigma/at.sigma - 1) {
			return true
		}
	}
	s.trial.copyAtoms(at)
	s.trial.sigma = max(sigma, at.sigma/pathStride)
	return s.adopt()
}

// mergeClosest joins the two nearest atoms, if that does not raise F.
func (s *session) mergeClosest() {
	at, order := s.at, s.ascending()
	if len(order) < 2 {
		return
	}
	keep, drop, least := -1, -1, 0.05
	ahead := 1 // on a line, the nearest atom is the next in order
	if s.Dims > 1 {
		ahead = len(order) / 2
	}
	for n, i := range order {
		for skip := range ahead {
			j := order[(n+1+skip)%len(order)]
			if gap := s.Apart(at.atoms[i].At, at.atoms[j].At); gap < least {
				keep, drop, least = i, j, gap
			}
		}
	}
	if keep < 0 {
		return
	}
	next := s.trial
	next.copyAtoms(at)
	next.powers[keep] += at.powers[drop]
	share := at.powers[drop] / next.powers[keep]
	next.atoms[keep].At = model.Between(s.Dictionary, at.atoms[keep].At, at.atoms[drop].At, share)
	next.atoms, next.powers = slices.Delete(next.atoms, drop, drop+1), slices.Delete(next.powers, drop, drop+1)
	if s.evaluate(next) && next.value <= at.value+s.rounding() {
		s.at, s.trial = s.trial, s.at
	}
}
