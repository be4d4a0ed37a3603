// Package trend gives the slow parts of a series that are fitted with its lines, and not listed.
package trend

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// Polynomials are orthonormal on some samples. They come from Arnoldi's recurrence, which also gives their values
// between the samples (P. Brubeck, Y. Nakatsukasa and L. Trefethen, SIAM Review 63(2), 2021).
type Polynomials struct {
	terms      int
	values     []complex128   // a polynomial at a time
	recurrence [][]complex128 // row j: the earlier polynomials' shares in t·p[j−1], then its norm
}

// NewPolynomials returns those of degree 0 to terms−1 on the given times, which should be centred.
func NewPolynomials(times []float64, terms int) Polynomials {
	return Polynomials{}.Extended(times, terms)
}

// First returns so many of the polynomials.
func (p Polynomials) First(terms int) Polynomials {
	return Polynomials{terms, p.values[:terms*len(p.values)/p.terms], p.recurrence[:terms]}
}

// Extended returns the polynomials with further ones, if they are fewer than terms, given their times.
func (p Polynomials) Extended(times []float64, terms int) Polynomials {
	if p.terms >= terms {
		return p
	}
	m, known := len(times), p.terms
	p = Polynomials{terms, append(make([]complex128, 0, terms*m), p.values...)[:terms*m], slices.Clip(p.recurrence)}
	shares := make([]complex128, terms)
	for j := known; j < terms; j++ {
		next, row := p.values[j*m:][:m], make([]complex128, j+1)
		if p.recurrence = append(p.recurrence, row); j == 0 {
			cmplxs.AddConst(1, next)
		} else {
			vec.Weigh(next, p.values[(j-1)*m:], times)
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

// Columns returns the polynomials from a degree on, one after the other.
func (p Polynomials) Columns(from int) []complex128 {
	if from >= p.terms {
		return nil
	}
	return p.values[from*len(p.values)/p.terms:]
}

// At returns Σ c[j]·p[j](t) over the last len(c) polynomials.
func (p Polynomials) At(t float64, c []complex128) (sum complex128) {
	var values [MaxTerms]float64
	for j := range p.terms {
		row, v := p.recurrence[j], 1.0
		if j > 0 {
			v = t * values[j-1]
		}
		for i := range j {
			v -= real(row[i]) * values[i]
		}
		values[j] = v / real(row[j])
	}
	for j, coefficient := range c {
		sum += vec.Times(values[p.terms-len(c)+j], coefficient)
	}
	return sum
}

// MaxTerms is the most terms of a polynomial.
const MaxTerms = 16

// Offsets gives each group of samples a level of its own, relative to the mean of all.
type Offsets struct {
	groups []int
	// shares has each group's share of the samples, and free lists the groups that have a column: all that have
	// samples but the first.
	shares []float64
	free   []int
}

// NewOffsets returns the offsets for samples whose groups are numbered from 0 to count−1.
func NewOffsets(groups []int, count int) Offsets {
	o := Offsets{groups: groups, shares: make([]float64, count)}
	for _, g := range groups {
		o.shares[g] += 1 / float64(len(groups))
	}
	for g, share := range o.shares {
		if share > 0 && g != groups[0] {
			o.free = append(o.free, g)
		}
	}
	return o
}

// Len returns the number of columns.
func (o Offsets) Len() int { return len(o.free) }

// Columns returns them, one after the other.
func (o Offsets) Columns() (values []complex128) {
	for _, free := range o.free {
		for _, g := range o.groups {
			values = append(values, complex(o.value(free, g), 0))
		}
	}
	return values
}

func (o Offsets) value(column, group int) float64 {
	if column == group {
		return 1 - o.shares[column]
	}
	return -o.shares[column]
}

// At returns a group's level, given the columns' coefficients.
func (o Offsets) At(group int, c []complex128) (sum complex128) {
	for j, free := range o.free {
		sum += vec.Times(o.value(free, group), c[j])
	}
	return sum
}
