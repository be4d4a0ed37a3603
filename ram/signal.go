package ram

import (
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/search"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/array"
	"github.com/gridless-dsp/gridless/internal/model/grid"
)

// keepSignal puts the fit in the result, with the amplitudes of the lines.
func (e *estimator) keepSignal(a *search.Answer, unit float64) {
	// Each column of the reduced data is synthesised once; snapshots mix them.
	columns, rows := e.synthesize(a.Signal)
	e.result.Signal = mat.NewCDense(e.length, e.snapshots, nil)
	mixture, values := make([]complex128, a.Signal.Columns), make([]complex128, e.length)
	amplitudes := make([]complex128, 0, len(a.Lines)*e.snapshots)
	for l := range e.snapshots {
		e.reduced.mixture(mixture, e.input, l)
		vec.Scale(vec.Floats(mixture), unit)
		clear(values)
		if vec.AddRows(values, mixture, columns, e.length); e.real {
			model.DropImaginary(values)
		}
		for n, v := range values {
			e.result.Signal.Set(position(rows, n), l, v)
		}
		for _, line := range a.Lines {
			if amplitudes = append(amplitudes, mix(line.Amplitudes, mixture)); line.Amplitudes == nil {
				amplitudes[len(amplitudes)-1] = cmplx.NaN()
			}
		}
	}
	e.result.Amplitudes = model.Matrix(amplitudes, len(a.Lines))
}

// synthesize returns a signal's columns at every sensor, on every point of the grid, or at the time of every row. In
// the last case they are in order of time, and it also returns the rows in that order.
func (e *estimator) synthesize(s search.Signal) (columns []complex128, rows []int) {
	if e.axes != nil {
		return e.onAxesSignal(s), nil
	}
	if e.sensors != nil {
		return atSensors(s, e.sensors.Geometry, e.wavelengths), nil
	}
	if e.isArray && slices.ContainsFunc(s.Tones, func(t model.Tone) bool { return t.At[array.Curvature] > 0 }) {
		return atSensors(e.onRow(s)), nil
	}
	if e.Times != nil {
		rows = fit.Ranked(e.length, func(row int) float64 { return -e.Times[row] })
		times := make([]float64, len(rows))
		for n, row := range rows {
			times[n] = e.timeOf(row)
		}
		return s.At(atTimes(times, e.result.Band, false).Model.(model.Series), vec.Pick(e.groups, rows)), rows
	}
	var groups []int
	if e.groups != nil {
		groups = slices.Repeat([]int{-1}, e.length)
		for row, group := range e.groups {
			groups[position(e.Indices, row)] = group
		}
	}
	return s.At(grid.New(e.length, search.Rows(0, e.length, nil)), groups), nil
}
