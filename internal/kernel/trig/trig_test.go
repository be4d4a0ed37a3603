package trig

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/gridless-dsp/gridless/internal/kernel/fft"
)

func atom(f float64, n int) complex128 { return cmplx.Rect(1, 2*math.Pi*math.Mod(f*float64(n), 1)) }

func TestPhasorMatchesTheExponential(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		f, n := float64(rng.IntN(1<<28)-1<<27)/(1<<28), rng.IntN(1<<24) // f·n is exact
		if got, want := Phasor(f, float64(n)), atom(f, n); !(cmplx.Abs(got-want) < 1.5e-15) {
			t.Fatalf("Phasor(%v, %d) = %v, want %v", f, n, got, want)
		}
	}
}

func TestSynthesisAndEnergyMatchTheSumOfAtoms(t *testing.T) {
	freqs, c := []float64{0.1, 0.1000001, -0.4999, 0.4999}, []complex128{1, -1i, 2 + 1i, -2}
	for _, n := range []int{1, 20, 1001} {
		signal := make([]complex128, n)
		Synthesize(signal, freqs, c)
		var want float64
		for i, got := range signal {
			var sum complex128
			for k, f := range freqs {
				sum += c[k] * atom(f, i)
			}
			if want += real(sum * cmplx.Conj(sum)); !(cmplx.Abs(got-sum) < 1e-11) {
				t.Fatalf("n = %d: sample %d is %v, want %v", n, i, got, sum)
			}
		}
		if got := Energy(n, freqs, append([]complex128(nil), c...)); !(math.Abs(got/want-1) < 1e-11) {
			t.Errorf("n = %d: the energy is %v, want %v", n, got, want)
		}
	}
}

func TestTableInterpolatesTheTransform(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, size := range []int{1024, 2560} {
		var x []complex128
		var positions []int
		for n := -128; n < 128; n += 1 + rng.IntN(3) {
			x, positions = append(x, complex(rng.NormFloat64(), rng.NormFloat64())), append(positions, n)
		}
		var table Table
		table.Load(fft.For(size).At(positions), x)
		for _, f := range []float64{0, -1e-4, 0.5, -0.99999, 0.123456, rng.Float64()} {
			b, b1, b2 := table.At(f)
			for i, n := range positions {
				term, lag := x[i]*atom(-f, n), complex(0, -2*math.Pi*float64(n))
				b, b1, b2 = b-term, b1-lag*term, b2-lag*lag*term
			}
			if !(cmplx.Abs(b) < 1e-11 && cmplx.Abs(b1) < 1e-7 && cmplx.Abs(b2) < 1e-3) {
				t.Errorf("size %d, f = %v: errors %v, %v, %v", size, f, b, b1, b2)
			}
		}
	}
}

func quadraticForm(w []complex128, n int, f float64) (q Jet) {
	for at, v := range w {
		lag := at%n - at/n
		term, omega := v*atom(f, lag), 2*math.Pi*float64(lag)
		q = Jet{q.Value + real(term), q.Slope - omega*imag(term), q.Curvature - omega*omega*real(term)}
	}
	return q
}

func TestCostOfAtomsIsThatOfTheInverse(t *testing.T) {
	freqs, powers, eps := []float64{0.1, 0.1007, -0.31, 0.4999}, []float64{1, 0.2, 3, 0.5}, 0.01
	for _, n := range []int{2, 7, 64, coefficientLimit + 1, coefficientLimit + 2} {
		fromAtoms, ok := FromAtoms(n, freqs, powers, eps)
		if !ok {
			t.Fatalf("n = %d: refused", n)
		}
		w := fromAtoms.Matrix()
		for j := range n { // the last row of (T + εI)W
			sum := complex(eps, 0) * w[(n-1)*n+j]
			for i := range n {
				for k, f := range freqs {
					sum += complex(powers[k], 0) * atom(f, n-1-i) * w[i*n+j]
				}
			}
			if !(cmplx.Abs(sum-complex(float64((j+1)/n), 0)) < 1e-9) {
				t.Fatalf("n = %d: entry %d of the last row of (T + εI)W is %v", n, j, sum)
			}
		}
		for _, cost := range []*Cost{fromAtoms, FromMatrix(w, n)} {
			var scratch Scratch
			grid := cost.Grid(nil, fft.For(4*n), &scratch)
			points := []float64{3 / float64(len(grid)), 0.1, 0.10002, -0.5, 0.27}
			jets := make([]Jet, len(points))
			cost.Eval(jets, points, &scratch)
			tolerance, unit := 1e-11*cost.Trace(), 2*math.Pi*float64(n)
			for k, f := range points {
				got, want := jets[k], quadraticForm(w, n, f)
				slope := math.Abs(got.Slope-want.Slope) / unit
				curvature := math.Abs(got.Curvature-want.Curvature) / unit / unit
				if !(math.Abs(got.Value-want.Value)+slope+curvature < tolerance) {
					t.Errorf("n = %d, f = %v: got %v, want %v", n, f, got, want)
				}
			}
			if !(math.Abs(grid[3]-jets[0].Value) < tolerance) {
				t.Errorf("n = %d: the grid has %v, want %v", n, grid[3], jets[0].Value)
			}
		}
	}
}
