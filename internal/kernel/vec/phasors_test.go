package vec

import (
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

// The last three of the times take the portable path on every machine.
func TestPhasorsAreExactForLongTimes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		times, got := make([]float64, 11), make([]complex128, 11)
		for i := range times {
			times[i] = rng.NormFloat64() * math.Pow(10, 7*rng.Float64())
		}
		f := 100 * rng.NormFloat64()
		tail := 1e-16 * f
		Phasors(got, times, f, tail)
		for i, time := range times {
			turns := new(big.Float).SetPrec(200).Add(big.NewFloat(f), big.NewFloat(tail))
			whole, _ := turns.Mul(turns, big.NewFloat(time)).Int(nil)
			part, _ := turns.Sub(turns, new(big.Float).SetInt(whole)).Float64()
			if want := cmplx.Rect(1, 2*math.Pi*part); !(cmplx.Abs(got[i]-want) < 2e-15) {
				t.Fatalf("at f = %v, t = %v: got %v, want %v", f, time, got[i], want)
			}
		}
	}
}
