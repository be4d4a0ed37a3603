package main

import "testing"

func TestRadarReflectors(t *testing.T) {
	for _, name := range []string{"measured/radar86.npy", "measured/radar86.mat"} {
		path := outside(t, name)
		near(t, report(t, "doa", path, "--method", "ram", "--noise-std", "0.2").angles(), 0.1, 0, 7)
		near(t, report(t, "doa", path).strongest(2).angles(), 0.2, 0, 7)
		near(t, report(t, "doa", path, "--count", "10").strongest(2).angles(), 1, 0, 7)
	}
}

func TestTidalConstituents(t *testing.T) {
	got := report(t, "estimate", outside(t, "measured/halifax_2003.csv"), "--time-unit", "h")
	among(t, got.strongest(10).frequencies(), 2e-5, 0.0805114, 0.0789992, 0.0833333, 0.0417807, 0.0387307)
	if len(got.Lines) >= 100 {
		t.Errorf("%d lines, want under 100", len(got.Lines))
	}
}

func TestSeasonsInCarbonDioxide(t *testing.T) {
	got := report(t, "estimate", outside(t, "measured/co2.csv"), "--detrend", "2", "--time-unit", "y")
	among(t, got.strongest(3).frequencies(), 0.002, 1, 2)
}

func TestMainsIsTracked(t *testing.T) {
	frames := decodeFrames(t,
		expect(t, 0, "estimate", outside(t, "measured/mains.wav"), "--frame", "400", "--json").out)
	if len(frames) != 482 {
		t.Errorf("%d frames, want 482", len(frames))
	}
	for _, frame := range frames {
		near(t, frame.strongest(1).frequencies(), 0.1, 50)
		// Close lines that cancel each other would show here.
		near(t, frame.strongest(1).amplitudes(), 0.03, 0.515)
	}
}
