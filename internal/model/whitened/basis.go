package whitened

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// exactWork is the most multiply-adds that a Gram matrix may cost before it is approximated: about a millisecond.
// Past smallWork it is approximated where that loses little.
const exactWork, smallWork = 1 << 22, 1 << 15

// The gain varies smoothly from this many Fourier bins away from 0, if at least this share of the samples is there.
const smoothBins, smoothFill = 8, 0.9

// Atom implements model.Series.
func (m *Model) Atom(dst []complex128, at model.Point) {
	m.Series.Atom(dst, at)
	m.filter.Apply(dst)
}

// columns gives the filtered derivatives, as a model.Columns.
type columns struct{ *Model }

func (c columns) Slope(dst, _ []complex128, at model.Point, p int) {
	c.Series.Atom(dst, at)
	model.SeriesColumns{Series: c.Series}.Slope(dst, dst, at, p)
	c.filter.Apply(dst)
}

func (c columns) Curvature(dst, _ []complex128, at model.Point, p, q int) {
	c.Series.Atom(dst, at)
	model.SeriesColumns{Series: c.Series}.Curvature(dst, dst, at, p, q)
	c.filter.Apply(dst)
}

// Basis implements model.Model.
func (m *Model) Basis(spare model.Basis) model.Basis {
	b, ok := model.Spare[*basis](spare)
	if !ok {
		b = &basis{Basis: spare}
	}
	b.model, b.samples, b.Basis = m, m.Shape().Samples, m.Series.Basis(b.Basis)
	b.whole = model.NewExplicit(columns{m}, m.Shape(), b.whole)
	return b
}

// basis filters the samples, and leaves the sums to the series' own basis. An exact Gram matrix needs the atoms
// themselves filtered, and once they are, the sums go by those.
type basis struct {
	model.Basis
	model   *Model
	samples int
	// powers has the filtered atoms, then the same for t times each, and for t². It is empty until it is needed.
	powers []complex128
	// whole forms all the matrices, for the few callers that ask for them.
	whole model.Basis

	filtered, zeros []complex128
	moments         model.Moments
	roots           []float64
}

// Inner is for model.Spare.
func (b *basis) Inner() any { return b.Basis }

func (b *basis) Set(lines []model.Line) {
	b.Basis.Set(lines)
	b.powers = b.powers[:0]
}

func (b *basis) adjoint(x []complex128) []complex128 {
	b.filtered = append(b.filtered[:0], x...)
	b.model.filter.Adjoint(b.filtered)
	return b.filtered
}

// sums returns those of x with the filtered atoms times so many powers, in the order of model.Moments.FromPowers.
func (b *basis) sums(dst, x []complex128, powers int) []complex128 {
	m, k := b.samples, len(b.Layout().Atoms)
	snapshots := len(x) / m
	dst = vec.Resize(dst, powers*snapshots*k)
	for row := range powers * snapshots {
		vec.Dots(dst[row*k:][:k], x[row%snapshots*m:][:m], b.powers[row/snapshots*k*m:], m)
	}
	return dst
}

func (b *basis) Correlate(dst, x []complex128) []complex128 {
	if len(b.powers) > 0 {
		return b.sums(dst, x, 1)
	}
	return b.Basis.Correlate(dst, b.adjoint(x))
}

func (b *basis) Moments(dst *model.Moments, x []complex128) {
	if len(b.powers) == 0 {
		b.Basis.Moments(dst, b.adjoint(x))
		return
	}
	l := b.Layout()
	times, _ := b.model.Times()
	b.moments.Storage = b.sums(b.moments.Storage, x, model.Powers)
	b.moments.FromPowers()
	dst.Cut(l, 1, len(x)/b.samples)
	dst.Place(l, &b.moments, l.Owners, times[0])
}

func (b *basis) Residual(dst, y, s []complex128) []complex128 {
	if m, k := b.samples, len(b.Layout().Atoms); len(b.powers) > 0 {
		dst, b.filtered = append(dst[:0], y...), append(b.filtered[:0], s...)
		vec.Scale(vec.Floats(b.filtered), -1)
		for l := range len(y) / m {
			vec.AddRows(dst[l*m:][:m], b.filtered[l*k:][:k], b.powers, m)
		}
		return dst
	}
	if len(b.zeros) != len(y) {
		b.zeros = vec.Zeros(b.zeros, len(y))
	}
	dst = b.Basis.Residual(dst, b.zeros, s)
	b.model.filter.Apply(dst)
	vec.AddRows(dst, []complex128{1}, y, 0)
	return dst
}

func (b *basis) Conjugate() []complex128 {
	b.whole.Set(b.Layout().Atoms)
	return b.whole.Conjugate()
}

func (b *basis) Jacobian(dst []complex128) []complex128 {
	b.whole.Set(b.Layout().Atoms)
	return b.whole.Jacobian(dst)
}

func (b *basis) Gram(g *model.Gram) {
	if l := b.Layout(); !b.MirroredGram(g, l) {
		b.Basis.Gram(g)
		b.applyGains(g, l)
	}
}

// MirroredGram implements model.Mirroring.
func (b *basis) MirroredGram(g *model.Gram, l *model.Layout) bool {
	size := len(l.Atoms) + len(l.Slopes)
	if work := b.samples * size * size / 2; !g.Approximate && work <= exactWork && (work <= smallWork || !b.smooth()) {
		b.exactGram(g, l)
		return true
	}
	inner, ok := b.Basis.(model.Mirroring)
	if ok = ok && inner.MirroredGram(g, l); ok {
		b.applyGains(g, l)
	}
	return ok
}

// exactGram sets all three matrices from the filtered atoms.
func (b *basis) exactGram(g *model.Gram, l *model.Layout) {
	times, _ := b.model.Times()
	own := b.Layout().Atoms
	m, k := len(times), len(own)
	b.powers = vec.Resize(b.powers, model.Powers*k*m)
	column := func(atom, power int) []complex128 { return b.powers[(power*k+atom)*m:][:m] }
	for i, atom := range own {
		b.model.Series.Atom(column(i, 0), atom.At)
		vec.Weigh(column(i, 1), column(i, 0), times)
		vec.Weigh(column(i, 2), column(i, 1), times)
	}
	b.model.filter.Apply(b.powers)
	g.Resize(l)
	for i := range k {
		for j := i; j < k; j++ {
			var direct, crossed model.Overlap
			for p := range 1 + l.Degree(i) {
				for q := range 1 + l.Degree(j) {
					if i == j && q < p {
						direct[p][q], crossed[p][q] = vec.Conj(direct[q][p]), crossed[q][p]
						continue
					}
					var sums [1]vec.Products
					vec.PowerSums(sums[:], column(i, p), column(j, q), nil)
					direct[p][q], crossed[p][q] = sums[0].Dot(), sums[0].Plain()
				}
			}
			g.SetPair(l, i, j, &direct, &crossed, times[0])
		}
	}
}

// smooth reports whether the filter only scales each atom, to a few percent: none is slow, but for an offset.
func (b *basis) smooth() bool {
	shape := b.model.Shape()
	return shape.Fill > smoothFill && !slices.ContainsFunc(b.Layout().Atoms, func(atom model.Line) bool {
		return atom.At != model.Point{} &&
			math.Abs(atom.At[model.Frequency])*shape.Aperture[model.Frequency] < smoothBins*shape.Width(atom.At)
	})
}

func (b *basis) Derive(g *model.Gram) {
	if !g.Complete {
		b.Basis.Derive(g)
		b.scaleDerived(g, len(b.Layout().Atoms))
	}
}

// applyGains scales the unfiltered matrices by the atoms' gains, which keeps them positive definite.
func (b *basis) applyGains(g *model.Gram, l *model.Layout) {
	b.roots = b.roots[:0]
	for _, atom := range l.Atoms {
		b.roots = append(b.roots, math.Sqrt(b.model.Gain(atom.At)))
	}
	for _, s := range l.Slopes {
		b.roots = append(b.roots, b.roots[s.Atom])
	}
	scale(g.Plain, b.roots[:len(l.Atoms)], b.roots[:len(l.Atoms)])
	if g.Approximate = true; g.Complete {
		b.scaleDerived(g, len(l.Atoms))
	}
}

func (b *basis) scaleDerived(g *model.Gram, atoms int) {
	scale(g.Mixed, b.roots[:atoms], b.roots[atoms:])
	scale(g.Derived, b.roots[atoms:], b.roots[atoms:])
}

func scale(matrix []complex128, rows, columns []float64) {
	for i, left := range rows {
		row := matrix[i*len(columns):][:len(columns)]
		for j, right := range columns {
			row[j] = vec.Times(left*right, row[j])
		}
	}
}
