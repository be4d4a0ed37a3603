package ram_test

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

func requireLines(t *testing.T, result *ram.Result, want [][3]float64, tolerance float64) {
	t.Helper()
	if len(result.Lines) != len(want) {
		t.Fatalf("got %+v, want %v", result.Lines, want)
	}
	for k, line := range result.Lines {
		turn := math.Remainder(line.Phase-want[k][2], 2*math.Pi)
		if !(math.Abs(line.Frequency-want[k][0])+math.Abs(line.Amplitude-want[k][1])+math.Abs(turn) < tolerance) {
			t.Errorf("%s: got %+v, want the frequency, amplitude and phase %v", result.Method, line, want[k])
		}
	}
}

func TestRealDataListsEachCosineOnce(t *testing.T) {
	at := func(n float64) float64 { return 1 + 2*math.Cos(2*math.Pi*0.1*n+0.3) - 0.5*math.Cos(math.Pi*n) }
	want := [][3]float64{{0, 1, 0}, {10, 2, 0.3}, {50, 0.5, math.Pi}}
	for _, n := range []int{63, 64, 1000} {
		for _, method := range []ram.Method{ram.Refined, ram.RAM} {
			requireLines(t, estimate(t, realSeries(n, at), ram.Settings{Method: method, Rate: 100}), want, 1e-9)
		}
		// Rounding a periodic signal makes harmonics, which are not lines of the signal.
		rounded := realSeries(n, func(n float64) float64 { return math.Round(1e4*at(n)) / 1e4 })
		requireLines(t, estimate(t, rounded, ram.Settings{Rate: 100}), want, 1e-3)
		rng := simulate.NewRand(1)
		noisy := realSeries(n, func(n float64) float64 { return at(n) + 0.01*rng.NormFloat64() })
		requireLines(t, estimate(t, noisy, ram.Settings{Rate: 100}), want, 0.02)
	}
	if result := estimate(t, realSeries(64, at), ram.Settings{Complex: true}); result.Real || len(result.Lines) != 4 {
		t.Errorf("as complex data: got %+v", result)
	}
}

// Gaps give the line at ½ sidelobes that are significant beside so little noise.
func TestEdgeLineIsNotMistakenForItsSidelobes(t *testing.T) {
	for seed := range uint64(10) {
		rng := simulate.NewRand(seed)
		indices := simulate.Indices(rng, 300, 60)
		y := realSeries(60, func(i float64) float64 {
			n := float64(indices[int(i)])
			return math.Cos(2*math.Pi*0.25*n+1) + math.Cos(math.Pi*n) + 1e-6*rng.NormFloat64()
		})
		requireLines(t, estimate(t, y, ram.Settings{Indices: indices, Noise: ram.NoiseStd(2e-6)}),
			[][3]float64{{0.25, 1, 1}, {0.5, 1, 0}}, 1e-4)
	}
}

func TestCosinesBesideTheEdgesStayOffThem(t *testing.T) {
	for _, n := range []int{48, 600} {
		low, high := 0.4/float64(n), 0.5-0.3/float64(n)
		y := realSeries(n, func(i float64) float64 {
			return math.Cos(2*math.Pi*low*i+1) + 2*math.Cos(2*math.Pi*high*i-0.5)
		})
		requireLines(t, estimate(t, y, ram.Settings{}), [][3]float64{{low, 1, 1}, {high, 2, -0.5}}, 1e-6)
	}
}

func TestTrendIsFittedWithTheLinesAndFillsTheGaps(t *testing.T) {
	at := func(n float64) float64 { return 300 + n - 0.01*n*n + math.Cos(2*math.Pi*0.03*n+2) }
	truth := realSeries(80, at)
	gappy := realSeries(80, func(n float64) float64 {
		if n >= 30 && n < 40 || n > 76 {
			return math.NaN()
		}
		return at(n)
	})
	for _, method := range []ram.Method{ram.Refined, ram.RAM} {
		result := estimate(t, gappy, ram.Settings{Method: method, TrendTerms: 3, KeepSignal: true})
		if requireLines(t, result, [][3]float64{{0.03, 1, 2}}, 1e-8); relativeError(result.Signal, truth) > 1e-20 {
			t.Errorf("%s: the filled signal errs by %g", method, relativeError(result.Signal, truth))
		}
	}
}

func TestAmplitudesAndPhasesSurviveTheReductionOfSnapshots(t *testing.T) {
	for _, snapshots := range []int{2, 8, 700} {
		rng := simulate.NewRand(1)
		r := &simulate.Record{
			Length: 40, Indices: []int{5, 6, 8, 11, 15, 16, 22, 30, 31, 33, 37, 38},
			Frequencies: []float64{-0.3, 0.11, 0.12},
			Amplitudes:  simulate.Amplitudes(rng, 3, snapshots, simulate.Normal),
		}
		result := estimateRecord(t, r.Observe(rng, snapshots), ram.Settings{KeepSignal: true})
		var want [][3]float64
		for k, f := range r.Frequencies {
			var energy float64
			for l := range snapshots {
				energy += math.Pow(cmplx.Abs(r.Amplitudes.At(k, l)), 2)
			}
			want = append(want, [3]float64{f, math.Sqrt(energy / float64(snapshots)),
				cmplx.Phase(r.Amplitudes.At(k, 0))})
		}
		requireLines(t, result, want, 1e-9)
		if relativeError(result.Amplitudes, r.Amplitudes)+relativeError(result.Signal, r.Signal()) > 1e-20 {
			t.Errorf("L = %d: the amplitudes or the signal are wrong", snapshots)
		}
	}
}

func TestKnownCountIsMet(t *testing.T) {
	for _, n := range []int{64, 1024} {
		r := simulate.ClosePair(simulate.NewRand(1), n, n/2, 5, 0.05)
		for _, lines := range []int{1, 5, 9} {
			result := estimateRecord(t, r, ram.Settings{Lines: lines})
			if len(result.Lines) != lines {
				t.Errorf("N = %d: asked for %d lines, got %d", n, lines, len(result.Lines))
			} else if lines == 5 {
				requireFrequencies(t, result, r.Frequencies, 0.1/float64(n))
			}
		}
	}
}

func TestCountBeyondTheDataIsMetOrExplained(t *testing.T) {
	rng := simulate.NewRand(1)
	result := estimate(t, realSeries(256, func(float64) float64 { return rng.NormFloat64() }), ram.Settings{Lines: 80})
	if found := len(result.Lines); found < 40 || found < 80 != warns(result, "80 lines were asked for") {
		t.Errorf("got %d lines and the warnings %q", found, result.Warnings)
	}
	requireWarning(t, estimateRecord(t, simulate.Example(rng), ram.Settings{Lines: 8}), "holds only 5")
}

func TestSNRIsThatOfOneSample(t *testing.T) {
	result := estimateRecord(t, simulate.ClosePair(simulate.NewRand(1), 2000, 2000, 3, 0.1), ram.Settings{})
	for _, line := range result.Lines {
		if math.Abs(line.SNR-20) > 1 || len(result.Warnings) > 0 {
			t.Errorf("got %+v and the warnings %q, want 20 dB and none", line, result.Warnings)
		}
	}
}

func TestAnglesAndTheirAliases(t *testing.T) {
	locate := func(sensors int, f, spacing float64) (*ram.Result, ram.Line) {
		y := series(sensors, func(n float64) complex128 { return cmplx.Rect(1, 2*math.Pi*f*n) })
		result, err := ram.DOA(t.Context(), y, &ram.Settings{Spacing: spacing})
		if err != nil || len(result.Lines) != 1 {
			t.Fatalf("got %+v, %v", result, err)
		}
		return result, result.Lines[0]
	}
	for _, angle := range []float64{45, -45, 0, 90} {
		result, line := locate(5, 0.33356*math.Sin(angle*math.Pi/180), 0.33356)
		if !(math.Abs(line.Angle-angle) < 1e-4) || len(result.Warnings) > 0 {
			t.Errorf("got %+v, want %v°", result, angle)
		}
	}
	result, line := locate(8, 0.8*math.Sin(50*math.Pi/180), 0.8)
	if requireWarning(t, result, "-28.9° may as well be at 50.0°"); len(line.Aliases) != 1 ||
		math.Abs(line.Aliases[0]-50) > 1e-6 {
		t.Errorf("got %+v", line)
	}
	result, line = locate(8, 0.4, 0.25)
	if requireWarning(t, result, "no real angle"); !math.IsNaN(line.Angle) {
		t.Errorf("got %+v", line)
	}
}

func TestEvenlySkippedSamplesGiveTheLowestAlias(t *testing.T) {
	var indices []int
	for n := range 20 {
		indices = append(indices, 1+3*n)
	}
	for _, method := range []ram.Method{ram.Refined, ram.RAM} {
		y := series(20, func(i float64) complex128 { return cmplx.Rect(2, 2*math.Pi*0.1*(1+3*i)+1) })
		result := estimate(t, y, ram.Settings{Method: method, Indices: indices})
		requireLines(t, result, [][3]float64{{0.1, 2, 1}}, 1e-6)
		requireWarning(t, result, "aliases every 0.333333")
	}
}

func TestTooManyLinesAreFlagged(t *testing.T) {
	r := simulate.Crowded(simulate.NewRand(1), 28, 1, 1)
	requireWarning(t, estimateRecord(t, r, ram.Settings{Method: ram.ANM, Noise: ram.NoiseStd(0)}),
		"more than the data can identify")
	requireWarning(t, estimateRecord(t, r, ram.Settings{Noise: ram.NoiseStd(0)}), "more lines than it can identify")
	requireWarning(t, estimateRecord(t, simulate.ClosePair(simulate.NewRand(1), 64, 64, 3, 0.1),
		ram.Settings{Noise: ram.NoiseStd(0.03), Lines: 3}), "more than the 0.03 given")
}
