package ram

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// signal is a fit of the reduced data as a function of time, with its trend.
type signal struct {
	*estimator
	lines []model.Line
	// amplitudes are at time 0, a column of the reduced data at a time.
	amplitudes []complex128
	trend      func(column int, t float64, group int) complex128
}

func (e *estimator) newSignal(f *fit.Fit) signal {
	s := signal{estimator: e, lines: slices.Clone(f.Lines), amplitudes: slices.Clone(f.Amplitudes),
		trend: e.hypothesis.Trend(f)}
	stride := e.stride()
	for i, line := range f.Lines {
		factor, listed := e.data.Model.Origin(line.At), &s.lines[i].At
		drifts := line.At[model.Drift] != 0 && !e.isArray
		if drifts { // the model's frequency is that in the middle, and the first may lie outside the band
			listed[model.Frequency] -= line.At[model.Drift] * e.middle()
		}
		// Positions that are all a multiple of some stride apart cannot tell a frequency from its images, so take
		// the lowest, unless it was given.
		if stride > 1 && !line.Held || drifts && e.Times == nil {
			shift := math.Floor(listed[model.Frequency]*float64(stride)+0.5) / float64(stride)
			factor *= trig.Phasor(shift, float64(e.indices[0]))
			listed[model.Frequency] -= shift
		}
		mirrored := e.real && listed[model.Frequency] < 0
		if mirrored {
			*listed = model.Mirror(*listed)
		}
		for at := i; at < len(s.amplitudes); at += len(s.lines) {
			if s.amplitudes[at] *= factor; mirrored {
				s.amplitudes[at] = vec.Conj(s.amplitudes[at])
			}
		}
	}
	return s
}

// middle returns the time from which a series' model counts.
func (e *estimator) middle() float64 {
	_, middle := e.data.Model.(model.Series).Times()
	return middle
}

// mix returns the lines' amplitudes in a mixture of the columns.
func (s signal) mix(mixture []complex128) []complex128 {
	mixed := make([]complex128, len(s.lines))
	vec.AddRows(mixed, mixture, s.amplitudes, len(s.lines))
	return mixed
}

// at returns a mixture of the columns at the times of some rows of the caller's matrix.
func (s signal) at(mixture []complex128, rows []int) []complex128 {
	times, values := make([]float64, len(rows)), make([]complex128, len(rows))
	for i, row := range rows {
		times[i] = s.timeOf(row)
	}
	for k, amplitude := range s.mix(mixture) {
		model.AddTone(values, times, s.lines[k].At, amplitude)
	}
	for i, row := range rows {
		group := -1
		if s.groups != nil {
			group = s.groups[row]
		}
		for column := 0; column < len(mixture) && s.trend != nil; column++ {
			values[i] += mixture[column] * s.trend(column, times[i], group)
		}
		if s.real {
			values[i] = complex(real(values[i]), 0)
		}
	}
	return values
}

// column returns one column on every point of the grid, or at the time of every row.
func (s signal) column(column, columns int) []complex128 {
	if s.sensors != nil {
		return s.atSensors(column)
	}
	if s.Times != nil {
		mixture, rows := make([]complex128, columns), make([]int, s.length)
		for row := range rows {
			rows[row] = row
		}
		mixture[column] = 1
		return s.at(mixture, rows)
	}
	values := make([]complex128, s.length)
	model.Synthesize(values, s.lines, s.amplitudes[column*len(s.lines):][:len(s.lines)])
	if s.trend == nil {
		return values
	}
	groups := slices.Repeat([]int{-1}, s.length)
	for row, group := range s.groups {
		groups[position(s.Indices, row)] = group
	}
	for n, group := range groups {
		values[n] += s.trend(column, float64(n), group)
	}
	return values
}

// keep puts the signal in the result, with the amplitudes of the given lines.
func (s signal) keep(order []int) {
	// Each column of the reduced data is synthesised once; snapshots mix them.
	columns := len(s.reduced.values) / len(s.rows)
	var signals []complex128
	for column := range columns {
		signals = append(signals, s.column(column, columns)...)
	}
	s.result.Signal = mat.NewCDense(s.length, s.snapshots, nil)
	mixture, values := make([]complex128, columns), make([]complex128, s.length)
	sorted := make([]complex128, 0, len(order)*s.snapshots)
	for l := range s.snapshots {
		s.reduced.mixture(mixture, s.input, l)
		vec.Scale(vec.Floats(mixture), s.reduced.unit)
		clear(values)
		vec.AddRows(values, mixture, signals, s.length)
		for n, v := range values {
			if s.real {
				v = complex(real(v), 0)
			}
			s.result.Signal.Set(n, l, v)
		}
		sorted = append(sorted, pick(s.mix(mixture), order)...)
	}
	s.result.Amplitudes = model.Matrix(sorted, len(order))
}
