package array

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// The coordinates of a source that follow its direction. All are 0 for a distant point.
//
// Curvature is the inverse of its distance from the sensors' centroid, in wavelengths. Spread is the deviation of the
// fan of rays in which it arrives: at a linear array in the unit of its direction, and otherwise in radians of azimuth.
// Rise is the same in elevation. Tails is 0 for a Gaussian fan, −½ for a nearly even one, and ⅓ for a Laplacian one.
// Falloff is the share by which the amplitude falls in each wavelength away from the source. That is the curvature in a
// free field, 0 where the receivers level it out, and more where directional sensors face outwards.
const (
	Curvature = 3 + iota
	Spread
	Rise
	Falloff
	Tails
)

// Wavefronts gives the waves of sources that may be near or spread. Their phases count as a model's atoms do.
type Wavefronts struct {
	// Bin has, for each of those coordinates, the change that the sensors just resolve, and Least and Most its bounds.
	Bin, Least, Most model.Point

	// geometry is nil for a row on a grid, whose directions are spatial frequencies.
	geometry *Geometry
	// A plane wave's phase is 2π·places·at. sensors are the same from their centroid, in wavelengths, of which a unit
	// of places has so many as spacing.
	places, sensors []r3.Vec
	spacing, span   float64
}

// Wavefronts returns those at an array whose positions are in wavelengths.
func (g *Geometry) Wavefronts() *Wavefronts {
	w := &Wavefronts{geometry: g, places: g.Sensors, sensors: g.Sensors, spacing: 1, span: g.Aperture}
	return w.withLimits()
}

// RowWavefronts returns those at some ascending places on a row, whose unit is a spacing in wavelengths. With a spacing
// of 0 the places are times, and there are only plane waves.
func RowWavefronts(places []float64, spacing float64) *Wavefronts {
	w, centroid := &Wavefronts{spacing: spacing, span: places[len(places)-1] - places[0]}, stat.Mean(places, nil)
	w.places, w.sensors = make([]r3.Vec, len(places)), make([]r3.Vec, len(places))
	for i, x := range places {
		w.places[i].X, w.sensors[i].X = x, (x-centroid)*spacing
	}
	if spacing == 0 {
		return w
	}
	return w.withLimits()
}

func (w *Wavefronts) linear() bool { return w.geometry == nil || w.geometry.Shape == Linear }

func (w *Wavefronts) withLimits() *Wavefronts {
	var bend float64
	for _, v := range []model.Point{{}, {w.spacing}, {0, w.spacing}} {
		bend = max(bend, stat.PopStdDev(w.Bend(v), nil))
	}
	aperture := w.span * w.spacing
	w.Most[Curvature], w.Most[Falloff], w.Bin[Falloff] = 1/(nearest*aperture), steepest/aperture, 2/aperture
	// A bin of frequency spreads the phases by 1/√12 of a turn.
	w.Bin[Curvature] = min(w.Most[Curvature], 2/(math.Sqrt(12)*bend))
	w.Bin[Spread], w.Bin[Rise] = 1/w.span, 1/w.span
	w.Most[Spread] = min(widestSpread*w.spacing, mostSpreadBins/w.span)
	w.Least[Tails], w.Most[Tails], w.Bin[Tails] = -0.5, 0.5, 1
	if !w.linear() {
		w.Most[Rise] = min(widestSpread, mostRiseBins/w.span)
	}
	return w
}

// Limit returns the greatest value of a coordinate at a point. A near source's falloff stays within twice that of a
// free field, so that it cannot stand in for the sensors' pattern.
func (w *Wavefronts) Limit(at model.Point, coordinate int) float64 {
	if coordinate == Falloff && at[Curvature] > 0 {
		return 2 * at[Curvature]
	}
	return w.Most[coordinate]
}

// Bend returns the square of each sensor's distance from the line through the centroid towards a source. The path to
// that sensor is longer than a plane wave's by about half of this times the curvature.
func (w *Wavefronts) Bend(at model.Point) []float64 {
	squares, v := make([]float64, len(w.sensors)), r3.Scale(1/w.spacing, Cosines(at))
	for i, p := range w.sensors {
		squares[i] = r3.Norm2(p) - r3.Dot(p, v)*r3.Dot(p, v)
	}
	return squares
}

// Foreshortening returns the mean of Bend for a source, over that for one at broadside.
func (w *Wavefronts) Foreshortening(at model.Point) float64 {
	return stat.Mean(w.Bend(at), nil) / stat.Mean(w.Bend(model.Point{}), nil)
}

// AppendRays appends a source's waves at the sensors, one ray after another. Their powers add up to 1. The number of
// rays is that of the source like, so that two sources which differ little can be compared ray by ray.
func (w *Wavefronts) AppendRays(dst []complex128, at, like model.Point) []complex128 {
	if like[Spread] == 0 && like[Rise] == 0 {
		return w.appendRay(dst, at, Cosines(at))
	}
	across, up := w.fan(like[Spread], at[Tails]), w.fan(like[Rise], at[Tails])
	for _, x := range across {
		for _, y := range up {
			dst = w.appendRay(dst, at, w.turned(at, x.offset*at[Spread], y.offset*at[Rise]))
			vec.Scale(vec.Floats(dst[len(dst)-len(w.places):]), math.Sqrt(x.power*y.power))
		}
	}
	return dst
}

// ray is one of a fan whose variance is 1.
type ray struct{ offset, power float64 }

// fan returns rays so close together that the sensors cannot tell them from a continuum of the given deviation.
// They are the nodes of the trapezoidal rule for a Gaussian, with the outer ones drawn in or out.
func (w *Wavefronts) fan(deviation, tails float64) []ray {
	const reach, margin = 3.5, 4.5 // deviations to the last ray, and from the longest lag to the rays' alias
	if deviation == 0 {
		return []ray{{0, 1}}
	}
	half := math.Ceil(reach * (deviation*w.span + margin/(2*math.Pi)))
	rays := make([]ray, 2*int(half)+1)
	var variance float64
	for i := range rays {
		x := reach * (float64(i)/half - 1)
		rays[i] = ray{x * math.Pow(1+x*x/2, tails), reach / half * math.Exp(-x*x/2) / math.Sqrt(2*math.Pi)}
		variance += rays[i].offset * rays[i].offset * rays[i].power
	}
	for i := range rays {
		rays[i].offset /= math.Sqrt(variance)
	}
	return rays
}

// turned returns a source's cosines after a turn along Spread and one along Rise.
func (w *Wavefronts) turned(at model.Point, across, up float64) r3.Vec {
	if w.linear() {
		return r3.Vec{X: at[0] + across}
	}
	azimuth, elevation := Angles(w.geometry.Direction(Cosines(at)))
	return w.geometry.Cosines(Toward(azimuth+degrees*across, elevation+degrees*up))
}

func (w *Wavefronts) appendRay(dst []complex128, at model.Point, v r3.Vec) []complex128 {
	var turns [blockPoints]float64
	first := len(dst)
	dst = slices.Grow(dst, len(w.places))[:first+len(w.places)]
	for from := 0; from < len(w.places); from += blockPoints {
		places := w.places[from:min(from+blockPoints, len(w.places))]
		for i, p := range places {
			turns[i] = r3.Dot(p, v)
		}
		vec.Phasors(dst[first+from:][:len(places)], turns[:], 1, 0)
	}
	for i := 0; i < len(w.sensors) && at[Curvature]+at[Falloff] != 0; i++ {
		dst[first+i] *= curved(at, r3.Dot(w.sensors[i], v)/w.spacing, r3.Norm2(w.sensors[i]))
	}
	return dst
}

// curved returns a spherical wave at a sensor over the plane one that equals it at the centroid, given the sensor's
// offset along the direction to the source and the square of its whole offset.
func curved(at model.Point, along, square float64) complex128 {
	excess := at[Curvature]*square - 2*along
	ratio := math.Sqrt(1 + at[Curvature]*excess) // of the source's distances from the sensor and from the centroid
	further := excess / (1 + ratio)
	return cmplx.Rect(1-at[Falloff]*further/ratio, -2*math.Pi*(further+along))
}

// Response returns the wave of a source at a position in the caller's axes, for an amplitude at the origin.
func (g *Geometry) Response(at model.Point, position []float64) complex128 {
	var coordinates model.Point
	copy(coordinates[:], position)
	u, p := g.Direction(Cosines(at)), r3.Sub(Cosines(coordinates), g.centroid)
	return curved(at, r3.Dot(p, u), r3.Norm2(p)) * cmplx.Rect(1, 2*math.Pi*r3.Dot(Cosines(coordinates), u))
}

// Width returns a source's full width at half power, along the axis where that is greater: at a linear array in the
// unit of its direction, and otherwise in degrees of arc.
func (w *Wavefronts) Width(at model.Point) float64 {
	perDeviation := 2 * math.Sqrt(2*math.Ln2)
	if w.linear() {
		return perDeviation * at[Spread]
	}
	u := w.geometry.Direction(Cosines(at))
	return perDeviation * degrees * max(at[Spread]*math.Hypot(u.X, u.Y), at[Rise])
}
