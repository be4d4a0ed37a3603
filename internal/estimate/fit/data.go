// Package fit fits given lines to data by nonlinear least squares, for any model, and finds their standard errors.
package fit

import (
	"cmp"
	"slices"
	"sync"

	"github.com/gridless-dsp/gridless/internal/estimate/noise"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Samples describes some data.
type Samples struct {
	Model model.Model
	// Values is a snapshot at a time. Snapshots is their true number, of which Values may hold a reduction.
	Values    []complex128
	Snapshots int
	// Trend holds columns that are fitted with the lines, one after the other. Level says that they span a constant.
	Trend []complex128
	Level bool
	// White says that the noise is white, so that no floor is measured.
	White bool
	// Filtered says that the model whitens its atoms, which costs work.
	Filtered bool
	// Sparse says that the lines are few and far apart, so that even a short record can be searched as a Long one is.
	Sparse bool
	// Removed is the energy of what was taken out of the values, which left its rounding error in them.
	Removed float64
	// Meter and Scans, if set, are shared with other Data of the same samples.
	Meter *Meter
	Scans *Scans
}

// Data is some samples and the workspace for fitting them. It is not safe for concurrent use.
type Data struct {
	model.Space
	model.Shape
	*Meter
	Model                 model.Model
	Snapshots, TrendTerms int
	// Raw is the samples, and Detrended the same less the trend that fits them best.
	Raw, Detrended []complex128
	// Total is the energy of Detrended. A residual below Negligible is exact.
	Total, Negligible float64
	// Floor, if coloured, replaces a fit's variance in judging whether lines are resolved.
	Floor *noise.Floor

	trend                nuisance
	level, white, sparse bool
	filterWork           float64
	quantum, removed     float64
	fitter               fitter
	// scans points at ownScans unless it is shared.
	scans    *Scans
	ownScans Scans
}

var workspaces = sync.Pool{New: func() any { return new(Data) }}

// NewData returns the data for some samples, which it keeps.
func NewData(s Samples) *Data {
	d := workspaces.Get().(*Data)
	*d = Data{
		Space: s.Model, Shape: s.Model.Shape(), Model: s.Model, Snapshots: s.Snapshots, level: s.Level, white: s.White,
		sparse: s.Sparse, removed: s.Removed,
		Raw: s.Values, Detrended: s.Values, fitter: d.fitter, ownScans: Scans{scanner: d.ownScans.scanner},
	}
	d.scans = cmp.Or(s.Scans, &d.ownScans)
	if d.Meter = s.Meter; d.Meter == nil {
		d.Meter = NewMeter(len(s.Values), 1)
	}
	if s.Filtered {
		d.filterWork = filterWork
	}
	d.fitter.reset(d)
	if len(s.Trend) > 0 {
		d.trend = newNuisance(s.Trend, d.Samples)
		d.TrendTerms = d.trend.terms
		d.Detrended = slices.Clone(s.Values)
		d.trend.remove(d.Detrended)
		d.trend.remove(d.Detrended) // a large trend leaves rounding error behind
	}
	d.Total = vec.Energy(d.Detrended)
	d.Negligible = max(tuning.ExactShare*(d.Total+d.removed), 1e-26*vec.Energy(s.Values))
	return d
}

// Release hands the workspace to a later NewData. Its fits stay valid.
func (d *Data) Release() {
	if d.WorthPooling(len(d.Raw)) {
		workspaces.Put(d)
	}
}

// SetQuantum says that the values were rounded to the given step, so that no line is sought in a residual that
// rounding alone explains.
func (d *Data) SetQuantum(step float64) {
	if rounding := step * step / 12 * d.Freedom(nil); rounding > d.Negligible {
		d.Negligible, d.quantum = max(d.Negligible, min(1e-4*(d.Total+d.removed), rounding)), step
	}
}

// exact reports whether a residual of the given energy is only rounding error. That of a periodic signal can have
// up to three times its usual energy, but unlike noise it never goes far past half a step.
func (d *Data) exact(residual []complex128, energy float64) bool {
	if energy <= d.Negligible || energy > 3*d.Negligible {
		return energy <= d.Negligible
	}
	re, im := vec.Largest(residual)
	return max(re, im) <= 0.75*d.quantum
}

// Without returns the data less a fit's trend.
func (d *Data) Without(trend []complex128) []complex128 {
	if len(trend) == 0 {
		return d.Raw
	}
	y := slices.Clone(d.Raw)
	d.trend.subtract(y, trend)
	return y
}

// Detrend takes from y the trend that fits it best.
func (d *Data) Detrend(y []complex128) { d.trend.remove(y) }

// Unknowns returns the number of real numbers in a line's amplitudes.
func (d *Data) Unknowns(line model.Line) int { return d.Parts * d.Atoms(line) * d.Snapshots }

// Freedom returns the residual's degrees of freedom after fitting the trend and some lines.
func (d *Data) Freedom(lines []model.Line) float64 {
	values := d.Parts * (d.Samples - d.TrendTerms) * d.Snapshots
	for _, line := range lines {
		values -= d.Unknowns(line) + line.Free.Count()
	}
	return float64(values)
}

// MostLines is the most lines that leave the residual some freedom. The limit has room for real data's offset.
func (d *Data) MostLines() int { return min(tuning.MaxLines+2-d.Parts, d.Identifiable()) }

// Identifiable is MostLines without its limit.
func (d *Data) Identifiable() int {
	return (int(d.Freedom(nil)) - 1) / (2*d.Snapshots + d.Dims + d.Forced.Count())
}

// Moves reports whether a line decays or drifts, or is free to.
func (d *Data) Moves(line model.Line) bool { return line.Free&(d.Forced|d.Optional) != 0 }

// Long reports whether the data has enough samples for distant lines to be independent.
func (d *Data) Long() bool { return d.Samples >= tuning.LongRecord || d.sparse }

// Coherent reports whether distant atoms are so alike that a peak's height says little of what a line would remove.
func (d *Data) Coherent() bool {
	return d.Fill < 1 && d.Model.Sidelobe().Height > tuning.CoherentSidelobe
}

// NearEdge returns the edge line within so many bins of a point, if it can join the trend and the given lines.
func (d *Data) NearEdge(at model.Point, bins float64, others []model.Line) (model.Line, bool) {
	edge, distance := d.Edge(at)
	return edge, distance < bins && (edge.At != model.Point{} || !d.level) &&
		!slices.ContainsFunc(others, func(other model.Line) bool { return other.At == edge.At })
}

// basisOf lends the fitter's basis, set to some lines, until the next fit.
func (d *Data) basisOf(lines []model.Line) model.Basis {
	d.fitter.lines = d.fitter.lines[:0]
	d.fitter.basis.Set(lines)
	return d.fitter.basis
}

// OwnAtoms lends a basis of some lines' own atoms, with no mirror images, until the next fit.
func (d *Data) OwnAtoms(lines []model.Line) model.Basis {
	basis := model.Unmirrored(d.fitter.basis)
	d.fitter.lines = d.fitter.lines[:0]
	basis.Set(lines)
	return basis
}

// Filtered reports whether the model whitens its atoms.
func (d *Data) Filtered() bool { return d.filterWork > 0 }
