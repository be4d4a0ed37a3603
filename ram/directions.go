package ram

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/search"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/array"
)

// exactAlias is the likeness of two atoms past which they differ by rounding error alone.
const exactAlias = 1 - 1e-10

// setBearing gives a line the angles of a direction.
func (l *Line) setBearing(b array.Bearing) {
	l.Angle, l.AngleStderr, l.Azimuth, l.AzimuthStderr = b.Angle, b.AngleStderr, b.Azimuth, b.AzimuthStderr
	l.Elevation, l.ElevationStderr = b.Elevation, b.ElevationStderr
}

// nameBearing puts a direction in words.
func nameBearing(b array.Bearing) string {
	if math.IsNaN(b.Azimuth) {
		return fmt.Sprintf("%.1f°", b.Angle)
	}
	return fmt.Sprintf("azimuth %.1f°, elevation %.1f°", b.Azimuth, b.Elevation)
}

func (e *estimator) bearing(at model.Point) array.Bearing {
	return e.sensors.Geometry.Bearing(array.Cosines(at), [2][2]float64{})
}

// name says in a warning where a line or a source is.
func (e *estimator) name(at model.Point) string {
	if e.sensors != nil {
		return nameBearing(e.bearing(at))
	}
	if isSet(e.Manifold) {
		return fmt.Sprintf("azimuth %.1f°", e.rank(at))
	}
	if e.axes != nil && len(e.axes.rates) > 1 {
		return fmt.Sprintf(
			"frequencies %.6g",
			floats.MulTo(at[:len(e.axes.rates)], at[:len(e.axes.rates)], e.axes.rates),
		)
	}
	if sine := at[model.Frequency] / e.Spacing; e.isArray && math.Abs(sine) <= 1 {
		return fmt.Sprintf("%.1f°", degrees*math.Asin(sine))
	}
	return fmt.Sprintf("frequency %.6g", at[model.Frequency]*e.rate())
}

// rank returns what lines are listed in order of: the azimuth where they have one, and otherwise the frequency.
func (e *estimator) rank(at model.Point) float64 {
	if e.sensors != nil && e.sensors.Shape().Dims == 2 {
		return e.bearing(at).Azimuth
	}
	if isSet(e.Manifold) {
		return math.Mod(360*at[model.Frequency]+360, 360)
	}
	return at[model.Frequency]
}

// preferBroadside moves each source to that one of its exact aliases which is nearest to broadside, or in space to
// the zenith, so that rounding does not choose.
func (t *task) preferBroadside(f *fit.Fit) {
	if t.sensors == nil {
		return
	}
	offset := func(at model.Point) float64 { return math.Hypot(at[0], at[1]) - 2*at[2] + 1e-7*(at[0]+at[1]/2) }
	basis := t.sensors.Basis(nil)
	for i, line := range f.Lines {
		for _, lobe := range t.sensors.Lobes(line.At, exactAlias) {
			if offset(lobe.At) < offset(f.Lines[i].At) && line.At[array.Curvature] == 0 {
				copy(f.Lines[i].At[:array.Curvature], lobe.At[:])
			}
		}
		if f.Lines[i] == line {
			continue
		}
		var g model.Gram
		basis.Set([]model.Line{f.Lines[i], line})
		basis.Gram(&g)
		for at := i; at < len(f.Amplitudes); at += len(f.Lines) {
			f.Amplitudes[at] *= g.Plain[1] / g.Plain[0]
		}
	}
}

// direct sets the angles of a source at sensors with positions, and lists the directions that fit about as well.
func (e *estimator) direct(line *Line, at model.Point, u fit.Uncertainty) {
	g, covariance := e.sensors.Geometry, e.sensors.Covariance(at, u.Params, u.Covariance)
	b := g.Bearing(array.Cosines(at), covariance)
	if math.IsNaN(u.Params[0]) {
		b.AngleStderr, b.AzimuthStderr, b.ElevationStderr = u.Params[0], u.Params[0], u.Params[0]
	}
	if line.setBearing(b); g.Shape == array.Linear {
		line.FrequencyStderr = math.Sqrt(covariance[0][0])
	} else {
		line.Frequency, line.FrequencyStderr = math.NaN(), math.NaN()
	}
	var names []string
	for _, alias := range e.aliasesOf(at, u.SNR) {
		line.addAlias(alias)
		names = append(names, nameBearing(alias))
	}
	if len(names) > 0 {
		e.warn(WarnAliases, "the source at %s may as well be at %s: the array cannot tell these directions apart",
			nameBearing(b), strings.Join(names, " or "))
	}
	line.addMirror(g, array.Cosines(at))
}

// aliasesOf returns the other directions from which a source would leave little more of the data than it does.
func (e *estimator) aliasesOf(at model.Point, snr float64) (aliases []array.Bearing) {
	const most = 16
	// A rival of likeness ρ leaves 1 − ρ² of the source's energy. An array's error does not average out.
	scatter := 1/(snr*float64(e.snapshots)) + e.result.ArrayError*e.result.ArrayError
	least := math.Sqrt(max(0, 1-tuning.AliasMargin*scatter/float64(2*len(e.rows))))
	if !(least < exactAlias) {
		least = exactAlias
	}
	lobes := e.sensors.Lobes(at, max(least, tuning.AliasSidelobe))
	for _, lobe := range lobes[:min(most, len(lobes))] {
		aliases = append(aliases, e.bearing(lobe.At))
	}
	slices.SortFunc(aliases, compareBearings)
	return aliases
}

func compareBearings(a, b array.Bearing) int {
	return cmp.Or(cmp.Compare(a.Angle, b.Angle), cmp.Compare(a.Azimuth, b.Azimuth))
}

func (l *Line) addAlias(b array.Bearing) {
	if math.IsNaN(b.Azimuth) {
		l.Aliases = append(l.Aliases, b.Angle)
		return
	}
	l.AliasAzimuths, l.AliasElevations = append(l.AliasAzimuths, b.Azimuth), append(l.AliasElevations, b.Elevation)
}

// addMirror lists a source's mirror image in a flat array that is not level. In a level one it is understood.
func (l *Line) addMirror(g *array.Geometry, v r3.Vec) {
	if b, ok := g.Mirror(v); ok {
		l.addAlias(b)
	}
}

// atSensors returns some sources' columns at every sensor, observed or not.
func atSensors(s search.Signal, g *array.Geometry, positions [][]float64) []complex128 {
	values := make([]complex128, s.Columns*len(positions))
	for _, source := range s.Tones {
		for m, position := range positions {
			response := g.Response(source.At, position)
			for column, amplitude := range source.Amplitudes {
				values[column*len(positions)+m] += amplitude * response
			}
		}
	}
	return values
}

// onRow returns the sources of a row on a grid as those of sensors with positions, and the positions of all its points.
func (e *estimator) onRow(s search.Signal) (search.Signal, *array.Geometry, [][]float64) {
	positions := make([][]float64, e.length)
	for i := range positions {
		positions[i] = []float64{float64(i) * e.Spacing}
	}
	s.Tones = slices.Clone(s.Tones)
	for i, source := range s.Tones {
		s.Tones[i] = source.From(0)
		s.Tones[i].At[0] /= e.Spacing
	}
	g, _ := array.New(vec.Pick(positions, e.indices)) // they are distinct and finite
	return s, g, positions
}

// warnAboutMirrors explains what real snapshots do to the narrowband model.
func (e *estimator) warnAboutMirrors() {
	// A source at broadside is its own mirror image.
	offBroadside := func(l Line) bool { return l.Frequency != 0 }
	if !e.isArray || !e.realSnapshots || !slices.ContainsFunc(e.result.Lines, offBroadside) {
		return
	}
	advice := "the sensors' positions in metres and the rate"
	if e.HasPositions() {
		advice = "the rate, positions in metres and no carrier"
	}
	e.warn(WarnMirrorImages, "the data is real, so each source comes with a mirror image on the other side of "+
		"broadside, and the two cannot be told apart; for a sound recording give %s, and for a narrowband signal its "+
		"complex envelope", advice)
}
