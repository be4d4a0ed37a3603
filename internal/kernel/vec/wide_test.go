package vec

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestExpKeepsItsDigits(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	times, got := make([]float64, 403), make([]float64, 403)
	for i := range times {
		times[i] = 5 + math.Ldexp(rng.Float64()-0.5, rng.IntN(40)-28)
	}
	Exp(got, times, -0.75, 5)
	for i, time := range times {
		if want := math.Exp(max(-700, min(700, -0.75*(time-5)))); !(math.Abs(got[i]/want-1) < 1e-15) {
			t.Errorf("at %v: got %v, want %v", time, got[i], want)
		}
	}
}

// Each output has a spare value after it, which must stay as it was.
func TestWideKernelsMatchPlainLoops(t *testing.T) {
	const c = 0.3 - 2i
	rng := rand.New(rand.NewPCG(1, 1))
	for n := range 20 {
		x, y, weights := random(rng, n), random(rng, n+1), Floats(random(rng, n))[:n]
		check := func(name string, kernel func(dst []complex128), entry func(i int) complex128) {
			got, want := slices.Clone(y), slices.Clone(y)
			for i := range n {
				want[i] = entry(i)
			}
			kernel(got[:n])
			requireClose(t, name, n, Floats(got), Floats(want))
		}
		check("Weigh", func(dst []complex128) { Weigh(dst, x, weights) },
			func(i int) complex128 { return complex(weights[i], 0) * x[i] })
		check("Turn", func(dst []complex128) { Turn(dst, x, c) }, func(i int) complex128 { return c * x[i] })
		check("RealPart", func(dst []complex128) { RealPart(dst, x, c) },
			func(i int) complex128 { return complex(real(c*x[i]), 0) })
		check("Conjugated", func(dst []complex128) { Conjugated(dst, x) },
			func(i int) complex128 { return cmplx.Conj(x[i]) })
		for count := 1; count <= MostPowers; count++ {
			sums := make([]Products, count)
			PowerSums(sums, x, y, weights)
			var dot, plain complex128
			for i, v := range x {
				term := complex(math.Pow(weights[i], float64(count-1)), 0) * y[i]
				dot, plain = dot+cmplx.Conj(v)*term, plain+v*term
			}
			last := &sums[count-1]
			requireClose(t, "PowerSums", n, Floats([]complex128{last.Dot(), last.Plain()}),
				Floats([]complex128{dot, plain}))
		}
	}
}

func TestAboveAndMaxFindAValueInAnyPlace(t *testing.T) {
	for n := range 27 {
		for at := range n + 1 {
			values, largest := slices.Repeat([]float64{1}, n), min(1, float64(n))
			if at < n {
				values[at], largest = 2, 2
			}
			if Above(values, 1) != at || Max(values) != largest {
				t.Fatalf("%v: got the place %d and the value %v", values, Above(values, 1), Max(values))
			}
		}
	}
}
