package scattered

import (
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/peaks"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// scanner finds the maxima of e(f)/q(f), the ratio of the spectrum e = ‖a(f)ᴴV‖² to a cost.
type scanner struct {
	*Model
	climber peaks.Climber

	samples, scaledCopy []complex128
	power               []float64 // e on the grid
	// tables has the transform of each snapshot on each interval, with margins. Without them, basis gives e.
	tables  []complex128
	basis   model.Basis
	moments model.Moments

	// cost is nil where q is the constant level. tabulated is the last cost that onGrid was set to.
	cost, tabulated model.Cost
	level           float64
	onGrid          costGrid

	maxima []peaks.Peak
	starts []float64
	points []model.Line
	jets   []model.Jet
	found  []model.Peak
}

// Scanner implements model.Model.
func (m *Model) Scanner(spare model.Scanner) model.Scanner { return m.scanner(spare) }

// RatioScanner implements model.Dictionary.
func (m *Model) RatioScanner(spare model.RatioScanner) model.RatioScanner { return m.scanner(spare) }

func (m *Model) scanner(spare any) *scanner {
	s, ok := model.Spare[*scanner](spare)
	if !ok {
		s = new(scanner)
	}
	s.Model, s.onGrid.Model, s.basis, s.samples, s.cost, s.tabulated = m, m, m.Basis(s.basis), nil, nil, nil
	s.climber.Grid, s.climber.Ratio, s.climber.Aperture, s.climber.Span = m.grid, s, m.aperture, m.span
	return s
}

// addPower adds the squared transform of x to the value at each point of the grid.
func (m *Model) addPower(power []float64, x []complex128) {
	n := m.grid.Points
	for interval := range m.grid.Intervals() {
		m.plan().Transform(x, m.grid.Origin(interval), 0, n, func(j int, b []complex128) {
			vec.AddPower(power[interval*n+j:][:len(b)], b)
		})
	}
}

func (s *scanner) tableSize() int { return s.grid.Points + 2*tileMargin }

func (s *scanner) Load(v []complex128) {
	m, n, size, intervals := len(s.times), s.grid.Points, s.tableSize(), s.grid.Intervals()
	s.samples, s.power, s.tables = v, vec.Zeros(s.power, intervals*n), s.tables[:0]
	if total := len(v) / m * intervals * size; !s.small() && total <= maxTableValues && n <= tablePointsPerSample*m {
		s.tables = vec.Resize(s.tables, total)
	}
	tables := s.tables
	for x := range slices.Chunk(s.scaled(&s.scaledCopy, v), m) {
		if len(s.tables) == 0 {
			s.addPower(s.power, x)
			continue
		}
		for interval := range intervals {
			table := tables[:size]
			s.plan().Transform(x, s.grid.Origin(interval), -tileMargin, size, func(j int, b []complex128) {
				copy(table[j:], b)
			})
			vec.AddPower(s.power[interval*n:][:n], table[tileMargin:])
			tables = tables[size:]
		}
	}
}

// Periodogram returns that of the positive half, where the model is Mirrored.
func (s *scanner) Periodogram() model.Periodogram {
	return model.Periodogram{Power: s.power[:s.grid.Points], Low: s.grid.Origin(0), Step: s.grid.Cell()}
}

func (s *scanner) Peaks(dst []model.Peak, least float64) []model.Peak {
	norm := float64(len(s.times))
	s.maxima = s.grid.Maxima(s.maxima[:0], s.power, least*norm)
	return model.AppendPeaks(dst, s.maxima, 1/norm)
}

func (s *scanner) Polish(rough []model.Peak) {
	s.cost, s.level, s.climber.Smallest = nil, float64(len(s.times)), 0
	s.starts = vec.Resize(s.starts, len(rough))
	for i := range rough {
		s.starts[i] = rough[i].At[model.Frequency]
	}
	model.AppendPeaks(rough[:0], s.climber.Polish(s.starts), 1)
}

func (s *scanner) Scan(v []complex128, q model.Cost, hints []model.Line) []model.Peak {
	s.Load(v)
	dips := s.divide(q)
	s.starts = model.Frequencies(s.starts, hints)
	s.found = model.AppendPeaks(s.found[:0], s.climber.Scan(s.power, s.starts, dips), 1)
	return s.found
}

// divide turns the power into its ratio to a cost, and returns the cost's dips.
func (s *scanner) divide(q model.Cost) []float64 {
	// q is a difference of terms as large as the trace, so rounding could make it negative.
	smallest := 1e-16 * q.Trace()
	s.cost, s.level, s.climber.Smallest, s.climber.Understated = nil, q.Trace(), smallest, 0
	if q.IsConstant() {
		vec.Scale(s.power, 1/s.level)
		return nil
	}
	if q != s.tabulated {
		s.onGrid.set(q)
	}
	s.cost, s.tabulated, s.climber.Understated = q, q, s.onGrid.overstated
	for j, cost := range s.onGrid.values {
		if cost < smallest {
			cost = smallest
		}
		s.power[j] /= cost
	}
	return s.onGrid.dips
}

// Jets implements peaks.Ratio, a few points at a time to bound the memory.
func (s *scanner) Jets(e, q []trig.Jet, freqs []float64) {
	for part := range slices.Chunk(freqs, 256) {
		s.points, s.jets = model.Shape{Dims: 1}.Lines(s.points, part, nil, nil), vec.Resize(s.jets, len(part))
		if len(s.tables) > 0 {
			s.interpolate(e, part)
		} else {
			s.basis.Set(s.points)
			s.basis.Moments(&s.moments, s.samples)
			s.moments.Jets(s.jets, 1)
			narrow(e, s.jets)
		}
		if s.cost != nil {
			s.cost.Jets(s.jets, s.points, &s.onGrid.scratch)
			narrow(q, s.jets)
		} else {
			for k := range part {
				q[k] = trig.Jet{Value: s.level}
			}
		}
		e, q = e[len(part):], q[len(part):]
	}
}

// narrow copies jets in one parameter.
func narrow(dst []trig.Jet, jets []model.Jet) {
	for k, jet := range jets {
		dst[k] = trig.Jet{Value: jet.Value, Slope: jet.Slope[0], Curvature: jet.Curvature[0]}
	}
}

// interpolate sets the jets of e from the tables.
func (s *scanner) interpolate(dst []trig.Jet, freqs []float64) {
	size, step := s.tableSize(), s.plan().Step()
	for k, f := range freqs {
		dst[k] = trig.Jet{}
		interval, offset := s.grid.Locate(f)
		for at := interval * size; at < len(s.tables); at += s.grid.Intervals() * size {
			dst[k].AddSquare(trig.Interpolate(s.tables[at:][:size], -tileMargin, step, offset))
		}
	}
}
