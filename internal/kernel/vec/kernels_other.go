//go:build !amd64 || purego

package vec

// Name says which kernels run on this machine.
func Name() string { return "portable" }

func addRows(y, c, rows []complex128, index []int32, stride int) {
	addRowsGo(y, c, rows, index, stride)
}

func addRowsReal(y, c, rows []float64, stride int) {
	addRowsRealGo(y, c, rows, stride)
}

func dots(dst, x, rows []complex128, index []int32, stride int) {
	dotsGo(dst, x, rows, index, stride)
}

func dotReal(a, b []float64) float64 {
	return dotRealGo(a, b)
}

func mul(dst, a, b []complex128) {
	mulGo(dst, a, b)
}

func scale(x []float64, c float64) {
	scaleGo(x, c)
}

func addPower(dst []float64, x []complex128) {
	addPowerGo(dst, x)
}

func butterflies(x, twiddles []complex128) {
	butterfliesGo(x, twiddles)
}

func folded(dst *[6]complex128, x []complex128, w []float64, y float64) {
	foldedGo(dst, x, w, y)
}

func largest(x []complex128) (re, im float64) { return largestGo(x) }
