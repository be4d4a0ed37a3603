package scattered

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/parallel"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Atom implements model.Series.
func (s *sampling) Atom(dst []complex128, at model.Point) {
	vec.Phasors(dst, s.times, at[0], 0)
	s.scale(dst)
}

// basis applies the steering matrix of a long record a block at a time, and reads its Gram matrices off the window.
type basis struct {
	*Model
	layout model.Layout
	// kept is the matrix without its scales, a column at a time, if it is small enough.
	kept []complex128
	// explicit forms the whole matrix for the few callers that ask for it.
	explicit model.Basis
	formed   bool

	scaledCopy, sums []complex128
	workspaces       [chunks]blockWorkspace
}

// blockWorkspace is the memory of one chunk of rows.
type blockWorkspace struct{ atoms, rows, products []complex128 }

// Basis implements model.Model. It takes any frequencies, in the band or not.
func (m *Model) Basis(spare model.Basis) model.Basis {
	if m.small() {
		return model.NewExplicit(model.SeriesColumns{Series: m}, m.Shape(), spare)
	}
	b, ok := model.Spare[*basis](spare)
	if !ok {
		b = new(basis)
	}
	b.Model, b.explicit = m, model.NewExplicit(model.SeriesColumns{Series: m}, m.Shape(), b.explicit)
	return b
}

func (b *basis) Set(lines []model.Line) {
	b.layout.Set(lines, 1)
	b.kept, b.formed = b.kept[:0], false
}

func (b *basis) keep() {
	if m, atoms := len(b.times), b.layout.Atoms; len(b.kept) == 0 && m*len(atoms) <= keptAtoms {
		b.kept = vec.Resize(b.kept, m*len(atoms))
		for k, atom := range atoms {
			vec.Phasors(b.kept[k*m:][:m], b.times, atom.At[0], 0)
		}
	}
}

func (b *basis) Layout() *model.Layout { return &b.layout }

func (b *basis) whole() model.Basis {
	if !b.formed {
		b.explicit.Set(b.layout.Atoms)
		b.formed = true
	}
	return b.explicit
}

func (b *basis) Conjugate() []complex128 { return b.whole().Conjugate() }

func (b *basis) Jacobian(dst []complex128) []complex128 { return b.whole().Jacobian(dst) }

// forBlocks calls task on each block of rows. The blocks of one chunk come in order, on one goroutine.
func (b *basis) forBlocks(snapshots int, task func(chunk, from, to int)) {
	b.keep()
	m := len(b.times)
	blocks := (m + blockRows - 1) / blockRows
	parallel.ForWork(chunks, m*len(b.layout.Atoms)*snapshots, func(c int) {
		for block := c * blocks / chunks; block < (c+1)*blocks/chunks; block++ {
			task(c, block*blockRows, min(m, (block+1)*blockRows))
		}
	})
}

// columns returns some rows of a few unscaled atoms, from the given one on: their entries, stride and number.
func (b *basis) columns(w *blockWorkspace, first, from, to int) (entries []complex128, stride, count int) {
	atoms := b.layout.Atoms[first:]
	if len(b.kept) > 0 {
		return b.kept[first*len(b.times)+from:], len(b.times), len(atoms)
	}
	count, w.atoms = min(blockAtoms, len(atoms)), vec.Resize(w.atoms, blockAtoms*blockRows)
	for k, atom := range atoms[:count] {
		vec.Phasors(w.atoms[k*blockRows:][:to-from], b.times[from:], atom.At[0], 0)
	}
	return w.atoms, blockRows, count
}

func (b *basis) Correlate(dst, x []complex128) []complex128 { return b.correlate(dst, x, 1) }

func (b *basis) Moments(dst *model.Moments, x []complex128) {
	dst.Storage = b.correlate(dst.Storage, x, 3)
	dst.Cut(&b.layout, 1, len(x)/len(b.times))
}

// correlate returns Aᴴx, and then A′ᴴx and A″ᴴx if there are three orders, in dst if they fit.
func (b *basis) correlate(dst, x []complex128, orders int) []complex128 {
	m, k := len(b.times), len(b.layout.Atoms)
	snapshots := len(x) / m
	x, dst = b.scaled(&b.scaledCopy, x), vec.Zeros(dst, orders*snapshots*k)
	if first, count, ok := b.transforms(orders); ok {
		b.interpolate(dst, x, first, count)
		return dst
	}
	stride := len(dst) + 4 // the spare values keep chunks off each other's cache lines
	b.sums = vec.Zeros(b.sums, chunks*stride)
	b.forBlocks(snapshots, func(chunk, from, to int) {
		w, sums, n := &b.workspaces[chunk], b.sums[chunk*stride:], to-from
		w.rows, w.products = vec.Resize(w.rows, orders*snapshots*n), vec.Resize(w.products, k)
		for l := range snapshots {
			copy(w.rows[l*n:][:n], x[l*m+from:])
		}
		for r := snapshots; r < orders*snapshots; r++ {
			differentiate(w.rows[r*n:][:n], w.rows[(r-snapshots)*n:], b.times[from:])
		}
		for first := 0; first < k; {
			entries, stride, count := b.columns(w, first, from, to)
			for r := range orders * snapshots {
				vec.Dots(w.products[:count], w.rows[r*n:][:n], entries, stride)
				for j, v := range w.products[:count] {
					sums[r*k+first+j] += v
				}
			}
			first += count
		}
	})
	for chunk := range chunks {
		vec.AddRows(dst, []complex128{1}, b.sums[chunk*stride:], 0)
	}
	return dst
}

// differentiate sets dst to the samples whose transform is the derivative of that of x.
func differentiate(dst, x []complex128, times []float64) {
	vec.Weigh(dst, x, times)
	vec.Turn(dst, dst, -2i*math.Pi)
}

func (b *basis) Residual(dst, y, s []complex128) []complex128 {
	dst = vec.Zeros(dst, len(y))
	if first, count, ok := b.transforms(1); ok {
		b.addSpread(dst, s, first, count)
	} else {
		b.addAtoms(dst, s)
	}
	b.scale(dst)
	for i, v := range y {
		dst[i] = v - dst[i]
	}
	return dst
}

// addAtoms adds the unscaled atoms, times their amplitudes, to each snapshot.
func (b *basis) addAtoms(dst, s []complex128) {
	m, k := len(b.times), len(b.layout.Atoms)
	snapshots := len(dst) / m
	b.forBlocks(snapshots, func(chunk, from, to int) {
		for first := 0; first < k; {
			entries, stride, count := b.columns(&b.workspaces[chunk], first, from, to)
			for l := range snapshots {
				vec.AddRows(dst[l*m+from:l*m+to], s[l*k+first:][:count], entries, stride)
			}
			first += count
		}
	})
}

// Gram reads the three matrices off the window, at a cost that does not depend on M.
func (b *basis) Gram(g *model.Gram) { g.FromWindow(len(b.layout.Atoms), b) }

// Row implements model.Window.
func (b *basis) Row(i int, plain, slope, curvature []complex128) {
	atoms, r := b.layout.Atoms, b.window.reader()
	for j := i; j < len(atoms); j++ {
		plain[j], slope[j], curvature[j] = r.at(b.limits.Wrap(atoms[i].At[0] - atoms[j].At[0]))
	}
}

// Derive has nothing to do, since Gram completes the matrices.
func (*basis) Derive(*model.Gram) {}
