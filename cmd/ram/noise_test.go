package main

import (
	"slices"
	"testing"
)

var tides = []float64{0.89324, 0.92954, 1.00274, 1.89598, 1.93227, 2}

func TestIntegersKeepAWeakLine(t *testing.T) {
	near(t, report(t, withSample("estimate cases/adc.npy")...).frequencies(), 1e-5, 0.1013, 0.2317)
}

func TestAClippedSineIsOneLine(t *testing.T) {
	for _, flags := range []string{"", "--missing 0 --missing 293"} {
		got := report(t, withSample("estimate cases/clipped.csv "+flags)...)
		near(t, got.frequencies(), 2e-6, 0, 0.021352)
		near(t, got.amplitudes(), 1, 166, 240)
	}
	kept := report(t, withSample("estimate cases/clipped.csv --outliers keep")...)
	among(t, kept.frequencies(), 1e-4, 3*0.021352)
}

func TestOneSpikeHidesNoTide(t *testing.T) {
	out := expect(t, 0, withSample("estimate cases/tide_spike.csv --json")...).out
	near(t, decode[printed](t, out).frequencies(), 1e-3, tides...)
	if got := decode[screenedReport](t, out).Outliers; !slices.Equal(got, []int{700}) {
		t.Errorf("the outliers are %v, want row 700", got)
	}
}

func TestRedNoiseGivesNoSlowTides(t *testing.T) {
	got := report(t, withSample("estimate cases/tide_month.csv")...)
	near(t, got.periodic().frequencies(), 4e-3, tides...)
	if len(got.Warnings) > 0 {
		t.Errorf("got the warnings %q", got.Warnings)
	}
}

func TestPinkNoiseGivesNoLine(t *testing.T) {
	out := expect(t, 0, withSample("estimate cases/pink.npy --json")...).out
	near(t, decode[printed](t, out).frequencies(), 0)
	mentions(t, out, `"noise_model": "coloured"`)
	mentions(t, expect(t, 0, withSample("estimate cases/pink.npy --noise-model white")...).messages, "taken as white")
}

func TestKnownTidesAreListedAsGiven(t *testing.T) {
	got := report(t, withSample("estimate cases/tide_month.csv --known 2,2.00548,5 --band 1.5:6")...)
	near(t, got.frequencies(), 1e-3, 1.89598, 1.93227, 2, 2.00548, 5)
	near(t, got.frequencies()[2:], 0, 2, 2.00548, 5)
}

func TestCarbonDioxideNeedsNoDetrending(t *testing.T) {
	got := report(t, "estimate", outside(t, "measured/co2.csv"), "--time-unit", "y").periodic()
	near(t, got.strongest(2).frequencies(), 0.002, 1, 2)
	if lowest := got.frequencies()[0]; lowest < 0.99 {
		t.Errorf("the trend became a line at %g", lowest)
	}
}

func TestAPulsatingStarAboveItsNyquistFrequency(t *testing.T) {
	got := report(t, "estimate", outside(t, "measured/kic9651065.txt"), "--band", "0:35", "--lines", "8")
	// The third drifts, and so starts a little higher than its mean.
	among(t, got.frequencies(), 5e-4, 19.47768, 21.71214, 30.80190, 17.69942, 22.69430)
}
