package vec

import "math"

// Phasors sets dst[i] to exp(2πi·(f + tail)·times[i]), where tail holds any digits that f has no room for. The
// product is never rounded, so the result is right to rounding error for any times, up to 2⁴⁹ turns.
func Phasors(dst []complex128, times []float64, f, tail float64) {
	phasors(dst, times[:len(dst)], 4*f, 4*tail)
}

// rounder, added to a number, leaves the nearest integer in the low bits.
const rounder = 3 << 51

// quarterTurn has the Taylor coefficients of cos(πx/2) and sin(πx/2) by power of x, each once for every lane of a
// vector. They suffice for |x| ≤ ½.
var quarterTurn = func() (c [17][4]float64) {
	term := 1.0
	for k := range c {
		c[k] = [4]float64{term, term, term, term}
		term *= math.Pi / 2 / float64(k+1) * float64(1-k%2*2)
	}
	return c
}()

// phasorsGo takes the frequency in quarter turns.
func phasorsGo(dst []complex128, times []float64, f, tail float64) {
	c := &quarterTurn
	for i, t := range times {
		shifted := math.FMA(f, t, rounder)
		x := math.FMA(f, t, rounder-shifted) + tail*t
		x2 := x * x
		x4 := x2 * x2
		x8 := x4 * x4
		last := c[10][0] + x2*c[12][0] + x4*(c[14][0]+x2*c[16][0])
		cos := c[0][0] + x2*(c[2][0]+x2*c[4][0]+x4*(c[6][0]+x2*c[8][0])+x8*last)
		sin := x * (c[1][0] + x2*c[3][0] + x4*(c[5][0]+x2*c[7][0]) + x8*(c[9][0]+x2*c[11][0]+x4*(c[13][0]+x2*c[15][0])))
		dst[i] = complex(cos, sin) * quadrants[math.Float64bits(shifted)%4]
	}
}

var quadrants = [4]complex128{1, 1i, -1, -1i}
