package array

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Scan is a set of visible directions that is nearly uniform in the cosines, in which a beam has the same width
// wherever it points. It includes endfire and a flat array's horizon.
type Scan struct {
	Cosines []r3.Vec
	// Neighbours lists, for each direction, the indices of those next to it.
	Neighbours [][]int32
}

// Scan returns directions about step apart, with none further than ¾·step from the nearest. A beam is about
// λ/Aperture wide. The count grows as 2/step for a line, π/step² for a plane and 4π/step² in space, so the last two
// take no step under 0.002.
func (g *Geometry) Scan(step float64) *Scan {
	least := finestStep
	if g.Shape == Linear {
		least *= finestStep
	}
	if !(step > least) {
		step = least
	}
	span := [...]float64{Linear: 2, Planar: 1, Spatial: math.Pi}[g.Shape]
	rings := math.Ceil(span / min(step, 1))
	step = span / rings

	s, previous := &Scan{}, 0
	for i := 0.0; i <= rings; i++ {
		start := len(s.Cosines)
		switch g.Shape {
		case Linear:
			s.Cosines = append(s.Cosines, r3.Vec{X: 2*i/rings - 1})
		case Planar:
			s.addRing(i/rings, 0, step)
		default:
			s.addRing(math.Sin(i*step), math.Cos(i*step), step)
		}
		s.link(previous, start, neighbourhood*step)
		previous = start
	}
	return s
}

func (s *Scan) addRing(radius, height, step float64) {
	count := max(1, math.Ceil(2*math.Pi*radius/step))
	for j := 0.0; j < count; j++ {
		sin, cos := math.Sincos(2 * math.Pi * j / count)
		s.Cosines = append(s.Cosines, r3.Vec{X: radius * cos, Y: radius * sin, Z: height})
	}
}

// link joins each direction of the last ring, which begins at start, to those within reach in it and the one before.
func (s *Scan) link(previous, start int, reach float64) {
	const window, usual = 3, 8 // places either way round a ring that can be within reach, and neighbours
	end := len(s.Cosines)
	room := make([]int32, usual*(end-start))
	for i := start; i < end; i++ {
		s.Neighbours = append(s.Neighbours, room[usual*(i-start):][:0:usual])
		for _, ring := range [2][2]int{{previous, start}, {start, end}} {
			count := ring[1] - ring[0]
			facing := (i - start) * count / (end - start)
			for n := range min(count, 2*window+1) {
				j := ring[0] + (facing+n+window*(count-1))%count
				if j < i && r3.Norm2(r3.Sub(s.Cosines[i], s.Cosines[j])) <= reach*reach {
					s.Neighbours[i] = append(s.Neighbours[i], int32(j))
					s.Neighbours[j] = append(s.Neighbours[j], int32(i))
				}
			}
		}
	}
}

// IsPeak reports whether no neighbour of direction i has a higher value. Of equal neighbours, the first is the peak.
func (s *Scan) IsPeak(values []float64, i int) bool {
	for _, j := range s.Neighbours[i] {
		if values[j] > values[i] || values[j] == values[i] && int(j) < i {
			return false
		}
	}
	return true
}
