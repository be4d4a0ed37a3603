// Package scattered is the model of steady tones at any sample times: a(f)[m] = exp(2πi·f·t[m]), for f in a band.
// Frequencies are in cycles per unit of the times. The weight W has a row for each sample.
package scattered

import (
	"math"
	"slices"
	"sync"

	"github.com/gridless-dsp/gridless/internal/kernel/nufft"
	"github.com/gridless-dsp/gridless/internal/kernel/peaks"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Model is some sample times and a band. It is a model.Scalable.
type Model struct {
	model.Complex
	*sampling
	// grid is what a scan covers, and limits is where a line may move.
	grid     peaks.Grid
	limits   peaks.Axis
	sidelobe func() model.Peak
}

// sampling is what a model shares with its Real and Mirrored forms.
type sampling struct {
	// times are counted from middle, and scales is nil if all are 1.
	times, scales []float64
	middle        float64
	// span is the length of the record, and aperture that of an even one that resolves as well.
	span, aperture float64

	// plan transforms the samples, and pairPlan the differences of their times.
	plan, pairPlan func() *nufft.Plan
	window         *window
}

// New returns the model of at least one ascending time, with repeats allowed, over the band [low, high]. Phases count
// from time 0. The band must pass CheckBand; it need not hold 0, and may lie far above the mean Nyquist frequency.
func New(times []float64, low, high float64) *Model {
	middle := times[0] + (times[len(times)-1]-times[0])/2
	centred := make([]float64, len(times))
	for i, t := range times {
		centred[i] = t - middle
	}
	return build(centred, middle, nil, peaks.Axis{Low: low, High: high})
}

// Periodic returns the model of the whole circle of frequencies, for ascending whole times that are counted from a
// whole middle. It keeps them.
func Periodic(times []float64, middle float64) *Model {
	return build(times, middle, nil, peaks.Axis{Low: -0.5, High: 0.5, Periodic: true})
}

func build(times []float64, middle float64, scales []float64, axis peaks.Axis) *Model {
	// The floor keeps a bin finite where all the times are one.
	width := axis.High - axis.Low
	least := 1e-3 / width
	if axis.Periodic {
		least = 1
	}
	s := &sampling{times: times, scales: scales, middle: middle, span: max(least, -2*times[0], 2*times[len(times)-1])}
	s.aperture = math.Sqrt(12*s.variance() + least*least)

	// Four points to a bin, as interpolation needs. Narrow bands get more, which costs them little.
	bins := width * s.span
	grid := peaks.Grid{Axis: axis, Points: 2 + int(max(4*bins, min(8*bins, 1<<13), min(16*bins, 1<<11), 16))}
	count := grid.Points + 2*trig.Margin + 2
	s.plan = sync.OnceValue(func() *nufft.Plan { return nufft.New(times, grid.Cell(), count) })
	s.pairPlan = sync.OnceValue(func() *nufft.Plan { return nufft.New(s.lags(), grid.Cell(), count) })
	s.window = newWindow(s)
	return s.over(grid, axis)
}

func (s *sampling) over(grid peaks.Grid, limits peaks.Axis) *Model {
	m := &Model{sampling: s, grid: grid, limits: limits}
	m.sidelobe = sync.OnceValue(m.findSidelobe)
	return m
}

// variance returns that of the times, weighted by their rows' energy.
func (s *sampling) variance() (variance float64) {
	var mean float64
	count := float64(len(s.times))
	for i, t := range s.times {
		mean += s.energy(i) * t / count
	}
	for i, t := range s.times {
		variance += s.energy(i) * (t - mean) * (t - mean) / count
	}
	return variance
}

// energy returns the squared size of an atom's entry in a row.
func (s *sampling) energy(row int) float64 {
	if s.scales == nil {
		return 1
	}
	return s.scales[row] * s.scales[row]
}

// scale multiplies the rows of each snapshot of x by their scales.
func (s *sampling) scale(x []complex128) {
	for ; s.scales != nil && len(x) > 0; x = x[len(s.scales):] {
		for i, scale := range s.scales {
			x[i] = vec.Times(scale, x[i])
		}
	}
}

// scaled returns x with its rows scaled. That is x itself, or a copy in the buffer.
func (s *sampling) scaled(buffer *[]complex128, x []complex128) []complex128 {
	if s.scales == nil {
		return x
	}
	*buffer = append((*buffer)[:0], x...)
	s.scale(*buffer)
	return *buffer
}

// small reports whether sums over the samples stand in for tables.
func (s *sampling) small() bool { return len(s.times) <= smallSamples }

// Scaled implements model.Scalable. The result is a *Model.
func (m *Model) Scaled(scales []float64) model.Tones {
	if m.scales != nil {
		scales = slices.Clone(scales)
		for i := range scales {
			scales[i] *= m.scales[i]
		}
	}
	return build(m.times, m.middle, scales, m.grid.Axis).over(m.grid, m.limits)
}

// Mirrored returns the dictionary over ±[low, high], which RAM needs for real data. It shares the model's tables. A
// band that begins below 0 is taken to be symmetric already.
func (m *Model) Mirrored() *Model {
	grid := m.grid
	grid.Mirrored = grid.Low >= 0
	return m.over(grid, grid.Axis)
}

// Real returns the model for real data. It is model.NewReal, except that a line may cross 0 where the band begins
// there, and that Sidelobe also covers the steps from a line's mirror image: the alias of f is then |f ± step|.
func (m *Model) Real() *model.Real { return model.NewReal(m.over(m.grid, m.Mirrored().limits)) }

// Shape implements model.Model.
func (m *Model) Shape() model.Shape {
	samples, width := len(m.times), (m.grid.High-m.grid.Low)*float64(m.grid.Intervals())
	fill := min(maxFill, float64(samples)/(width*m.span))
	if m.grid.Periodic {
		fill = float64(samples) / (m.times[samples-1] - m.times[0] + 1)
	}
	return model.Shape{
		Samples: samples, Parts: 2, Dims: 1, Aperture: model.Point{m.aperture}, Span: model.Point{m.span},
		Bins: width * m.aperture, Cells: 1 + int(width*m.span), Order: samples, Fill: fill,
	}
}

// Times implements model.Series.
func (m *Model) Times() ([]float64, float64) { return m.times, m.middle }

// Band implements model.Series. Of a Mirrored model, it returns the positive half.
func (m *Model) Band() (low, high float64, periodic bool) {
	return m.grid.Low, m.grid.High, m.grid.Periodic
}

// Origin implements model.Model.
func (m *Model) Origin(at model.Point) complex128 {
	var value [1]complex128
	vec.Phasors(value[:], []float64{m.middle}, -at[0], 0)
	return value[0]
}

// Move implements model.Space. A point outside the band stays for a zero step, and any other takes it into the band.
func (m *Model) Move(from, step model.Point) model.Point {
	f := from[0]
	if step[0] != 0 {
		f = m.limits.Limit(f, f+step[0])
	}
	return model.Point{m.limits.Wrap(f)}
}

// Step implements model.Space.
func (m *Model) Step(from, to model.Point) model.Point {
	return model.Point{m.limits.Wrap(to[0] - from[0])}
}

// Blocked implements model.Space.
func (m *Model) Blocked(at, direction model.Point) model.Params {
	if m.limits.Blocked(at[0], direction[0]) {
		return 1 << model.Frequency
	}
	return 0
}

// Apart implements model.Space.
func (m *Model) Apart(a, b model.Point) float64 {
	return math.Abs(m.limits.Wrap(a[0]-b[0])) * m.aperture
}

// Split implements model.Space.
func (m *Model) Split(line model.Line) [][]model.Line {
	return [][]model.Line{model.Halves(m, line, model.Frequency, m.aperture)}
}

// Sidelobe implements model.Model, over the differences of the frequencies that lines may have.
func (m *Model) Sidelobe() model.Peak { return m.sidelobe() }

// Head implements model.Truncatable.
func (m *Model) Head(samples int) model.Series {
	return New(m.times[:samples], m.grid.Low, m.grid.High)
}
