package vec

import "math"

func addRowsGo(y, c, rows []complex128, index []int32, stride int) {
	j := 0
	for ; j+1 < len(c); j += 2 {
		c0, row0 := c[j], rows[int(index[j])*stride:][:len(y)]
		c1, row1 := c[j+1], rows[int(index[j+1])*stride:][:len(y)]
		for i := range y {
			y[i] += c0*row0[i] + c1*row1[i]
		}
	}
	if j < len(c) {
		for i, v := range rows[int(index[j])*stride:][:len(y)] {
			y[i] += c[j] * v
		}
	}
}

func addRowsRealGo(y, c, rows []float64, stride int) {
	for j, cj := range c {
		for i, v := range rows[j*stride:][:len(y)] {
			y[i] += cj * v
		}
	}
}

func dotsGo(dst, x, rows []complex128, index []int32, stride int) {
	for j := range dst {
		var sum complex128
		for i, v := range rows[int(index[j])*stride:][:len(x)] {
			sum += Conj(v) * x[i]
		}
		dst[j] = sum
	}
}

func dotRealGo(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

func mulGo(dst, a, b []complex128) {
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

func scaleGo(x []float64, c float64) {
	for i := range x {
		x[i] *= c
	}
}

func addPowerGo(dst []float64, x []complex128) {
	for i, v := range x {
		dst[i] += Abs2(v)
	}
}

// Without their signs, floats are in the order of their bits, with NaN last.
func largestGo(x []complex128) (re, im float64) {
	var a, b uint64
	for _, v := range x {
		a, b = max(a, math.Float64bits(real(v))<<1), max(b, math.Float64bits(imag(v))<<1)
	}
	return math.Float64frombits(a >> 1), math.Float64frombits(b >> 1)
}

func butterfliesGo(x, twiddles []complex128) {
	q := len(twiddles) / 3
	w1, w2, w3 := twiddles[:q], twiddles[q:][:q], twiddles[2*q:][:q]
	for ; len(x) > 0; x = x[4*q:] {
		x0, x1, x2, x3 := x[:q], x[q:][:q], x[2*q:][:q], x[3*q:][:q]
		for j := range x0 {
			x0[j], x1[j], x2[j], x3[j] = butterfly(x0[j], x1[j]*w1[j], x2[j]*w2[j], x3[j]*w3[j])
		}
	}
}

func foldedGo(dst *[6]complex128, x []complex128, w []float64, y float64) {
	var c [FoldedTerms]complex128
	m := len(x) / 2
	for j := range m + 1 {
		sum, difference, row := x[m+j]+x[m-j], x[m+j]-x[m-j], w[2*j*FoldedTerms:][:2*FoldedTerms]
		for k := 0; k < FoldedTerms; k += 2 {
			c[k] += Times(row[2*k], sum)
			c[k+1] += Times(row[2*k+2], difference)
		}
	}
	*dst = [6]complex128{}
	for k := FoldedTerms - 1; k >= 0; k-- {
		d := dst[k%2:]
		d[4], d[2], d[0] = Times(y, d[4])+d[2], Times(y, d[2])+d[0], Times(y, d[0])+c[k]
	}
}
