package toeplitz

import (
	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/fft"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/solver/internal/linear"
)

// Correlator forms the matrices of quadratic forms in T by 2-D FFTs, in O(N² log N). The zero value
// is ready for use, and keeps about 4N² complex values and 4N² more for each pair.
type Correlator struct {
	halves  [][]complex128 // each matrix with its rows transformed, transposed
	lags    []complex128   // the correlation, with a row for each row lag, its columns still transformed
	scratch []complex128
}

// Matrix sets dst[i·(2N−1) + j] to the sum of Re tr(E_i·A·E_j·B) over the pairs {A, B} of Hermitian
// N×N matrices, and returns it. For the one pair {DᴴD, DᴴD} that is the Gram matrix of the D·E_i·Dᴴ.
// A nil dst is allocated.
func (c *Correlator) Matrix(dst []float64, pairs ...[2]*mat.CDense) []float64 {
	n, _ := pairs[0][0].Dims()
	order := 2*n - 1
	plan := fft.For(order)
	size := plan.Len()
	c.scratch, c.lags = vec.Resize(c.scratch, 3*size), vec.Resize(c.lags, order*size)
	for len(c.halves) < 2*len(pairs) {
		c.halves = append(c.halves, nil)
	}
	for k := range 2 * len(pairs) {
		c.halves[k] = c.transformRows(c.halves[k], plan, pairs[k/2][k%2])
	}
	a, b, sum := c.scratch[:size], c.scratch[size:2*size], c.scratch[2*size:]
	for column := range size {
		clear(sum)
		for k := range pairs {
			plan.Transform(a, c.halves[2*k][column*n:][:n])
			plan.Transform(b, c.halves[2*k+1][column*n:][:n])
			for i, v := range a {
				sum[i] += vec.Conj(v) * b[i]
			}
		}
		plan.Transform(a, sum)
		for lag := range n {
			c.lags[(n-1+lag)*size+column] = a[lag]
			c.lags[(n-1-lag)*size+column] = a[(size-lag)%size]
		}
	}
	dst = vec.Resize(dst, order*order)
	for lag := range n {
		plan.Transform(a, c.lags[(n-1+lag)*size:][:size])
		plan.Transform(b, c.lags[(n-1-lag)*size:][:size])
		setRows(dst, n, lag, a, b)
	}
	return dst
}

func (c *Correlator) transformRows(dst []complex128, plan *fft.Plan, a *mat.CDense) []complex128 {
	n, _ := a.Dims()
	dst = vec.Resize(dst, plan.Len()*n)
	for i := range n {
		plan.Transform(c.scratch, linear.Row(a, i))
		for k, v := range c.scratch[:plan.Len()] {
			dst[k*n+i] = v
		}
	}
	return dst
}

// setRows fills the rows of Re u_p and Im u_p. With J_p the matrix of ones on diagonal p, plus[−q]
// and minus[−q] are the conjugates of tr(J_p·A·J_q·B) and tr(J_−p·A·J_q·B), times size².
func setRows(dst []float64, n, p int, plus, minus []complex128) {
	order, size := 2*n-1, len(plus)
	fill := func(row []float64, sign float64, turn complex128) {
		row[0] = real(turn * (plus[0] + vec.Times(sign, minus[0])))
		for q := 1; q < n; q++ {
			ahead, behind := plus[size-q]+vec.Times(sign, minus[size-q]), plus[q]+vec.Times(sign, minus[q])
			row[2*q-1], row[2*q] = real(turn*(ahead+behind)), imag(turn*(ahead-behind))
		}
	}
	scale := 1 / (float64(size) * float64(size))
	if p == 0 {
		fill(dst[:order], 0, complex(scale, 0))
		return
	}
	fill(dst[(2*p-1)*order:], 1, complex(scale, 0))
	fill(dst[2*p*order:], -1, complex(0, -scale))
}

// Factor sets dst to the upper Cholesky factor of h + δI, for a positive semidefinite h of the given
// order and about the least δ that outweighs its rounding errors. It returns false if none does.
func Factor(dst, h []float64, order int) ([]float64, bool) {
	dst = vec.Resize(dst, len(h))
	for shift := 1e-16; shift < 1e-6; shift *= 8 {
		copy(dst, h)
		for i := range order {
			dst[i*order+i] += shift * h[0]
		}
		if dense.CholeskyReal(dst, order) {
			return dst, true
		}
	}
	return dst, false
}
