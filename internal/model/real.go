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

// Scanner implements Model.
func (r *Real) Scanner(spare Scanner) Scanner {
	s, ok := Spare[*mirroredScanner](spare)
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

// Inner is for Spare.
func (s *mirroredScanner) Inner() any { return s.Scanner }

func (s *mirroredScanner) Peaks(dst []Peak, least float64) []Peak {
	return s.once(s.Scanner.Peaks(dst, least/2), len(dst))
}

func (s *mirroredScanner) Transients(dst []Peak, least float64) []Peak {
	return s.once(Transients(s.Scanner, dst, least/2), len(dst))
}

// once drops the mirror images among the peaks from a given one on, and folds the rest.
func (s *mirroredScanner) once(dst []Peak, from int) []Peak {
	kept := slices.DeleteFunc(dst[from:], func(p Peak) bool {
		return p.At[Frequency] < 0 && p.At[Frequency] > -s.model.top
	})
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
