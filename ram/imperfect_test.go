package ram_test

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

func locate(t *testing.T, data mat.CMatrix, settings ram.Settings) *ram.Result {
	t.Helper()
	result, err := ram.DOA(t.Context(), data, &settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// flawed returns two sources at 8 sensors whose gains err by about 10% in all, and those gains.
func flawed(seed uint64, snapshots int) (*simulate.Record, []complex128) {
	rng := simulate.NewRand(seed)
	r := simulate.Imperfect{Sensors: 8, Snapshots: snapshots, SNR: 20}.Draw(rng)
	return r, r.ObserveWith(rng, snapshots, simulate.Flaws{Gain: 0.05, Phase: 5})
}

func sampleCovariance(y *mat.CDense) *mat.CDense {
	rows, cols := y.Dims()
	out := mat.NewCDense(rows, rows, nil)
	for at := range rows * rows * cols {
		i, j, l := at/cols/rows, at/cols%rows, at%cols
		out.Set(i, j, out.At(i, j)+y.At(i, l)*cmplx.Conj(y.At(j, l))/complex(float64(cols), 0))
	}
	return out
}

func TestImperfectArraysGiveTheRightCountAndHonestErrors(t *testing.T) {
	const draws = 12
	scenes := slices.Concat(simulate.ImperfectScenes(5, 500), simulate.ImperfectScenes(8, 500))
	for _, snapshots := range []int{3, 8, 20} {
		scenes = append(scenes, simulate.ImperfectScenes(8, snapshots)[3])
	}
	var covered, sources float64
	for n, scene := range scenes {
		right := 0
		for seed := range draws {
			r := scene.Draw(simulate.NewRand(uint64(n*draws + seed)))
			result := locate(t, r.Data, ram.Settings{})
			if len(result.Passes) == 0 || !result.Status.Complete() {
				t.Fatalf("%v: got %d passes and the status %s", scene, len(result.Passes), result.Status)
			}
			if len(result.Lines) != len(r.Frequencies) {
				continue
			}
			right++
			for k, e := range simulate.Errors(frequencies(result), r.Frequencies) {
				if sources++; math.Abs(e) <= 2*result.Lines[k].FrequencyStderr {
					covered++
				}
			}
		}
		if right < draws-2 {
			t.Errorf("%v: the count is right in %d of %d draws", scene, right, draws)
		}
	}
	if share := covered / sources; share < 0.9 || share > 0.98 {
		t.Errorf("two standard errors cover %.3f of the sources, want about 0.95", share)
	}
}

func TestTheArraysErrorIsEstimated(t *testing.T) {
	const draws = 20
	var squares float64
	for seed := range uint64(draws) {
		r, _ := flawed(seed, 200)
		result := locate(t, r.Data, ram.Settings{})
		squares += result.ArrayError * result.ArrayError / draws
		if math.Abs(result.NoiseStd/r.NoiseStd-1) > 0.1 {
			t.Errorf("seed %d: the noise is %g, want %g", seed, result.NoiseStd, r.NoiseStd)
		}
	}
	if got, want := math.Sqrt(squares), math.Hypot(0.05, 5*math.Pi/180); math.Abs(got/want-1) > 0.15 {
		t.Errorf("the error is %g, want %g", got, want)
	}
}

func TestAnImperfectArrayWithEachKindOfInput(t *testing.T) {
	r, _ := flawed(1, 200)
	given, low := 0.1, 0.01
	for name, result := range map[string]*ram.Result{
		"snapshots":  locate(t, r.Data, ram.Settings{KeepSignal: true}),
		"covariance": locate(t, sampleCovariance(r.Data), ram.Settings{Covariance: 200}),
		"count":      locate(t, r.Data, ram.Settings{Lines: 2}),
		"noise":      locate(t, r.Data, ram.Settings{Noise: ram.NoiseStd(r.NoiseStd)}),
		"error":      locate(t, r.Data, ram.Settings{ArrayError: &given}),
	} {
		requireFrequencies(t, result, r.Frequencies, 0.01)
		if e := result.ArrayError; e < 0.05 || e > 0.15 || name == "error" && e != given || len(result.Warnings) > 0 {
			t.Errorf("%s: got the error %g and the warnings %q", name, e, result.Warnings)
		}
	}
	requireWarning(t, locate(t, r.Data, ram.Settings{ArrayError: &low}), "more than the 0.01 given")
	trusting := locate(t, r.Data, ram.Settings{ArrayError: new(float64)})
	if len(trusting.Lines) <= 2 || trusting.ArrayError != 0 || warns(trusting, "white") || warns(trusting, "damped") {
		t.Errorf("taken as perfect, got %d sources and the warnings %q", len(trusting.Lines), trusting.Warnings)
	}
}

func TestAPerfectArrayKeepsThePlainAnswer(t *testing.T) {
	for seed := range uint64(10) {
		r := simulate.Array(simulate.NewRand(seed), seed%2 == 0)
		settings := ram.Settings{Indices: r.Indices}
		got := locate(t, r.Data, settings)
		settings.ArrayError = new(float64)
		if requireFrequencies(t, got, frequencies(locate(t, r.Data, settings)), 1e-9); got.ArrayError != 0 {
			t.Errorf("seed %d: got the error %g", seed, got.ArrayError)
		}
	}
}

func TestWrongPhasesAreWarnedOf(t *testing.T) {
	scene := simulate.Imperfect{Sensors: 16, Snapshots: 200, SNR: 20, Flaws: simulate.Flaws{Phase: 50}}
	requireWarning(t, locate(t, scene.Draw(simulate.NewRand(1)).Data, ram.Settings{}), "differ from plane waves")
}

func TestCalibrationIsDividedOut(t *testing.T) {
	const snapshots = 300
	rng := simulate.NewRand(3)
	r := simulate.Imperfect{Sensors: 8, Snapshots: snapshots, SNR: 10}.Draw(rng)
	gains := r.ObserveWith(rng, snapshots, simulate.Flaws{Gain: 0.3, Phase: 60})
	divided := mat.NewCDense(8, snapshots, nil)
	var noise float64
	for i, gain := range gains {
		noise += math.Pow(r.NoiseStd/cmplx.Abs(gain), 2) / 8
		for l := range snapshots {
			divided.Set(i, l, r.Data.At(i, l)/gain)
		}
	}
	for _, method := range []ram.Method{ram.Refined, ram.RAM, ram.ANM} {
		want := frequencies(locate(t, divided, ram.Settings{Method: method, Noise: ram.NoiseStd(math.Sqrt(noise))}))
		settings := ram.Settings{Method: method, Noise: ram.NoiseStd(r.NoiseStd), Calibration: gains}
		requireFrequencies(t, locate(t, r.Data, settings), want, 1e-5)
		settings.Covariance = snapshots
		requireFrequencies(t, locate(t, sampleCovariance(r.Data), settings), want, 1e-5)
	}
	// Dividing leaves the noise unequal, which must give no ghosts, even at an array that is said to be perfect.
	for _, arrayError := range []*float64{nil, new(float64)} {
		result := locate(t, r.Data, ram.Settings{Calibration: gains, ArrayError: arrayError})
		requireFrequencies(t, result, r.Frequencies, 0.002)
	}
}

func TestBadArraySettingsAreRefused(t *testing.T) {
	r, gains := flawed(1, 4)
	negative, nan := -0.1, math.NaN()
	for _, c := range []struct {
		settings ram.Settings
		want     string
	}{
		{ram.Settings{ArrayError: &negative}, "from 0 to 1"},
		{ram.Settings{ArrayError: &nan}, "from 0 to 1"},
		{ram.Settings{Calibration: gains[1:]}, "7 gains"},
		{ram.Settings{Calibration: append(slices.Clone(gains[1:]), 0)}, "sensor 7"},
		{ram.Settings{Calibration: gains, Covariance: 4}, "square"},
	} {
		if _, err := ram.DOA(t.Context(), r.Data, &c.settings); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got the error %v, want one that says %q", err, c.want)
		}
	}
	if _, err := ram.Estimate(t.Context(), r.Data, &ram.Settings{Calibration: gains}); err == nil {
		t.Error("Estimate took a calibration")
	}
}
