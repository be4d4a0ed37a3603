package damped

import (
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Each window of the ladder is a quarter as long as the one before, down to a few samples. The nearest then collects
// at least 70% of a decaying line's energy, and all together cost a third of one scan.
const ladderRatio, shortestWindow = 4, 8

// Scanner implements model.Model.
func (m *Model) Scanner(spare model.Scanner) model.Scanner {
	s, ok := model.Spare[*scanner](spare)
	if !ok {
		s = &scanner{Scanner: spare}
	}
	s.model, s.Scanner, s.heads = m, m.Series.Scanner(s.Scanner), s.heads[:0]
	return s
}

// scanner adds a ladder of windows at the record's start to the series' own scan.
type scanner struct {
	model.Scanner
	model   *Model
	samples []complex128

	heads  []model.Series
	window model.Scanner
	values []complex128
}

// Inner is for model.Spare.
func (s *scanner) Inner() any { return s.Scanner }

func (s *scanner) Load(v []complex128) {
	s.samples = v
	s.Scanner.Load(v)
}

// Transients implements model.TransientScanner.
func (s *scanner) Transients(dst []model.Peak, least float64) []model.Peak {
	m := s.model.shape.Samples
	for rung, n := 0, m/ladderRatio; n >= shortestWindow; rung, n = rung+1, n/ladderRatio {
		// A window's own energy bounds that of any line in it.
		weight := s.cut(n)
		if vec.Energy(s.values)/weight <= least {
			continue
		}
		for len(s.heads) <= rung {
			s.heads = append(s.heads, nil)
		}
		if s.heads[rung] == nil {
			s.heads[rung] = s.model.plain.(model.Truncatable).Head(n)
		}
		times, _ := s.heads[rung].Times()
		if times[n-1] == times[0] {
			break
		}
		s.window = s.heads[rung].Scanner(s.window)
		s.window.Load(s.values)
		from := len(dst)
		// A line must hold more than any one sample does, or it could be a spike.
		dst = s.window.Peaks(dst, weight*max(least, s.largest(n)/2))
		// A flat window suits best the decay of 1.26 e-folds across it.
		decay := min(s.model.most[model.Decay], 1.26/(times[n-1]-times[0]))
		for i := from; i < len(dst); i++ {
			dst[i].At[model.Decay], dst[i].Height = decay, dst[i].Height/weight
		}
	}
	if least == 0 {
		return s.sweeps(dst)
	}
	return dst
}

// largest returns the most energy that one of the first n samples has.
func (s *scanner) largest(n int) (energy float64) {
	for i := range n {
		energy = max(energy, model.RowEnergy(s.samples, i, s.model.shape.Samples))
	}
	return energy
}

// cut sets the values to the first n samples of each snapshot, times their scales, and returns their mean square.
func (s *scanner) cut(n int) float64 {
	scales := s.model.scales
	s.values = s.values[:0]
	for column := range slices.Chunk(s.samples, s.model.shape.Samples) {
		s.values = append(s.values, column[:n]...)
	}
	if scales == nil {
		return 1
	}
	for at, v := range s.values {
		s.values[at] = vec.Times(scales[at%n], v)
	}
	return vec.DotReal(scales[:n], scales) / float64(n)
}
