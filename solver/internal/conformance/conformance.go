// Package conformance is the one suite that every solver must pass. Each solver's package calls
// [Run] from an external test.
package conformance

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/reference"
	"github.com/gridless-dsp/gridless/ram"
	"github.com/gridless-dsp/gridless/solver"
	"github.com/gridless-dsp/gridless/solver/internal/linear"
	"github.com/gridless-dsp/gridless/solver/sliding"
)

// Config says what is asked of a solver. The zero value asks the most.
type Config struct {
	// FirstOrder asks for a gap of 1e-4 and the recorded objectives within 1e-3, in place of 1e-6 and
	// 1e-5. The passes of a noiseless reference case, the slowest, are then judged by where they end.
	FirstOrder bool
	// Draws is the number of random problems, and MaxLength their greatest N. Defaults: 96 and 40,
	// or for a first-order solver 24 and 12.
	Draws, MaxLength int
	// NoiselessIterations, if positive, cuts each pass of a noiseless reference case short, to save time.
	NoiselessIterations int
	// Dense says that the solver forms N×N matrices, and so must refuse a long grid.
	Dense bool
}

type suite struct {
	Config
	solver solver.Solver
	// The gap, and how near the objectives must be, and the frequencies in units of 1/N.
	gap, objective, frequency float64
}

// Run runs the suite as subtests of t.
func Run(t *testing.T, s solver.Solver, config Config) {
	t.Helper()
	c := suite{Config: config, solver: s, gap: 1e-6, objective: 1e-5, frequency: 1e-4}
	draws, maxLength := 96, 40
	if c.FirstOrder {
		c.gap, c.objective, c.frequency = 1e-4, 1e-3, 5e-3
		draws, maxLength = 24, 12
	}
	if c.Draws == 0 {
		c.Draws = draws
	}
	if c.MaxLength == 0 {
		c.MaxLength = maxLength
	}
	for _, name := range reference.Names {
		t.Run("Reference/"+name, func(t *testing.T) { c.wholeLoop(t, reference.Load(name)) })
	}
	t.Run("RandomProblemsAreCertified", c.randomProblems)
	t.Run("OneAtomHasItsClosedForm", c.oneAtom)
	t.Run("NoiseThatCoversTheDataGivesNoAtoms", c.noAtoms)
	t.Run("StoppingEarlyIsReportedAndHarmless", c.stoppedEarly)
	t.Run("AnEndedContextStopsTheSolve", c.interrupted)
	t.Run("BadInputIsAnError", c.badInput)
	if c.Dense {
		t.Run("ALongGridIsRefused", c.tooLarge)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (c suite) open(t *testing.T, p *solver.Problem) solver.Session {
	t.Helper()
	session, err := c.solver.Open(p)
	must(t, err)
	t.Cleanup(session.Close)
	return session
}

// solved solves at the solver's default tolerance, and holds the answer to it.
func (c suite) solved(t *testing.T, session solver.Session, p *solver.Problem, w *solver.Weight) *solver.Solution {
	t.Helper()
	s, err := session.Solve(t.Context(), w, solver.Options{})
	must(t, err)
	c.check(t, p, w, s)
	return s
}

func (c suite) check(t *testing.T, p *solver.Problem, w *solver.Weight, s *solver.Solution) {
	t.Helper()
	if s.Status != solver.Solved || !(s.Certificate.Gap() <= c.gap) || s.Solver == "" {
		t.Fatalf("%q ended %s after %d iterations, with a gap of %g",
			s.Solver, s.Status, s.Iterations, s.Certificate.Gap())
	}
	must(t, Verify(p, w, s, c.gap))
	for k, f := range s.Frequencies {
		if !(f >= -0.5 && f < 0.5 && s.Powers[k] > 0) {
			t.Errorf("atom %d has frequency %g and power %g", k, f, s.Powers[k])
		}
	}
	// Atoms that the gap cannot resolve may be left out, but the rest must explain the data.
	if excess := misfitOf(p, atomSum(p, s)) - p.EffectiveEta(); !(excess <= 3*math.Sqrt(c.gap)*p.Norm()) {
		t.Errorf("the %d atoms miss the data by %g more than η", len(s.Frequencies), excess)
	}
}

// wholeLoop runs the paper's loop, in which each weight comes from the solver's own last pass.
func (c suite) wholeLoop(t *testing.T, ref *reference.Case) {
	settings := ram.Settings{
		Method: ram.RAM, Solver: sliding.Solver{}, Noise: ram.NoiseNorm(ref.Eta), MaxPasses: reference.MaxPasses,
		KeepPasses: true,
	}
	bySliding, err := ram.Estimate(t.Context(), ref.Full, &settings)
	must(t, err)
	settings.Solver = c.solver
	if ref.Eta == 0 {
		settings.MaxIterations = c.NoiselessIterations
	}
	result, err := ram.Estimate(t.Context(), ref.Full, &settings)
	must(t, err)

	var iterations []int
	for _, pass := range result.Passes {
		iterations = append(iterations, pass.Iterations)
	}
	t.Log("iterations:", iterations)

	frequencies := func(r *ram.Result) (all []float64) {
		for _, line := range r.Lines {
			all = append(all, line.Frequency)
		}
		return all
	}
	tolerance := c.frequency / float64(ref.Length)
	if ref.Eta == 0 {
		sameFrequencies(t, "the truth", frequencies(result), ref.TrueFrequencies, tolerance)
		if c.FirstOrder {
			return
		}
	} else {
		sameFrequencies(t, "the record", frequencies(result), ref.FinalFrequencies, tolerance)
		sameFrequencies(t, "sliding", frequencies(result), frequencies(bySliding), tolerance)
	}

	// A warm start that already meets the tolerance can end the loop early, so the passes that it
	// did not reach are solved alone.
	p, err := Reference(ref)
	must(t, err)
	session := c.open(t, p)
	for i, want := range ref.Passes {
		var s *solver.Solution
		if _, snapshots := ref.Observed.Dims(); i < len(result.Passes) {
			pass := result.Passes[i]
			s = pass.Solution
			if snapshots == 1 { // with more, the loop may pose the problem in another basis
				c.check(t, p, pass.Weight, s)
			}
		} else {
			w, err := ReferenceWeight(ref, i)
			must(t, err)
			s = c.solved(t, session, p, w)
		}
		got := s.Certificate.Objective()
		if s.Status != solver.Solved || !(s.Certificate.Gap() <= c.gap) ||
			!(math.Abs(got-want.Objective) <= c.objective*want.Objective) {
			t.Errorf("pass %d: %s with objective %.9g and gap %.2g, want %.9g",
				i, s.Status, got, s.Certificate.Gap(), want.Objective)
		}
	}
}

func sameFrequencies(t *testing.T, source string, got, want []float64, tolerance float64) {
	t.Helper()
	missing := slices.ContainsFunc(want, func(f float64) bool {
		return !slices.ContainsFunc(got, func(g float64) bool { return trig.Distance(f, g) <= tolerance })
	})
	if missing || len(got) != len(want) {
		t.Errorf("the lines are %v, but %s has %v", got, source, want)
	}
}

// randomProblems solves each draw, and then a second pass at an ε from ½ to 2⁻¹⁰.
func (c suite) randomProblems(t *testing.T) {
	for seed := range c.Draws {
		d, err := Random(uint64(seed), c.MaxLength)
		must(t, err)
		t.Run(d.Name, func(t *testing.T) {
			before := linear.Clone(d.Problem.Data)
			session := c.open(t, d.Problem)
			w, err := c.solved(t, session, d.Problem, d.Weight).NextWeight(d.Problem.Length,
				math.Ldexp(1, -10+seed%4*3))
			must(t, err)
			c.solved(t, session, d.Problem, w)
			if !mat.CEqual(before, d.Problem.Data) {
				t.Error("the data was modified")
			}
		})
	}
}

// line returns gappy samples of amplitude·a(0.3).
func line(amplitude complex128, eta float64) *solver.Problem {
	p := &solver.Problem{Length: 9, Indices: []int{0, 1, 3, 4, 8}, Eta: eta}
	data := mat.NewCDense(len(p.Indices), 1, nil)
	for i, index := range p.Indices {
		data.Set(i, 0, amplitude*atom(0.3, index))
	}
	p.Data = data
	return p
}

// oneAtom expects 2·√N·(|s| − η/√M), at any scale of the data.
func (c suite) oneAtom(t *testing.T) {
	for _, scale := range []float64{1, 1e-9, 1e9} {
		p := line(complex(3*scale, -4*scale), scale*math.Sqrt(5))
		s := c.solved(t, c.open(t, p), p, solver.Identity(p.Length))
		if got := s.Certificate.Objective() / scale; !(math.Abs(got-24) <= 24*c.gap) {
			t.Errorf("scale %g: the objective is %.9g, want 24", scale, got)
		}
		sameFrequencies(t, "the truth", s.Frequencies, []float64{0.3}, c.frequency)
	}
}

func (c suite) noAtoms(t *testing.T) {
	for _, p := range []*solver.Problem{line(0, 0), line(1, 3)} {
		s := c.solved(t, c.open(t, p), p, solver.Identity(p.Length))
		if len(s.Frequencies) != 0 || s.Certificate.Objective() != 0 {
			t.Errorf("η = %g: %d atoms, and an objective of %g", p.Eta, len(s.Frequencies), s.Certificate.Objective())
		}
		_, err := s.NextWeight(p.Length, 0.5)
		must(t, err)
	}
}

func (c suite) stoppedEarly(t *testing.T) {
	ref := reference.Load("noisy-gaps")
	p, err := Reference(ref)
	must(t, err)
	for _, limit := range []int{1, 2, 5} {
		session := c.open(t, p)
		s, err := session.Solve(t.Context(), solver.Identity(p.Length), solver.Options{MaxIterations: limit})
		must(t, err)
		optimum, claim := ref.Passes[0].Objective, s.Certificate
		if s.Status != solver.IterationLimit || s.Iterations < 1 || claim.Gap() <= c.gap {
			t.Errorf("limit %d: %s after %d iterations, with a gap of %g", limit, s.Status, s.Iterations, claim.Gap())
		}
		if !(claim.LowerBound() <= optimum && optimum <= claim.Objective()) {
			t.Errorf("limit %d: the bounds %g and %g exclude the optimum %g",
				limit, claim.LowerBound(), claim.Objective(), optimum)
		}
		w, err := s.NextWeight(p.Length, 0x1p-10)
		must(t, err)
		c.solved(t, session, p, w)
	}
	settings := ram.Settings{Method: ram.RAM, Solver: c.solver, Noise: ram.NoiseNorm(ref.Eta), MaxIterations: 2,
		MaxPasses: 12}
	result, err := ram.Estimate(t.Context(), ref.Full, &settings)
	must(t, err)
	if result.Status != ram.ToleranceMissed {
		t.Errorf("a loop of passes cut short ended as %s", result.Status)
	}
}

func (c suite) interrupted(t *testing.T) {
	p, err := Reference(reference.Load("exact-64"))
	must(t, err)
	session := c.open(t, p)
	for _, delay := range []time.Duration{0, 3 * time.Millisecond} {
		ctx, cancel := context.WithTimeout(t.Context(), delay)
		s, err := session.Solve(ctx, solver.Identity(p.Length), solver.Options{})
		cancel()
		finished := delay > 0 && err == nil && s.Status == solver.Solved
		if !finished && (!errors.Is(err, context.DeadlineExceeded) || s != nil && s.Status != solver.Interrupted) {
			t.Fatalf("after %v: got %+v and the error %v", delay, s, err)
		}
	}
	w, err := ReferenceWeight(reference.Load("exact-64"), 3)
	must(t, err)
	c.solved(t, session, p, w)
}

func (c suite) badInput(t *testing.T) {
	if _, err := c.solver.Open(line(1, -1)); err == nil {
		t.Error("a negative η was accepted")
	}
	session := c.open(t, line(1, 0))
	for what, solve := range map[string]struct {
		w *solver.Weight
		o solver.Options
	}{
		"no weight":                   {nil, solver.Options{}},
		"a weight of the wrong order": {solver.Identity(8), solver.Options{}},
		"a tolerance of NaN":          {solver.Identity(9), solver.Options{Tolerance: math.NaN()}},
	} {
		if _, err := session.Solve(t.Context(), solve.w, solve.o); err == nil {
			t.Errorf("%s was accepted", what)
		}
	}
}

func (c suite) tooLarge(t *testing.T) {
	p := line(1, 0)
	p.Length = 1 << 22
	_, err := c.solver.Open(p)
	var refusal *solver.MemoryError
	if !errors.As(err, &refusal) || refusal.Needed <= refusal.Limit || !strings.Contains(err.Error(), "sliding") {
		t.Errorf("got %v, want a MemoryError that points to the sliding solver", err)
	}
}
