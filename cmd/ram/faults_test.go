package main

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestSimulatedFaultsAreSeenThrough(t *testing.T) {
	for flags, sign := range map[string]string{
		"--jitter 0.3 --observed 120 --error-spread 10": `"rate": null`,
		"--noise-colour walk":                           `"coloured"`,
		"--clip 0.9 --noise-std 0.01":                   `"outliers": [` + "\n",
	} {
		path, truth := simulated(t, "s.csv", "--real --length 200 --rate 10 --frequencies 1.234 --phases 1 "+flags)
		out := expect(t, 0, "estimate", path, "--json").out
		found := decode[printed](t, out).periodic()
		near(t, found.frequencies(), 2e-3, truth.frequencies()...)
		near(t, found.each(func(l printedLine) float64 { return l.Phase }), 0.1, 1)
		mentions(t, out, sign)
	}
	path := filepath.Join(t.TempDir(), "s.npy")
	args := append([]string{"simulate", path}, strings.Fields("--json --lines 1 --length 200 --spikes 0.03")...)
	want := decode[screenedReport](t, expect(t, 0, args...).out).Outliers
	got := decode[screenedReport](t, expect(t, 0, "estimate", path, "--json").out).Outliers
	if len(want) != 6 || !slices.Equal(got, want) {
		t.Errorf("the spikes are at %v, and were found at %v", want, got)
	}
}
