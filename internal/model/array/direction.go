package array

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

const degrees = 180 / math.Pi

// SpeedOfLight is in metres a second.
const SpeedOfLight = 299792458

// Toward returns the unit direction at an azimuth, from +x towards +y, and an elevation from the xy plane, in degrees.
func Toward(azimuth, elevation float64) r3.Vec {
	sinA, cosA := math.Sincos(azimuth / degrees)
	sinE, cosE := math.Sincos(elevation / degrees)
	return r3.Vec{X: cosA * cosE, Y: sinA * cosE, Z: sinE}
}

// Cosines returns the part of the direction u that the array senses, in its own axes. For a linear array's angle θ
// that is {X: sin θ}.
func (g *Geometry) Cosines(u r3.Vec) r3.Vec {
	var c [3]float64
	for i, axis := range g.Axes[:g.Shape] {
		c[i] = r3.Dot(u, axis)
	}
	return r3.Vec{X: c[0], Y: c[1], Z: c[2]}
}

// Visible returns the nearest cosines to v that a real direction has.
func (g *Geometry) Visible(v r3.Vec) r3.Vec {
	switch norm := r3.Norm(v); {
	case g.Shape == Spatial && norm == 0:
		return r3.Vec{Z: 1}
	case g.Shape == Spatial || norm > 1:
		return r3.Scale(1/norm, v)
	}
	return v
}

// Direction returns a unit direction, in the caller's axes, whose cosines are Visible(v). Of those that the array
// cannot tell apart, it is the one on the side of a plane's normal, or of a line's second axis.
func (g *Geometry) Direction(v r3.Vec) r3.Vec {
	v = g.Visible(v)
	u := r3.Add(r3.Add(r3.Scale(v.X, g.Axes[0]), r3.Scale(v.Y, g.Axes[1])), r3.Scale(v.Z, g.Axes[2]))
	if g.Shape == Spatial || r3.Norm2(v) > 1-horizonWidth {
		return u
	}
	return r3.Add(u, r3.Scale(math.Sqrt(max(0, 1-r3.Norm2(v))), g.Axes[g.Shape]))
}

// Parameters returns how many numbers fix a direction: 1 for a linear array, and otherwise 2.
func (g *Geometry) Parameters() int { return min(int(g.Shape), 2) }

// Tangents returns the orthonormal ways in which the cosines v can move; the first Parameters() of them count.
// They are regular at the horizon and the zenith, as angles are not, so fits take their steps along them.
func (g *Geometry) Tangents(v r3.Vec) [2]r3.Vec {
	switch g.Shape {
	case Linear:
		return [2]r3.Vec{{X: 1}}
	case Planar:
		return [2]r3.Vec{{X: 1}, {Y: 1}}
	}
	v = g.Visible(v)
	first := perpendicular(v, r3.Vec{Z: 1}, r3.Vec{X: 1})
	return [2]r3.Vec{first, r3.Cross(v, first)}
}

// Move returns v after a step along its Tangents. The cosines of a line or a plane may leave the visible ones.
func (g *Geometry) Move(v r3.Vec, step [2]float64) r3.Vec {
	t := g.Tangents(v)
	v = r3.Add(v, r3.Add(r3.Scale(step[0], t[0]), r3.Scale(step[1], t[1])))
	if g.Shape == Spatial {
		return g.Visible(v)
	}
	return v
}

// Bearing is a direction and its standard errors, in degrees. A linear array has only Angle, and the others only
// Azimuth and Elevation; the rest is NaN.
type Bearing struct {
	// Angle is from broadside, in [−90, 90], and positive towards the array's first axis.
	Angle, AngleStderr float64
	// Azimuth is in [0, 360), from +x towards +y.
	Azimuth, AzimuthStderr float64
	// Elevation is from the xy plane. It is not negative for an array in that plane.
	Elevation, ElevationStderr float64
}

// Bearing returns the angles of the cosines v, whose error along Tangents(v) has the given covariance.
//
// Derivatives are infinite at endfire, a flat array's horizon and the zenith. So each standard error comes from
// moving v by one deviation either way along each axis of the covariance, and keeping the larger change. An
// elevation's is also at least half the change at two deviations, which keeps the horizon within two standard errors.
func (g *Geometry) Bearing(v r3.Vec, covariance [2][2]float64) Bearing {
	v = g.Visible(v)
	first, second := g.angles(v)
	var firstErr, secondErr float64
	for _, step := range deviations(covariance, g.Parameters()) {
		a1, b1 := g.angles(g.Move(v, step))
		a2, b2 := g.angles(g.Move(v, [2]float64{-step[0], -step[1]}))
		turn := max(math.Abs(math.Remainder(a1-first, 360)), math.Abs(math.Remainder(a2-first, 360)))
		firstErr = math.Hypot(firstErr, turn)
		_, b3 := g.angles(g.Move(v, [2]float64{2 * step[0], 2 * step[1]}))
		_, b4 := g.angles(g.Move(v, [2]float64{-2 * step[0], -2 * step[1]}))
		rise := max(math.Abs(b1-second), math.Abs(b2-second), math.Abs(b3-second)/2, math.Abs(b4-second)/2)
		secondErr = math.Hypot(secondErr, rise)
	}
	nan := math.NaN()
	if g.Shape == Linear {
		return Bearing{first, firstErr, nan, nan, nan, nan}
	}
	unknown := 360 / math.Sqrt(12) // the deviation of a uniform azimuth
	return Bearing{nan, nan, first, min(firstErr, unknown), second, secondErr}
}

// angles returns a linear array's angle, or the azimuth and the elevation.
func (g *Geometry) angles(v r3.Vec) (first, second float64) {
	if g.Shape == Linear {
		return degrees * math.Asin(max(-1, min(1, v.X))), 0
	}
	return Angles(g.Direction(v))
}

// Angles undoes Toward. Rounding error gives a source on +x, or overhead, the azimuth 0 and not 360°.
func Angles(u r3.Vec) (azimuth, elevation float64) {
	if elevation = degrees * math.Atan2(u.Z, math.Hypot(u.X, u.Y)); math.Abs(u.Y) < onAxis && u.X > -onAxis {
		return 0, elevation
	}
	return math.Mod(degrees*math.Atan2(u.Y, u.X)+360, 360), elevation
}

// Level reports whether the array is flat, and near enough to the xy plane for its sides to be above and below.
func (g *Geometry) Level() bool {
	return g.Shape == Planar && math.Hypot(g.Axes[2].X, g.Axes[2].Y) <= level
}

// Mirror returns the direction on the other side of a flat array that has the cosines v too. It reports false for
// a level array, whose mirror images differ only in the sign of the elevation, and for a direction in the plane.
func (g *Geometry) Mirror(v r3.Vec) (Bearing, bool) {
	u, normal, nan := g.Direction(v), g.Axes[2], math.NaN()
	height := r3.Dot(u, normal)
	azimuth, elevation := Angles(r3.Sub(u, r3.Scale(2*height, normal)))
	return Bearing{nan, nan, azimuth, nan, elevation, nan}, g.Shape == Planar && !g.Level() && height > upright
}

// deviations returns the semi-axes of a covariance's ellipse. An infinite or undefined one spans all directions.
func deviations(c [2][2]float64, parameters int) [][2]float64 {
	const widest = 2
	if parameters == 1 {
		c = [2][2]float64{{c[0][0]}}
	}
	mean, radius := (c[0][0]+c[1][1])/2, math.Hypot((c[0][0]-c[1][1])/2, c[0][1])
	if !(mean+radius < math.Inf(1)) {
		return [][2]float64{{widest, 0}, {0, widest}}[:parameters]
	}
	sin, cos := math.Sincos(math.Atan2(2*c[0][1], c[0][0]-c[1][1]) / 2)
	major, minor := min(widest, math.Sqrt(max(0, mean+radius))), min(widest, math.Sqrt(max(0, mean-radius)))
	return [][2]float64{{major * cos, major * sin}, {-minor * sin, minor * cos}}[:parameters]
}
