package ram_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
	"github.com/gridless-dsp/gridless/solver/admm"
)

func TestAStruckNoteIsFittedFromItsOnset(t *testing.T) {
	for _, start := range []float64{2, 20, 500} {
		rng := simulate.NewRand(1)
		result := estimate(t, realSeries(4000, func(n float64) float64 {
			if n -= start; n < 0 {
				return 1e-3 * rng.NormFloat64()
			}
			return math.Exp(-n/900)*math.Cos(0.7*n) + 0.02*math.Exp(-n/2000)*math.Cos(1.9*n) + 1e-3*rng.NormFloat64()
		}), ram.Settings{})
		requireFrequencies(t, result, []float64{0.7 / (2 * math.Pi), 1.9 / (2 * math.Pi)}, 1e-5)
		if l := result.Lines[0]; math.Abs(float64(result.Onset)-start) > 2 || math.Abs(l.Amplitude-1) > 0.01 {
			t.Errorf("struck at %v: the onset is %d, and the line %+v", start, result.Onset, l)
		}
	}
}

func TestASwellOrASquareWaveHasNoOnset(t *testing.T) {
	for name, at := range map[string]func(n float64) float64{
		"swell":  func(n float64) float64 { return math.Exp(-(n-600)*(n-600)/2e4) * math.Cos(0.6*n) },
		"square": func(n float64) float64 { return math.Copysign(1, math.Sin(2*math.Pi*(n+0.5)/1000)) },
	} {
		rng := simulate.NewRand(1)
		data := realSeries(2000, func(n float64) float64 { return at(n) + 0.02*rng.NormFloat64() })
		if onset := estimate(t, data, ram.Settings{}).Onset; onset != 0 {
			t.Errorf("%s: the onset is %d", name, onset)
		}
	}
}

func TestTwoCyclesStandOutOfRedNoise(t *testing.T) {
	const runs = 20
	if right := count(runs, func(rng *rand.Rand) bool {
		var weather float64
		result := estimate(t, realSeries(730, func(n float64) float64 {
			weather = 0.7*weather + 2*rng.NormFloat64()
			return 10*math.Cos(2*math.Pi*n/365+1) + weather
		}), ram.Settings{})
		return matches(frequencies(&ram.Result{Lines: tonesOf(result)}), []float64{1.0 / 365}, 0.1/365)
	}); right < runs-1 {
		t.Errorf("%d of %d are right", right, runs)
	}
}

func TestASlowLineInDoubtIsACandidate(t *testing.T) {
	isIt := func(l ram.Line) bool { return math.Abs(l.Frequency*400-2.5) < 0.75 && l.Share > 0.05 }
	var candidates, lines int
	for seed := range uint64(20) {
		rng := simulate.NewRand(seed)
		var walk float64
		result := estimate(t, realSeries(400, func(n float64) float64 {
			walk += 0.1 * rng.NormFloat64()
			return 1.5*math.Cos(2*math.Pi*2.5*n/400) + walk
		}), ram.Settings{})
		if slices.ContainsFunc(result.Candidates, isIt) {
			candidates++
		} else if slices.ContainsFunc(result.Lines, isIt) {
			lines++
		}
	}
	if candidates == 0 || candidates+lines < 18 {
		t.Errorf("of 20 draws, it is a line in %d and a candidate in %d", lines, candidates)
	}
}

func TestTheDynamicRangeLeavesOutWeakLines(t *testing.T) {
	s := simulate.NewSeries(2000, false, 1e-4, simulate.Tone{Frequency: 0.1, Amplitude: 1},
		simulate.Tone{Frequency: 0.2, Amplitude: 0.02}, simulate.Tone{Frequency: 0.3, Amplitude: 0.002}).
		Observe(simulate.NewRand(1))
	requireFrequencies(t, estimateSeries(t, s, ram.Settings{}), []float64{0.1, 0.2, 0.3}, 1e-5)
	requireFrequencies(t, estimateSeries(t, s, ram.Settings{DynamicRange: 40}), []float64{0.1, 0.2}, 1e-5)
}

// manyModes returns 120 modes in 8,192 samples, over a range of 30 dB, and their frequencies.
func manyModes(seed uint64) (s *simulate.Series, tones []simulate.Tone, frequencies []float64) {
	const n, modes = 8192, 120
	rng := simulate.NewRand(seed)
	for k := range modes {
		frequencies = append(frequencies, (float64(k)+0.2+0.6*rng.Float64())/modes-0.5)
		tones = append(tones, simulate.Tone{
			Frequency: frequencies[k], Amplitude: math.Pow(10, -1.5*rng.Float64()), Decay: (2 + 28*rng.Float64()) / n,
		})
	}
	return simulate.NewSeries(n, false, 0.003, tones...).Observe(rng), tones, frequencies
}

// The last few modes show as low peaks, when the search has already become costly.
func TestTheLastOfManyModesAreFound(t *testing.T) {
	t.Parallel()
	for seed := uint64(6); seed < 10; seed++ {
		s, _, want := manyModes(seed)
		requireFrequencies(t, estimateSeries(t, s, ram.Settings{}), want, 1.0/8192)
	}
}

func TestManyModesAreAllFoundOrTheBudgetIsNamed(t *testing.T) {
	t.Parallel()
	const n = 8192
	s, tones, want := manyModes(1)
	requireFrequencies(t, estimateSeries(t, s, ram.Settings{}), want, 1.0/n)
	hasty := estimateSeries(t, s, ram.Settings{Effort: 0.02})
	if requireWarning(t, hasty, "budget"); hasty.SearchComplete {
		t.Error("with little effort, the search is said to be complete")
	}
	for _, tone := range tones { // a tapered periodogram shows those that are still strong in mid-record
		if tone.Amplitude*math.Exp(-tone.Decay*n/4) > 0.01 && !slices.ContainsFunc(hasty.Lines, func(l ram.Line) bool {
			return math.Abs(l.Frequency-tone.Frequency) < 3.0/n
		}) {
			t.Errorf("with little effort, %+v is not listed", tone)
		}
	}
}

func TestAStrongToneIsListedWheneverTimeRunsOut(t *testing.T) {
	s := simulate.NewSeries(5000, true, 1, simulate.Tone{Frequency: 0.21, Amplitude: 3}).Observe(simulate.NewRand(1))
	var results int
	for polls := 1; polls < 100; polls++ {
		left := polls
		result, _ := ram.Estimate(endsAfter{t.Context(), &left}, s.Data(), nil)
		if result == nil || result.Status != ram.TimedOut {
			continue
		}
		if results++; !matches(frequencies(&ram.Result{Lines: tonesOf(result)}), []float64{0.21}, 1e-3) ||
			warns(result, "the data is noise") {
			t.Errorf("after %d polls: got %v and the warnings %q", polls, frequencies(result), result.Warnings)
		}
	}
	if results == 0 {
		t.Error("no run that timed out had a result")
	}
}

func TestAPassThatMissesItsToleranceCertifiesNothing(t *testing.T) {
	r := simulate.ClosePair(simulate.NewRand(1), 64, 30, 5, 0.05)
	lines := estimateRecord(t, r, ram.Settings{Solver: admm.Solver{}, MaxIterations: 1}).Lines
	if len(lines) == 0 || slices.ContainsFunc(lines, func(l ram.Line) bool { return l.Certified }) {
		t.Errorf("got %+v", lines)
	}
}

func TestNoiseUncoversALineUnderTheRoundingStep(t *testing.T) {
	rng := simulate.NewRand(1)
	result := estimate(t, realSeries(4096, func(n float64) float64 {
		return math.Round(1900*math.Cos(0.9*n) + 0.45*math.Cos(2*n) + 0.4*rng.NormFloat64())
	}), ram.Settings{})
	requireFrequencies(t, result, []float64{0.9 / (2 * math.Pi), 1 / math.Pi}, 1e-4)
}

func TestNightlySamplesReachPastTheirDailyAliases(t *testing.T) {
	rng := simulate.NewRand(1)
	times := simulate.NightlyTimes(rng, 120, 400, 0.25)
	for _, f := range []float64{0.77, 3.6} {
		result := estimate(t, series(len(times), func(i float64) complex128 {
			return complex(real(cmplx.Rect(1, 2*math.Pi*f*times[int(i)]))+0.1*rng.NormFloat64(), 0)
		}), ram.Settings{Times: times})
		requireFrequencies(t, result, []float64{f}, 1e-3)
	}
}

func TestAClickIsASpikeAndNoOnset(t *testing.T) {
	for _, row := range []int{30, 50, 70} {
		rng := simulate.NewRand(1)
		data := realSeries(100, func(n float64) float64 { return math.Cos(1.3*n) + 0.3*rng.NormFloat64() })
		data.Set(row, 0, 500)
		result := estimate(t, data, ram.Settings{})
		requireFrequencies(t, result, []float64{1.3 / (2 * math.Pi)}, 1e-3)
		if result.Onset != 0 || !slices.Equal(result.Outliers, []int{row}) {
			t.Errorf("a click at %d: the onset is %d, and the outliers are %v", row, result.Onset, result.Outliers)
		}
	}
}
