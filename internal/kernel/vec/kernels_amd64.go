//go:build !purego

package vec

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// hasAVX512 lets some kernels take twice as many values at a time. They round exactly as they do without it.
//
//nolint:unused // the assembly reads it
var hasAVX512 = hasAVX2 && cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ

// Name says which kernels run on this machine.
func Name() string {
	if hasAVX2 {
		return "avx2"
	}
	return "portable"
}

//go:noescape
func addRowsAVX2(y, c, rows []complex128, index []int32, stride int)

func addRows(y, c, rows []complex128, index []int32, stride int) {
	if hasAVX2 {
		addRowsAVX2(y, c, rows, index, stride)
	} else {
		addRowsGo(y, c, rows, index, stride)
	}
}

//go:noescape
func addRowsRealAVX2(y, c, rows []float64, stride int)

func addRowsReal(y, c, rows []float64, stride int) {
	if hasAVX2 {
		addRowsRealAVX2(y, c, rows, stride)
	} else {
		addRowsRealGo(y, c, rows, stride)
	}
}

//go:noescape
func dotsAVX2(dst, x, rows []complex128, index []int32, stride int)

func dots(dst, x, rows []complex128, index []int32, stride int) {
	if hasAVX2 {
		dotsAVX2(dst, x, rows, index, stride)
	} else {
		dotsGo(dst, x, rows, index, stride)
	}
}

//go:noescape
func dotRealAVX2(a, b []float64) float64

func dotReal(a, b []float64) float64 {
	if hasAVX2 {
		return dotRealAVX2(a, b)
	}
	return dotRealGo(a, b)
}

//go:noescape
func mulAVX2(dst, a, b []complex128)

func mul(dst, a, b []complex128) {
	if hasAVX2 {
		mulAVX2(dst, a, b)
	} else {
		mulGo(dst, a, b)
	}
}

//go:noescape
func scaleAVX2(x []float64, c float64)

func scale(x []float64, c float64) {
	if hasAVX2 {
		scaleAVX2(x, c)
	} else {
		scaleGo(x, c)
	}
}

//go:noescape
func addPowerAVX2(dst []float64, x []complex128)

func addPower(dst []float64, x []complex128) {
	if hasAVX2 {
		addPowerAVX2(dst, x)
	} else {
		addPowerGo(dst, x)
	}
}

//go:noescape
func butterfliesAVX2(x, twiddles []complex128)

func butterflies(x, twiddles []complex128) {
	if hasAVX2 {
		butterfliesAVX2(x, twiddles)
	} else {
		butterfliesGo(x, twiddles)
	}
}

//go:noescape
func foldedAVX2(dst *[6]complex128, x []complex128, w []float64, y float64)

func folded(dst *[6]complex128, x []complex128, w []float64, y float64) {
	if hasAVX2 {
		foldedAVX2(dst, x, w, y)
	} else {
		foldedGo(dst, x, w, y)
	}
}

// largestAVX2 takes a positive multiple of four values.
//
//go:noescape
func largestAVX2(x []complex128) (re, im float64)

func largest(x []complex128) (re, im float64) {
	whole := len(x) &^ 3
	if !hasAVX2 || whole == 0 {
		return largestGo(x)
	}
	re, im = largestAVX2(x[:whole])
	lastRe, lastIm := largestGo(x[whole:])
	return max(re, lastRe), max(im, lastIm)
}
