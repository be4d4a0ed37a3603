package array

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gridless-dsp/gridless/internal/model"
)

// Point returns the parameters of the atom with the cosines v.
func Point(v r3.Vec) model.Point { return model.Point{v.X, v.Y, v.Z} }

// Cosines undoes Point.
func Cosines(at model.Point) r3.Vec { return r3.Vec{X: at[0], Y: at[1], Z: at[2]} }

// metric is a symmetric 3×3 matrix, by rows.
type metric [3]r3.Vec

func (g *metric) dot(a, b r3.Vec) float64 {
	return a.X*r3.Dot(g[0], b) + a.Y*r3.Dot(g[1], b) + a.Z*r3.Dot(g[2], b)
}

// orthonormal returns a unit vector along kept, and the one at right angles to it on the side of other.
func (g *metric) orthonormal(kept, other r3.Vec) (_, _ r3.Vec) {
	kept = r3.Scale(1/math.Sqrt(g.dot(kept, kept)), kept)
	other = r3.Sub(other, r3.Scale(g.dot(kept, other), kept))
	return kept, r3.Scale(1/math.Sqrt(g.dot(other, other)), other)
}

// chart has the first and second derivatives of the cosines along a step from some point. Each of a step's two parts
// is in Fourier bins, whatever the array's shape, and no direction is singular as the zenith is for angles.
type chart struct {
	tangents [2]r3.Vec
	// bends is indexed by model.Pair.
	bends [3]r3.Vec
}

// onHorizon reports whether a point is on the edge of a line's or a plane's visible cosines.
func (m *Model) onHorizon(v r3.Vec) bool {
	return m.Geometry.Shape != Spatial && r3.Norm2(v) > 1-horizonWidth
}

func quarterTurn(v r3.Vec) r3.Vec { return r3.Vec{X: -v.Y, Y: v.X} }

// chartAt returns the chart of a point. On a plane's horizon the first part of a step leads outwards and the second
// follows the horizon, so that a blocked source can still turn.
func (m *Model) chartAt(v r3.Vec) (c chart) {
	switch {
	case m.Geometry.Shape == Spatial:
		t := m.Geometry.Tangents(v)
		first, second := m.steps.orthonormal(t[0], t[1])
		c.tangents = [2]r3.Vec{first, second}
		for i, product := range [3]float64{r3.Norm2(first), r3.Norm2(second), r3.Dot(first, second)} {
			c.bends[i] = r3.Scale(-product, v)
		}
	case m.Geometry.Shape == Planar && m.onHorizon(v):
		along, out := m.steps.orthonormal(quarterTurn(v), v)
		c.tangents = [2]r3.Vec{out, along}
		c.bends[1], c.bends[2] = r3.Scale(-r3.Norm2(along), v), r3.Scale(r3.Norm(along), quarterTurn(out))
	default:
		c.tangents = m.inside
	}
	return c
}

// Move implements model.Space.
func (m *Model) Move(from, step model.Point) model.Point {
	g, v := m.Geometry, Cosines(from)
	if math.Abs(r3.Norm2(v)-1) > horizonWidth {
		v = g.Visible(v)
	}
	if step == (model.Point{}) {
		return Point(v)
	}
	t := m.chartAt(v).tangents
	shift := r3.Add(r3.Scale(step[0], t[0]), r3.Scale(step[1], t[1]))
	switch moved := r3.Add(v, shift); {
	case g.Shape != Planar:
		return Point(g.Visible(moved))
	case m.onHorizon(v):
		sin, cos := math.Sincos(step[1] * r3.Norm(t[1]))
		v = r3.Add(v, r3.Scale(min(0, step[0]), t[0]))
		return Point(g.Visible(r3.Add(r3.Scale(cos, v), r3.Scale(sin, quarterTurn(v)))))
	case r3.Norm2(moved) <= 1:
		return Point(moved)
	}
	a, b := r3.Norm2(shift), r3.Dot(v, shift)
	share := (math.Sqrt(b*b+a*(1-r3.Norm2(v))) - b) / a // of the way, at which the step meets the horizon
	return Point(r3.Unit(r3.Add(v, r3.Scale(share, shift))))
}

// Step implements model.Space. It is exact inside the horizon, along it, and over a quarter of a sphere.
func (m *Model) Step(from, to model.Point) model.Point {
	v, w := Cosines(from), Cosines(to)
	t := m.chartAt(v).tangents
	switch {
	case m.Geometry.Shape == Spatial:
		along := r3.Dot(v, w)
		w = r3.Add(v, r3.Scale(1/max(along, 0.1), r3.Sub(w, r3.Scale(along, v))))
	case m.Geometry.Shape == Planar && m.onHorizon(v) && m.onHorizon(w):
		return model.Point{0, math.Atan2(r3.Dot(quarterTurn(v), w), r3.Dot(v, w)) / r3.Norm(t[1])}
	}
	return m.along(t, r3.Sub(w, v))
}

// along returns the step that makes a shift of the cosines, given a chart's tangents.
func (m *Model) along(tangents [2]r3.Vec, shift r3.Vec) model.Point {
	return model.Point{m.steps.dot(tangents[0], shift), m.steps.dot(tangents[1], shift)}
}

// Blocked implements model.Space.
func (m *Model) Blocked(at, direction model.Point) model.Params {
	outwards := direction[0]
	if m.Geometry.Shape == Linear {
		outwards *= at[0]
	}
	if outwards > 0 && m.onHorizon(Cosines(at)) {
		return 1
	}
	return 0
}

// Apart implements model.Space.
func (m *Model) Apart(a, b model.Point) float64 {
	d := r3.Sub(Cosines(a), Cosines(b))
	return math.Sqrt(max(0, m.bins.dot(d, d)))
}

// Split implements model.Space.
func (m *Model) Split(line model.Line) (ways [][]model.Line) {
	for p := range m.shape.Dims {
		ways = append(ways, model.Halves(m, line, p, 1))
	}
	return ways
}

// Covariance turns the deviations of a step from a point, and the covariance of its two parts, into the covariance
// that Geometry.Bearing takes.
func (m *Model) Covariance(at, deviations model.Point, cross float64) (out [2][2]float64) {
	v, dims := Cosines(at), m.shape.Dims
	own, theirs := m.chartAt(v).tangents, m.Geometry.Tangents(v)
	c := [2][2]float64{{deviations[0] * deviations[0], cross}, {cross, deviations[1] * deviations[1]}}
	for i := range dims * dims {
		for p := range dims * dims {
			row, column := r3.Dot(theirs[i/dims], own[p/dims]), r3.Dot(theirs[i%dims], own[p%dims])
			out[i/dims][i%dims] += row * c[p/dims][p%dims] * column
		}
	}
	return out
}
