package main

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/gridless-dsp/gridless/cmd/internal/schema"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats"
	"github.com/gridless-dsp/gridless/ram"
)

// squeezed returns a text with one space for each run of them.
func squeezed(text string) string { return regexp.MustCompile(" +").ReplaceAllString(text, " ") }

func lacks(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			t.Errorf("%q is in:\n%s", part, text)
		}
	}
}

func fitsIn(t *testing.T, text string, mostLines int) {
	t.Helper()
	lines := strings.Split(strings.TrimSuffix(text, "\n"), "\n")
	tooLong := func(line string) bool { return utf8.RuneCountInString(line) > 100 }
	if len(lines) > mostLines || slices.ContainsFunc(lines, tooLong) {
		t.Errorf("this does not fit %d lines of 100 columns:\n%s", mostLines, text)
	}
}

func steadyLine(frequency, amplitude, share float64) ram.Line {
	return ram.Line{Kind: ram.SteadyLine, Frequency: frequency, FrequencyStderr: 0.1, MeanFrequency: frequency,
		Amplitude: amplitude, AmplitudeStderr: 0.01, Phase: 0.5, SNR: 7, Q: math.NaN(), Width: math.NaN(), Share: share,
		Family: -1}
}

// hum returns a result with a lone line at 70 Hz, and these harmonics of 50 Hz, each of amplitude 6 over its number.
func hum(thd float64, harmonics ...int) *ram.Result {
	r := &ram.Result{Status: ram.Converged, Lines: []ram.Line{steadyLine(70, 0.3, 0.004)}, SINAD: 12.34, SFDR: 15,
		Families: []ram.Family{
			{Fundamental: 50, FundamentalStderr: 0.02, Harmonics: len(harmonics), Share: 0.9, THD: thd},
		}}
	for _, h := range harmonics {
		l := steadyLine(math.Abs(math.Remainder(50*float64(h), 1001)), 6/float64(h), 0.5/float64(h*h))
		l.Family, l.Harmonic = 0, h
		r.Lines = append(r.Lines, l)
	}
	slices.SortFunc(r.Lines, func(a, b ram.Line) int { return int(a.Frequency - b.Frequency) })
	return r
}

func TestAFamilyIsOneRow(t *testing.T) {
	result := hum(-8.25, 1, 2, 3, 20)
	whole := new(request).newReporter(inHertz).whole(result)
	for _, table := range []string{whole, new(request).newReporter(inHertz).frame(ram.Frame{Result: result})} {
		mentions(t, squeezed(table), " 50.000 0.020 6.000 0.010 90.0 0.500 7.0\n"+
			" └ family of 4 harmonics, THD -8.2 dB; amplitudes 6 (1×), 3 (2×), 2 (3×), 0.3 (20×)\n",
			" 70.00 0.10 0.300 ")
		lacks(t, table, "150.00", "weak")
	}
	mentions(t, whole, "5 lines (1 family)", "SINAD of 12.3 dB and an SFDR of 15.0 dB")

	mentions(t, squeezed(new(request).newReporter(inHertz).whole(hum(math.NaN(), 2, 3))),
		" 50.000 0.020 - - 90.0 - -\n └ family of 2 harmonics without the first; amplitudes 3 (2×), 2 (3×)\n")

	mentions(t, squeezed((&request{all: true}).newReporter(inHertz).whole(result)),
		"harmonic\n 1.00 0.10 0.300 0.010 0.12 0.500 7.0 20×50\n", " 150.00 0.10 2.000 0.010 5.6 0.500 7.0 3×50\n",
		"Family at 50.000 ± 0.020 Hz: 4 harmonics, THD -8.2 dB; 90.0% of the variance.\n")
}

func TestADriftingFamilyIsPrintedAtItsMeanFrequency(t *testing.T) {
	result := hum(-8.25, 1, 2)
	first := &result.Lines[slices.IndexFunc(result.Lines, func(l ram.Line) bool { return l.Harmonic == 1 })]
	first.Frequency, first.MeanFrequency, first.Drift = 49, 50, 2
	mentions(t, squeezed(new(request).newReporter(inHertz).whole(result)), " 50.000 0.020 6.000 ")
}

func TestSINADIsLeftOutWhereNoLineRules(t *testing.T) {
	result := hum(0, 1, 2)
	result.SINAD = 1
	lacks(t, new(request).newReporter(inHertz).whole(result), "SINAD")
	mentions(t, (&request{all: true}).newReporter(inHertz).whole(result), "SINAD of 1.0 dB")
}

func TestOnlyWeakRowsAreLeftOut(t *testing.T) {
	crowd := func(lines int, share func(k int) float64) *ram.Result {
		r := &ram.Result{Status: ram.Converged, Warnings: []string{strings.Repeat("long ", 30)}}
		for k := range lines {
			r.Lines = append(r.Lines, steadyLine(float64(k), 1, share(k)))
		}
		return r
	}
	rising := crowd(100, func(k int) float64 { return 1e-5 * float64(k) })
	table := (&request{settings: ram.Settings{Known: []float64{3}}}).newReporter(inHertz).whole(rising)
	fitsIn(t, table, 22)
	// The warning takes two lines, and the title, the heading and the notes seven. Rows 1 to 86 but 3 hold 0.03738.
	mentions(t, squeezed(table), "\n 0 0.10 ", "\n 3.00 ", "\n 87.00 ", "\n 99.00 ",
		"Left out 85 weak rows, with 3.7% of the variance; --all")
	mentions(t, new(request).newReporter(inHertz).frame(ram.Frame{Result: rising}), "Left out 88 weak rows")

	for name, table := range map[string]string{
		"all":     (&request{all: true}).newReporter(inHertz).whole(rising),
		"counted": (&request{settings: ram.Settings{Lines: 100}}).newReporter(inHertz).whole(rising),
		"strong":  new(request).newReporter(inHertz).whole(crowd(40, func(int) float64 { return 0.02 })),
		"few":     new(request).newReporter(inHertz).whole(crowd(12, func(int) float64 { return 1e-9 })),
	} {
		if strings.Contains(table, "Left out") || !strings.Contains(table, " 1.00 ") {
			t.Errorf("%s: rows were left out:\n%s", name, table)
		}
	}
}

// mixed returns a line of each kind, with as many digits as a table ever has.
func mixed() *ram.Result {
	steady := steadyLine(0.01234567891, 1234567.891, 0.2)
	steady.FrequencyStderr, steady.AmplitudeStderr = 1e-14, 1e-7
	damped, drifting, wide := steady, steady, steady
	damped.Frequency, damped.Decay, damped.Q, damped.QStderr = 0.02, 1.234567891e-5, 5089.123456, 0.5
	drifting.Frequency, drifting.MeanFrequency, drifting.Drift, drifting.DriftStderr = 0.03, 0.035, -4.5e-7, 1e-8
	wide.Frequency, wide.Kind, wide.Width, wide.Phase = 0.04, ram.WideLine, 0.006789, math.NaN()
	return &ram.Result{Status: ram.Converged, Lines: []ram.Line{steady, damped, drifting, wide},
		Candidates: slices.Repeat([]ram.Line{steady}, 5), Outliers: slices.Repeat([]int{16000000}, 20)}
}

func TestNoValueOfAShapeIsLostToTheWidth(t *testing.T) {
	daily := formats.Info{Rate: 1, TimeUnit: "d"}
	for _, all := range []bool{false, true} {
		r := &request{all: all}
		for _, table := range []string{
			r.newReporter(daily).whole(mixed()),
			r.newReporter(daily).frame(ram.Frame{Start: 123456789, Result: mixed()}),
		} {
			fitsIn(t, table, 25)
			mentions(t, table, "mean frequency", "0.035", "period", "28.5714", "1.234567891e-05", "5089.12",
				"-4.50e-07", "0.006789")
			if strings.Count(table, "0.006789") != 1 {
				t.Errorf("only one line has a width:\n%s", table)
			}
			if all {
				mentions(t, table, "SNR", "phase", "at time 0")
			}
		}
	}
}

func TestSlowLinesInHertzHavePeriods(t *testing.T) {
	table := func(frequency float64) string {
		return new(request).newReporter(inHertz).whole(&ram.Result{Lines: []ram.Line{steadyLine(frequency, 1, 1)}})
	}
	mentions(t, table(0.5), "period (s)", " 2.00 ")
	lacks(t, table(2), "period")
}

func TestTablesOfSourcesFit(t *testing.T) {
	row, _ := simulated(t, "row.npy", "--angles 1,3 --length 8 --snapshots 40 --spacing 8")
	ring, _ := simulated(t, "ring.npy", "--circle 0.7 --azimuths 40,200 --elevations 30 --noise-std 1e-7")
	for args, last := range map[string]string{row + " --spacing 8": "aliases", ring + " --circle 0.7": "elevation"} {
		for _, more := range []string{"", "--all", "--frame 20", "--frame 20 --all"} {
			table := expect(t, 0, strings.Fields("doa "+args+" "+more)...).out
			fitsIn(t, table, 100)
			mentions(t, table, last, "share")
		}
	}
}

func TestOutsideWavesFitAScreen(t *testing.T) {
	for _, name := range []string{"cases/square.wav", "measured/taxi.csv"} {
		run := expect(t, 0, "estimate", outside(t, name))
		fitsIn(t, run.out, 25-strings.Count(run.messages, "\n"))
		mentions(t, run.out, "family of")
	}
}

func TestASimulatedWaveIsPrintedAndDrawnAsAFamily(t *testing.T) {
	path, _ := simulated(t, "a.npy", "--real --length 500 --frequencies 0.05,0.1,0.15,0.2 --amplitudes 0.5,1,0.3,0.2 "+
		"--noise-std 0.001")
	in := func(name string) string { return filepath.Join(filepath.Dir(path), name) }
	table := expect(t, 0, "estimate", path, "--plot", in("l.svg"), "--plot-fold", in("f.svg")).out
	mentions(t, table, fmt.Sprintf("4 harmonics, THD %.1f dB", 10*math.Log10((1+0.09+0.04)/0.25)))
	mentions(t, contents(t, in("l.svg")), "harmonics of 0.0500", "background")
	matches := func(name, pattern string) {
		if !regexp.MustCompile(pattern).MatchString(contents(t, in(name))) {
			t.Errorf("%s lacks %s", name, pattern)
		}
	}
	matches("f.svg", `folded at 0\.0(5|4999)`)
	expect(t, 0, "estimate", path, "--plot-fold", in("g.svg"), "--fold-line", "3")
	matches("g.svg", `folded at 0\.1(5|499)`)
}

// python/tests/test_schema.py tries each kind of option and column on whole records.
func TestFramesRepeatTheHeadingForANewColumn(t *testing.T) {
	extra := schema.Field{Name: "extra", Field: "Angle", Kind: schema.Float, Heading: "extra"}
	table := &tableReporter{fields: []field{newField(&schema.Line, extra)}}
	var text strings.Builder
	for _, value := range []float64{math.NaN(), math.NaN(), 2.5, math.NaN()} {
		result := &ram.Result{Status: ram.Converged, Lines: []ram.Line{{Angle: value}}}
		text.WriteString(table.frame(ram.Frame{Result: result}))
	}
	var last []string
	for line := range strings.Lines(text.String()) {
		last = append(last, strings.TrimSpace(line[strings.LastIndex(line, " "):]))
	}
	if got, want := strings.Join(last, " "), "SNR (dB) 0.0 0.0 extra (dB) 2.500 0.0"; got != want {
		t.Errorf("the rows end in %q, want %q:\n%s", got, want, &text)
	}
}
