package bank

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/gridless-dsp/gridless/internal/simulate"
)

func split(t *testing.T, step int, x []complex128) [][]complex128 {
	bands := make([][]complex128, 2*step)
	New(step).Split(t.Context(), len(x), func(dst []complex128, first int) { copy(dst, x[first:first+len(dst)]) },
		func(_ int, values []complex128) {
			for c, v := range values {
				bands[c] = append(bands[c], v)
			}
		})
	return bands
}

func TestAToneStaysInItsBandsAndOutOfTheOthers(t *testing.T) {
	rng := simulate.NewRand(1)
	for _, step := range []int{4, 8, 32} {
		for range 10 {
			f, x := rng.Float64(), make([]complex128, 400*step+3)
			for n := range x {
				x[n] = cmplx.Rect(1, 2*math.Pi*f*float64(n)+1)
			}
			for c, band := range split(t, step, x) {
				offset := math.Remainder(f-float64(c)/float64(2*step), 1) * float64(step)
				for m := Reach; m < len(band); m++ {
					if math.Abs(offset) <= Flat &&
						!(cmplx.Abs(band[m]-cmplx.Rect(1, 2*math.Pi*offset*float64(m)+1)) < Leak) ||
						math.Abs(offset) >= 1-Flat && !(cmplx.Abs(band[m]) < Leak) {
						t.Fatalf("step %d, offset %g: sample %d is %v", step, offset, m, band[m])
					}
				}
			}
		}
	}
}

func TestWhiteNoiseStaysWhite(t *testing.T) {
	const step = 8
	taps := New(step).taps
	for lag := range 2 * Reach {
		var sum, want float64
		for i, h := range taps[lag*step:] {
			sum += h * taps[i]
		}
		if lag == 0 {
			want = 1.0 / step
		}
		if math.Abs(sum-want) > Leak {
			t.Errorf("the covariance at lag %d is %g, want %g", lag, sum, want)
		}
	}
}

func TestAMissingSampleSpoilsThoseWithinReach(t *testing.T) {
	x := make([]complex128, 4000)
	x[2001] = cmplx.NaN()
	for m, v := range split(t, 4, x)[3] {
		if want := m < Reach || m > 500-Reach && m <= 500+Reach; cmplx.IsNaN(v) != want {
			t.Errorf("sample %d is %v", m, v)
		}
	}
}
