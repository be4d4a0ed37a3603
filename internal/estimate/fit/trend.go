package fit

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// polynomials are orthonormal on the samples. They come from Arnoldi's
// recurrence, which also gives their values between the samples.
type polynomials struct {
	terms, samples int
	values         []complex128 // a polynomial at a time
	recurrence     []complex128 // row j: the earlier polynomials' shares in t·p[j−1], then its norm
}

func newPolynomials(s model.Series, terms int) polynomials {
	times, _ := s.Times()
	m := len(times)
	p := polynomials{terms, m, make([]complex128, terms*m), make([]complex128, terms*terms)}
	shares := make([]complex128, terms)
	for j := range terms {
		next, row := p.values[j*m:][:m], p.recurrence[j*terms:]
		for i, t := range times {
			if next[i] = 1; j > 0 {
				next[i] = vec.Times(t, p.values[(j-1)*m+i])
			}
		}
		for range 2 {
			vec.Dots(shares[:j], next, p.values, m)
			vec.AddRows(row[:j], []complex128{1}, shares, 0)
			vec.Scale(vec.Floats(shares[:j]), -1)
			vec.AddRows(next, shares[:j], p.values, m)
		}
		row[j] = complex(math.Sqrt(vec.Energy(next)), 0)
		vec.Scale(vec.Floats(next), 1/real(row[j]))
	}
	return p
}

// project returns the coefficients of each snapshot of y.
func (p *polynomials) project(y []complex128) []complex128 {
	if p.terms == 0 {
		return nil
	}
	coef := make([]complex128, len(y)/p.samples*p.terms)
	for l := range len(y) / p.samples {
		vec.Dots(coef[l*p.terms:][:p.terms], y[l*p.samples:][:p.samples], p.values, p.samples)
	}
	return coef
}

func (p *polynomials) subtract(y, coef []complex128) {
	for at, c := range coef {
		vec.AddRows(y[at/p.terms*p.samples:][:p.samples], []complex128{-c}, p.values[at%p.terms*p.samples:], 0)
	}
}

func (p *polynomials) remove(y []complex128) { p.subtract(y, p.project(y)) }

// AddTrend adds one column of a fit's trend to a signal on the whole grid.
func (d *Data) AddTrend(signal, trend []complex128, column int) {
	if len(trend) == 0 {
		return
	}
	terms := d.TrendTerms
	_, middle := d.Model.(model.Series).Times()
	at := make([]float64, terms)
	for n := range signal {
		for j, c := range trend[column*terms:][:terms] {
			row, v := d.trend.recurrence[j*terms:], 1.0
			if j > 0 {
				v = (float64(n) - middle) * at[j-1]
			}
			for i := range j {
				v -= real(row[i]) * at[i]
			}
			at[j] = v / real(row[j])
			signal[n] += vec.Times(at[j], c)
		}
	}
}
