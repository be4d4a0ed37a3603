package toeplitz

import (
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/lapack"
	"github.com/gridless-dsp/gridless/solver/internal/linear"
)

func random(rng *rand.Rand, rows, cols int) *mat.CDense {
	data := make([]complex128, rows*cols)
	for i := range data {
		data[i] = complex(rng.NormFloat64(), rng.NormFloat64())
	}
	return mat.NewCDense(rows, cols, data)
}

func basis(n, i int) *mat.CDense {
	x := make([]float64, 2*n-1)
	x[i] = 1
	return Fill(nil, x)
}

func TestAdjointAndCorrelationMatchTheirDefinitions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var calc linear.Calculator
	var correlator Correlator
	for _, n := range []int{9, 1, 2, 3, 4, 5, 8} {
		z := random(rng, n, n)
		var pairs [2][2]*mat.CDense
		for k := range 4 {
			pairs[k/2][k%2] = random(rng, n, n)
			linear.AddAdjoint(pairs[k/2][k%2], 1)
		}
		adjoint, h := Adjoint(nil, z), correlator.Matrix(nil, pairs[:]...)
		for i := range adjoint {
			if want := linear.Inner(basis(n, i), z); !(math.Abs(adjoint[i]-want) < 1e-12) {
				t.Fatalf("N = %d: entry %d of the adjoint is %g, want %g", n, i, adjoint[i], want)
			}
			for j := range adjoint {
				var want float64
				for _, pair := range pairs {
					want += linear.Inner(basis(n, i), calc.Mul(nil, calc.Mul(nil, pair[0], basis(n, j)), pair[1]))
				}
				if got := h[i*len(adjoint)+j]; !(math.Abs(got-want) < 1e-10) {
					t.Fatalf("N = %d: entry (%d, %d) is %g, want %g", n, i, j, got, want)
				}
			}
		}
	}
}

func leastEigenvalue(t *testing.T, u []complex128) float64 {
	t.Helper()
	var eigen lapack.Eigen
	if err := eigen.FactorizeValues(Fill(nil, Unknowns(u))); err != nil {
		t.Fatal(err)
	}
	return eigen.Values()[0]
}

func TestSchurAgreesWithTheEigenvalues(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for n := 1; n < 30; n++ {
		u := linear.Data(random(rng, 1, n))
		u[0] = 0
		edge := -leastEigenvalue(t, u)
		if u[0] = complex(edge-1e-9, 0); IsPositive(u) {
			t.Errorf("N = %d: an indefinite matrix passed", n)
		}
		if u[0] = complex(edge+1e-9, 0); !IsPositive(u) {
			t.Errorf("N = %d: a positive definite matrix failed", n)
		}
		u[0]++
		next, ok := SingularExtension(u)
		if least := leastEigenvalue(t, append(u, next)); !ok || !(math.Abs(least) < 1e-12) {
			t.Errorf("N = %d: the extension's least eigenvalue is %g", n, least)
		}
	}
}

func TestSecularReachesTheBall(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 500 {
		values, energies := make([]float64, 1+rng.IntN(40)), []float64(nil)
		for i := range values {
			values[i], energies = math.Pow(10, -16*rng.Float64()), append(energies, math.Pow(10, -16*rng.Float64()))
		}
		eta := math.Pow(10, -9*rng.Float64())
		m := Secular(values, energies, eta)
		var square float64
		for i, value := range values {
			square += energies[i] / (1 + m*value) / (1 + m*value)
		}
		if miss := math.Sqrt(square)/eta - 1; !(m >= 0 && miss < 1e-13) || m > 0 && miss < -1e-13 {
			t.Fatalf("m = %g misses η by %g", m, miss)
		}
	}
}

// isPositiveExactly is Schur's algorithm in 256 bits.
func isPositiveExactly(u []complex128) bool {
	type number struct{ re, im *big.Float }
	fresh := func() *big.Float { return new(big.Float).SetPrec(256) }
	// subtract returns z − (re + i·im)·x.
	subtract := func(z number, re, im *big.Float, x number) number {
		a, b := fresh().Mul(re, x.re), fresh().Mul(re, x.im)
		a.Sub(a, fresh().Mul(im, x.im))
		b.Add(b, fresh().Mul(im, x.re))
		return number{a.Sub(z.re, a), b.Sub(z.im, b)}
	}
	var pivots []number
	for _, v := range u {
		pivots = append(pivots, number{fresh().SetFloat64(real(v)), fresh().SetFloat64(imag(v))})
	}
	for residuals := append([]number(nil), pivots[1:]...); len(residuals) > 0 &&
		pivots[0].re.Sign() > 0; residuals = residuals[1:] {
		re, im := fresh().Quo(residuals[0].re, pivots[0].re), fresh().Quo(residuals[0].im, pivots[0].re)
		for j, r := range residuals {
			residuals[j], pivots[j] = subtract(r, re, im, pivots[j]), subtract(pivots[j], re, fresh().Neg(im), r)
		}
	}
	return pivots[0].re.Sign() > 0
}

// The upper bound is only sound if the repaired T is positive definite in exact arithmetic.
func TestTheRoundingMarginSuffices(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for trial := range 60 {
		n := 2 + rng.IntN(8<<(trial%5))
		u, data, indices := make([]complex128, n), mat.NewCDense(n, 1, nil), make([]int, n)
		for range 1 + rng.IntN(1+n/2)*(trial%2) {
			f := rng.Float64()
			for j := range u {
				z := cmplx.Rect(1, 2*math.Pi*f*float64(j))
				u[j] += cmplx.Conj(z)
				linear.Data(data)[j] += z
				indices[j] = j
			}
		}
		cost := make([]float64, 2*n-1)
		cost[0] = float64(n)
		repaired, err := Repair(u, cost, indices, data, 1e-3)
		if err != nil {
			t.Fatal(err)
		}
		if !isPositiveExactly(repaired.FirstRow()) {
			t.Errorf("trial %d, N = %d: the repaired T is indefinite", trial, n)
		}
	}
}
