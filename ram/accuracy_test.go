package ram_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// None of these tests gives the estimator a noise level or a number of lines.
const runs = 200

func TestPureNoiseRarelyGivesALine(t *testing.T) {
	t.Parallel()
	for _, n := range []int{64, 1024} {
		for _, imaginary := range []float64{0, 1} {
			alarms := count(runs, func(rng *rand.Rand) bool {
				noise := series(n, func(float64) complex128 {
					return complex(rng.NormFloat64(), imaginary*rng.NormFloat64())
				})
				return len(estimate(t, noise, ram.Settings{}).Lines) > 0
			})
			if alarms > 6 {
				t.Errorf("N = %d, imaginary part %v: lines in %d of %d runs", n, imaginary, alarms, runs)
			}
		}
	}
}

func TestFalseAlarmRateIsTheOneAskedFor(t *testing.T) {
	t.Parallel()
	alarms := count(500, func(rng *rand.Rand) bool {
		noise := series(300, func(float64) complex128 { return simulate.Normal(rng) })
		return len(estimate(t, noise, ram.Settings{FalseAlarm: 0.2}).Lines) > 0
	})
	if alarms < 65 || alarms > 125 {
		t.Errorf("at a rate of 20%%, lines in %d of 500 runs", alarms)
	}
}

// sweep returns the share of runs with the right count and, over those, each
// line's RMS error relative to the bound, and the share within two standard errors.
func sweep(t *testing.T, draw func(*rand.Rand) *simulate.Record) (right float64, ratios []float64, covered float64) {
	t.Helper()
	var squares, bounds [5]float64
	lines := 0
	found := count(runs, func(rng *rand.Rand) bool {
		r := draw(rng)
		result := estimateRecord(t, r, ram.Settings{})
		if lines = len(r.Frequencies); len(result.Lines) != lines {
			return false
		}
		bound := r.Bound()
		for k, e := range simulate.Errors(r.Frequencies, frequencies(result)) {
			squares[k], bounds[k] = squares[k]+e*e, bounds[k]+bound[k]*bound[k]
		}
		for k, e := range simulate.Errors(frequencies(result), r.Frequencies) {
			if math.Abs(e) <= 2*result.Lines[k].FrequencyStderr {
				covered++
			}
		}
		return true
	})
	for k := range lines {
		ratios = append(ratios, math.Sqrt(squares[k]/bounds[k]))
	}
	return float64(found) / runs, ratios, covered / float64(found*lines)
}

func TestArrayErrorsAreNearTheBound(t *testing.T) {
	t.Parallel()
	for _, coherent := range []bool{false, true} {
		right, ratios, _ := sweep(t, func(rng *rand.Rand) *simulate.Record { return simulate.Array(rng, coherent) })
		if right < 0.97 || slices.Max(ratios) > 1.25 {
			t.Errorf("coherent %v: the right count in %v of runs, with errors %.3f times the bound", coherent, right,
				ratios)
		}
	}
}

func TestClosePairHasHonestErrorBars(t *testing.T) {
	t.Parallel()
	right, ratios, covered := sweep(t, func(rng *rand.Rand) *simulate.Record {
		return simulate.ClosePair(rng, 64, 30, 5, 0.1)
	})
	if right < 0.96 || slices.Max(ratios) > 1.2 || covered < 0.9 || covered > 0.98 {
		t.Errorf("the right count in %v of runs, errors %.3f times the bound, %.3f within two standard errors", right,
			ratios, covered)
	}
}

func TestNoiselessDataIsRecoveredExactly(t *testing.T) {
	t.Parallel()
	example := count(runs, func(rng *rand.Rand) bool { return recovers(t, simulate.Example(rng), ram.Settings{}) })
	crowded := count(runs, func(rng *rand.Rand) bool {
		return recovers(t, simulate.Crowded(rng, 14, 1, 0.3), ram.Settings{})
	})
	if example < 198 || crowded < 180 {
		t.Errorf("of %d draws, exact in %d of the paper's example and %d with 14 lines", runs, example, crowded)
	}
}

// Two close cosines and a constant on a slope exercise every term of the bound.
func TestStandardErrorsMatchTheScatterInRealData(t *testing.T) {
	t.Parallel()
	freqs, amplitudes := []float64{0.03, 0.2, 0.212, 0.5}, []float64{1.5, 1, 2, 0.7}
	var squares, stated [2][4]float64
	const draws = 300
	found := count(draws, func(rng *rand.Rand) bool {
		y := realSeries(64, func(n float64) float64 {
			sum := 5 + n/10 + 0.05*rng.NormFloat64()
			for k, f := range freqs {
				sum += amplitudes[k] * math.Cos(2*math.Pi*f*n+float64(3-k))
			}
			return sum
		})
		result := estimate(t, y, ram.Settings{TrendTerms: 2})
		if !matches(frequencies(result), freqs, 0.003) || result.Lines[3].Frequency != 0.5 {
			return false
		}
		for k, line := range result.Lines {
			for which, pair := range [][2]float64{{line.Frequency - freqs[k], line.FrequencyStderr},
				{line.Amplitude - amplitudes[k], line.AmplitudeStderr}} {
				squares[which][k], stated[which][k] = squares[which][k]+pair[0]*pair[0],
					stated[which][k]+pair[1]*pair[1]
			}
		}
		return true
	})
	if found < draws*9/10 {
		t.Errorf("the right lines in %d of %d runs", found, draws)
	}
	for which, name := range []string{"frequency", "amplitude"} {
		for k := range 3 + which { // the line at ½ has no error in frequency
			if ratio := math.Sqrt(squares[which][k] / stated[which][k]); !(ratio > 0.87 && ratio < 1.15) {
				t.Errorf("line %d: the %s scatters %.3f times its standard error", k, name, ratio)
			}
		}
	}
}

func TestRedNoiseDoesNotBecomeLines(t *testing.T) {
	t.Parallel()
	clean := count(20, func(rng *rand.Rand) bool {
		var level float64
		y := realSeries(4096, func(n float64) float64 {
			level = 0.9*level + rng.NormFloat64()
			return level + 0.15*math.Cos(2*math.Pi*0.4*n) // far below the noise at low frequencies
		})
		result := estimate(t, y, ram.Settings{})
		if result.NoiseModel != ram.ColouredNoise || len(result.Warnings) > 0 {
			t.Errorf("the noise is %s, and the warnings are %q", result.NoiseModel, result.Warnings)
		}
		return matches(frequencies(result), []float64{0.4}, 1e-4)
	})
	if clean < 18 {
		t.Errorf("just the one line in %d of 20 runs", clean)
	}
}

func TestMoreSourcesThanSensors(t *testing.T) {
	t.Parallel()
	var angles []float64
	r := &simulate.Record{Length: 12, Indices: []int{0, 1, 2, 3, 7, 11}, NoiseStd: math.Sqrt(0.1)}
	for k := range 8 {
		angles = append(angles, -60+120*float64(k)/7)
		r.Frequencies = append(r.Frequencies, math.Sin(angles[k]*math.Pi/180)/2)
	}
	found := count(20, func(rng *rand.Rand) bool {
		r.Amplitudes = simulate.Amplitudes(rng, 8, 1000, simulate.Normal)
		result, err := ram.DOA(t.Context(), r.Observe(rng, 1000).Data, &ram.Settings{Indices: r.Indices})
		if err != nil {
			t.Fatal(err)
		}
		return warns(result, "uncorrelated") &&
			slices.EqualFunc(result.Lines, angles, func(line ram.Line, angle float64) bool {
				return math.Abs(line.Angle-angle) < 1 && math.Abs(line.Amplitude-1) < 0.2 && line.AngleStderr < 1
			})
	})
	if found < 19 {
		t.Errorf("all 8 sources within 1° in %d of 20 runs", found)
	}
}

// No one of these lines holds enough of the energy to pass the test alone.
func TestManyEqualLinesDoNotMaskEachOther(t *testing.T) {
	t.Parallel()
	for _, shape := range [][3]int{{64, 64, 16}, {256, 128, 20}, {300, 100, 20}, {1024, 300, 50}} {
		n, m, k := shape[0], shape[1], shape[2]
		found := count(10, func(rng *rand.Rand) bool {
			r := &simulate.Record{
				Length: n, Indices: simulate.Indices(rng, n, m), NoiseStd: 0.05,
				Frequencies: simulate.Separated(rng, k, 1/float64(n)),
				Amplitudes:  simulate.Amplitudes(rng, k, 1, simulate.Unit),
			}
			return matches(frequencies(estimateRecord(t, r.Observe(rng, 1), ram.Settings{})), r.Frequencies,
				0.1/float64(n))
		})
		if found < 9 {
			t.Errorf("N, M, K = %v: all the lines in %d of 10 runs", shape, found)
		}
	}
}

// Bursts give each line high sidelobes, which a greedy search takes for lines.
func TestPeriodicGapsDoNotLeaveAliases(t *testing.T) {
	t.Parallel()
	bursts := func(rng *rand.Rand, burst, lines int, noise float64) *simulate.Record {
		r := &simulate.Record{Length: 2400, NoiseStd: noise, Frequencies: simulate.Separated(rng, lines, 0.005),
			Amplitudes: simulate.Amplitudes(rng, lines, 1, simulate.Unit)}
		for k := range r.Frequencies {
			r.Frequencies[k] /= 5
		}
		for n := range r.Length {
			if n%24 < burst {
				r.Indices = append(r.Indices, n)
			}
		}
		return r.Observe(rng, 1)
	}
	found := count(20, func(rng *rand.Rand) bool {
		r := bursts(rng, 8, 15, 0.1)
		result := estimateRecord(t, r, ram.Settings{})
		return matches(frequencies(result), r.Frequencies, 1e-4) && !warns(result, "near aliases")
	})
	if found < 18 {
		t.Errorf("just the true lines in %d of 20 runs", found)
	}
	requireWarning(t, estimateRecord(t, bursts(simulate.NewRand(1), 2, 1, 2), ram.Settings{}), "about as well 0.04166")
}
