package newton_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/kernel/newton"
)

// system returns a positive definite one whose unknowns differ in scale by twelve decades.
func system(fixed func(int) bool) (*newton.System, *mat.SymDense, []float64) {
	plain, scales := mat.NewSymDense(3, []float64{4, 1, -2, 1, 3, 0.5, -2, 0.5, 5}), []float64{1e-6, 1, 1e6}
	s := new(newton.System)
	s.Reset(3)
	for i := range 3 {
		for j := i; j < 3; j++ {
			s.Matrix[3*i+j] = plain.At(i, j) * scales[i] * scales[j]
		}
	}
	s.Descent = []float64{1 * scales[0], -2 * scales[1], 3 * scales[2]}
	s.Scale(fixed)
	return s, plain, scales
}

func none(int) bool { return false }

func TestStepsAndVariancesAreThoseOfTheInverse(t *testing.T) {
	s, plain, scales := system(none)
	for _, damping := range []float64{0.5, 0} {
		damped := mat.DenseCopyOf(plain)
		for i := range 3 {
			damped.Set(i, i, (1+damping)*plain.At(i, i))
		}
		var inverse mat.Dense
		if err := inverse.Inverse(damped); err != nil {
			t.Fatal(err)
		}
		descent := mat.NewVecDense(3, []float64{1, -2, 3})
		step, promise := s.Step(damping)
		if step = slices.Clone(step); math.Abs(promise-mat.Inner(descent, &inverse, descent)) > 1e-12 {
			t.Errorf("damping %v: the promise is %v", damping, promise)
		}
		for i, scale := range scales {
			if want := mat.Dot(inverse.RowView(i), descent); math.Abs(step[i]*scale-want) > 1e-12 {
				t.Errorf("damping %v: step %d is %v, want %v", damping, i, step[i], want/scale)
			}
			if math.Abs(s.Variance(i)*scale*scale-inverse.At(i, i)) > 1e-12 ||
				math.Abs(s.Covariance(0, i)*scales[0]*scale-inverse.At(0, i)) > 1e-12 {
				t.Errorf("damping %v: got the variance %v and the covariance %v", damping, s.Variance(i),
					s.Covariance(0, i))
			}
		}
	}
}

func TestAFixedUnknownStays(t *testing.T) {
	s, _, scales := system(func(i int) bool { return i == 2 })
	step, _ := s.Step(0)
	floats.Mul(step, scales)
	// The rest solve [4 1; 1 3]·δ = (1, −2).
	if !floats.EqualApprox(step, []float64{5.0 / 11, -9.0 / 11, 0}, 1e-12) {
		t.Errorf("got %v", step)
	}
}

func TestDescentFollowsRosenbrocksValley(t *testing.T) {
	residual := func(x, y float64) (float64, float64) { return 10 * (y - x*x), 1 - x }
	x, y, s := -1.2, 1.0, new(newton.System)
	damping := newton.Damping{Value: 1e-9, Least: 1e-9, Restart: 1e-3, Most: 1e4}
	for range 100 {
		a, b := residual(x, y)
		s.Reset(2)
		copy(s.Matrix, []float64{400*x*x + 1, -200 * x, 0, 100})
		s.Descent = []float64{20*x*a + b, -10 * a}
		s.Scale(none)
		if !s.Descend(&damping, func(step []float64, promise float64) newton.Verdict {
			if promise < 1e-24 {
				return newton.Converged
			}
			if math.Hypot(residual(x+step[0], y+step[1])) >= math.Hypot(a, b) {
				return newton.Rejected
			}
			x, y = x+step[0], y+step[1]
			return newton.Accepted
		}) {
			break
		}
	}
	if math.Hypot(x-1, y-1) > 1e-9 {
		t.Errorf("ended at (%v, %v), want (1, 1)", x, y)
	}
}

func TestDampingGivesUp(t *testing.T) {
	var tried []float64
	d := newton.Damping{Restart: 1, Most: 1000}
	accepted := d.Descend(func(damping float64) newton.Verdict {
		tried = append(tried, damping)
		return newton.Rejected
	})
	if accepted || !slices.Equal(tried, []float64{0, 1, 10, 100}) {
		t.Errorf("tried %v, and accepted: %v", tried, accepted)
	}
}
