package fit_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/damped"
	"github.com/gridless-dsp/gridless/internal/model/grid"
	"github.com/gridless-dsp/gridless/internal/model/modeltest"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

var tones = []simulate.Tone{
	{Frequency: 0.11, Amplitude: 1, Phase: 1}, {Frequency: 0.118, Amplitude: 0.7, Phase: -2, Decay: 0.01},
	{Frequency: 0.3, Amplitude: 2, Decay: 0.004, Drift: 1e-4},
}

// draw returns 90 of 128 samples of the tones, and starts a fifth of a bin from each.
func draw(isReal bool, noiseStd float64) (*simulate.Series, fit.Samples, []model.Line) {
	rng := simulate.NewRand(1)
	s := simulate.NewSeries(128, isReal, noiseStd, tones...).Thin(rng, 90).Observe(rng)
	steady := grid.New(128, s.Indices())
	var m model.Series = damped.New(steady, steady, nil, 0, 1<<model.Decay|1<<model.Drift)
	if isReal {
		m = model.NewReal(m)
	}
	_, middle := m.Times()
	var lines []model.Line
	for _, tone := range tones {
		at := model.Point{tone.Frequency + tone.Drift*middle + 0.2/128, 0.8 * tone.Decay, 0.8 * tone.Drift}
		lines = append(lines, m.Shape().Line(at))
	}
	return s, fit.Samples{Model: m, Values: s.Values, Snapshots: 1}, lines
}

func TestNoiselessLinesAreFittedExactlyBesideATrend(t *testing.T) {
	for _, isReal := range []bool{false, true} {
		s, samples, start := draw(isReal, 0)
		for i, time := range s.Times {
			samples.Trend = append(samples.Trend, complex(time, 0))
			s.Values[i] += complex(0.03*time, 0)
		}
		d := fit.NewData(samples)
		f := d.WithTrend(d.Fit(t.Context(), start, tuning.Tight))
		if slope := d.Coefficients(f.Trend)[0]; !f.Exact || cmplx.Abs(slope-0.03) > 1e-9 {
			t.Fatalf("real %v: the fit leaves %v, with the slope %v", isReal, f.Energy, slope)
		}
		for k, tone := range tones {
			at, amplitude := f.Lines[k].At, f.Amplitudes[k]*d.Model.Origin(f.Lines[k].At)
			if math.Abs(at[model.Decay]-tone.Decay) > 1e-9 || math.Abs(at[model.Drift]-tone.Drift) > 1e-9 ||
				cmplx.Abs(amplitude-tone.At(0)) > 1e-7 {
				t.Errorf("real %v: got %v with the amplitude %v, want %+v", isReal, at, amplitude, tone)
			}
		}
	}
}

// leastSquares returns the energy that some lines leave, by a dense QR factorisation.
func leastSquares(t *testing.T, s *simulate.Series, middle float64, lines []model.Line) float64 {
	m, centred := len(s.Times), slices.Clone(s.Times)
	floats.AddConst(-middle, centred)
	a, y := mat.NewDense(2*m, 2*len(lines), nil), mat.NewVecDense(2*m, nil)
	for k, line := range lines {
		for i, v := range modeltest.Tone(centred, line.At) {
			a.Set(i, 2*k, real(v))
			a.Set(i, 2*k+1, -imag(v))
			if y.SetVec(i, real(s.Values[i])); !s.Real {
				a.Set(m+i, 2*k, imag(v))
				a.Set(m+i, 2*k+1, real(v))
				y.SetVec(m+i, imag(s.Values[i]))
			}
		}
	}
	var x, fitted mat.VecDense
	if err := x.SolveVec(a, y); err != nil {
		t.Fatal(err)
	}
	fitted.MulVec(a, &x)
	y.SubVec(y, &fitted)
	return mat.Dot(y, y)
}

func TestEnergyAndContributionsAreThoseOfLeastSquares(t *testing.T) {
	for _, isReal := range []bool{false, true} {
		s, samples, start := draw(isReal, 0.1)
		d := fit.NewData(samples)
		f := d.Fit(t.Context(), start, tuning.Tight)
		_, middle := d.Model.(model.Series).Times()
		least := leastSquares(t, s, middle, f.Lines)
		if math.Abs(f.Energy/least-1) > 1e-9 {
			t.Errorf("real %v: the energy is %v, want %v", isReal, f.Energy, least)
		}
		for k, got := range d.Contributions(f) {
			want := leastSquares(t, s, middle, slices.Delete(slices.Clone(f.Lines), k, k+1)) - least
			if math.Abs(got/want-1) > 1e-8 {
				t.Errorf("real %v: line %d contributes %v, want %v", isReal, k, got, want)
			}
			for _, bins := range []float64{-1e-3, 1e-3} {
				moved := slices.Clone(f.Lines)
				if moved[k].At[model.Frequency] += bins / 128; leastSquares(t, s, middle, moved) < least {
					t.Errorf("real %v: line %d fits better %v bins away", isReal, k, bins)
				}
			}
		}
	}
}

func TestUncertaintiesAreTheCramerRaoBound(t *testing.T) {
	const noiseStd = 1e-4
	for _, isReal := range []bool{false, true} {
		s, samples, start := draw(isReal, noiseStd)
		d := fit.NewData(samples)
		all := d.Uncertainties(d.Fit(t.Context(), start, tuning.Tight), noiseStd)
		for k, bound := range s.Bound() {
			got := []float64{all[k].Amplitude, all[k].Params[model.Decay], all[k].Params[model.Drift], all[k].Params[0]}
			want := []float64{bound.Amplitude, bound.Decay, bound.Drift, bound.Frequency}
			if bound.Drift > 0 { // its frequency is that in the middle, and the bound's that at the start
				got, want = got[:3], want[:3]
			}
			if !floats.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 0.01*b }) {
				t.Errorf("real %v, line %d: got %v, want %v", isReal, k, got, want)
			}
		}
	}
}

func TestLinesThatAreAlikeCannotBeFitted(t *testing.T) {
	_, samples, start := draw(false, 0.1)
	if f := fit.NewData(samples).Fit(t.Context(), append(start, start[0]), tuning.Tight); f != nil {
		t.Errorf("got %v", f.Lines)
	}
}
