package nufft_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/gridless-dsp/gridless/internal/kernel/nufft"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

func draw(samples int, reach float64) (times []float64, x []complex128) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range samples {
		times, x = append(times, reach*(2*rng.Float64()-1)), append(x, complex(rng.NormFloat64(), rng.NormFloat64()))
	}
	return times, x
}

func TestTransformMatchesTheSum(t *testing.T) {
	const origin, first = 1000.0, -7
	for _, shape := range [][2]int{{1, 1}, {5, 40}, {70, 1000}, {300, 50000}, {9000, 30000}} {
		samples, count := shape[0], shape[1]
		times, x := draw(samples, 0.25/1.3e-3)
		plan, got := nufft.New(times, 1.3e-3, count), make([]complex128, count)
		plan.Transform(x, origin, first, count, func(j int, b []complex128) { copy(got[j:j+len(b)], b) })
		atom, shift := make([]complex128, samples), make([]complex128, samples)
		vec.Phasors(shift, times, origin, 0)
		for j := count - 1; j >= 0; j -= 1 + count/97 {
			steps := float64(first + j)
			vec.Phasors(atom, times, steps*plan.Step(), math.FMA(steps, plan.Step(), -steps*plan.Step()))
			vec.Mul(atom, atom, shift)
			if want := vec.Dot(atom, x); !(cmplx.Abs(got[j]-want) < 2e-13*math.Sqrt(vec.Energy(x))) {
				t.Fatalf("shape %v, frequency %d: got %v, want %v", shape, j, got[j], want)
			}
		}
	}
}

func TestTheTransposeMatchesTheSum(t *testing.T) {
	const first, count = -7, 10000
	times, _ := draw(40, 0.25/1.3e-3)
	_, b := draw(count, 1)
	plan, got := nufft.New(times, 1.3e-3, count), make([]complex128, len(times))
	plan.AddTransposed(got, b, first)
	for i, time := range times {
		var want complex128
		for j, v := range b {
			want += v * cmplx.Rect(1, -2*math.Pi*float64(first+j)*plan.Step()*time)
		}
		if !(cmplx.Abs(got[i]-want) < 1e-11*math.Sqrt(vec.Energy(b))) {
			t.Fatalf("sample %d: got %v, want %v", i, got[i], want)
		}
	}
}

func BenchmarkTransform(b *testing.B) {
	for _, shape := range [][2]int{{100, 1e6}, {1e5, 4e5}, {1e6, 4e6}} {
		b.Run(fmt.Sprint(shape), func(b *testing.B) {
			times, x := draw(shape[0], 0.125)
			plan := nufft.New(times, 1, shape[1])
			for b.Loop() {
				plan.Transform(x, 0, 0, shape[1], func(int, []complex128) {})
			}
		})
	}
}
