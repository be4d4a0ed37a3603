package noise

import (
	"testing"

	"gonum.org/v1/gonum/mathext"
)

func TestUpperQuantilesHaveTheirChanceAtAnyFreedom(t *testing.T) {
	for _, n := range []float64{1, 2, 3, 4, 9, 40, 199} {
		for freedom := 3.0; freedom < 1e7; freedom *= 1.7 {
			for _, chance := range []float64{1e-2, 1e-5, 1e-8, 1e-11} {
				x := UpperQuantile(n, freedom, chance)
				got := mathext.RegIncBeta(freedom/2, n/2, freedom/(freedom+x))
				if !(got > 0.97*chance && got < 1.03*chance) {
					t.Errorf("n=%g, freedom %g: %g is exceeded with the chance %g, want %g", n, freedom, x, got, chance)
				}
			}
		}
	}
}
