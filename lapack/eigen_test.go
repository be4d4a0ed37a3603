package lapack

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// withSpectrum returns H diag(values) H for a random reflection H.
func withSpectrum(rng *rand.Rand, values []float64) *mat.CDense {
	n := len(values)
	v := random(rng, n, 1)
	scale := 2 / times(v.H(), v).At(0, 0)
	eye := identity(n)
	h := build(n, n, func(i, j int) complex128 { return eye.At(i, j) - scale*v.At(i, 0)*cmplx.Conj(v.At(j, 0)) })
	return times(times(h, diagonal(values)), h)
}

func checkEigen(t *testing.T, e *Eigen, a *mat.CDense, want []float64) {
	t.Helper()
	n, _ := a.Dims()
	must(t, e.FactorizeValues(lowerOnly(a)))
	alone := slices.Clone(e.Values())
	must(t, e.Factorize(lowerOnly(a)))
	values := e.Values()
	accuracy := 2 * epsilon * float64(n+8)
	tolerance := accuracy * floats.Norm(values, math.Inf(1))
	if !slices.IsSorted(values) || !(floats.Distance(values, alone, math.Inf(1)) <= tolerance) {
		t.Fatalf("the eigenvalues are %v, but %v without vectors", values, alone)
	}
	if want != nil && !(floats.Distance(values, slices.Sorted(slices.Values(want)), math.Inf(1)) <= tolerance) {
		t.Fatalf("the eigenvalues are %v, want %v", values, want)
	}
	var u, some mat.CDense
	from, to := n/3, n-n/4
	must(t, errors.Join(e.VectorsTo(&some, from, to), e.VectorsTo(&u, 0, n)))
	near(t, "U^H U", times(u.H(), &u), identity(n), accuracy)
	near(t, "A U", times(a, &u), times(&u, diagonal(values)), tolerance)
	near(t, "a range of vectors", &some, u.Slice(0, n, from, to), accuracy)
}

func TestEigenRecoversKnownSpectra(t *testing.T) {
	spectra := map[string]func(i, n float64) float64{
		"even":     func(i, n float64) float64 { return i - n/3 },
		"zero":     func(_, _ float64) float64 { return 0 },
		"repeated": func(i, _ float64) float64 { return math.Mod(i, 3) - 1 },
		"cluster":  func(i, _ float64) float64 { return 1 + i*1e-14 },
		"low rank": func(i, _ float64) float64 { return max(3-i, 0) },
		"graded":   func(i, n float64) float64 { return math.Pow(1e-20, i/n) },
		"huge":     func(i, _ float64) float64 { return (i + 1) * 1e300 },
		"tiny":     func(i, _ float64) float64 { return (i + 1) * 1e-290 },
	}
	onEachBackend(t, func(t *testing.T, b Backend, _ *rand.Rand) {
		e := Eigen{Backend: b}
		for name, spectrum := range spectra {
			t.Run(name, func(t *testing.T) {
				rng := rand.New(rand.NewPCG(3, 4))
				for _, n := range orders {
					values := make([]float64, n)
					for i := range values {
						values[i] = spectrum(float64(i), float64(n))
					}
					checkEigen(t, &e, withSpectrum(rng, values), values)
				}
			})
		}
	})
}

func TestEigenOnRandomAndHardTridiagonalMatrices(t *testing.T) {
	tridiagonal := func(n int, d, e func(i int) float64) *mat.CDense {
		a := mat.NewCDense(n, n, nil)
		for i := range n {
			a.Set(i, i, complex(d(i), 0))
			if i > 0 {
				a.Set(i, i-1, complex(0, e(i)))
				a.Set(i-1, i, cmplx.Conj(a.At(i, i-1)))
			}
		}
		return a
	}
	one := func(int) float64 { return 1 }
	wilkinson := func(i int) float64 { return math.Abs(float64(i%21 - 10)) }
	glued := func(i int) float64 { return min(float64(i%21)+1e-9, 1) }
	onEachBackend(t, func(t *testing.T, b Backend, rng *rand.Rand) {
		e := Eigen{Backend: b}
		wild := func(int) float64 { return rng.NormFloat64() * math.Pow(10, -18*rng.Float64()) }
		for _, n := range orders {
			x := random(rng, n, n)
			checkEigen(t, &e, build(n, n, func(i, j int) complex128 { return x.At(i, j) + cmplx.Conj(x.At(j, i)) }),
				nil)
			checkEigen(t, &e, tridiagonal(n, wilkinson, glued), nil)
			checkEigen(t, &e, tridiagonal(n, wild, wild), nil)
			checkEigen(t, &e, tridiagonal(n, one, wild), nil)
			cosines := make([]float64, n)
			for k := range cosines {
				cosines[k] = 1 + 2*math.Cos(math.Pi*float64(k+1)/float64(n+1))
			}
			checkEigen(t, &e, tridiagonal(n, one, one), cosines)
		}
	})
}

func TestPureEigenAllocatesNothingOnReuse(t *testing.T) {
	a, e := random(rand.New(rand.NewPCG(5, 6)), 50, 50), Eigen{Backend: PureGo}
	var u mat.CDense
	if count := testing.AllocsPerRun(3, func() {
		must(t, e.Factorize(a))
		must(t, e.VectorsTo(&u, 0, 50))
	}); count != 0 {
		t.Errorf("%v allocations a factorisation", count)
	}
}

func BenchmarkEigen(b *testing.B) {
	for _, backend := range backends() {
		for _, n := range []int{33, 65, 257, 1025} {
			for _, vectors := range []int{n / 8, n} {
				b.Run(fmt.Sprintf("%v/n=%d/vectors=%d", backend, n, vectors), func(b *testing.B) {
					a, e := random(rand.New(rand.NewPCG(5, 6)), n, n), Eigen{Backend: backend}
					var u mat.CDense
					for b.Loop() {
						must(b, errors.Join(e.Factorize(a), e.VectorsTo(&u, 0, vectors)))
					}
				})
			}
		}
	}
}
