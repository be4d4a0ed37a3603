// Package model says what an atom is. The fit, the detection tests, the search and the sliding solver are written
// against its interfaces, and each kind of data has a package below this one that implements them.
//
// An atom a(θ) is a vector with an entry for each sample, and a line is the part of the data that the atoms of one θ
// explain. Data is stored a snapshot at a time: snapshot l of M samples starts at l·M, and its K amplitudes at l·K.
package model

import (
	"math"
	"math/bits"
)

// MaxParams is the most parameters that an atom has, and MaxDims the most that a scan covers.
const MaxParams, MaxDims = 8, 4

// Point holds an atom's parameters θ, or a step in them. Those that a model lacks are 0.
type Point [MaxParams]float64

// Negated returns the opposite step.
func (at Point) Negated() Point {
	for p := range at {
		at[p] = -at[p]
	}
	return at
}

// Params is a set of parameters: bit p stands for parameter p.
type Params uint8

// Has reports whether the set holds parameter p.
func (s Params) Has(p int) bool { return s>>p&1 != 0 }

// Count returns the size of the set.
func (s Params) Count() int { return bits.OnesCount8(uint8(s)) }

// Line is a line of a fit, or an atom of a solution.
type Line struct {
	At Point
	// Free holds the parameters that a fit may move.
	Free Params
	// Held says that the line is given: no test judges it, and no search removes it.
	Held bool
}

// Shape holds a model's sizes.
type Shape struct {
	// Samples is M, and Parts the number of real numbers in a sample.
	Samples, Parts int
	// Dims is the number of parameters that a scan covers. They come first, and every line has them.
	Dims int
	// Forced holds further parameters that every line has, and Optional those that it gets if they pass a test.
	Forced, Optional Params
	// Aperture is, for each parameter, the inverse of the change that the samples just resolve: one Fourier bin.
	Aperture Point
	// Span is, for each scanned parameter, the most that Aperture could be with all the rows of W. It bounds how fast
	// a spectrum or a cost can vary.
	Span Point
	// Bins is the number of Fourier bins in a scan, which sets the number of chances of a false alarm.
	Bins float64
	// Cells is the size of a scan before oversampling, which sets its cost.
	Cells int
	// Order is that of RAM's weight W.
	Order int
	// Fill is the share of a full record's samples that are there, from 0 to 1.
	Fill float64
	// Gridded says that the samples are cells of a grid with several axes, whose Periodogram is a map.
	Gridded bool
}

// Scanned returns the parameters that a scan covers.
func (s Shape) Scanned() Params { return 1<<s.Dims - 1 }

// Line returns the line that a search adds at a point.
func (s Shape) Line(at Point) Line {
	line := Line{At: at, Free: s.Scanned() | s.Forced}
	for p := s.Dims; s.Optional>>p != 0; p++ {
		if s.Optional.Has(p) && at[p] != 0 {
			line.Free |= 1 << p
		}
	}
	return line
}

// Width returns about how many Fourier bins a line covers. That is 1 unless it decays or drifts.
func (s *Shape) Width(at Point) float64 {
	if s.Forced|s.Optional == 0 {
		return 1
	}
	if s.Dims > 1 { // the parameters after the frequencies are all decays
		width := 1.0
		for p := s.Dims; p < 2*s.Dims; p++ {
			width = max(width, math.Pi/2*math.Abs(at[p])*s.Aperture[p])
		}
		return width
	}
	return max(1, math.Pi/2*math.Abs(at[Decay])*s.Aperture[Decay]+4*math.Abs(at[Drift])*s.Aperture[Drift])
}

// Space is the geometry of a model's parameters.
type Space interface {
	// Move returns the point a step away, in the form in which it is listed. It stops at a boundary.
	Move(from, step Point) Point
	// Step returns the shortest step that Move takes from one point to another.
	Step(from, to Point) Point
	// Blocked returns the parameters in which a boundary stops any move from a point in the given direction.
	Blocked(at, direction Point) Params
	// Apart returns the distance of two points in Fourier bins.
	Apart(a, b Point) float64
	// Split returns the ways to replace a line by one with more structure, such as a close pair.
	Split(line Line) [][]Line
	// Edge returns the line with one atom into which a nearby line with two can turn, and its distance in
	// Fourier bins. That is +Inf unless the data is real.
	Edge(near Point) (Line, float64)
	// Atoms returns the number of a line's atoms.
	Atoms(line Line) int
}

// Model is a family of atoms on some samples. It is safe for concurrent use.
type Model interface {
	Space
	Shape() Shape
	// Origin returns the value that an atom would have at time 0, or at an array's origin. Atoms count from the
	// middle of the samples instead, which decouples a line's phase from its frequency.
	Origin(at Point) complex128
	// Sidelobe returns the largest |a(θ)ᴴa(φ)|/‖a‖² over points at least two bins apart, and the step between them.
	Sidelobe() Peak
	// Basis and Scanner return new workspaces. They take over the memory of a spare one, which may be nil.
	Basis(spare Basis) Basis
	Scanner(spare Scanner) Scanner
}

// Dictionary is a model over which an atomic norm can be minimised. Each of its lines is one atom.
type Dictionary interface {
	Model
	// CostOfAtoms returns the cost of W = (Σ powers[k]·a(θ_k)a(θ_k)ᴴ + εI)⁻¹, or false if ε is too small beside
	// the powers for double precision.
	CostOfAtoms(atoms []Line, powers []float64, epsilon float64) (Cost, bool)
	// CostOfRows returns the cost of the Hermitian M×M matrix w on the samples, which it keeps.
	CostOfRows(w []complex128) Cost
	// Accepts reports whether a cost is one of this dictionary's, or a multiple of the identity of its order.
	Accepts(Cost) bool
	// Shortfall bounds the weighted atomic norm of any samples of norm 1, or is +Inf where atoms may not span them.
	Shortfall(Cost) float64
	// RatioScanner is as Scanner.
	RatioScanner(spare RatioScanner) RatioScanner
	// Distance returns the squared norm of the difference of two signals, and that of the first, on all the rows
	// of W. Their amplitudes are at the origin, a row of snapshots for each atom, and are overwritten.
	Distance(first, second []Line, firstRows, secondRows []complex128) (difference, energy float64)
}

// The parameters of a Series: its atom is exp((2πi·Frequency − Decay)·t + πi·Drift·t²).
const (
	Frequency = iota
	Decay
	Drift
)

// Steady reports whether a point of a Series neither decays nor drifts.
func (at Point) Steady() bool { return at[Decay] == 0 && at[Drift] == 0 }

// Truncatable is a Series that can be cut short.
type Truncatable interface {
	// Head returns the model of the first so many samples, without any row scales.
	Head(samples int) Series
}

// Series is a model of samples in time.
type Series interface {
	Model
	// Times returns the samples' times, ascending and counted from their middle, and that middle's own time.
	Times() (times []float64, middle float64)
	// Atom sets dst to the atom at a point.
	Atom(dst []complex128, at Point)
	// Band returns the range of frequencies that a scan covers. If periodic, its ends are one frequency.
	Band() (low, high float64, periodic bool)
}
