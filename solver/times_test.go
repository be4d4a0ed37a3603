package solver_test

import (
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/grid"
	"github.com/gridless-dsp/gridless/internal/model/modeltest"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/solver"
	"github.com/gridless-dsp/gridless/solver/auto"
	"github.com/gridless-dsp/gridless/solver/interior"
)

// tonesAt poses some unit tones at the given times, in noise of the given deviation.
func tonesAt(t *testing.T, times []float64, band solver.Band, noise float64, freqs ...float64) *solver.Problem {
	t.Helper()
	atoms, err := solver.ModelAtTimes(times, band)
	if err != nil {
		t.Fatal(err)
	}
	data := simulate.Amplitudes(simulate.NewRand(1), len(times), 1, simulate.Normal)
	for m, time := range times {
		v := data.At(m, 0) * complex(noise, 0)
		for k, f := range freqs {
			v += cmplx.Rect(1, 2*math.Pi*f*time+float64(k))
		}
		data.Set(m, 0, v)
	}
	eta := 1.2 * noise * math.Sqrt(float64(len(times)))
	return &solver.Problem{Length: len(times), Data: data, Eta: eta, Model: atoms}
}

func certified(t *testing.T, p *solver.Problem, w *solver.Weight, o solver.Options) *solver.Solution {
	t.Helper()
	s, err := solver.Solve(t.Context(), auto.Solver{}, p, w, o)
	if err != nil || s.Status != solver.Solved || s.Certificate.Gap() > 1e-6 {
		t.Fatalf("got %+v, %v", s, err)
	}
	return s
}

// With W = I an atom costs √M on the rows, and √N on the whole grid.
func TestOnAGridTheFirstPassIsAMultipleOfTheGrids(t *testing.T) {
	for _, shape := range [][2]int{{64, 30}, {400, 150}} {
		n, m := shape[0], shape[1]
		indices := simulate.Indices(simulate.NewRand(1), n, m)
		p := tonesAt(t, modeltest.Times(indices), solver.Band{Low: -0.5, High: 0.5}, 0.1, -0.31, 0.1, 0.108, 0.4999)
		onGrid := certified(t, &solver.Problem{Length: n, Indices: indices, Data: p.Data, Eta: p.Eta},
			solver.Identity(n), solver.Options{})
		want := onGrid.Certificate.Objective() * math.Sqrt(float64(m)/float64(n))

		ones, scaled := make([]float64, m), *p
		for i := range ones {
			ones[i] = 1
		}
		scaled.Model = (*solver.Model)(model.NewBox[model.Dictionary](grid.New(n, indices).Scaled(ones)))
		for _, p := range []*solver.Problem{p, &scaled} {
			got := certified(t, p, solver.Identity(m), solver.Options{}).Certificate.Objective()
			if math.Abs(got/want-1) > 2e-6 {
				t.Errorf("N = %d: the objective is %v, want %v", n, got, want)
			}
		}
	}
}

// The dual's highest ratio is found again by brute force.
func TestReweightedPassesMissNoPeak(t *testing.T) {
	rng := simulate.NewRand(1)
	for _, times := range [][]float64{
		simulate.NightlyTimes(rng, 30, 60, 0.02), simulate.UnevenTimes(rng, 140, 60),
		simulate.UnevenTimes(rng, 520, 30),
	} {
		band := solver.Band{Low: 0.1, High: 1.3, Mirrored: true}
		p, w := tonesAt(t, times, band, 0.1, -0.7, 0.099, 0.45, 1.3), solver.Identity(len(times))
		s := certified(t, p, w, solver.Options{})
		for _, epsilon := range []float64{0.5, 0.01} {
			var err error
			if w, err = p.NextWeight(s, epsilon); err != nil {
				t.Fatal(err)
			}
			s = certified(t, p, w, solver.Options{Start: s})
		}
		var freqs []float64
		for f := band.Low; f <= band.High; f += 0.01 / times[len(times)-1] {
			freqs = append(freqs, f, -f)
		}
		dual, highest := s.Dual.RawCMatrix().Data, 0.0
		for k, q := range w.Costs(freqs) {
			var b complex128
			for m, a := range modeltest.Tone(times, model.Point{freqs[k]}) {
				b += cmplx.Conj(a) * dual[m]
			}
			highest = max(highest, real(b*cmplx.Conj(b))/q)
		}
		if highest > 1+1e-5 || highest < 0.9 {
			t.Errorf("%d samples: the dual's ratio reaches %v, want 1", len(times), highest)
		}
	}
}

func TestABandThatCannotFitEndsPromptly(t *testing.T) {
	for _, samples := range []int{10, 60, 300} {
		times := simulate.UnevenTimes(simulate.NewRand(1), samples, 100)
		for _, high := range []float64{0.1001, 0.11, 0.1 + 0.001*float64(samples)} {
			p := tonesAt(t, times, solver.Band{Low: 0.1, High: high}, 0.01, 0.1, 2.7)
			s, err := solver.Solve(t.Context(), auto.Solver{}, p, solver.Identity(samples), solver.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if s.Status != solver.Stalled || s.Iterations > 400 || !math.IsInf(s.Certificate.Objective(), 1) {
				t.Errorf("%d samples, up to %v: %s after %d steps", samples, high, s.Status, s.Iterations)
			}
		}
	}
}

func TestAnAtomOutsideTheBandIsNotCertified(t *testing.T) {
	times := simulate.UnevenTimes(simulate.NewRand(1), 20, 20)
	wide, w := tonesAt(t, times, solver.Band{High: 9}, 0.1, 0.5, 8.5), solver.Identity(20)
	narrow := tonesAt(t, times, solver.Band{High: 8}, 0.1, 0.5, 8.5)
	s := certified(t, wide, w, solver.Options{})
	if inside := certified(t, narrow, w, solver.Options{Start: s}).Frequencies; inside[len(inside)-1] > 8 {
		t.Errorf("from a start outside the band, got %v", inside)
	}
	c, err := solver.NewCertifier(narrow)
	if err != nil || c.Certify(w, s) != nil || !math.IsInf(s.Certificate.Objective(), 1) {
		t.Errorf("got %+v, %v", s.Certificate, err)
	}
}

func TestProblemsAtTimesAreRefusedWithACause(t *testing.T) {
	unit := solver.Band{High: 1}
	build := func(band solver.Band, times ...float64) error {
		_, err := solver.ModelAtTimes(times, band)
		return err
	}
	p := tonesAt(t, []float64{0, 1, 2.5}, unit, 0.1, 0.3)
	_, dense := interior.Solver{}.Open(p)
	prior, _ := solver.WeightFromAtoms(3, []float64{0.3}, []float64{1}, 1)
	_, foreign := solver.Solve(t.Context(), auto.Solver{}, p, prior, solver.Options{})
	for want, err := range map[string]error{
		"no times": build(unit), "ascend": build(unit, 1, 0), "finite": build(unit, 0, math.NaN()),
		"limit": build(unit, 0, 1e7), "below 0": build(solver.Band{Low: -1, High: 1, Mirrored: true}, 0, 1),
		"sliding": dense, "other atoms": foreign,
		"3 samples": (&solver.Problem{Length: 2, Data: mat.NewCDense(2, 1, nil), Model: p.Model}).Validate(),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
