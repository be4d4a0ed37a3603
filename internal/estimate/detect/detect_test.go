package detect_test

import (
	"math"
	"slices"
	"testing"

	"github.com/gridless-dsp/gridless/internal/estimate/detect"
	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/damped"
	"github.com/gridless-dsp/gridless/internal/model/grid"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

func data(s *simulate.Series) *fit.Data {
	steady := grid.New(int(s.Times[len(s.Times)-1])+1, s.Indices())
	var m model.Series = damped.New(steady, steady, nil, 0, 1<<model.Decay|1<<model.Drift)
	if s.Real {
		m = model.NewReal(m)
	}
	return fit.NewData(fit.Samples{Model: m, Values: s.Values, Snapshots: 1, White: true})
}

// The best line in pure noise is found by a scan, and must pass as often as the test says, by either of its forms.
func TestNoisePassesAtTheFalseAlarmRate(t *testing.T) {
	const draws, rate = 1000, 0.1
	for _, isReal := range []bool{false, true} {
		for _, known := range []float64{0, 1} {
			passed, disagreed := 0.0, 0
			for seed := range uint64(draws) {
				s := simulate.NewSeries(64, isReal, 1).Observe(simulate.NewRand(seed))
				d := detect.New(data(s), detect.Test{FalseAlarm: rate, NoiseStd: known})
				empty := d.Empty()
				top := slices.MinFunc(d.Scanner(empty).Peaks(nil, 0), model.ByHeight)
				if f := d.Fit(t.Context(), []model.Line{d.Line(top.At)}, tuning.Loose); f != nil {
					passes := d.Contributions(f)[0] > d.Threshold(f, f.Lines[0])
					if passes {
						passed++
					}
					if passes != (d.Score(f) < d.Score(empty)) {
						disagreed++
					}
				}
				d.Release()
			}
			if share := passed / draws; share < 0.6*rate || share > 1.3*rate || disagreed > 0 {
				t.Errorf("real %v, noise %v: %v pass, want %v; the score disagrees on %d", isReal, known, share, rate,
					disagreed)
			}
		}
	}
}

func TestASteadyLinePassesForDampedAtItsShareOfTheRate(t *testing.T) {
	const draws, rate = 2000, 0.9
	passed := 0.0
	for seed := range uint64(draws) {
		s := simulate.NewSeries(32, false, 0.1,
			simulate.Tone{Frequency: 0.2, Amplitude: 1}).Observe(simulate.NewRand(seed))
		d := detect.New(data(s), detect.Test{FalseAlarm: rate})
		line := d.Line(model.Point{0.2})
		steady := d.Fit(t.Context(), []model.Line{line}, tuning.Tight)
		line.Free |= 1 << model.Decay
		f := d.Fit(t.Context(), []model.Line{line}, tuning.Tight)
		if steady.Energy-f.Energy > d.ParamThreshold(f, line) {
			passed++
		}
		d.Release()
	}
	if want := draws * rate * tuning.ParamChance; math.Abs(passed-want) > 3*math.Sqrt(want) {
		t.Errorf("%v of %d pass, want %v", passed, draws, want)
	}
}

func TestARunIsModulatedOnlyIfItsLinesAreInStep(t *testing.T) {
	// By the Jacobi-Anger expansion, the first are the lines of a tone whose phase swings by one radian.
	bessel := []float64{math.Jn(-2, 1), math.Jn(-1, 1), math.J0(1), math.J1(1), math.Jn(2, 1)}
	for want, phases := range map[bool][]float64{true: {0, 0, 0, 0, 0}, false: {1, 2, 0, -0.4, 3}} {
		s := simulate.NewSeries(256, false, 0.01, simulate.Tone{Frequency: -0.3, Amplitude: 1})
		for k, amplitude := range bessel {
			s.Tones = append(s.Tones, simulate.Tone{Frequency: 0.1 + float64(2*k)/256, Amplitude: amplitude,
				Phase: phases[k]})
		}
		d := data(s.Observe(simulate.NewRand(1)))
		var lines []model.Line
		for _, tone := range s.Tones {
			lines = append(lines, d.Line(model.Point{tone.Frequency}))
		}
		f := d.Fit(t.Context(), lines, tuning.Tight)
		runs := detect.Runs(d, f)
		if len(runs) != 1 || !slices.Equal(runs[0], []int{1, 2, 3, 4, 5}) {
			t.Fatalf("got the runs %v", runs)
		}
		// The frequency swings by two bins, whose RMS is √2.
		r := detect.Describe(d, f, runs[0])
		if r.Modulated != want || r.Main != 3 || want && math.Abs(r.Wander*256/math.Sqrt2-1) > 0.1 {
			t.Errorf("the phases %v give %+v", phases, r)
		}
	}
}
