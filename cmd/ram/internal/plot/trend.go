package plot

import "gonum.org/v1/gonum/mat"

// trend fits a polynomial to samples, whose leakage would hide their lines.
type trend struct {
	positions []int
	terms     int
	gram      mat.Cholesky
}

// newTrend takes positions that ascend from 0. It returns nil if they fix no polynomial.
func newTrend(positions []int, terms int) *trend {
	t := &trend{positions: positions, terms: terms}
	gram, basis := mat.NewSymDense(terms, nil), mat.NewVecDense(terms, nil)
	for i := range positions {
		t.basis(basis.RawVector().Data, i)
		gram.SymRankOne(gram, 1, basis)
	}
	if !t.gram.Factorize(gram) {
		return nil
	}
	return t
}

// basis sets dst to the Chebyshev polynomials at sample i.
func (t *trend) basis(dst []float64, i int) {
	x := 2*float64(t.positions[i])/float64(t.positions[len(t.positions)-1]) - 1
	before, now := x, 1.0
	for k := range dst {
		dst[k], before, now = now, now, 2*x*now-before
	}
}

// remove returns the samples less their least-squares polynomial.
func (t *trend) remove(sample func(int) complex128) func(int) complex128 {
	basis, parts := make([]float64, t.terms), make([]float64, 2*t.terms)
	for i := range t.positions {
		t.basis(basis, i)
		v := sample(i)
		for k, b := range basis {
			parts[2*k] += b * real(v)
			parts[2*k+1] += b * imag(v)
		}
	}
	coefficients := mat.NewDense(t.terms, 2, parts)
	if t.gram.SolveTo(coefficients, coefficients) != nil {
		return sample
	}
	return func(i int) complex128 {
		t.basis(basis, i)
		v := sample(i)
		for k, b := range basis {
			v -= complex(b*parts[2*k], b*parts[2*k+1])
		}
		return v
	}
}
