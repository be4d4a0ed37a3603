//go:build !purego

package vec

//go:noescape
func expWide(dst, times []float64, rate, origin float64) int

//go:noescape
func weighWide(dst, x []complex128, weights []float64) int

//go:noescape
func mixWide(dst, x []complex128, c *[4]float64) int

//go:noescape
func aboveWide(values []float64, least float64) int

//go:noescape
func powerSumsWide(sums *[MostPowers]Products, count int, a, b []complex128, times []float64) int

//go:noescape
func rowButterfliesWide(x, twiddles []complex128, width int) int

//go:noescape
func observeWide(k *Kalman, rows []Lanes, steps []float64) int

//go:noescape
func innovateWide(x *[4]*complex128, state *FilterState, coefficients []float64, ends []int32, states int) int

//go:noescape
func innovateLanesWide(x *[4]*complex128, state *FilterState, coefficients []Lanes, ends []int32, states int) int

//go:noescape
func adjointWide(x *[4]*complex128, state *FilterState, coefficients []float64, ends []int32, states int) int

//go:noescape
func scatterWide(dst, x, matrix []complex128, entries []Entry, width, base int) int
