package grid

import (
	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// maxTableValues bounds the memory of the transforms kept for interpolation.
const maxTableValues = 1 << 24

// spectrum is e(f) = ‖a(f)ᴴV‖² for some samples V.
type spectrum struct {
	// power is e on the grid of the model's transform.
	power []float64

	basis   basis
	samples []complex128
	tables  []trig.Table // one a snapshot, or none where At sums over the samples
	moments []complex128

	// With several snapshots on a short grid, e is cheaper as one polynomial.
	summed     bool
	polynomial trig.Polynomial
	scratch    trig.Scratch
}

// Load transforms v, which must stay unchanged while the spectrum is in use.
func (s *spectrum) Load(v []complex128) {
	plan, m := s.basis.transform(), len(s.basis.positions)
	s.samples = v
	s.power = vec.Zeros(s.power, plan.Len())
	kept := len(v) / m
	if s.summed = kept > 2 && s.basis.small() && s.basis.length <= 256; s.summed {
		s.moments = vec.Zeros(s.moments, m*m)
		dense.AddGram(s.moments, 1, v, v, kept, m)
		for i, c := range s.moments {
			s.moments[i] = vec.Conj(c)
		}
		s.polynomial.SetQuadraticForm(s.moments, s.basis.positions, s.basis.length)
		s.polynomial.Grid(s.power, plan.Plan, &s.scratch)
		return
	}
	if s.basis.small() || kept*plan.Len() > maxTableValues {
		kept = 0
	}
	s.tables = vec.Resize(s.tables, max(kept, 1))
	for l := range len(v) / m {
		table := &s.tables[l%len(s.tables)]
		table.Load(plan, v[l*m:][:m])
		vec.AddPower(s.power, table.Grid())
	}
	s.tables = s.tables[:kept]
}

// At sets dst[k] to the jet of e at freqs[k].
func (s *spectrum) At(dst []trig.Jet, freqs []float64) {
	if s.summed {
		s.polynomial.Eval(dst, freqs, &s.scratch)
		return
	}
	clear(dst[:len(freqs)])
	if len(s.tables) > 0 {
		for l := range s.tables {
			for k, f := range freqs {
				dst[k].AddSquare(s.tables[l].At(f))
			}
		}
		return
	}
	s.basis.setFrequencies(freqs)
	s.moments = s.basis.moments(s.moments, s.samples)
	n := len(s.moments) / 3
	for start := 0; start < n; start += len(freqs) {
		b := s.moments[start:]
		for k := range freqs {
			dst[k].AddSquare(b[k], b[n+k], b[2*n+k])
		}
	}
}
