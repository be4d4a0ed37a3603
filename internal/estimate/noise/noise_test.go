package noise_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gridless-dsp/gridless/internal/estimate/noise"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

func TestUpperQuantileHasItsChance(t *testing.T) {
	for _, n := range []float64{1, 2, 7, 400} {
		for _, freedom := range []float64{5, 300, math.Inf(1)} {
			for _, chance := range []float64{0.05, 1e-5} {
				q := noise.UpperQuantile(n, freedom, chance)
				got := distuv.ChiSquared{K: n}.Survival(q)
				if freedom < math.Inf(1) {
					got = distuv.F{D1: n, D2: freedom}.Survival(q / n)
				}
				if !(math.Abs(got/chance-1) < 0.02) {
					t.Errorf("%v·F(%v, %v) exceeds %v with the chance %v, want %v", n, n, freedom, q, got, chance)
				}
			}
		}
	}
}

// covariance writes out a process's matrix.
func covariance(p noise.Process, s noise.Sampling) *mat.SymDense {
	c := mat.NewSymDense(len(s.Times), nil)
	for i, a := range s.Times {
		for j, b := range s.Times[:i+1] {
			var sum float64
			for _, w := range p.Walks {
				r := math.Exp(-(a - b) / math.Exp(w.Time))
				switch w.Order {
				case 2:
					r = 2*r - r*r
				case 4: // corners at 3, 4, 5 and 6 thirds of the first
					r = (20*r - 45*math.Pow(r, 4.0/3) + 36*math.Pow(r, 5.0/3) - 10*r*r)
				}
				sum += math.Exp(w.Level) * r
			}
			if i == j && s.Variances != nil {
				sum += s.Variances[i] + math.Exp(p.Extra[s.Groups[i]])
			} else if i == j {
				sum++
			}
			c.SetSym(i, j, sum)
		}
	}
	return c
}

func TestWhitenerIsTheInverseCholeskyFactor(t *testing.T) {
	const m = 60
	rng := simulate.NewRand(1)
	even := noise.Sampling{Times: floats.Span(make([]float64, m), 0, m-1)}
	uneven := noise.Sampling{Times: simulate.UnevenTimes(rng, m, m), GroupCount: 2}
	for i := range m {
		uneven.Variances, uneven.Groups = append(uneven.Variances, 0.5+rng.Float64()), append(uneven.Groups, i%2)
	}
	walks := []noise.Walk{{Level: 1, Time: 1, Order: 1}, {Level: 2, Time: 3, Order: 2}}
	var w noise.Whitener
	for name, c := range map[string]struct {
		noise.Process
		noise.Sampling
	}{
		"one walk": {noise.Process{Walks: walks[:1]}, even},
		"groups":   {noise.Process{Walks: walks, Extra: []float64{-1, 0.5}}, uneven},
	} {
		var cholesky mat.Cholesky
		var lower, want mat.TriDense
		var precision mat.SymDense
		cholesky.Factorize(covariance(c.Process, c.Sampling))
		cholesky.LTo(&lower)
		if err := errors.Join(want.InverseTri(&lower), cholesky.InverseTo(&precision)); err != nil {
			t.Fatal(err)
		}
		if w.Reset(c.Process, c.Sampling); math.Abs(w.LogDet-cholesky.LogDet()) > 1e-6 {
			t.Errorf("%s: ln|C| is %v, want %v", name, w.LogDet, cholesky.LogDet())
		}
		// Each filter takes the identity to its own matrix, a column at a time.
		for filter, f := range map[string]struct {
			apply func([]complex128)
			want  mat.Matrix
		}{
			"Apply": {w.Apply, want.T()}, "Adjoint": {w.Adjoint, &want}, "Invert": {w.Invert, lower.T()},
		} {
			x := make([]complex128, m*m)
			for i := range m {
				x[i*m+i] = 1i
			}
			f.apply(x)
			if !mat.EqualApprox(mat.NewDense(m, m, cmplxs.Imag(make([]float64, m*m), x)), f.want, 1e-7) {
				t.Errorf("%s: %s is not the dense matrix", name, filter)
			}
		}
		for i, got := range w.Precisions() {
			if math.Abs(got-precision.At(i, i)) > 1e-7 {
				t.Errorf("%s: precision %d is %v, want %v", name, i, got, precision.At(i, i))
			}
		}
	}
}

func TestLikelihoodRecoversAWalk(t *testing.T) {
	const m, variance, time = 4000, 9.0, 10.0
	rng, keep := simulate.NewRand(1), math.Exp(-1/time)
	l := noise.Likelihood{Sampling: noise.Sampling{Times: floats.Span(make([]float64, m), 0, m-1)}, Copies: 1,
		Offset: true}
	var walk float64
	for range m {
		walk = keep*walk + math.Sqrt(variance*(1-keep*keep))*rng.NormFloat64()
		l.Residual = append(l.Residual, complex(100+walk+rng.NormFloat64(), 0))
	}
	p, deviance := l.Fit(t.Context(), noise.Process{Walks: []noise.Walk{{Level: 0, Time: 4, Order: 1}}})
	truth := noise.Walk{Level: math.Log(variance), Time: math.Log(time), Order: 1}
	if w := p.Walks[0]; math.Abs(w.Level-truth.Level) > 0.3 || math.Abs(w.Time-truth.Time) > 0.3 ||
		deviance > l.Deviance(noise.Process{Walks: []noise.Walk{truth}})+1 {
		t.Errorf("got %+v at the deviance %v, want %+v", w, deviance, truth)
	}
}
