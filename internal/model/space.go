package model

import "math"

// Complex supplies the part of a Space that is the same wherever a line is one atom.
type Complex struct{}

// Edge implements Space.
func (Complex) Edge(Point) (Line, float64) { return Line{}, math.Inf(1) }

// Atoms implements Space.
func (Complex) Atoms(Line) int { return 1 }

// Halves returns the pair into which a line splits along a parameter: half a Fourier bin apart, which is near
// enough for a fit to pull them together and far enough for it to tell them apart.
func Halves(s Space, line Line, param int, aperture float64) []Line {
	var step Point
	low, high := line, line
	step[param] = -0.25 * (1 / aperture)
	low.At = s.Move(line.At, step)
	step[param] = -step[param]
	high.At = s.Move(line.At, step)
	return []Line{low, high}
}

// Between returns the point that lies a share of the way from one point to another.
func Between(s Space, from, to Point, share float64) Point {
	step := s.Step(from, to)
	for p := range step {
		step[p] *= share
	}
	return s.Move(from, step)
}

// Near reports whether any of some lines is within so many Fourier bins of a point.
func Near(s Space, at Point, lines []Line, bins float64) bool {
	for i := range lines {
		if s.Apart(at, lines[i].At) < bins {
			return true
		}
	}
	return false
}
