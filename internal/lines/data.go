// Package lines fits spectral lines by maximum likelihood, and decides how many
// there are. Frequencies are in cycles per sample, and data is stored a
// snapshot at a time, as in package atoms.
package lines

import (
	"math"
	"slices"
	"sync"

	"github.com/gridless-dsp/gridless/internal/atoms"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

const (
	// maxLines bounds the cubic cost of a fit.
	maxLines = 1000
	// exactShare is the share of the data's energy below which a residual counts as zero.
	exactShare = 1e-14
	// longRecord is the number of samples from which the noise floor is measured locally.
	longRecord = 256
	// fewSamples is the number up to which a search can afford to look far ahead.
	fewSamples = 64
	// shortGrid is the longest grid for the searches that scan it hundreds of times.
	shortGrid = 4096
)

// Shape describes the model of some data.
type Shape struct {
	// Snapshots is the true number, of which the data may hold a reduction.
	Snapshots  int
	Real       bool
	TrendTerms int
}

// Data is the samples and the workspace for fitting them. It is not safe for concurrent use.
type Data struct {
	*atoms.Sampling
	Shape
	raw, detrended []complex128
	trend          polynomials
	// total is the energy of detrended; a residual below negligible is exact.
	total, negligible float64

	fitter  fitter
	scanner atoms.Scanner
	peaks   []atoms.Peak
	loaded  *Fit // whose residual the scanner holds
}

var workspaces = sync.Pool{New: func() any { return new(Data) }}

// Release hands the workspace to a later NewData. Its fits stay valid.
func (d *Data) Release() {
	if d.WorthPooling(len(d.raw)) {
		workspaces.Put(d)
	}
}

// NewData returns the data for samples y, which it keeps.
func NewData(sampling *atoms.Sampling, y []complex128, shape Shape) *Data {
	d := workspaces.Get().(*Data)
	d.Sampling, d.Shape, d.raw, d.detrended, d.trend, d.loaded = sampling, shape, y, y, polynomials{}, nil
	d.scanner.Reset(sampling)
	w := &d.fitter
	w.Data, w.basis.Sampling, w.floor, w.freqs, w.finished = d, sampling, whiteFloor, w.freqs[:0], nil
	if shape.TrendTerms > 0 {
		d.trend = newPolynomials(sampling, shape.TrendTerms)
		d.detrended = slices.Clone(y)
		d.trend.remove(d.detrended)
		d.trend.remove(d.detrended) // a large trend leaves rounding error behind
	}
	d.total = vec.Energy(d.detrended)
	d.negligible = max(exactShare*d.total, 1e-26*vec.Energy(y))
	return d
}

// SetQuantum says that the values were rounded to the given step, so that no
// line is sought in a residual that rounding alone explains.
func (d *Data) SetQuantum(step float64) {
	d.negligible = max(d.negligible, min(1e-4*d.total, step*step/5*float64(d.values())))
}

// Detrended returns the data less the polynomial that fits it best.
func (d *Data) Detrended() []complex128 { return d.detrended }

// Without returns the data less a fit's trend.
func (d *Data) Without(trend []complex128) []complex128 {
	if len(trend) == 0 {
		return d.raw
	}
	y := slices.Clone(d.raw)
	d.trend.subtract(y, trend)
	return y
}

// parts is the number of real numbers in a sample.
func (d *Data) parts() int {
	if d.Real {
		return 1
	}
	return 2
}

// values is the number of real numbers in the data, less those that the trend takes.
func (d *Data) values() int { return d.parts() * (d.Count() - d.TrendTerms) * d.Snapshots }

// freedom is the residual's degrees of freedom after fitting so many lines. An
// edge line is one of real data at 0 or ½, which has no phase and cannot move.
func (d *Data) freedom(free, edge int) float64 {
	return float64(d.values() - free*(2*d.Snapshots+1) - edge*d.Snapshots)
}

// MostLines is the most lines that leave the residual some freedom.
func (d *Data) MostLines() int { return min(maxLines, (d.values()-1)/(2*d.Snapshots+1)) }

func (d *Data) isEdge(f float64) bool { return d.Real && (f == 0 || f == 0.5) }

// census counts the free lines and the edge lines.
func (d *Data) census(freqs []float64) (free, edge int) {
	for _, f := range freqs {
		if d.isEdge(f) {
			edge++
		}
	}
	return len(freqs) - edge, edge
}

// fold returns the frequency under which a line is listed.
func (d *Data) fold(f float64) float64 {
	if f = math.Remainder(f, 1); d.Real {
		return math.Abs(f)
	}
	if f == 0.5 {
		return -0.5
	}
	return f
}

// apart returns the distance of two frequencies in units of the Fourier limit.
func (d *Data) apart(f, g float64) float64 {
	gap := math.Abs(f - g)
	return min(gap, 1-gap) * d.Aperture
}

// nearEdge returns the edge within the given distance of f, if the data is
// real and that edge can take a line beside the given ones.
func (d *Data) nearEdge(f, within float64, others []float64) (float64, bool) {
	edge := math.Round(2*f) / 2
	return edge, d.Real && d.apart(f, edge) < within && (edge > 0 || d.TrendTerms == 0) && !slices.Contains(others, edge)
}

func (d *Data) long() bool { return d.Count() >= longRecord }
