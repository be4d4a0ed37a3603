package grid

import (
	"github.com/gridless-dsp/gridless/internal/kernel/peaks"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// scanner finds the maxima of e(f)/q(f), the ratio of a spectrum to a cost.
type scanner struct {
	spectrum
	climber peaks.Climber

	cost    *trig.Cost
	inverse []float64 // 1/q on the grid
	onGrid  []peaks.Peak
	starts  []float64
	found   []model.Peak
}

// Scanner implements model.Model.
func (g *Model) Scanner(spare model.Scanner) model.Scanner { return g.scanner(spare) }

// RatioScanner implements model.Dictionary.
func (g *Model) RatioScanner(spare model.RatioScanner) model.RatioScanner { return g.scanner(spare) }

func (g *Model) scanner(spare any) *scanner {
	s, ok := model.Spare[*scanner](spare)
	if !ok {
		s = new(scanner)
	}
	s.basis.Model, s.samples, s.cost = g, nil, nil
	s.climber.Ratio, s.climber.Aperture, s.climber.Span = s, g.aperture, float64(g.length)
	return s
}

func (s *scanner) Load(v []complex128) {
	s.spectrum.Load(v)
	s.climber.Grid = peaks.Grid{Axis: peaks.Axis{Periodic: true}, Points: len(s.power)}
}

func (s *scanner) Periodogram() model.Periodogram {
	return model.Periodogram{Power: s.power, Step: 1 / float64(len(s.power)), Periodic: true}
}

func (s *scanner) Peaks(dst []model.Peak, least float64) []model.Peak {
	samples := float64(len(s.basis.positions))
	s.onGrid = s.climber.Maxima(s.onGrid[:0], s.power, least*samples)
	return model.AppendPeaks(dst, s.onGrid, 1/samples)
}

func (s *scanner) Scan(v []complex128, q model.Cost, hints []model.Line) []model.Peak {
	s.Load(v)
	cost := q.(Cost).Cost
	s.starts = model.Frequencies(s.starts, hints)
	s.found = model.AppendPeaks(s.found[:0], s.climber.Scan(s.divide(cost), s.starts, cost.Dips()), 1)
	return s.found
}

func (s *scanner) Polish(rough []model.Peak) {
	s.setCost(trig.Constant(1, 1))
	s.starts = s.starts[:0]
	for _, p := range rough {
		s.starts = append(s.starts, p.At[model.Frequency])
	}
	model.AppendPeaks(rough[:0], s.climber.Polish(s.starts), 1/float64(len(s.basis.positions)))
}

// Jets implements peaks.Ratio.
func (s *scanner) Jets(e, q []trig.Jet, freqs []float64) {
	s.At(e, freqs)
	s.cost.Eval(q, freqs, &s.scratch)
}

func (s *scanner) setCost(cost *trig.Cost) {
	if cost == s.cost {
		return
	}
	// q is a difference of terms as large as the trace, so rounding could make it negative.
	smallest := 1e-16 * cost.Trace()
	s.cost, s.climber.Smallest = cost, smallest
	if cost.IsConstant() {
		return
	}
	s.inverse = cost.Grid(s.inverse, s.basis.transform().Plan, &s.scratch)
	for j, q := range s.inverse {
		if q < smallest {
			q = smallest
		}
		s.inverse[j] = 1 / q
	}
}

// divide turns the power into the ratio on the grid.
func (s *scanner) divide(cost *trig.Cost) []float64 {
	s.setCost(cost)
	if cost.IsConstant() {
		vec.Scale(s.power, 1/cost.Trace())
		return s.power
	}
	for j, inverse := range s.inverse {
		s.power[j] *= inverse
	}
	return s.power
}
