package fft

import (
	"fmt"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
)

func TestTransformMatchesGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for size := Size(1); size < 200_000; size = Size(size + 1) {
		x := make([]complex128, size)
		var values []complex128
		var positions []int
		for j := range x {
			if size < 8 || rng.IntN(3) > 0 {
				x[j] = complex(rng.NormFloat64(), rng.NormFloat64())
				values, positions = append(values, x[j]), append(positions, (j+size/2)%size-size/2)
			}
		}
		want := fourier.NewCmplxFFT(size).Coefficients(nil, x)
		dense, gappy := make([]complex128, size), make([]complex128, size)
		For(size).Transform(dense, x)
		For(size).At(positions).Transform(gappy, values)
		for k := range want {
			if !(cmplx.Abs(dense[k]-want[k])+cmplx.Abs(gappy[k]-want[k]) < 1e-10) {
				t.Fatalf("size %d, bin %d: got %v and %v, want %v", size, k, dense[k], gappy[k], want[k])
			}
		}
	}
}

// The input is padded fourfold, as in a scan.
func BenchmarkTransform(b *testing.B) {
	for _, size := range []int{1024, 65536, 262144} {
		x, dst := make([]complex128, size), make([]complex128, size)
		for j := range size / 4 {
			x[j] = complex(float64(j%7), 1)
		}
		b.Run(fmt.Sprintf("ours/%d", size), func(b *testing.B) {
			plan := For(size)
			for b.Loop() {
				plan.Transform(dst, x[:size/4])
			}
		})
		b.Run(fmt.Sprintf("gonum/%d", size), func(b *testing.B) {
			plan := fourier.NewCmplxFFT(size)
			for b.Loop() {
				plan.Coefficients(dst, x)
			}
		})
	}
}

func TestColumnsMatchGonum(t *testing.T) {
	const width, stride = 6, 7
	rng := rand.New(rand.NewPCG(2, 2))
	for size := Size(1); size < 700; size = Size(size + 1) {
		for _, rows := range []int{1, (size + 3) / 4, size / 2, size} {
			x, got := make([]complex128, rows*stride), make([]complex128, size*width)
			for i := range x {
				x[i] = complex(rng.NormFloat64(), rng.NormFloat64())
			}
			For(size).Columns(got, x, rows, stride)
			for c := range width {
				column := make([]complex128, size)
				for i := range rows {
					column[i] = x[i*stride+c]
				}
				for k, want := range fourier.NewCmplxFFT(size).Coefficients(nil, column) {
					if !(cmplx.Abs(got[k*width+c]-want) < 1e-10) {
						t.Fatalf("%d rows of %d, bin %d: got %v, want %v", rows, size, k, got[k*width+c], want)
					}
				}
			}
		}
	}
}
