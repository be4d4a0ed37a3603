package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func random(rng *rand.Rand, n int) []complex128 {
	x := make([]complex128, n)
	for i := range x {
		x[i] = complex(rng.NormFloat64(), rng.NormFloat64())
	}
	return x
}

func requireClose(t *testing.T, name string, n int, got, want []float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) < 1e-10) {
			t.Fatalf("%s, length %d: value %d is %v, want %v", name, n, i, got[i], want[i])
		}
	}
}

// Each output has spare values after it, which must stay as they were.
func TestRowKernelsMatchPlainSums(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := range 70 {
		for _, count := range []int{0, 1, 2, 3, 4, 5, 9, 1030} {
			stride := n + 1
			rows, c, y := random(rng, count*stride), random(rng, count), random(rng, n+9)
			wantSum, wantDots := slices.Clone(y), make([]complex128, count+1)
			wantReal := slices.Clone(Floats(y))
			for j := range count {
				for i := range n {
					wantSum[i] += c[j] * rows[j*stride+i]
					wantDots[j] += Conj(rows[j*stride+i]) * y[i]
					wantReal[i] += Floats(c)[j] * Floats(rows)[j*stride+i]
				}
			}
			index := make([]int32, count)
			for j := range index {
				index[j] = int32(j)
			}
			check := func(name string, want []float64, run func(y []complex128)) {
				got := slices.Clone(y)
				run(got)
				requireClose(t, name, n, Floats(got), want)
			}
			check("AddRows", Floats(wantSum), func(y []complex128) { AddRows(y[:n], c, rows, stride) })
			check("AddRowsAt", Floats(wantSum), func(y []complex128) { AddRowsAt(y[:n], c, rows, index, stride) })
			check("addRowsGo", Floats(wantSum), func(y []complex128) { addRowsGo(y[:n], c, rows, index, stride) })
			for _, kernel := range []func(y, c, rows []float64, stride int){AddRowsReal, addRowsRealGo} {
				check("AddRowsReal", wantReal,
					func(y []complex128) { kernel(Floats(y)[:n], Floats(c)[:count], Floats(rows), stride) })
			}
			for _, kernel := range []func(dst []complex128){
				func(dst []complex128) { Dots(dst, y[:n], rows, stride) },
				func(dst []complex128) { DotsAt(dst, y[:n], rows, index, stride) },
				func(dst []complex128) { dotsGo(dst, y[:n], rows, index, stride) },
			} {
				got := make([]complex128, count+1)
				kernel(got[:count])
				requireClose(t, "Dots", n, Floats(got), Floats(wantDots))
			}
		}
	}
}

func TestElementwiseKernelsMatchTheirTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for n := range 70 {
		a, b := random(rng, n), random(rng, n)
		compare := func(name string, size int, kernel, twin func(x []complex128)) {
			got := random(rng, size+3)
			want := slices.Clone(got)
			kernel(got[:size])
			twin(want[:size])
			requireClose(t, name, n, Floats(got), Floats(want))
		}
		compare("Mul", n, func(x []complex128) { Mul(x, a, b) }, func(x []complex128) { mulGo(x, a, b) })
		compare("Scale", n, func(x []complex128) { Scale(Floats(x)[:n], 3) },
			func(x []complex128) { scaleGo(Floats(x)[:n], 3) })
		compare("AddPower", n, func(x []complex128) { AddPower(Floats(x)[:n], a) },
			func(x []complex128) { addPowerGo(Floats(x)[:n], a) })
		requireClose(t, "DotReal", n, []float64{DotReal(Floats(a)[:n], Floats(b))},
			[]float64{dotRealGo(Floats(a)[:n], Floats(b))})
		if n%2 == 1 {
			var weights []float64
			for _, w := range Floats(random(rng, (n+1)*FoldedTerms/4)) {
				weights = append(weights, w, w)
			}
			compare("Folded", 6,
				func(x []complex128) { Folded((*[6]complex128)(x), a, weights, 0.2) },
				func(x []complex128) { foldedGo((*[6]complex128)(x), a, weights, 0.2) })
		}
		if n > 0 && n%6 == 0 {
			compare("Butterflies", 4*n, func(x []complex128) { Butterflies(x, a) },
				func(x []complex128) { butterfliesGo(x, a) })
		}
	}
}
