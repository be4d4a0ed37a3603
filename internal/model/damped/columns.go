package damped

import (
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Atom implements model.Series.
func (m *Model) Atom(dst []complex128, at model.Point) {
	times, _ := m.Times()
	if m.pieces != nil {
		m.pieces.Atom(dst, at)
	} else if m.Series.Atom(dst, at); at[model.Decay] != 0 {
		model.Damp(dst, times, at[model.Decay])
	}
	if at[model.Drift] != 0 {
		model.Sweep(dst, times, at[model.Drift])
	}
}

// columns has the sums of atoms that are formed.
type columns struct {
	*Model
	lines []model.Line
	// atoms is a column at a time, and is empty until it is needed.
	atoms, negated []complex128
}

func (c *columns) Set(lines []model.Line) { c.lines, c.atoms = lines, c.atoms[:0] }

// from returns the columns from a given one on.
func (c *columns) from(atom int) []complex128 {
	m := c.shape.Samples
	if len(c.atoms) == 0 {
		c.atoms = vec.Resize(c.atoms, len(c.lines)*m)
		for j, line := range c.lines {
			c.Atom(c.atoms[j*m:][:m], line.At)
		}
	}
	return c.atoms[atom*m:]
}

func (c *columns) Correlate(dst, x []complex128) []complex128 {
	m, k := c.shape.Samples, len(c.lines)
	dst = vec.Resize(dst, len(x)/m*k)
	for l := range len(x) / m {
		vec.Dots(dst[l*k:][:k], x[l*m:][:m], c.from(0), m)
	}
	return dst
}

func (c *columns) Moments(dst *model.Moments, x []complex128) {
	times, _ := c.Times()
	m, k := len(times), len(c.lines)
	count := len(x) / m * k
	dst.Storage = vec.Resize(dst.Storage, model.Powers*count)
	for at := range count {
		var sums [model.Powers]vec.Products
		vec.PowerSums(sums[:], c.from(at % k)[:m], x[at/k*m:], times)
		for p := range sums {
			dst.Storage[p*count+at] = sums[p].Dot()
		}
	}
	dst.FromPowers()
}

// Residual allows dst to be y.
func (c *columns) Residual(dst, y, s []complex128) []complex128 {
	m, k := c.shape.Samples, len(c.lines)
	dst, c.negated = append(dst[:0], y...), append(c.negated[:0], s...)
	vec.Scale(vec.Floats(c.negated), -1)
	for l := range len(y) / m {
		vec.AddRows(dst[l*m:][:m], c.negated[l*k:][:k], c.from(0), m)
	}
	return dst
}
