package grid

import (
	"github.com/gridless-dsp/gridless/internal/kernel/parallel"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// chunks is the number of parts into which a long sum is split. It is fixed,
// so that rounding does not depend on the number of cores.
const chunks = 8

// formedEntries is the largest steering matrix of a long record that is formed, which stays in the first-level cache.
// The two tables are read across the atoms, so fewer than leastUnformed would leave their vectors half empty.
const formedEntries, leastUnformed = 2560, 3

// basis applies the steering matrix of a long record without forming it: piece by piece if the gaps are few, and
// otherwise from two short tables of phasors.
type basis struct {
	*Model
	layout model.Layout
	freqs  []float64

	// The first three hold conjugates, K to a row. A small matrix is in columns, one after the other.
	fine, coarse, explicit, columns []complex128
	formed, tabulated               bool

	// inPieces holds the lines if piecesSet.
	inPieces  model.Tabulated
	lines     []model.Line
	piecesSet bool

	weighted, scratch []complex128
}

// Basis implements model.Model.
func (g *Model) Basis(spare model.Basis) model.Basis {
	b, ok := model.Spare[*basis](spare)
	if !ok {
		b = new(basis)
	}
	b.Model = g
	return b
}

func (b *basis) Set(lines []model.Line) {
	b.layout.Set(lines, 1)
	b.setFrequencies(model.Frequencies(b.freqs, lines))
}

func (b *basis) Layout() *model.Layout { return &b.layout }

func (b *basis) setFrequencies(freqs []float64) {
	b.freqs, b.formed, b.tabulated, b.piecesSet = append(b.freqs[:0], freqs...), false, false, false
}

// inColumns reports whether the atoms are few and short enough to be formed.
func (b *basis) inColumns() bool {
	return b.small() || len(b.positions)*len(b.freqs) <= formedEntries ||
		len(b.freqs) < leastUnformed && b.Pieces() == nil
}

// pieced reports whether so many sums for each atom go piece by piece, and if so makes that ready.
func (b *basis) pieced(sums int) bool {
	if b.inColumns() || b.Pieces() == nil || b.transforms(sums) {
		return false
	}
	if !b.piecesSet {
		b.lines = b.Shape().Lines(b.lines, b.freqs, nil, nil)
		b.inPieces.Pieces, b.piecesSet = b.pieces, true
		b.inPieces.Set(b.lines)
	}
	return true
}

// tabulate fills the columns, or else the two tables. A Gram matrix and a transform may do without.
func (b *basis) tabulate() {
	if b.tabulated {
		return
	}
	if b.tabulated = true; b.inColumns() {
		m := len(b.positions)
		b.columns = vec.Resize(b.columns, m*len(b.freqs))
		for j, f := range b.freqs {
			b.fillColumn(b.columns[j*m:][:m], f)
		}
		return
	}
	b.fine = b.fillPowers(b.fine, b.blockSize, 0, 1)
	b.coarse = b.fillPowers(b.coarse, len(b.starts)-1, b.positions[0], b.blockSize)
}

// fillColumn forms an atom. With no gaps, it turns the part so far into as long a part again.
func (b *basis) fillColumn(atom []complex128, f float64) {
	times, _ := b.Times()
	done := len(atom)
	if b.complete() && done > smallSamples/2 {
		done = 32
	}
	for vec.Phasors(atom[:done], times, f, 0); done < len(atom); done *= 2 {
		vec.Turn(atom[done:min(2*done, len(atom))], atom, trig.Phasor(f, float64(done)))
	}
}

// fillPowers tabulates the conjugate atoms at first, first+step, and so on. It
// doubles the table at each stage, so rounding errors barely add up.
func (b *basis) fillPowers(table []complex128, rows, first, step int) []complex128 {
	k := len(b.freqs)
	table, b.scratch = vec.Resize(table, rows*k), vec.Resize(b.scratch, k)
	b.fillRow(table, first)
	for done := 1; done < rows; done *= 2 {
		b.fillRow(b.scratch, done*step)
		for r := range min(done, rows-done) {
			vec.Mul(table[(done+r)*k:][:k], table[r*k:], b.scratch)
		}
	}
	return table
}

func (b *basis) fillRow(row []complex128, position int) {
	for i, f := range b.freqs {
		row[i] = trig.Phasor(f, float64(-position))
	}
}

func (b *basis) Conjugate() []complex128 {
	if b.formed {
		return b.explicit
	}
	k := len(b.freqs)
	b.explicit, b.formed = vec.Resize(b.explicit, len(b.positions)*k), true
	if b.tabulate(); b.inColumns() {
		for j := range k {
			for m, a := range b.columns[j*len(b.positions):][:len(b.positions)] {
				b.explicit[m*k+j] = vec.Conj(a)
			}
		}
		return b.explicit
	}
	for h := range len(b.starts) - 1 {
		for m := b.starts[h]; m < b.starts[h+1]; m++ {
			vec.Mul(b.explicit[m*k:][:k], b.coarse[h*k:], b.fine[int(b.offsets[m])*k:])
		}
	}
	return b.explicit
}

// forChunks calls task on runs of blocks, and returns how many runs there were.
func (b *basis) forChunks(work int, task func(chunk, from, to int)) int {
	blocks := len(b.starts) - 1
	if !parallel.Worthwhile(work) {
		task(0, 0, blocks)
		return 1
	}
	parallel.For(chunks, func(c int) { task(c, c*blocks/chunks, (c+1)*blocks/chunks) })
	return chunks
}

func (b *basis) Correlate(dst, x []complex128) []complex128 {
	if b.pieced(1) {
		return b.inPieces.Correlate(dst, x)
	}
	m, k := len(b.positions), len(b.freqs)
	snapshots := len(x) / m
	dst = vec.Zeros(dst, snapshots*k)
	if b.inColumns() {
		b.tabulate()
		for l := range snapshots {
			vec.Dots(dst[l*k:][:k], x[l*m:][:m], b.columns, m)
		}
		return dst
	}
	if b.transforms(1) {
		b.interpolate(dst, x)
	} else {
		b.sumBlocks(dst, x)
	}
	return dst
}

// sumBlocks adds Aᴴx to dst, from the tables.
func (b *basis) sumBlocks(dst, x []complex128) {
	m, k := len(b.positions), len(b.freqs)
	snapshots := len(x) / m
	b.tabulate()
	stride := len(dst) + k + 4 // the spare values keep chunks off each other's cache lines
	b.scratch = vec.Zeros(b.scratch, chunks*stride)
	one := []complex128{1}
	used := b.forChunks(len(x)*k, func(chunk, from, to int) {
		sums := b.scratch[chunk*stride:]
		block := sums[len(dst):][:k]
		for h := from; h < to; h++ {
			first, last := b.starts[h], b.starts[h+1]
			for l := 0; l < snapshots && first < last; l++ {
				clear(block)
				vec.AddRowsAt(block, x[l*m+first:l*m+last], b.fine, b.offsets[first:], k)
				vec.Mul(block, block, b.coarse[h*k:])
				vec.AddRows(sums[l*k:][:k], one, block, 0)
			}
		}
	})
	for chunk := range used {
		vec.AddRows(dst, one, b.scratch[chunk*stride:], 0)
	}
}

func (b *basis) Jacobian(dst []complex128) []complex128 {
	k, conjugate := len(b.freqs), b.Conjugate()
	dst = vec.Resize(dst, 2*len(conjugate))
	for i, omega := range b.omega {
		row := dst[2*i*k:]
		for j, a := range conjugate[i*k:][:k] {
			row[j], row[k+j] = vec.Conj(a), complex(omega*imag(a), omega*real(a))
		}
	}
	return dst
}

func (b *basis) Moments(dst *model.Moments, x []complex128) {
	dst.Storage = b.moments(dst.Storage, x)
	dst.Cut(&b.layout, 1, len(x)/len(b.positions))
}

// moments returns Aᴴx, A′ᴴx and A″ᴴx one after the other, in dst if they fit.
func (b *basis) moments(dst, x []complex128) []complex128 {
	n := len(x)
	if b.transforms(3) && !b.small() {
		dst = vec.Resize(dst, 3*n/len(b.positions)*len(b.freqs))
		b.interpolate(dst, x)
		return dst
	}
	sums := model.Moments{Storage: dst}
	if b.pieced(3) {
		b.inPieces.Moments(&sums, x)
		return sums.Storage
	}
	times, _ := b.Times()
	b.weighted = append(vec.Resize(b.weighted, 3*n)[:0], x...)[:3*n]
	for at := n; at < 3*n; at += len(times) {
		vec.Weigh(b.weighted[at:][:len(times)], b.weighted[at-n:], times)
	}
	sums.Storage = b.Correlate(dst, b.weighted)
	sums.FromPowers()
	return sums.Storage
}

func (b *basis) Residual(dst, y, s []complex128) []complex128 {
	if b.pieced(1) {
		return b.inPieces.Residual(dst, y, s)
	}
	m, k := len(b.positions), len(b.freqs)
	snapshots := len(y) / m
	dst = vec.Resize(dst, len(y))
	if b.inColumns() {
		b.tabulate()
		b.scratch = append(b.scratch[:0], s...)
		vec.Scale(vec.Floats(b.scratch), -1)
		copy(dst, y)
		for l := range snapshots {
			vec.AddRows(dst[l*m:][:m], b.scratch[l*k:][:k], b.columns, m)
		}
		return dst
	}
	if b.transforms(1) {
		b.subtractSpread(dst, y, s)
	} else {
		b.subtractBlocks(dst, y, s)
	}
	return dst
}

// subtractBlocks sets dst to y − As, from the tables.
func (b *basis) subtractBlocks(dst, y, s []complex128) {
	m, k := len(b.positions), len(b.freqs)
	snapshots := len(y) / m
	b.tabulate()
	b.scratch = vec.Resize(b.scratch, chunks*(k+4))
	b.forChunks(len(y)*k, func(chunk, from, to int) {
		local := b.scratch[chunk*(k+4):][:k]
		for h := from; h < to; h++ {
			first, last := b.starts[h], b.starts[h+1]
			for l := 0; l < snapshots && first < last; l++ {
				for i, z := range b.coarse[h*k:][:k] {
					local[i] = vec.Conj(z) * s[l*k+i]
				}
				part := dst[l*m+first : l*m+last]
				vec.DotsAt(part, local, b.fine, b.offsets[first:], k)
				subtractFrom(part, y[l*m+first:])
			}
		}
	})
}

func subtractFrom(x, y []complex128) {
	for i, v := range y[:len(x)] {
		x[i] = v - x[i]
	}
}
