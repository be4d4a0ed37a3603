package model

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/parallel"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// Pieces cuts the samples of a grid into short runs that have no gap. On each, an atom that does not drift is a
// multiple of one short table, so it need not be formed.
type Pieces struct {
	times []float64
	// Piece r has the samples from starts[r] up to starts[r+1], which are at most length.
	starts []int
	length int
	// edges has the times half a step before and after each stretch between two gaps.
	edges []float64
}

// Pieced is a Series that may have such pieces.
type Pieced interface {
	// Pieces returns nil if the gaps are too many.
	Pieces() *Pieces
}

const longestPiece = 256

var pieceSteps = func() (steps [longestPiece]float64) {
	for i := range steps {
		steps[i] = float64(i)
	}
	return steps
}()

// NewPieces returns those of some whole numbers of steps, or nil if they would be too short to save work.
func NewPieces(times []float64) *Pieces {
	const shortest = 32 // on average
	// The table costs as much for a sample as sixteen pieces do in all.
	p := &Pieces{times: times, length: min(longestPiece, max(2*shortest, int(math.Sqrt(float64(len(times))))&^3*4))}
	for i, t := range times {
		gap := i == 0 || t != times[i-1]+1
		if gap || i-p.starts[len(p.starts)-1] == p.length {
			p.starts = append(p.starts, i)
		}
		if gap && i > 0 {
			p.edges = append(p.edges, times[i-1]+0.5)
		}
		if gap {
			p.edges = append(p.edges, t-0.5)
		}
		if len(p.starts)*shortest > len(times) {
			return nil
		}
	}
	p.starts, p.edges = append(p.starts, len(times)), append(p.edges, times[len(times)-1]+0.5)
	return p
}

// table sets dst to an atom at the first steps from its start.
func (p *Pieces) table(dst []complex128, at Point) {
	vec.Phasors(dst, pieceSteps[:], at[Frequency], 0)
	if at[Decay] != 0 {
		Damp(dst, pieceSteps[:len(dst)], at[Decay])
	}
}

// value returns an atom at a time.
func (p *Pieces) value(at Point, t float64) complex128 {
	turn := trig.Phasor(at[Frequency], t)
	if at[Decay] == 0 {
		return turn
	}
	if envelope := math.Exp(-at[Decay] * (t - p.times[0])); envelope > faded {
		return vec.Times(envelope, turn)
	}
	return 0
}

// Atom sets dst to an atom, without its drift.
func (p *Pieces) Atom(dst []complex128, at Point) {
	var table [longestPiece]complex128
	p.table(table[:p.length], at)
	for r, from := range p.starts[:len(p.starts)-1] {
		vec.Turn(dst[from:p.starts[r+1]], table[:], p.value(at, p.times[from]))
	}
}

// Overlap returns Σ conj(a)·b·tᵖ for two atoms that do not drift, in closed form. It reports false if that would cost
// more than the sum, or lose digits because their product barely changes over the record.
//
// The geometric series Σ e^(st) is the change of e^(st)/(2·sinh(s/2)) from edge to edge of each stretch. The other
// two sums are its derivatives by s.
func (p *Pieces) Overlap(a, b Point) (sums [Powers]complex128, ok bool) {
	const edgeWork = 64 // in samples
	beat := Point{trig.Wrap(b[Frequency] - a[Frequency]), a[Decay] + b[Decay]}
	span := p.edges[len(p.edges)-1] - p.edges[0]
	if edgeWork*len(p.edges) > len(p.times) || (math.Abs(beat[Decay])+math.Abs(2*math.Pi*beat[Frequency]))*span < 1 {
		return sums, false
	}
	for i, t := range p.edges {
		v := vec.Times(float64(i%2*2-1), p.value(beat, t))
		sums[0], sums[1], sums[2] = sums[0]+v, sums[1]+vec.Times(t, v), sums[2]+vec.Times(t*t, v)
	}
	turn, rise := trig.Phasor(beat[Frequency], 0.5), math.Expm1(-beat[Decay]/2)
	sinh := rise * (rise + 2) / (2 * (rise + 1))
	cosh := rise + 1 - sinh
	sine := complex(sinh*real(turn), cosh*imag(turn))
	inverse := vec.Times(0.5/vec.Abs2(sine), vec.Conj(sine))
	coth := complex(cosh*real(turn), sinh*imag(turn)) * 2 * inverse
	return [Powers]complex128{
		inverse * sums[0],
		inverse * (sums[1] - coth*sums[0]*0.5),
		inverse * (sums[2] - coth*sums[1] + (coth*coth*0.5-0.25)*sums[0]),
	}, true
}

// Tabulated has the sums of a Basis over such pieces, for atoms that do not drift. Its moments are by the frequency.
type Tabulated struct {
	*Pieces
	atoms []Line
	// tables has each atom's table, and values has all the atoms at the start of each piece. They are empty until
	// they are needed.
	tables, values []complex128
	scratch        []complex128
}

// chunks is the number of parts into which a long sum is split. It is fixed, so that rounding does not depend on the
// number of cores.
const chunks = 8

// Set is as in Basis.
func (b *Tabulated) Set(lines []Line) {
	b.atoms, b.tables = append(b.atoms[:0], lines...), b.tables[:0]
}

// forPieces calls task on each piece, with the atoms at its start and with scratch memory of the given size. It returns
// the scratch of each chunk of pieces, which began as zeros.
func (b *Tabulated) forPieces(snapshots, size int, task func(from, to int, values, scratch []complex128)) []complex128 {
	k, pieces, parts := len(b.atoms), len(b.starts)-1, 1
	if len(b.tables) == 0 {
		b.tables, b.values = vec.Resize(b.tables, k*b.length), vec.Resize(b.values, k*pieces)
		for j := range b.atoms {
			b.table(b.tables[j*b.length:][:b.length], b.atoms[j].At)
			for r, from := range b.starts[:pieces] {
				b.values[r*k+j] = b.value(b.atoms[j].At, b.times[from])
			}
		}
	}
	work := snapshots * k * len(b.times)
	if parallel.Worthwhile(work) {
		parts = chunks
	}
	b.scratch = vec.Zeros(b.scratch, parts*size)
	parallel.ForWork(parts, work, func(part int) {
		for r := part * pieces / parts; r < (part+1)*pieces/parts; r++ {
			task(b.starts[r], b.starts[r+1], b.values[r*k:][:k], b.scratch[part*size:][:size])
		}
	})
	return b.scratch
}

// sums returns Σ conj(a)·tᵖ·x for so many powers, in the order of Moments.FromPowers, in dst if they fit.
func (b *Tabulated) sums(dst, x []complex128, powers int) []complex128 {
	m, k := len(b.times), len(b.atoms)
	snapshots := len(x) / m
	dst = vec.Zeros(dst, powers*snapshots*k)
	size := len(dst) + k + b.length
	parts := b.forPieces(snapshots, size, func(from, to int, values, scratch []complex128) {
		products, weighted := scratch[len(dst):][:k], scratch[len(dst)+k:][:to-from]
		for l := range snapshots {
			piece := x[l*m+from : l*m+to]
			for p := range powers {
				if p > 0 {
					vec.Weigh(weighted, piece, b.times[from:])
					piece = weighted
				}
				vec.Dots(products, piece, b.tables, b.length)
				sums := scratch[(p*snapshots+l)*k:][:k]
				for j, v := range values {
					sums[j] += vec.Conj(v) * products[j]
				}
			}
		}
	})
	for ; len(parts) > 0; parts = parts[size:] {
		vec.AddRows(dst, []complex128{1}, parts, 0)
	}
	return dst
}

// Correlate is as in Basis.
func (b *Tabulated) Correlate(dst, x []complex128) []complex128 { return b.sums(dst, x, 1) }

// Moments is as in Basis.
func (b *Tabulated) Moments(dst *Moments, x []complex128) {
	dst.Storage = b.sums(dst.Storage, x, Powers)
	dst.FromPowers()
}

// Residual is as in Basis.
func (b *Tabulated) Residual(dst, y, s []complex128) []complex128 {
	const apart = 4 // values, which keep chunks off each other's cache lines
	m, k := len(b.times), len(b.atoms)
	dst = vec.Resize(dst, len(y))
	b.forPieces(len(y)/m, k+apart, func(from, to int, values, scratch []complex128) {
		for l := range len(y) / m {
			for j, v := range values {
				scratch[j] = -v * s[l*k+j]
			}
			piece := dst[l*m+from : l*m+to]
			copy(piece, y[l*m+from:])
			vec.AddRows(piece, scratch[:k], b.tables, b.length)
		}
	})
	return dst
}
