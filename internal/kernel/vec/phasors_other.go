//go:build !amd64 || purego

package vec

func phasors(dst []complex128, times []float64, f, tail float64) { phasorsGo(dst, times, f, tail) }
