//go:build !purego

package vec

// phasorsAVX2 takes a positive multiple of four times.
//
//go:noescape
func phasorsAVX2(dst *complex128, times *float64, n int, f, tail float64, coefficients *[17][4]float64)

func phasors(dst []complex128, times []float64, f, tail float64) {
	if n := len(dst) &^ 3; hasAVX2 && n > 0 {
		phasorsAVX2(&dst[0], &times[0], n, f, tail, &quarterTurn)
		dst, times = dst[n:], times[n:]
	}
	phasorsGo(dst, times, f, tail)
}
