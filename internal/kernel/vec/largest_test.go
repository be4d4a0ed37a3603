package vec

import (
	"math"
	"testing"
)

func TestLargestFindsAValueInAnyPlace(t *testing.T) {
	for _, kernel := range []func([]complex128) (float64, float64){Largest, largestGo} {
		for _, planted := range []float64{7, -7, math.Inf(-1), math.NaN()} {
			for n := 1; n < 14; n++ {
				for at := range 2 * n {
					x := make([]complex128, n)
					for i := range x {
						x[i] = complex(-2, 2)
					}
					Floats(x)[at] = planted
					var got [2]float64
					got[0], got[1] = kernel(x)
					if same := got[at%2] == math.Abs(planted) || math.IsNaN(got[at%2]) && math.IsNaN(planted); !same ||
						got[1-at%2] != 2 {
						t.Fatalf("with %g at %d of %d: %v", planted, at, 2*n, got)
					}
				}
			}
		}
	}
}
