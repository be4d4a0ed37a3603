package main

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats"
	"github.com/gridless-dsp/gridless/ram"
)

var inHertz = formats.Info{Rate: 1000, TimeUnit: "s"}

// struck returns a result with a steady line, a wide one, two candidates and an onset.
func struck() *ram.Result {
	nan := math.NaN()
	steady := ram.Line{Kind: ram.SteadyLine, Frequency: 50, FrequencyStderr: 0.1, MeanFrequency: 50, Amplitude: 2,
		Phase: 1.25, Q: nan, EnvelopeOf: nan, Width: nan, Share: 0.25, FalseAlarm: 1e-9, Certified: true, Family: -1}
	wide, slow, slower := steady, steady, steady
	wide.Kind, wide.Frequency, wide.MeanFrequency, wide.Phase, wide.Width = ram.WideLine, 120, 120, nan, 7.5
	wide.Amplitude, wide.Certified = 3, false
	slow.Frequency, slow.Share, slower.Frequency, slower.Share = 4, 0.06, 1.5, 0.12
	return &ram.Result{Status: ram.Converged, Lines: []ram.Line{steady, wide}, Candidates: []ram.Line{slower, slow},
		Onset: 30, BackgroundShare: 0.5, SearchComplete: true}
}

func TestTableOfAWideLineWithCandidatesAndAnOnset(t *testing.T) {
	notes := []string{
		"2 candidates missed the test, in Hz: 1.50 (12% of the variance), 4.00 (6% of the variance).\n",
		"onset at row 30 ",
	}
	whole := new(request).newReporter(inHertz).whole(struck())
	mentions(t, whole, append(notes, "2 lines\n", "No pass certifies lines that are wide", "background holds 50.0%")...)
	framed := new(request).newReporter(inHertz).frame(ram.Frame{Result: struck()})
	mentions(t, framed, notes...)
	for _, table := range []string{whole, framed} {
		mentions(t, squeezed(table), "width", " 25.0 1.250 0.0\n", " 25.0 - 0.0 7.500\n")
	}
	mentions(t, (&request{isArray: true}).newReporter(formats.Info{}).whole(struck()), "(spatial frequency)")

	plain := struck()
	plain.Lines, plain.Candidates, plain.Onset = plain.Lines[:1], nil, 0
	table := new(request).newReporter(inHertz).whole(plain)
	for _, word := range []string{"width", "candidate", "onset", "certifies"} {
		if strings.Contains(table, word) {
			t.Errorf("a steady line's table has %q:\n%s", word, table)
		}
	}
}

func TestJSONOfAWideLineWithCandidatesAndAnOnset(t *testing.T) {
	reporter := (&request{json: true}).newReporter(inHertz)
	for _, text := range []string{reporter.whole(struck()), reporter.frame(ram.Frame{Result: struck()})} {
		got := decode[map[string]any](t, text)
		wide, candidate := got["lines"].([]any)[1].(map[string]any), got["candidates"].([]any)[0].(map[string]any)
		values := []any{got["onset"], got["background_share"], got["search_complete"], wide["kind"], wide["phase"],
			wide["mean_frequency"], wide["width"], wide["share"], wide["false_alarm"], candidate["frequency"],
			candidate["width"], len(candidate)}
		want := []any{30.0, 0.5, true, "wide", nil, 120.0, 7.5, 0.25, 1e-9, 1.5, nil, len(wide)}
		if !slices.Equal(values, want) {
			t.Errorf("got %v, want %v", values, want)
		}
	}
	mentions(t, reporter.whole(&ram.Result{}), `"candidates": []`)
	mentions(t, reporter.frame(ram.Frame{Result: &ram.Result{}}), `"candidates":[]`)

	sources := (&request{json: true, isArray: true}).newReporter(formats.Info{}).whole(struck())
	mentions(t, sources, `"kind": "wide"`, `"width": 7.5`, `"background_share": 0.5`, `"search_complete": true`)
	if strings.Contains(sources, "candidates") || strings.Contains(sources, "onset") {
		t.Errorf("doa reports what only estimate has:\n%s", sources)
	}
}

func TestCSVOfAWideLine(t *testing.T) {
	mentions(t, (&request{csv: true}).newReporter(inHertz).whole(struck()),
		",certified,kind,mean_frequency,width,share,false_alarm,family,harmonic,track\n",
		",true,steady,50,,0.25,1e-09,,,\n", ",false,wide,120,7.5,0.25,1e-09,,,\n")
}

func TestOnsetCountsTheFilesRows(t *testing.T) {
	result := struck()
	moved, none := inFile(result, 100), inFile(&ram.Result{}, 100)
	if moved.Onset != 130 || result.Onset != 30 || none.Onset != 0 {
		t.Errorf("the onsets are %d, %d and %d; want 130, 30 and 0", moved.Onset, result.Onset, none.Onset)
	}
}

func TestFoldLineCountsEveryRow(t *testing.T) {
	for line, want := range []int{1, 0, 1} {
		if got, err := (folding{line: line}).choose(struck().Lines); got != want || err != nil {
			t.Errorf("--fold-line %d chose %d (%v), want %d", line, got, err, want)
		}
	}
}

func TestFlagsOfTheSearchAreChecked(t *testing.T) {
	path := referenceFile("noisy-full")
	expect(t, 0, "estimate", path, "--effort", "2", "--dynamic-range", "60", "--onset", "none")
	expect(t, 0, "doa", path, "--effort", "2", "--dynamic-range", "60")
	for line, cause := range map[string]string{
		"estimate --effort 0": "above 0", "doa --dynamic-range -3": "above 0", "estimate --onset 5": "auto or none",
		"doa --onset none": "ram estimate", "estimate --model wide --method anm": "wide lines are fitted",
	} {
		mentions(t, expect(t, 2, append(strings.Fields(line), path)...).messages, cause)
	}
}

func TestTableRoundsAPeakThatWasNotResolved(t *testing.T) {
	result, nan := struck(), math.NaN()
	peak := &result.Lines[1]
	peak.Frequency, peak.FrequencyStderr, peak.Amplitude, peak.AmplitudeStderr = 664.3112224, nan, 0.3063307548, nan
	table := new(request).newReporter(inHertz).whole(result)
	mentions(t, squeezed(table), " 664.311 - 0.306 - ")
}
