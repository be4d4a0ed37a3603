package ram

import (
	"cmp"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/track"
)

// ruler places the lines of a recording's results for package track, which measures in bins.
type ruler struct {
	space track.Space
	// bins has the size of a bin on each axis: a frequency, a direction's cosine, or an azimuth in turns.
	bins track.Point
	// rate takes the frequencies of a series' search to those of its result.
	rate float64
	// length is that of the first frame, in samples or snapshots.
	length int
	// bearings says that lines are placed by their angles, and not by their frequencies.
	bearings bool
}

// newRuler returns the ruler for frames like the one that had these settings and this result.
func newRuler(s *Settings, r *Result, isArray bool, length int) *ruler {
	u := &ruler{length: length, rate: s.Rate, space: track.Space{Bins: 1}}
	cells := float64(r.Length)
	switch {
	case isArray && isSet(s.Manifold):
		sensors, _ := s.Manifold.Dims()
		u.bearings = true
		u.addAxis(1/float64(sensors), float64(sensors), true)
	case isArray && s.HasPositions():
		// A row of as many sensors, half a wavelength apart, has a beam of this width. A rough one serves.
		u.bearings = true
		for range 3 {
			u.addAxis(2/cells, cells, false)
		}
	case isArray:
		u.addAxis(1/cells, cells, true)
	case s.Times != nil:
		u.addAxis(1/extent(s.Times), cells, false)
	case s.Coordinates != nil:
		for axis := range s.Coordinates[0] {
			places := make([]float64, len(s.Coordinates))
			for row, place := range s.Coordinates {
				places[row] = place[axis]
			}
			u.addAxis(1/extent(places), math.Pow(cells, 1/float64(len(s.Coordinates[0]))), false)
		}
	case len(r.Shape) > 1:
		for axis, points := range r.Shape {
			rate := s.Rate
			if s.Rates != nil {
				rate = s.Rates[axis]
			}
			u.addAxis(rate/float64(points), float64(points), true)
		}
	default:
		u.addAxis(s.Rate/cells, cells, !r.Real)
	}
	return u
}

func extent(values []float64) float64 { return cmp.Or(slices.Max(values)-slices.Min(values), 1) }

// addAxis adds an axis of so many bins of some size.
func (u *ruler) addAxis(bin, count float64, periodic bool) {
	axis := u.space.Axes
	u.bins[axis] = bin
	u.space.Axes++
	u.space.Bins *= count
	if periodic {
		u.space.Periods[axis] = count
	}
}

// observe returns the space, and the lines of a frame in it, given the hop between frames.
func (u *ruler) observe(lines []Line, hop int) (track.Space, []track.Observation) {
	// A peak that was not resolved has no standard error, and noiseless data may have an amplitude of any size.
	const roughly, faintest = 0.25, 1e-300
	// Frames that overlap share their errors, so each is worth only its new part.
	lengths := float64(hop) / float64(u.length)
	worth := min(1, lengths)
	observations := make([]track.Observation, len(lines))
	for i, line := range lines {
		o := &observations[i]
		place, stderr := u.locate(line)
		for axis, bin := range u.bins[:u.space.Axes] {
			o.Place[axis] = finiteOr(place[axis]/bin, 0)
			o.Variance[axis] = math.Pow(min(u.space.Bins, finiteOr(stderr[axis]/bin, roughly)), 2) / worth
		}
		// A frame lasts the inverse of a bin. Between frames that lie far apart, a drift says nothing.
		if lengths <= 2 {
			o.Rate[0] = finiteOr(line.Drift/u.bins[0]/u.bins[0]*max(1, lengths), 0)
		}
		o.Level = finiteOr(20*math.Log10(max(faintest, line.Amplitude)), 0)
	}
	return u.space, observations
}

// locate returns a line's place and its standard error, on each axis.
func (u *ruler) locate(l Line) (place, stderr track.Point) {
	switch {
	case !u.bearings && l.Frequencies != nil:
		copy(place[:], l.Frequencies)
		copy(stderr[:], l.FrequenciesStderr)
	case !u.bearings:
		place[0], stderr[0] = l.MeanFrequency, l.FrequencyStderr
		if l.Kind == WideLine { // its centre wanders over much of its width
			stderr[0] = max(stderr[0], l.Width/4)
		}
	case u.space.Axes == 1:
		place[0], stderr[0] = l.Azimuth/360, l.AzimuthStderr/360
	case math.IsNaN(l.Azimuth):
		sine, cosine := math.Sincos(l.Angle / degrees)
		place[0], stderr[0] = sine, cosine*l.AngleStderr/degrees
	default:
		return unitVector(l)
	}
	return place, stderr
}

// unitVector returns the direction of a source with an azimuth, which has no seam at 0° and no pole overhead.
func unitVector(l Line) (place, stderr track.Point) {
	y, x := math.Sincos(l.Azimuth / degrees)
	z, level := math.Sincos(finiteOr(l.Elevation, 0) / degrees)
	across, up := level*l.AzimuthStderr/degrees, l.ElevationStderr/degrees
	return track.Point{level * x, level * y, z},
		track.Point{math.Hypot(y*across, x*z*up), math.Hypot(x*across, y*z*up), level * up}
}

func finiteOr(value, otherwise float64) float64 {
	if isFinite(value) {
		return value
	}
	return otherwise
}
