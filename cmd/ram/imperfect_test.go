package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

type printedArray struct {
	printed
	ArrayError float64 `json:"array_error"`
}

func TestUnequalGainsGiveOneSource(t *testing.T) {
	got := decode[printedArray](t, expect(t, 0, "doa", "testdata/cases/gains.npy", "--json").out)
	if len(got.Lines) != 1 || math.Abs(got.Lines[0].Angle-20) > 0.2 || len(got.Warnings) > 0 {
		t.Errorf("got %+v and the warnings %q, want one source at 20°", got.Lines, got.Warnings)
	}
	if got.ArrayError < 0.03 || got.ArrayError > 0.26 {
		t.Errorf("got the error %g, for gains within ±2 dB", got.ArrayError)
	}
}

func TestSimulatedGainsCalibrateTheArray(t *testing.T) {
	data, calibration := filepath.Join(t.TempDir(), "array.npy"), filepath.Join(t.TempDir(), "gains.csv")
	truth := decode[struct{ Gains [][2]float64 }](t, expect(t, 0, "simulate", data, "--json", "--angles", "-20,15",
		"--length", "8", "--snapshots", "200", "--gain-error", "0.1", "--phase-error", "40").out)
	var text []byte
	for _, gain := range truth.Gains {
		text = fmt.Appendf(text, "%g%+gj\n", gain[0], gain[1])
	}
	if err := os.WriteFile(calibration, text, 0o600); err != nil {
		t.Fatal(err)
	}
	got := decode[printedArray](t, expect(t, 0, "doa", data, "--json", "--calibration", calibration).out)
	if len(got.Lines) != 2 || math.Hypot(got.Lines[0].Angle+20, got.Lines[1].Angle-15) > 0.1 || got.ArrayError > 0.01 {
		t.Errorf("got %+v and the error %g, want sources at −20° and 15°", got.Lines, got.ArrayError)
	}
	expect(t, 2, "simulate", "--phase-error", "3")
}

func TestARadarsGhostsAreWarnedOf(t *testing.T) {
	got := decode[printed](t, expect(t, 0, "doa", outside(t, "measured/radar86.npy"), "--json").out)
	text := strings.Join(got.Warnings, "\n")
	if len(got.Lines) > 2 && !strings.Contains(text, "ghosts") || regexp.MustCompile("white|damped").MatchString(text) {
		t.Errorf("got %d sources for two reflectors, and the warnings %q", len(got.Lines), got.Warnings)
	}
}
