package main

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gridless-dsp/gridless/internal/simulate"
)

const spikedRow = 150

// observed writes a table of 200 rows with a tone of 0.21 cycles a unit, errors, two instruments and one spike. Its
// times are whole, from 1000, but for so much jitter.
func observed(t *testing.T, jitter float64) (path string, times, truth []float64) {
	t.Helper()
	rng, text := simulate.NewRand(3), "time,y,err,tel\n"
	for i := range 200 {
		time, deviation := 1000+float64(i)+jitter*rng.Float64(), 0.01*float64(1+i%5)
		times, truth = append(times, time), append(truth, math.Cos(2*math.Pi*0.21*time)+float64(3*(i%2)))
		value := truth[i] + deviation*rng.NormFloat64()
		if i == spikedRow {
			value += 40
		}
		text += fmt.Sprintf("%v,%v,%v,%c\n", time, value, deviation, 'a'+i%2)
	}
	return saveText(t, "observed.csv", text), times, truth
}

// periodic returns the report without its offset.
func (p printed) periodic() printed {
	p.Lines = slices.DeleteFunc(slices.Clone(p.Lines), func(l printedLine) bool { return l.Frequency == 0 })
	return p
}

type screenedReport struct{ Outliers []int }

func TestUnevenFilesGiveTheirTruth(t *testing.T) {
	near(t, report(t, withSample("estimate cases/nights.csv")...).frequencies(), 2e-5, 0, 1/17.37)
	near(t, report(t, withSample("estimate cases/phone.csv")...).frequencies(), 1e-6, 0, 1.83e-3, 11.2e-3)
	near(t, report(t, withSample("estimate exports/ltspice.txt")...).frequencies(), 1e-3, 2000)
}

func TestPlanets(t *testing.T) {
	near(t, report(t, "estimate", outside(t, "measured/51peg.rv")).periodic().strongest(1).frequencies(), 5e-5, 1/4.231)
	args := []string{"estimate", outside(t, "measured/hd164922.txt"), "--columns", "mnvel", "--group", "tel"}
	// In the default band, a daily alias of the faintest planet fits a little better, and must be warned of.
	mentions(t, expect(t, 0, args...).messages, "near aliases", " at 0.0239")
	const siderealDay = 0.99727
	among(t, report(t, args...).frequencies(), 5e-5, 1/siderealDay+1/41.763)
	got := report(t, append(args, "--band", "0:0.5")...)
	for _, period := range []float64{12.458, 41.763, 75.74, 1207} {
		among(t, got.frequencies(), 0.02/period, 1/period)
	}
	if len(got.Lines) > 6 {
		t.Errorf("%d lines, want at most two besides the four planets", len(got.Lines))
	}
}

func TestVariableStar(t *testing.T) {
	got := report(t, "estimate", outside(t, "measured/linear11375941.csv"), "--band", "0:20")
	near(t, got.periodic().strongest(1).frequencies(), 1e-4, 24/2.58014)
}

func TestTableSaysWhatWasSearchedAndLeftOut(t *testing.T) {
	path, _, _ := observed(t, 0.6)
	mentions(t, expect(t, 0, "estimate", path, "--group", "tel", "--band", "0.1:1.4").out,
		"199 real samples at uneven times", "period", "(unit)", "4.76", "Searched from 0.1 to 1.4", "(from 0: 150)")
	out := expect(t, 0, "estimate", path, "--group", "tel", "--start", "100", "--json").out
	mentions(t, out, `"rate": null`)
	if got := decode[screenedReport](t, out).Outliers; !slices.Equal(got, []int{spikedRow}) {
		t.Errorf("the outliers after --start are %v, want the file's row %d", got, spikedRow)
	}
}

func TestFillIsAtTheRowsTimes(t *testing.T) {
	path, times, truth := observed(t, 0.6)
	filled := filepath.Join(t.TempDir(), "filled.csv")
	expect(t, 0, "estimate", path, "--group", "tel", "--known", "0.21", "--detrend", "1", "--fill", filled)
	var columns [2][]float64
	for _, row := range strings.Fields(contents(t, filled))[1:] {
		for j, field := range strings.Split(row, ",") {
			value, _ := strconv.ParseFloat(field, 64)
			columns[j] = append(columns[j], value)
		}
	}
	near(t, columns[0], 1e-9, times...)
	near(t, columns[1], 0.02, truth...)
}

func TestFlagsThatNeedAGrid(t *testing.T) {
	for flags, cure := range map[string]string{
		"--solver admm": "--solver sliding", "--solver interior --method anm": "--solver sliding",
		"--rate 2": "--rate is for", "--length 900": "--length is for", "--indices 0-19": "--indices is for",
		"--rate 2 --frame 10": "--rate is for",
	} {
		mentions(t, expect(t, 2, withSample("estimate cases/nights.csv "+flags)...).messages, cure)
	}
	// Slight jitter and a column of errors stop none of them.
	text := "time,y,err\n"
	for i := range 24 {
		text += fmt.Sprintf("%.4f,%.3f,0.1\n", float64(i)+0.02*math.Sin(float64(i*i)), math.Cos(float64(i)))
	}
	path := saveText(t, "jitter.csv", text)
	for _, flags := range []string{"--solver interior --method anm", "--length 30", "--noise-std 0.02", "--rate 1"} {
		got := report(t, append([]string{"estimate", path}, strings.Fields(flags)...)...)
		near(t, got.strongest(1).frequencies(), 2e-3, 0.5/math.Pi)
	}
}

func TestFramesHaveTimesErrorsAndGroups(t *testing.T) {
	for _, jitter := range []float64{0, 0.6} {
		path, times, _ := observed(t, jitter)
		out := execute(t, strings.NewReader(contents(t, path)),
			"estimate", "-", "--group", "tel", "--frame", "80", "--hop", "60", "--json")
		frames := decodeFrames(t, out.out)
		if len(frames) != 3 {
			t.Fatalf("%d frames, want 3: %s", len(frames), out.messages)
		}
		for _, frame := range frames {
			near(t, []float64{frame.Time}, 1e-9, times[frame.Start])
			near(t, frame.periodic().frequencies(), 2e-4, 0.21)
			slip := frame.periodic().Lines[0].Phase - 2*math.Pi*0.21*frame.Time
			near(t, []float64{math.Remainder(slip, 2*math.Pi)}, 0.03, 0)
		}
		mentions(t, out.out, `"outliers":[150]`)
	}
}

func TestPicturesAtAnyTimes(t *testing.T) {
	for _, jitter := range []float64{0, 0.6} {
		path, _, _ := observed(t, jitter)
		in := func(name string) string { return filepath.Join(filepath.Dir(path), name) }
		expect(t, 0, "estimate", path, "--group", "tel", "--plot", in("l.svg"), "--plot-passes", in("p.svg"),
			"--plot-fold", in("f.svg"))
		mentions(t, contents(t, in("l.svg")), "periodogram")
		mentions(t, contents(t, in("p.svg")), "Pass 1")
		mentions(t, contents(t, in("f.svg")), "period 4.76")
		mentions(t, expect(t, 2, "estimate", path, "--plot-fold", in("g.svg"), "--fold-line", "99").messages, "is 99")
	}
}
