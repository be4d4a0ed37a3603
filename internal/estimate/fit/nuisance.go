package fit

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// nuisance is an orthonormal basis Q of the trend's columns, which are Q·R.
type nuisance struct {
	terms, samples int
	values         []complex128 // a column at a time
	factor         []complex128 // R, a column at a time
}

// newNuisance orthonormalises some columns by Gram-Schmidt, twice over. One that the others span becomes 0.
func newNuisance(columns []complex128, samples int) nuisance {
	terms := len(columns) / samples
	q := nuisance{terms, samples, slices.Clone(columns), make([]complex128, terms*terms)}
	for j := range terms {
		next, earlier := q.values[j*samples:][:samples], nuisance{terms: j, samples: samples, values: q.values}
		before := vec.Energy(next)
		for range 2 {
			shares := earlier.project(next)
			earlier.subtract(next, shares)
			vec.AddRows(q.factor[j*terms:][:j], []complex128{1}, shares, 0)
		}
		norm := math.Sqrt(vec.Energy(next))
		if !(norm*norm > 1e-24*before) {
			norm = math.Inf(1)
		}
		q.factor[j*terms+j] = complex(norm, 0)
		vec.Scale(vec.Floats(next), 1/norm)
	}
	return q
}

// project returns the coefficients of each snapshot of y.
func (q *nuisance) project(y []complex128) []complex128 {
	if q.terms == 0 {
		return nil
	}
	coef := make([]complex128, len(y)/q.samples*q.terms)
	for l := range len(y) / q.samples {
		vec.Dots(coef[l*q.terms:][:q.terms], y[l*q.samples:][:q.samples], q.values, q.samples)
	}
	return coef
}

func (q *nuisance) subtract(y, coef []complex128) {
	for at, c := range coef {
		vec.AddRows(y[at/q.terms*q.samples:][:q.samples], []complex128{-c}, q.values[at%q.terms*q.samples:], 0)
	}
}

func (q *nuisance) remove(y []complex128) { q.subtract(y, q.project(y)) }

// Coefficients turns a fit's Trend into the coefficients of the columns of Samples.Trend, a snapshot at a time.
func (d *Data) Coefficients(trend []complex128) []complex128 {
	n, c := d.trend.terms, slices.Clone(trend)
	for start := 0; start < len(c); start += n {
		for j := n - 1; j >= 0; j-- {
			c[start+j] = vec.Times(1/real(d.trend.factor[j*n+j]), c[start+j])
			vec.AddRows(c[start:][:j], []complex128{-c[start+j]}, d.trend.factor[j*n:], 0)
		}
	}
	return c
}
