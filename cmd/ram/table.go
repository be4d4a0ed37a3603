package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats"
	"github.com/gridless-dsp/gridless/ram"
)

const (
	// screenLines is the height of a screen, less the prompt. Weak rows are left out to stay within it, with the
	// warnings, but never down to fewer than leastRows.
	screenLines, leastRows = 24, 6
	// frameRows is the number of a frame's rows beyond which weak ones are left out.
	frameRows = 12
)

// tableReporter writes for people.
type tableReporter struct {
	axes
	fields []field
	// all asks for every line. counted and seeded say that the user gave the number of lines, or some fundamentals,
	// and known lists the frequencies that were given.
	all, counted, seeded bool
	known                []float64
	// tracked says that the lines of frames have numbers.
	tracked bool

	// drifts, slow and led say that some row so far drifts, is strong and below 1 in frequency, or has a field that
	// takes the frequency's place.
	drifts, slow, led bool
	// frames and heading are those of a table of frames.
	frames  layout
	heading string
}

func (t *tableReporter) whole(r *ram.Result) string {
	rows := t.rows(r)
	if t.all {
		return t.page(r, rows, nil)
	}
	room := screenLines - strings.Count(wrap(strings.Join(r.Warnings, "\n"), "ram: warning: ", ""), "\n")
	// The notes and the columns depend on the rows that stay, so each length is tried.
	for most := min(len(rows), screenLines); ; most-- {
		kept, weak := strongest(rows, most)
		if text := t.page(r, kept, weak); strings.Count(text, "\n") <= room || most <= leastRows {
			return text
		}
	}
}

// page returns the whole report, with these rows.
func (t *tableReporter) page(r *ram.Result, rows, weak []row) string {
	text := wrap(t.title(r), "", "  ")
	if len(rows) > 0 {
		t.drifts, t.slow = false, false
		t.notice(rows)
		heading, body := (&layout{complete: t.all}).table(t.columns(r), rows)
		text += "\n" + heading + body + "\n"
	}
	return text + wrap(t.linesNotes(r, weak)+t.fitNotes(r), "", "  ")
}

// title says what was found in what.
func (a axes) title(r *ram.Result) string {
	found, row, col := "line", "complex sample", "channel"
	if a.isArray && r.Real {
		found, row, col = "source", "channel", "sample"
	} else if a.isArray {
		found, row, col = "source", "sensor", "snapshot"
	} else if r.Real {
		row = "real sample"
	}
	if a.isArray && a.sensed {
		row = "combination"
	} else if a.numbers != nil || a.sensed {
		col = "snapshot"
	}
	text := count(len(r.Lines), found)
	if n := len(r.Families); n > 0 {
		text += " (" + count(n, "family") + ")"
	}
	if r.Observed == 0 {
		return text
	}
	text += " from " + count(r.Observed, row)
	grid := formats.ShapeText(r.Length)
	if r.Shape != nil {
		grid = formats.ShapeText(r.Shape...)
	}
	switch {
	case a.Uneven:
		text += " at uneven times"
	case a.scattered:
		text += " at scattered places"
	case a.sensed:
		text += " through a matrix, on a grid of " + grid
	case math.IsNaN(a.spacing) && r.Observed < r.Length:
		text += " of " + grid
	case r.Observed+len(r.Outliers) < r.Length || a.axisCount() > 1:
		text += " on a grid of " + grid
	}
	if r.Snapshots > 1 {
		text += ", " + count(r.Snapshots, col)
	}
	return text
}

// outcome puts a status in words.
func outcome(status ram.Status) string {
	return cmp.Or(map[ram.Status]string{
		ram.PassLimit: "reached the pass limit", ram.ToleranceMissed: "missed the tolerance",
		ram.TimedOut: "ran out of time",
	}[status], string(status))
}

func summary(r *ram.Result) string {
	text := fmt.Sprintf("Method %s: %s", r.Method, outcome(r.Status))
	if r.Duration > 0 {
		text += " in " + duration(r.Duration)
	}
	if len(r.Passes) == 0 {
		return text + "."
	}
	var names []string
	worst := 0.0
	for _, p := range r.Passes {
		if worst = max(worst, p.Gap); !slices.Contains(names, p.Solver) {
			names = append(names, p.Solver)
		}
	}
	return fmt.Sprintf("%s; %s by %s, largest gap %.1e.", text, count(len(r.Passes), "pass"),
		strings.Join(names, " and "), worst)
}

// frame keeps the columns of the frames before it. One that needs another column, or a wider one, repeats the heading.
func (t *tableReporter) frame(frame ram.Frame) string {
	r := frame.Result
	rows, weak := t.rows(r), []row(nil)
	if !t.all {
		rows, weak = strongest(rows, frameRows)
	}
	t.notice(rows)
	// The spaces leave room for the larger numbers of later frames.
	leading := []column{constant("start", "", fmt.Sprintf("%7d", frame.Start))}
	if t.hasTime() {
		time := fixed(t.timeAt(frame.Start), max(-exponent(t.step()), 0))
		leading = append(leading, constant("time", t.timeUnit(), fmt.Sprintf("%8s", time)))
	}
	if t.tracked {
		leading = append(leading, column{name: "track", value: trackNumber})
	}
	t.frames.framed, t.frames.complete = true, t.all
	heading, text := t.frames.table(append(leading, t.columns(r)...), rows)
	if !r.Status.Complete() {
		text += t.frames.remark(leading, "("+outcome(r.Status)+")")
	} else if len(rows) == 0 {
		text += t.frames.remark(leading, "(none)")
	}
	if heading != t.heading {
		t.heading, text = heading, heading+text
	}
	return text + under(t.linesNotes(r, weak))
}

// trackNumber returns a row's track. A family has that of its first harmonic, if it has one.
func trackNumber(r row) string {
	if r.Track == 0 {
		return ""
	}
	return strconv.Itoa(r.Track)
}

// constant returns a column that has the same text in every row.
func constant(name, unit, text string) column {
	return column{name: name, unit: unit, value: func(row) string { return text }}
}
