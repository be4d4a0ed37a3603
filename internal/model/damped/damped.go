// Package damped lets the lines of a series decay and drift: its atom is the series' own times
// exp(−decay·(t − first) + πi·drift·t²), with t counted from the middle of the record. So a line's frequency is that in
// the middle, and its amplitude that at the first sample, which no decay can overflow.
package damped

import (
	"math"
	"math/cmplx"
	"sync"

	"github.com/gridless-dsp/gridless/internal/model"
)

const (
	// mostGrowth is the most e-folds by which a line may grow across the record. More would let it fit the last few
	// samples alone.
	mostGrowth = 12
	// mostDecay is the most e-folds from one sample to the next. More would let a line fit the first sample alone.
	mostDecay = 0.5
	// mostSweep is the most of the band that a line may drift across.
	mostSweep = 0.5
)

// Model is a series whose lines may decay and drift.
type Model struct {
	model.Series
	shape model.Shape
	// plain is the series without its row scales, which are nil if all are 1.
	plain  model.Series
	scales []float64
	// least and most bound the parameters after the frequency.
	least, most model.Point

	// pieces is nil unless the series is a grid with few gaps and no scales. panels is nil unless it is long.
	pieces *model.Pieces
	panels func() panels
}

// New returns the model in which every line has the forced parameters, and may get the optional ones. The series is
// plain with its rows multiplied by scales, which may be nil.
func New(s, plain model.Series, scales []float64, forced, optional model.Params) *Model {
	m := &Model{Series: s, shape: s.Shape(), plain: plain, scales: scales}
	if pieced, ok := s.(model.Pieced); ok {
		m.pieces = pieced.Pieces()
	}
	aperture, samples := m.shape.Aperture[model.Frequency], float64(m.shape.Samples)
	span := m.shape.Span[model.Frequency]
	low, high, periodic := s.Band()
	if m.most[model.Decay] = mostDecay * samples / span; periodic {
		span = samples / m.shape.Fill
		m.most[model.Decay] = mostDecay * m.shape.Fill
	}
	m.least[model.Decay], m.most[model.Drift] = -min(mostGrowth/span, m.most[model.Decay]), mostSweep*(high-low)/span
	m.least[model.Drift] = -m.most[model.Drift]
	// Each unit changes an atom about as much as a Fourier bin does.
	m.shape.Aperture[model.Decay], m.shape.Aperture[model.Drift] = aperture/(2*math.Pi), aperture*aperture/8
	if m.shape.Forced, m.shape.Optional = forced, optional; m.shape.Samples >= manySamples {
		m.panels = sync.OnceValue(m.newPanels)
	}
	return m
}

// LimitDecay lowers the bound on the rate at which a line may decay or grow. It must come before any other use.
func (m *Model) LimitDecay(most float64) {
	m.least[model.Decay], m.most[model.Decay] = max(-most, m.least[model.Decay]), min(most, m.most[model.Decay])
}

// Shape implements model.Model.
func (m *Model) Shape() model.Shape { return m.shape }

// Move implements model.Space.
func (m *Model) Move(from, step model.Point) model.Point {
	to := m.Series.Move(model.Point{from[0]}, model.Point{step[0]})
	for p := model.Decay; p <= model.Drift; p++ {
		to[p] = max(m.least[p], min(m.most[p], from[p]+step[p]))
	}
	return to
}

// Step implements model.Space.
func (m *Model) Step(from, to model.Point) model.Point {
	return model.Point{m.Series.Step(from, to)[0], to[1] - from[1], to[2] - from[2]}
}

// Blocked implements model.Space.
func (m *Model) Blocked(at, direction model.Point) model.Params {
	blocked := m.Series.Blocked(at, direction)
	for p := model.Decay; p <= model.Drift; p++ {
		if at[p] <= m.least[p] && direction[p] < 0 || at[p] >= m.most[p] && direction[p] > 0 {
			blocked |= 1 << p
		}
	}
	return blocked
}

// Apart implements model.Space. Lines that are wide are near each other from further away.
func (m *Model) Apart(a, b model.Point) float64 {
	bins := m.Series.Apart(a, b)
	if a.Steady() && b.Steady() {
		return bins
	}
	decay, drift := (a[1]-b[1])*m.shape.Aperture[1], (a[2]-b[2])*m.shape.Aperture[2]
	return math.Sqrt((bins*bins + decay*decay + drift*drift) / (m.shape.Width(a) * m.shape.Width(b)))
}

// Split implements model.Space. A line that decays or drifts may be two that do, or two steady ones that beat.
func (m *Model) Split(line model.Line) [][]model.Line {
	aperture := m.shape.Aperture[model.Frequency]
	ways := [][]model.Line{model.Halves(m, line, model.Frequency, aperture/m.shape.Width(line.At))}
	if line.Free&m.shape.Optional != 0 && m.shape.Width(line.At) < 3 {
		steady := m.shape.Line(model.Point{line.At[model.Frequency]})
		ways = append(ways, model.Halves(m, steady, model.Frequency, aperture))
	}
	return ways
}

// Origin implements model.Model.
func (m *Model) Origin(at model.Point) complex128 {
	origin := m.Series.Origin(at)
	if at.Steady() {
		return origin
	}
	times, middle := m.Times()
	return origin * cmplx.Exp(complex(at[model.Decay]*(middle+times[0]), math.Pi*at[model.Drift]*middle*middle))
}
