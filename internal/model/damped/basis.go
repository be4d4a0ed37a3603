package damped

import (
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Basis implements model.Model.
func (m *Model) Basis(spare model.Basis) model.Basis {
	b, ok := spare.(*basis)
	if !ok {
		b = &basis{steady: part{Basis: spare}}
	}
	b.samples, b.steady.Basis = m.shape.Samples, m.Series.Basis(b.steady.Basis)
	b.columns.Model = m
	b.moving.Basis = model.NewExplicit(&b.columns, m.shape, b.moving.Basis)
	return b
}

// basis leaves its steady atoms to the series' own fast basis, and forms only the others. With none of those it
// costs nothing. Where they are the most it forms all, which is cheaper than to multiply them by that basis.
type basis struct {
	samples        int
	steady, moving part
	columns        columns
	// only is the part that has all the atoms, or nil.
	only model.Basis

	layout                  model.Layout
	cross                   model.Moments
	quadrature              quadrature
	spare, residual, matrix []complex128
}

// part is the basis of some of the atoms, with the place of each of its atoms and slopes among all.
type part struct {
	model.Basis
	lines         []model.Line
	atoms, slopes []int
	gram          model.Gram
	moments       model.Moments
}

func isSteady(line model.Line) bool { return line.Free>>model.Decay == 0 && line.At.Steady() }

func (b *basis) partOf(line model.Line) *part {
	if isSteady(line) {
		return &b.steady
	}
	return &b.moving
}

func (b *basis) parts() [2]*part { return [2]*part{&b.steady, &b.moving} }

func (b *basis) Set(lines []model.Line) {
	moving := 0
	for _, line := range lines {
		if !isSteady(line) {
			moving++
		}
	}
	switch {
	case moving == 0:
		b.only = b.steady.Basis
	case 2*moving >= len(lines):
		b.only = b.moving.Basis
	default:
		b.divide(lines)
		return
	}
	b.only.Set(lines)
}

func (b *basis) divide(lines []model.Line) {
	b.only = nil
	b.layout.Set(lines, 1)
	for _, p := range b.parts() {
		p.lines, p.atoms, p.slopes = p.lines[:0], p.atoms[:0], p.slopes[:0]
	}
	for i, line := range lines {
		p := b.partOf(line)
		p.lines, p.atoms = append(p.lines, line), append(p.atoms, i)
	}
	for j, s := range b.layout.Slopes {
		p := b.partOf(lines[s.Atom])
		p.slopes = append(p.slopes, j)
	}
	for _, p := range b.parts() {
		p.Set(p.lines)
	}
}

func (b *basis) Layout() *model.Layout {
	if b.only != nil {
		return b.only.Layout()
	}
	return &b.layout
}

// scatter copies each row of src to some places in the same row of dst, whose rows have the given width.
func scatter(dst []complex128, width int, places []int, src []complex128) {
	for ; len(src) > 0; dst, src = dst[min(width, len(dst)):], src[len(places):] {
		for j, at := range places {
			dst[at] = src[j]
		}
	}
}

func (b *basis) Correlate(dst, x []complex128) []complex128 {
	if b.only != nil {
		return b.only.Correlate(dst, x)
	}
	k := len(b.layout.Atoms)
	dst = vec.Resize(dst, len(x)/b.samples*k)
	for _, p := range b.parts() {
		b.spare = p.Correlate(b.spare, x)
		scatter(dst, k, p.atoms, b.spare)
	}
	return dst
}

func (b *basis) Moments(dst *model.Moments, x []complex128) {
	if b.only != nil {
		b.only.Moments(dst, x)
		return
	}
	dst.Cut(&b.layout, 1, len(x)/b.samples)
	for _, p := range b.parts() {
		p.Moments(&p.moments, x)
		scatter(dst.Plain, len(b.layout.Atoms), p.atoms, p.moments.Plain)
		scatter(dst.First, len(b.layout.Slopes), p.slopes, p.moments.First)
		scatter(dst.Second, len(b.layout.Atoms), p.atoms, p.moments.Second)
	}
}

func (b *basis) Residual(dst, y, s []complex128) []complex128 {
	if b.only != nil {
		return b.only.Residual(dst, y, s)
	}
	gather := func(p *part) []complex128 {
		b.spare = b.spare[:0]
		for row := range slices.Chunk(s, len(b.layout.Atoms)) {
			for _, at := range p.atoms {
				b.spare = append(b.spare, row[at])
			}
		}
		return b.spare
	}
	b.residual = b.steady.Residual(b.residual, y, gather(&b.steady))
	return b.moving.Residual(dst, b.residual, gather(&b.moving))
}

func (b *basis) Conjugate() []complex128 {
	if b.only != nil {
		return b.only.Conjugate()
	}
	k := len(b.layout.Atoms)
	b.matrix = vec.Resize(b.matrix, b.samples*k)
	for _, p := range b.parts() {
		scatter(b.matrix, k, p.atoms, p.Conjugate())
	}
	return b.matrix
}

func (b *basis) Jacobian(dst []complex128) []complex128 {
	if b.only != nil {
		return b.only.Jacobian(dst)
	}
	k, n := len(b.layout.Atoms), len(b.layout.Slopes)
	dst = vec.Resize(dst, b.samples*(k+n))
	for _, p := range b.parts() {
		places := slices.Clone(p.atoms)
		for _, j := range p.slopes {
			places = append(places, k+j)
		}
		b.spare = p.Jacobian(b.spare)
		scatter(dst, k+n, places, b.spare)
	}
	return dst
}

// block copies a matrix to some rows and columns of dst, whose rows have the given width.
func block(dst []complex128, width int, rows, columns []int, src []complex128) {
	for i, row := range rows {
		scatter(dst[row*width:], width, columns, src[i*len(columns):][:len(columns)])
	}
}

// transposedBlock is block for the transpose of a matrix.
func transposedBlock(dst []complex128, width int, rows, columns []int, src []complex128) {
	for j, column := range columns {
		for i, row := range rows {
			dst[row*width+column] = src[j*len(rows)+i]
		}
	}
}

func (b *basis) Gram(g *model.Gram) {
	if b.approximate(g) {
		return
	}
	if b.only != nil {
		b.only.Gram(g)
		return
	}
	k, s, m := len(b.layout.Atoms), &b.steady, &b.moving
	g.Plain, g.Complete = vec.Resize(g.Plain, k*k), false
	for _, p := range b.parts() {
		p.Gram(&p.gram)
		block(g.Plain, k, p.atoms, p.atoms, p.gram.Plain)
	}
	b.spare = s.Correlate(b.spare, m.Basis.(*model.Explicit).Atoms())
	transposedBlock(g.Plain, k, s.atoms, m.atoms, b.spare)
	vec.Conjugate(b.spare)
	block(g.Plain, k, m.atoms, s.atoms, b.spare)
}

func (b *basis) Derive(g *model.Gram) {
	if b.only != nil {
		b.only.Derive(g)
		return
	}
	if g.Complete {
		return
	}
	k, n, s, m := len(b.layout.Atoms), len(b.layout.Slopes), &b.steady, &b.moving
	g.Mixed, g.Derived, g.Complete = vec.Resize(g.Mixed, k*n), vec.Resize(g.Derived, n*n), true
	for _, p := range b.parts() {
		p.Derive(&p.gram)
		block(g.Mixed, n, p.atoms, p.slopes, p.gram.Mixed)
		block(g.Derived, n, p.slopes, p.slopes, p.gram.Derived)
	}
	formed := m.Basis.(*model.Explicit)
	s.Moments(&b.cross, formed.Atoms())
	vec.Conjugate(b.cross.First)
	block(g.Mixed, n, m.atoms, s.slopes, b.cross.First)
	s.Moments(&b.cross, formed.Slopes())
	transposedBlock(g.Mixed, n, s.atoms, m.slopes, b.cross.Plain)
	transposedBlock(g.Derived, n, s.slopes, m.slopes, b.cross.First)
	vec.Conjugate(b.cross.First)
	block(g.Derived, n, m.slopes, s.slopes, b.cross.First)
}
