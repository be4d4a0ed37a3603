package solver

import (
	"errors"
	"fmt"
	"math"

	"github.com/gridless-dsp/gridless/internal/atoms"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// Certificate brackets the optimum. Only a Certifier makes one, from the
// solution's numbers alone; the zero value proves nothing.
type Certificate struct {
	upper, lower float64
	issued       bool
}

// Objective returns the value of a feasible point: an upper bound.
func (c Certificate) Objective() float64 {
	if !c.issued {
		return math.Inf(1)
	}
	return c.upper
}

// LowerBound returns the value of a feasible point of the dual.
func (c Certificate) LowerBound() float64 { return c.lower }

// Gap returns the difference of the bounds relative to the objective, from 0 to 1.
func (c Certificate) Gap() float64 {
	switch {
	case !c.issued:
		return 1
	case c.upper == 0:
		return 0
	}
	return min(1, math.Abs(c.upper-c.lower)/c.upper)
}

// Peak is a local maximum of ‖a(f)ᴴV‖²/q(f). An atom is missing where one exceeds 1.
type Peak struct {
	Frequency, Ratio float64
}

// Certifier certifies solutions of one problem. It is not safe for concurrent use.
type Certifier struct {
	problem *Problem
	eta     float64
	norm    float64
	data    []complex128 // a snapshot at a time, as are the three below

	dual, amplitudes, residual []complex128

	basis   atoms.Basis
	scanner atoms.Scanner
	peaks   []Peak
	costs   []trig.Jet
	scratch trig.Scratch
}

// NewCertifier validates a problem and returns its certifier.
func NewCertifier(p *Problem) (*Certifier, error) {
	c := new(Certifier)
	if err := c.Reset(p); err != nil {
		return nil, err
	}
	return c, nil
}

// Reset validates another problem and turns the certifier to it, keeping its memory.
func (c *Certifier) Reset(p *Problem) error {
	if err := p.Validate(); err != nil {
		return err
	}
	c.problem, c.eta, c.norm, c.data = p, p.EffectiveEta(), p.Norm(), atoms.Snapshots(c.data, p.Data)
	c.basis.Sampling = atoms.NewSampling(p.Length, p.Indices)
	c.scanner.Reset(c.basis.Sampling)
	return nil
}

// Certify sets s.Certificate. The upper bound comes from s.Toeplitz if that is
// set, and otherwise from the atoms; the lower bound comes from s.Dual, at any
// scale. A solution that holds NaN gets a gap of 1. An error means that the
// shapes do not match the problem's.
func (c *Certifier) Certify(w *Weight, s *Solution) error {
	if err := c.checkShapes(w, s); err != nil {
		return err
	}
	s.Certificate, c.peaks = Certificate{}, c.peaks[:0]
	var upper float64
	if s.Toeplitz != nil {
		upper = c.upperFromToeplitz(w, s.Toeplitz)
	} else {
		upper = c.upperFromAtoms(w, s)
	}
	if upper >= 0 && !math.IsInf(upper, 1) {
		s.Certificate = Certificate{upper: upper, lower: c.lowerBound(w, s), issued: true}
	}
	return nil
}

// Peaks returns the highest peaks of the last certified dual, highest first.
// The slice is valid until the next Certify.
func (c *Certifier) Peaks() []Peak { return c.peaks }

func (c *Certifier) checkShapes(w *Weight, s *Solution) error {
	if err := (Options{}).Check(w, c.problem.Length); err != nil {
		return err
	}
	if s == nil {
		return errors.New("solver: the solution is nil")
	}
	m, l := c.problem.Data.Dims()
	if s.Dual != nil {
		if rows, cols := s.Dual.Dims(); rows != m || cols != l {
			return fmt.Errorf("solver: Dual is %d×%d but the data is %d×%d", rows, cols, m, l)
		}
	}
	if s.Toeplitz != nil {
		if len(s.Toeplitz) != c.problem.Length {
			return fmt.Errorf("solver: Toeplitz has %d values but the problem's length is %d", len(s.Toeplitz), c.problem.Length)
		}
		return nil
	}
	rows, cols := 0, l
	if s.Amplitudes != nil {
		rows, cols = s.Amplitudes.Dims()
	}
	if rows != len(s.Frequencies) || cols != l {
		return fmt.Errorf("solver: Amplitudes is %d×%d but must be %d×%d, atoms by snapshots", rows, cols, len(s.Frequencies), l)
	}
	return nil
}

// upperFromAtoms is 2·Σ √q(f_k)·‖s_k‖. Any misfit beyond η is paid for by adding
// δI to T, which costs δ·tr W + excess²/δ.
func (c *Certifier) upperFromAtoms(w *Weight, s *Solution) float64 {
	k, snapshots := len(s.Frequencies), len(c.data)/c.basis.Count()
	if k == 0 {
		return 2 * max(0, c.norm-c.eta) * math.Sqrt(w.cost().Trace())
	}
	c.amplitudes, c.costs = vec.Resize(c.amplitudes, k*snapshots), vec.Resize(c.costs, k)
	w.cost().Eval(c.costs, s.Frequencies, &c.scratch)
	var sum float64
	for i, f := range s.Frequencies {
		toCentre := trig.Phasor(f, float64(c.basis.Centre))
		for l := range snapshots {
			c.amplitudes[l*k+i] = s.Amplitudes.At(i, l) * toCentre
		}
		sum += math.Sqrt(c.costs[i].Value * atoms.RowEnergy(c.amplitudes, i, k))
	}
	c.basis.Set(s.Frequencies)
	c.residual = c.basis.Residual(c.residual, c.data, c.amplitudes)
	excess := max(0, math.Sqrt(vec.Energy(c.residual))-c.eta)
	return 2 * (sum + excess*math.Sqrt(w.cost().Trace()))
}

// lowerBound scales V until it is feasible, and returns the dual's value there.
func (c *Certifier) lowerBound(w *Weight, s *Solution) float64 {
	if s.Dual == nil {
		return 0
	}
	c.dual = atoms.Snapshots(c.dual, s.Dual)
	norm := math.Sqrt(vec.Energy(c.dual))
	if !positive(norm) {
		return 0
	}
	hints := s.Frequencies
	if math.IsNaN(0 * vec.DotReal(hints, hints)) {
		hints = nil
	}
	for _, peak := range c.scanner.Scan(c.dual, w.cost(), hints) {
		c.peaks = append(c.peaks, Peak{peak.Frequency, peak.Height})
	}
	value := 2 * (real(vec.Dot(c.data, c.dual)) - c.eta*norm) / math.Sqrt(c.peaks[0].Ratio)
	if !positive(value) {
		return 0
	}
	return value
}
