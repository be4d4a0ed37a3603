package main

import (
	"math"
	"math/cmplx"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats"
)

func TestDefaultSceneIsResolvedThoughItsPeriodogramHasOnePeak(t *testing.T) {
	made := expect(t, 0, "simulate")
	mentions(t, made.messages, "Truth: 2 lines", "0.2078125")
	got := decode[printed](t, execute(t, strings.NewReader(made.out), "estimate", "-", "--json").out)
	near(t, got.frequencies(), 5e-4, 0.2, 0.2078125)

	data, err := formats.Read("-", formats.Options{Stdin: strings.NewReader(made.out)})
	if err != nil {
		t.Fatal(err)
	}
	height := func(step int) float64 {
		var sum complex128
		for n := range 64 {
			sum += data.Matrix.At(n, 0) * tone(-float64(step*n)/1e4)
		}
		return cmplx.Abs(sum)
	}
	peaks := 0
	for step := 1920; step < 2160; step++ {
		if height(step) > max(height(step-1), height(step+1)) {
			peaks++
		}
	}
	if peaks != 1 {
		t.Errorf("the periodogram has %d peaks near the pair", peaks)
	}
}

func TestSimulatedDataIsItsTruthPlusNoise(t *testing.T) {
	for flags, observed := range map[string]int{
		"--lines 3 --length 2000 --observed 1500 --amplitudes 1,2,3 --noise-std 0.3":       1500,
		"--real --rate 50 --frequencies 0,7,25 --phases 0.5 --length 2000 --noise-std 0.3": 2000,
		"--real --lines 30 --noise-std 0":                                                  64,
		"--angles -50,10 --spacing 0.8 --indices 0,3-5 --noise-std 0":                      4,
		"--scene example --seed 3":                                                         30,
	} {
		path, truth := simulated(t, "data.csv", flags)
		data, err := formats.Read(path, formats.Options{})
		if err != nil {
			t.Fatal(err)
		}
		rows, _ := data.Matrix.Dims()
		count, energy := 0, 0.0
		for n := range rows {
			var model complex128
			for _, l := range truth.Lines {
				model += cmplx.Rect(l.Amplitude, l.Phase) * tone(l.Frequency*float64(n)/max(truth.Rate, 1))
			}
			if data.Real {
				model = complex(real(model), 0)
			}
			if miss := cmplx.Abs(data.Matrix.At(n, 0) - model); !math.IsNaN(miss) {
				count, energy = count+1, energy+miss*miss
			}
		}
		if deviation := math.Sqrt(energy / float64(count)); count != observed || truth.Observed != observed ||
			math.Abs(deviation-truth.NoiseStd) > 0.05*truth.NoiseStd+1e-10 {
			t.Errorf("%s: %d rows with noise %v, but the truth is %+v", flags, count, deviation, truth)
		}
	}
}

func TestSeedFixesTheData(t *testing.T) {
	for _, scene := range []string{"example", "crowded", "array", "coherent"} {
		draw := func(seed string) string { return expect(t, 0, "simulate", "--scene", scene, "--seed", seed).out }
		if first := draw("1"); first != draw("1") || first == draw("2") {
			t.Errorf("%s does not follow its seed", scene)
		}
	}
}

func TestCoherentSourcesAreFound(t *testing.T) {
	file := filepath.Join(t.TempDir(), "truth.json")
	path, _ := simulated(t, "array.npy", "--angles 20,-5 --length 10 --snapshots 30 --coherent --truth "+file)
	near(t, decode[printed](t, contents(t, file)).angles(), 0, -5, 20)
	near(t, report(t, "doa", path).angles(), 0.1, -5, 20)
}
