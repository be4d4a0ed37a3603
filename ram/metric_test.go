package ram_test

import (
	"errors"
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/reference"
	"github.com/gridless-dsp/gridless/lapack"
	"github.com/gridless-dsp/gridless/solver"
	"github.com/gridless-dsp/gridless/solver/sliding"
)

// metric returns ln|T + εI| + tr(YᴴT⁻¹Y) for a solution.
func metric(t *testing.T, s *solver.Solution, length int, epsilon float64) float64 {
	t.Helper()
	shifted := mapped(mat.NewCDense(length, length, nil), func(i, j int, sum complex128) complex128 {
		for k, f := range s.Frequencies {
			sum += cmplx.Rect(s.Powers[k], 2*math.Pi*f*float64(i-j))
		}
		if i == j {
			sum += complex(epsilon, 0)
		}
		return sum
	})
	var cholesky lapack.Cholesky
	lower := mat.NewCDense(length, length, nil)
	if err := errors.Join(cholesky.Factorize(shifted), cholesky.LowerTo(lower)); err != nil {
		t.Fatal(err)
	}
	var value float64
	for i := range length {
		value += 2 * math.Log(real(lower.At(i, i)))
	}
	for k, p := range s.Powers {
		value += math.Pow(cmplx.Abs(s.Amplitudes.At(k, 0)), 2) / p
	}
	return value
}

// passesAt runs passes at one ε, from W = I/ε or from the atoms of start.
func passesAt(t *testing.T, p *solver.Problem, start *solver.Solution, epsilon float64, passes int,
) (solutions []*solver.Solution) {
	t.Helper()
	for range passes {
		w, err := start.NextWeight(p.Length, epsilon)
		if err != nil {
			t.Fatal(err)
		}
		if start, err = solver.Solve(t.Context(), sliding.Solver{}, p, w, solver.Options{}); err != nil ||
			start.Status != solver.Solved {
			t.Fatalf("ε = %v: got %+v, %v", epsilon, start, err)
		}
		solutions = append(solutions, start)
	}
	return solutions
}

func TestMetricNeverRisesAtFixedEpsilon(t *testing.T) {
	c := reference.Load("noisy-64")
	p := &solver.Problem{Length: c.Length, Indices: c.Indices, Data: c.Observed, Eta: c.Eta}
	for _, epsilon := range []float64{1, 0.01} {
		var values []float64
		for i, s := range passesAt(t, p, &solver.Solution{}, epsilon, 8) {
			if values = append(values, metric(t, s, c.Length, epsilon)); i > 0 && values[i] > values[i-1]+1e-5 {
				t.Errorf("ε = %v: the metric rose: %v", epsilon, values)
			}
		}
		if values[7] > values[0]-0.1 {
			t.Errorf("ε = %v: the metric hardly fell: %v", epsilon, values)
		}
	}
}

// The lines are far enough apart for their atomic norm to be the sum of their amplitudes.
func TestMetricTendsToTheAtomicNormAndToTheRank(t *testing.T) {
	const n = 16
	amplitudes := []float64{2, 1}
	p := &solver.Problem{Length: n, Data: series(n, func(i float64) complex128 {
		return cmplx.Rect(amplitudes[0], 2*math.Pi*-0.2*i+1) + cmplx.Rect(amplitudes[1], 2*math.Pi*0.13*i)
	})}
	for i := range n {
		p.Indices = append(p.Indices, i)
	}
	const large = 1e8
	s := passesAt(t, p, &solver.Solution{}, large, 2)[1]
	if got, want := metric(t, s, n, large)-n*math.Log(large),
		2*math.Sqrt(n)*3/math.Sqrt(large); math.Abs(got/want-1) > 1e-2 {
		t.Errorf("at a large ε the metric exceeds N·ln ε by %v, want %v", got, want)
	}
	s = passesAt(t, p, &solver.Solution{}, 1, 1)[0]
	coarse := passesAt(t, p, s, 1e-3, 16)[15]
	fine := passesAt(t, p, coarse, 1e-4, 4)[3]
	if slope := (metric(t, fine, n, 1e-4) - metric(t, coarse, n, 1e-3)) / math.Log(10); math.Abs(slope-(2-n)) > 1e-2 {
		t.Errorf("at a small ε the metric changes by %v for each unit of ln(1/ε), want K − N = %d", slope, 2-n)
	}
	for k, a := range amplitudes {
		if math.Abs(fine.Powers[k]/(a*a)-1) > 1e-3 {
			t.Errorf("the powers are %v, want the squares of %v", fine.Powers, amplitudes)
		}
	}
}
