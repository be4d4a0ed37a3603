package damped

import (
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Basis implements model.Model.
func (m *Model) Basis(spare model.Basis) model.Basis {
	b, ok := model.Spare[*basis](spare)
	if !ok {
		b = &basis{steady: spare}
	}
	b.model, b.steady, b.window = m, m.Series.Basis(b.steady), m.Series.Basis(b.window)
	b.whole = model.NewExplicit(model.SeriesColumns{Series: m}, m.shape, b.whole)
	b.columns.Model, b.tabulated.Pieces = m, m.pieces
	if b.unformed.sums, b.formed.sums = b.steady, &b.columns; m.pieces != nil {
		b.unformed.sums = &b.tabulated
	}
	return b
}

// basis forms only the atoms that it must. Steady ones have the series' own fast basis, and on a grid with few gaps
// those that decay have tables.
type basis struct {
	model *Model
	// steady is the series' basis. It does all the work if allSteady.
	steady    model.Basis
	allSteady bool

	layout           model.Layout
	unformed, formed part
	tabulated        model.Tabulated
	columns          columns
	// whole forms all the matrices, for the few callers that ask for them.
	whole model.Basis

	gramWorkspace
	spare []complex128
}

// sums is the part of a model.Basis that goes over the samples, with moments by the frequency alone.
type sums interface {
	Set(lines []model.Line)
	Correlate(dst, x []complex128) []complex128
	Moments(dst *model.Moments, x []complex128)
	Residual(dst, y, s []complex128) []complex128
}

// part is some of the atoms, with the place of each among all.
type part struct {
	sums
	lines   []model.Line
	places  []int
	moments model.Moments
}

func isSteady(line model.Line) bool { return line.Free>>model.Decay == 0 && line.At.Steady() }

// Inner is for model.Spare.
func (b *basis) Inner() any { return b.steady }

func (b *basis) Set(lines []model.Line) {
	if b.allSteady = !slices.ContainsFunc(lines, func(l model.Line) bool { return !isSteady(l) }); b.allSteady {
		b.steady.Set(lines)
		return
	}
	b.layout.Set(lines, 1)
	b.unformed.places, b.formed.places = b.unformed.places[:0], b.formed.places[:0]
	for i, line := range lines {
		if isSteady(line) || b.model.pieces != nil && line.At[model.Drift] == 0 {
			b.unformed.places = append(b.unformed.places, i)
		} else {
			b.formed.places = append(b.formed.places, i)
		}
	}
	for _, p := range b.parts() {
		p.lines = p.lines[:0]
		for _, i := range p.places {
			p.lines = append(p.lines, lines[i])
		}
		p.Set(p.lines)
	}
}

// parts returns those that have atoms.
func (b *basis) parts() []*part {
	return slices.DeleteFunc([]*part{&b.unformed, &b.formed}, func(p *part) bool { return len(p.places) == 0 })
}

func (b *basis) Layout() *model.Layout {
	if b.allSteady {
		return b.steady.Layout()
	}
	return &b.layout
}

func (b *basis) Correlate(dst, x []complex128) []complex128 {
	if b.allSteady {
		return b.steady.Correlate(dst, x)
	}
	k := len(b.layout.Atoms)
	dst = vec.Resize(dst, len(x)/b.model.shape.Samples*k)
	for _, p := range b.parts() {
		b.spare = p.Correlate(b.spare, x)
		for at, v := range b.spare {
			dst[at/len(p.places)*k+p.places[at%len(p.places)]] = v
		}
	}
	return dst
}

func (b *basis) Moments(dst *model.Moments, x []complex128) {
	if b.allSteady {
		b.steady.Moments(dst, x)
		return
	}
	times, _ := b.model.Times()
	dst.Cut(&b.layout, 1, len(x)/len(times))
	for _, p := range b.parts() {
		p.Moments(&p.moments, x)
		dst.Place(&b.layout, &p.moments, p.places, times[0])
	}
}

func (b *basis) Residual(dst, y, s []complex128) []complex128 {
	if b.allSteady {
		return b.steady.Residual(dst, y, s)
	}
	// The formed atoms come second, since they can be subtracted in place.
	for _, p := range b.parts() {
		b.spare = b.spare[:0]
		for row := range slices.Chunk(s, len(b.layout.Atoms)) {
			for _, at := range p.places {
				b.spare = append(b.spare, row[at])
			}
		}
		dst = p.Residual(dst, y, b.spare)
		y = dst
	}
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
