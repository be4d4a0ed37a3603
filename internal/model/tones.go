package model

import "math"

// Tones is a model of steady tones in time, over which an atomic norm can be minimised.
type Tones interface {
	Series
	Dictionary
}

// InBand returns a point in the form in which it is listed. For a Series, that is the nearest point of the band.
func InBand(m Model, at Point) Point {
	if _, ok := m.(Series); !ok {
		return m.Move(at, Point{})
	}
	const tiny = math.SmallestNonzeroFloat64 // no step at all would leave a known line outside
	return m.Move(m.Move(at, Point{tiny}), Point{-tiny})
}

// Scalable is a model of tones whose samples can be weighted, as by the inverses of their errors.
type Scalable interface {
	Tones
	// Scaled returns the model whose atoms are this one's, with row m multiplied by scales[m]. It keeps the scales,
	// whose mean square must be 1, so that an atom's squared norm is still M. Its W has order M, even on a grid.
	Scaled(scales []float64) Tones
}
