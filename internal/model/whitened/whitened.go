// Package whitened is the model of a series after a linear filter L that whitens its noise. Its atoms are L·a(θ), so
// least squares on filtered samples is generalised least squares on the original ones.
package whitened

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/peaks"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Filter is a real M×M matrix L that changes little with time.
type Filter interface {
	// Apply and Adjoint overwrite each snapshot of x with Lx and Lᴴx.
	Apply(x []complex128)
	Adjoint(x []complex128)
}

// Model is a filtered series. Its scans and the Gram matrices of its large fits are approximate: they take L to
// multiply each atom by a gain that varies smoothly with frequency.
type Model struct {
	model.Series
	filter Filter
	// gains has ‖La‖²/M at the frequencies whose squares are in nodes.
	nodes, gains []float64
}

// New returns the model of a complex series after a filter.
func New(s model.Series, filter Filter) *Model {
	const few = 4096 // samples, up to which the gain is measured twice an octave
	shape, m := s.Shape(), &Model{Series: s, filter: filter}
	low, high, _ := s.Band()
	top, ratio := max(-low, high), math.Sqrt2
	if shape.Samples > few {
		ratio = 2
	}
	frequencies := []float64{0}
	for f := 0.25 / shape.Aperture[model.Frequency]; f < top/1.2; f *= ratio {
		frequencies = append(frequencies, f)
	}
	const together = 4 // atoms, which a filter takes in the time of one
	atoms := make([]complex128, together*shape.Samples)
	for some := range slices.Chunk(append(frequencies, top), together) {
		for i, f := range some {
			s.Atom(atoms[i*shape.Samples:][:shape.Samples], model.Point{f})
		}
		filter.Apply(atoms[:len(some)*shape.Samples])
		for i, f := range some {
			energy := vec.Energy(atoms[i*shape.Samples:][:shape.Samples])
			m.nodes, m.gains = append(m.nodes, f*f), append(m.gains, energy/float64(shape.Samples))
		}
	}
	return m
}

// Gain returns ‖La‖²/M for an atom. It interpolates in the square of the frequency, which is exact for a random walk.
// To a filter, a decay of 2π is much like a frequency of 1.
func (m *Model) Gain(at model.Point) float64 {
	square := at[model.Frequency]*at[model.Frequency] + at[model.Decay]*at[model.Decay]/(4*math.Pi*math.Pi)
	i, _ := slices.BinarySearch(m.nodes, square)
	return m.between(max(1, min(i, len(m.nodes)-1)), square)
}

// between is the gain at a squared frequency, from the nodes i−1 and i.
func (m *Model) between(i int, square float64) float64 {
	return m.gains[i-1] + (m.gains[i]-m.gains[i-1])*min(1, (square-m.nodes[i-1])/(m.nodes[i]-m.nodes[i-1]))
}

// Scanner implements model.Model.
func (m *Model) Scanner(spare model.Scanner) model.Scanner {
	s, ok := model.Spare[*scanner](spare)
	if !ok {
		s = &scanner{Scanner: spare}
	}
	s.model, s.Scanner = m, m.Series.Scanner(s.Scanner)
	return s
}

// scanner scans Lᴴv, and divides by the gain.
type scanner struct {
	model.Scanner
	model    *Model
	filtered []complex128
	power    []float64
	maxima   []peaks.Peak
}

// Inner is for model.Spare.
func (s *scanner) Inner() any { return s.Scanner }

func (s *scanner) Load(v []complex128) {
	s.filtered, s.power = append(s.filtered[:0], v...), s.power[:0]
	s.model.filter.Adjoint(s.filtered)
	s.Scanner.Load(s.filtered)
}

func (s *scanner) Periodogram() model.Periodogram {
	p := s.Scanner.Periodogram()
	if len(s.power) == 0 {
		m, node := s.model, 1
		s.power = vec.Resize(s.power, len(p.Power))
		for j, power := range p.Power {
			f := p.Frequency(j)
			for node > 1 && f*f < m.nodes[node-1] {
				node--
			}
			for node < len(m.nodes)-1 && f*f > m.nodes[node] {
				node++
			}
			s.power[j] = power / m.between(node, f*f)
		}
	}
	p.Power = s.power
	return p
}

func (s *scanner) Peaks(dst []model.Peak, least float64) []model.Peak {
	p, samples := s.Periodogram(), float64(s.model.Shape().Samples)
	grid := peaks.Grid{Points: len(p.Power)}
	grid.Low, grid.High, grid.Periodic = p.Low, p.Frequency(len(p.Power)-1), p.Periodic
	s.maxima = grid.Maxima(s.maxima[:0], p.Power, least*samples)
	return model.AppendPeaks(dst, s.maxima, 1/samples)
}

func (s *scanner) Transients(dst []model.Peak, least float64) []model.Peak {
	from := len(dst)
	dst = model.Transients(s.Scanner, dst, least*slices.Min(s.model.gains))
	s.divide(dst[from:])
	return dst[:from+len(slices.DeleteFunc(dst[from:], func(p model.Peak) bool { return p.Height <= least }))]
}

func (s *scanner) Polish(found []model.Peak) {
	s.Scanner.Polish(found)
	s.divide(found)
}

func (s *scanner) divide(found []model.Peak) {
	for i, p := range found {
		found[i].Height /= s.model.Gain(p.At)
	}
}
