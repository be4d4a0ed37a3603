package model

import (
	"math"
	"slices"
)

// Real is a model of real samples. A line is an atom and its mirror image, which is its conjugate, and is listed
// at a frequency of 0 or more. At 0, and at half the rate of a grid, the two are one: such a line is at an edge,
// has no phase but its sign, and keeps its frequency.
type Real struct {
	Series
	shape Shape
	// top is the upper edge, or +Inf.
	top float64
}

// NewReal wraps a complex model whose band is symmetric about 0, or begins at or above it.
func NewReal(s Series) *Real {
	r := &Real{Series: s, shape: s.Shape(), top: math.Inf(1)}
	low, high, periodic := s.Band()
	if r.shape.Parts = 1; low < 0 {
		r.shape.Bins /= 2
	}
	if periodic {
		r.top = high
	}
	return r
}

// Mirror returns the point whose atom is the conjugate of the given point's.
func Mirror(at Point) Point { return Point{0 - at[Frequency], at[Decay], 0 - at[Drift]} }

// Shape implements Model.
func (r *Real) Shape() Shape { return r.shape }

// Band implements Series.
func (r *Real) Band() (low, high float64, periodic bool) {
	low, high, _ = r.Series.Band()
	return max(low, 0), high, false
}

func (r *Real) fold(at Point) Point {
	if at[Frequency] < 0 {
		return Mirror(at)
	}
	return at
}

// Move implements Space.
func (r *Real) Move(from, step Point) Point { return r.fold(r.Series.Move(from, step)) }

// Atoms implements Space.
func (r *Real) Atoms(line Line) int {
	if f := line.At[Frequency]; (f == 0 || f == r.top) && line.At[Drift] == 0 {
		return 1
	}
	return 2
}

// Edge implements Space.
func (r *Real) Edge(near Point) (Line, float64) {
	edge := Line{At: Point{0, near[Decay]}}
	if near[Frequency] >= r.top/2 {
		edge.At[Frequency] = r.top
	}
	if near[Decay] != 0 || r.shape.Forced.Has(Decay) {
		edge.Free = 1 << Decay
	}
	return edge, r.Apart(near, edge.At)
}

// Split implements Space. An edge line may leave the edge, or gain a neighbour.
func (r *Real) Split(line Line) [][]Line {
	if r.Atoms(line) == 2 {
		ways := r.Series.Split(line)
		for _, way := range ways {
			for i := range way {
				way[i].At = r.fold(way[i].At)
			}
		}
		return ways
	}
	moved := func(bins float64) Line {
		step := Point{bins * (1 / r.shape.Aperture[Frequency])}
		return Line{At: r.Move(line.At, step), Free: line.Free | 1<<Frequency | r.shape.Forced}
	}
	return [][]Line{{moved(0.3)}, {line, moved(0.7)}}
}

// Basis implements Model.
func (r *Real) Basis(spare Basis) Basis {
	b, ok := spare.(*mirroredBasis)
	if !ok {
		b = &mirroredBasis{Basis: spare}
	}
	b.model, b.Basis = r, r.Series.Basis(b.Basis)
	return b
}

// Expand sets a layout's atoms and owners: the lines' own atoms, and then the mirror images of those that have two.
func (l *Layout) Expand(s Space, lines []Line) {
	l.Atoms, l.Owners = append(l.Atoms[:0], lines...), l.Owners[:0]
	for i := range lines {
		l.Owners = append(l.Owners, i)
	}
	for i, line := range lines {
		if s.Atoms(line) == 2 {
			line.At = Mirror(line.At)
			l.Atoms, l.Owners = append(l.Atoms, line), append(l.Owners, i)
		}
	}
}

// Unmirrored returns the basis that a Real model's wraps, and any other as it is.
func Unmirrored(b Basis) Basis {
	if mirrored, ok := b.(*mirroredBasis); ok {
		return mirrored.Basis
	}
	return b
}

// mirroredBasis lists the lines' own atoms, and then their mirror images.
type mirroredBasis struct {
	Basis
	model  *Real
	layout Layout
	// reversed lists the slopes along which a mirror image moves against its line.
	reversed []int
}

func (b *mirroredBasis) Set(lines []Line) {
	l := &b.layout
	l.Expand(b.model, lines)
	b.Basis.Set(l.Atoms)
	l.Slopes, b.reversed = b.Basis.Layout().Slopes, b.reversed[:0]
	for j, s := range l.Slopes {
		if s.Atom >= len(lines) && s.Param != Decay {
			b.reversed = append(b.reversed, j)
		}
	}
}

func (b *mirroredBasis) Layout() *Layout { return &b.layout }

// reverse changes the sign of the reversed slopes in each row of a matrix whose last columns are the slopes.
func (b *mirroredBasis) reverse(matrix []complex128, width int) {
	for ; len(matrix) > 0; matrix = matrix[width:] {
		slopes := matrix[width-len(b.layout.Slopes) : width]
		for _, j := range b.reversed {
			slopes[j] = -slopes[j]
		}
	}
}

func (b *mirroredBasis) Moments(dst *Moments, x []complex128) {
	b.Basis.Moments(dst, x)
	b.reverse(dst.First, len(b.layout.Slopes))
}

func (b *mirroredBasis) Derive(g *Gram) {
	if !g.Complete {
		b.Basis.Derive(g)
		b.reverseGram(g)
	}
}

func (b *mirroredBasis) Gram(g *Gram) {
	if b.Basis.Gram(g); g.Complete {
		b.reverseGram(g)
	}
}

func (b *mirroredBasis) reverseGram(g *Gram) {
	n := len(b.layout.Slopes)
	b.reverse(g.Mixed, n)
	b.reverse(g.Derived, n)
	for _, i := range b.reversed {
		for j, v := range g.Derived[i*n:][:n] {
			g.Derived[i*n+j] = -v
		}
	}
}

func (b *mirroredBasis) Jacobian(dst []complex128) []complex128 {
	dst = b.Basis.Jacobian(dst)
	b.reverse(dst, len(b.layout.Atoms)+len(b.layout.Slopes))
	return dst
}

// Scanner implements Model.
func (r *Real) Scanner(spare Scanner) Scanner {
	s, ok := spare.(*mirroredScanner)
	if !ok {
		s = &mirroredScanner{Scanner: spare}
	}
	s.model, s.Scanner = r, r.Series.Scanner(s.Scanner)
	return s
}

// mirroredScanner lists each peak once, with its mirror image's energy added.
type mirroredScanner struct {
	Scanner
	model *Real
}

func (s *mirroredScanner) Peaks(dst []Peak, least float64) []Peak {
	return s.once(s.Scanner.Peaks(dst, least/2), len(dst))
}

func (s *mirroredScanner) Transients(dst []Peak, least float64) []Peak {
	return s.once(Transients(s.Scanner, dst, least/2), len(dst))
}

// once drops the mirror images among the peaks from a given one on, and folds the rest.
func (s *mirroredScanner) once(dst []Peak, from int) []Peak {
	kept := slices.DeleteFunc(dst[from:], func(p Peak) bool { return p.At[Frequency] < 0 && p.At[Frequency] > -s.model.top })
	s.fold(kept)
	return dst[:from+len(kept)]
}

func (s *mirroredScanner) Polish(peaks []Peak) {
	for i := range peaks {
		peaks[i].Height /= 2
	}
	s.Scanner.Polish(peaks)
	s.fold(peaks)
}

func (s *mirroredScanner) fold(peaks []Peak) {
	for i, p := range peaks {
		peaks[i] = Peak{s.model.fold(p.At), 2 * p.Height}
	}
}
