// Package sliding solves the weighted problem by moving a few atoms, and never
// forms an N×N matrix. It is the fastest method wherever the solution has far
// fewer atoms than N.
//
// With A the M×K steering matrix, P = diag(p) and C = APAᴴ + σI, it minimises
//
//	F = Σ q(f_k)·p_k + tr(Y°ᴴC⁻¹Y°)
//
// over powers p ≥ 0 and frequencies f by Newton's method. The dual is V = C⁻¹Y°
// and the residual is σV. Atoms are added where ‖a(f)ᴴV‖² exceeds q(f), and σ
// moves until the residual's norm is η.
package sliding

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/gridless-dsp/gridless/internal/atoms"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/solver"
)

// MaxAtoms is the most atoms that a solution may have. A step takes time cubic
// and memory quadratic in their number.
const MaxAtoms = 2048

const (
	defaultTolerance  = 1e-6
	defaultIterations = 4000

	// pathTolerance is how closely the path is followed while σ is far from its end.
	pathTolerance = 0.1
	// pathStride is the factor by which σ first falls along the path.
	pathStride = 4
)

// Solver is the sliding method. An iteration is one Newton step.
type Solver struct{}

// Name returns "sliding".
func (Solver) Name() string { return "sliding" }

// Open implements solver.Solver.
func (Solver) Open(p *solver.Problem) (solver.Session, error) {
	s := sessions.Get().(*session)
	if err := s.certifier.Reset(p); err != nil {
		return nil, err
	}
	s.Sampling = atoms.NewSampling(p.Length, p.Indices)
	s.data, s.eta, s.norm = atoms.Snapshots(s.data, p.Data), p.EffectiveEta(), p.Norm()
	s.at.basis.Sampling, s.trial.basis.Sampling = s.Sampling, s.Sampling
	s.at.freqs, s.system.elasticity = s.at.freqs[:0], 0
	return &lease{s}, nil
}

var sessions = sync.Pool{New: func() any { return &session{at: new(point), trial: new(point)} }}

// lease keeps a caller from a session that has gone back to the pool.
type lease struct{ session *session }

// Solve implements solver.Session.
func (l *lease) Solve(ctx context.Context, w *solver.Weight, o solver.Options) (*solver.Solution, error) {
	if l.session == nil {
		return nil, errors.New("sliding: the session is closed")
	}
	return l.session.solve(ctx, w, o)
}

// Close implements solver.Session.
func (l *lease) Close() {
	if s := l.session; s != nil && s.WorthPooling(len(s.data)) {
		sessions.Put(s)
	}
	l.session = nil
}

type session struct {
	*atoms.Sampling
	certifier solver.Certifier
	data      []complex128
	eta, norm float64

	cost       *trig.Cost
	scratch    trig.Scratch
	tolerance  float64
	iterations int
	limit      int

	at, trial *point
	anchor    point // the atoms to go back to if an uphill step does not pay
	system    system
	damping   float64
	order     []int
}

func (s *session) solve(ctx context.Context, w *solver.Weight, o solver.Options) (*solver.Solution, error) {
	if err := o.Check(w, s.Length); err != nil {
		return nil, err
	}
	s.cost, s.iterations, s.damping = (*trig.Cost)(w), 0, initialDamping
	s.tolerance, s.limit = cmp.Or(o.Tolerance, defaultTolerance), cmp.Or(o.MaxIterations, defaultIterations)
	if s.eta >= s.norm || !s.warmStart(o.Start) {
		empty := &solver.Solution{Solver: "sliding", Status: solver.Solved, Dual: atoms.Matrix(s.data, s.Count())}
		if err := s.certifier.Certify(w, empty); err != nil || s.eta >= s.norm {
			return empty, err
		}
		if !s.coldStart(s.certifier.Peaks()) {
			empty.Status = solver.Stalled
			return empty, nil
		}
		return s.follow(ctx, w, pathTolerance)
	}
	return s.follow(ctx, w, 0)
}

// follow alternates Newton steps with scans until the certificate holds. The
// violation is how far the last scan's highest peak stood above 1.
func (s *session) follow(ctx context.Context, w *solver.Weight, violation float64) (*solver.Solution, error) {
	const patience = 12 // scans at the final σ that may fail to narrow the gap
	var best *solver.Solution
	stride, idle := float64(pathStride), 0
	for {
		final := violation < 100*s.tolerance
		accuracy := min(pathTolerance, violation) / 10
		if final {
			accuracy = s.tolerance / 10
		}
		arrived := s.slide(ctx, accuracy)

		current := s.solution()
		if err := s.certifier.Certify(w, current); err != nil {
			return nil, err
		}
		gap := current.Certificate.Gap()
		if best == nil || gap < best.Certificate.Gap() || gap <= s.tolerance {
			best, idle = current, 0
		} else if arrived {
			idle++
		}
		best.Iterations = s.iterations
		peaks := s.certifier.Peaks()
		status, err := solver.Stalled, ctx.Err()
		switch {
		case gap <= s.tolerance && final && arrived:
			status, err = solver.Solved, nil
		case err != nil:
			status = solver.Interrupted
		case s.iterations >= s.limit:
			status = solver.IterationLimit
		case len(peaks) == 0 || idle > patience:
		default:
			s.iterations++
			violation = peaks[0].Ratio - 1
			if s.advance(peaks, arrived, accuracy, &stride) {
				if !arrived {
					violation = pathTolerance
				}
				continue
			}
		}
		if best.Status = status; best.Certificate.Gap() <= s.tolerance {
			best.Status = solver.Solved
		}
		return best, err
	}
}

// advance adds the atoms that a scan found missing, or else moves σ along the
// path. It reports whether it could go on.
func (s *session) advance(peaks []solver.Peak, arrived bool, accuracy float64, stride *float64) bool {
	threshold := pathTolerance
	if arrived {
		threshold = max(3*accuracy, s.tolerance/2)
	}
	if peaks[0].Ratio > 1+threshold {
		*stride = pathStride
		return s.add(peaks, threshold)
	}
	if arrived {
		return true
	}
	ok := s.leap(*stride)
	if s.system.elasticity > 0.9 { // the atoms can fit the data exactly, so stride out
		*stride = min(*stride*pathStride, 1e3)
	}
	return ok
}

// add appends the worst violators, at most one in a main lobe.
func (s *session) add(peaks []solver.Peak, threshold float64) bool {
	at, next := s.at, s.trial
	next.copyAtoms(at)
	least := 1 + max(threshold, (peaks[0].Ratio-1)/3)
	for _, peak := range peaks {
		if peak.Ratio < least || len(next.freqs) >= min(MaxAtoms, 2*len(at.freqs)+16) {
			break
		}
		if slices.ContainsFunc(next.freqs[len(at.freqs):], func(f float64) bool { return trig.Distance(f, peak.Frequency)*s.Aperture < 1.5 }) {
			continue
		}
		// The best power for an atom far from the others, and too little for one near them.
		next.freqs = append(next.freqs, peak.Frequency)
		next.powers = append(next.powers, (math.Sqrt(peak.Ratio)-1)*at.sigma/float64(s.Count()))
	}
	// Gaps couple distant atoms, so together they may overshoot.
	for count := len(next.freqs) - len(at.freqs); count > 0; count /= 2 {
		next.freqs, next.powers = next.freqs[:len(at.freqs)+count], next.powers[:len(at.freqs)+count]
		if s.evaluate(next) && (next.value < at.value || count == 1) {
			s.at, s.trial = next, at
			return true
		}
	}
	return false
}

// adopt moves to the trial point, if it can be evaluated.
func (s *session) adopt() bool {
	if !s.evaluate(s.trial) {
		return false
	}
	s.at, s.trial = s.trial, s.at
	return true
}

// solution copies out the current point, with its atoms in ascending order.
func (s *session) solution() *solver.Solution {
	at := s.at
	k := len(at.freqs)
	values, amplitudes := make([]float64, 2*k), make([]complex128, len(at.amplitudes))
	for i, atom := range s.ascending() {
		values[i], values[k+i] = at.freqs[atom], at.powers[atom]
		toStart := s.Uncentre(1, values[i])
		for l := 0; l < len(amplitudes); l += k {
			amplitudes[l+i] = at.amplitudes[l+atom] * toStart
		}
	}
	return &solver.Solution{
		Solver: "sliding", Frequencies: values[:k:k], Powers: values[k:],
		Amplitudes: atoms.Matrix(amplitudes, k), Dual: atoms.Matrix(at.dual, s.Count()),
	}
}

// ascending returns the current atoms' numbers in order of frequency.
func (s *session) ascending() []int {
	freqs := s.at.freqs
	s.order = vec.Resize(s.order, len(freqs))
	for i := range s.order {
		s.order[i] = i
	}
	slices.SortFunc(s.order, func(i, j int) int { return cmp.Compare(freqs[i], freqs[j]) })
	return s.order
}
