package dense

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

var orders = []int{1, 2, 3, 7, 20, 33, 70, 100}

func random(rng *rand.Rand, n int) []complex128 {
	x := make([]complex128, n)
	for i := range x {
		x[i] = complex(rng.NormFloat64(), rng.NormFloat64())
	}
	return x
}

// adjointTimes returns aᴴb by the definition.
func adjointTimes(a, b []complex128, rows int) []complex128 {
	m, n := len(a)/rows, len(b)/rows
	product := make([]complex128, m*n)
	for at := range product {
		for r := range rows {
			product[at] += vec.Conj(a[r*m+at/n]) * b[r*n+at%n]
		}
	}
	return product
}

func requireClose(t *testing.T, name string, got, want []complex128) {
	t.Helper()
	for i := range want {
		if !(cmplx.Abs(got[i]-want[i]) < 1e-9) {
			t.Fatalf("%s, %d values: value %d is %v, want %v", name, len(want), i, got[i], want[i])
		}
	}
}

func TestComplexRoutinesMatchTheirDefinitions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, n := range orders {
		rows, cols := 2*n, n+3
		tall, x := random(rng, rows*n), random(rng, n*cols)
		a := adjointTimes(tall, tall, rows)

		u := make([]complex128, n*n)
		AddGram(u, 1, tall, tall, rows, n)
		Mirror(u, n)
		requireClose(t, "AddGram", u, a)
		if !Cholesky(u, n) {
			t.Fatalf("order %d: a positive definite matrix was refused", n)
		}

		b, viaAdjoint := make([]complex128, n*cols), make([]complex128, n*cols)
		AddProduct(b, a, x, n, n, cols)
		AddAdjointProduct(viaAdjoint, a, x, n, n, cols)
		requireClose(t, "AddProduct", b, adjointTimes(a, x, n))
		requireClose(t, "AddAdjointProduct", viaAdjoint, b)
		Forward(u, n, b, cols)
		Backward(u, n, b, cols)
		requireClose(t, "Forward and Backward", b, x)

		single := adjointTimes(a, x[:n], n)
		Solve(u, n, single)
		requireClose(t, "Solve", single, x[:n])

		factor := make([]complex128, n*n)
		InverseFactor(factor, u, n)
		requireClose(t, "InverseFactor", adjointTimes(adjointTimes(factor, factor, n), adjointTimes(a, x, n), n), x)
	}
}

func TestRealSolvesInvertTheMatrix(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, n := range orders {
		tall, x := random(rng, 2*n*n), vec.Floats(random(rng, n))[:n]
		a, b := make([]float64, n*n), make([]float64, n)
		for at, v := range adjointTimes(tall, tall, 2*n) {
			a[at] = real(v)
			b[at/n] += real(v) * x[at%n]
		}
		u := slices.Clone(a)
		if !CholeskyReal(u, n) {
			t.Fatalf("order %d: a positive definite matrix was refused", n)
		}
		if got, want := InverseFormReal(u, slices.Clone(b)), vec.DotReal(x, b); !(math.Abs(got/want-1) < 1e-9) {
			t.Fatalf("order %d: the inverse form is %v, want %v", n, got, want)
		}
		SolveReal(u, b)
		ForwardReal(u, n, a, n) // U⁻ᵀa = U
		for i := range n {
			if !(math.Abs(b[i]-x[i])+math.Abs(a[i*n+n-1]-u[i*n+n-1]) < 1e-9) {
				t.Fatalf("order %d, row %d: solved %v for %v, and %v for %v", n, i, b[i], x[i], a[i*n+n-1], u[i*n+n-1])
			}
		}
	}
}

func TestIndefiniteMatricesAreRefused(t *testing.T) {
	if Cholesky([]complex128{1, 2i, 0, 1}, 2) || CholeskyReal([]float64{1, 2, 0, 1}, 2) ||
		CholeskyReal([]float64{math.NaN()}, 1) {
		t.Error("a matrix that is not positive definite was factored")
	}
}

func BenchmarkOrder200(b *testing.B) {
	const n = 200
	rng := rand.New(rand.NewPCG(1, 1))
	tall, x := random(rng, 2*n*n), random(rng, n*n)
	u, out := adjointTimes(tall, tall, 2*n), make([]complex128, n*n)
	a := slices.Clone(u)
	Cholesky(u, n)
	for _, routine := range []struct {
		name string
		run  func()
	}{
		{"Cholesky", func() { copy(out, a); Cholesky(out, n) }},
		{"Forward", func() { copy(out, x); Forward(u, n, out, n) }},
		{"Backward", func() { copy(out, x); Backward(u, n, out, n) }},
		{"AddGram", func() { AddGram(out, 1, x, x, n, n) }},
	} {
		b.Run(routine.name, func(b *testing.B) {
			for b.Loop() {
				routine.run()
			}
		})
	}
}
