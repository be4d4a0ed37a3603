package main

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/gridless-dsp/gridless/cmd/internal/schema"
	"github.com/gridless-dsp/gridless/ram"
)

// need says what becomes of a column that is empty, or for which the page has no room.
type need int

const (
	// An essential column is always there.
	essential need = iota
	// A column that is there ifPresent needs some row with a value. Without room, it moves to notes under the rows.
	ifPresent
	// A column that is there ifRoom is dropped instead, but for --all.
	ifRoom
)

// column is one of a table's columns. Its stderr may be nil.
type column struct {
	name, unit    string
	need          need
	value, stderr func(row) string
}

func hasValue(f field, l *ram.Line) bool {
	value := f.number(l)
	return !math.IsNaN(value) && (value != 0 || !f.ZeroIsNone && !f.Positive && f.Kind != schema.Int)
}

// notice keeps what decides the columns, so that they stay for the frames that follow.
func (t *tableReporter) notice(rows []row) {
	for _, r := range rows {
		t.drifts = t.drifts || r.Drift != 0
		t.slow = t.slow || r.Share >= strongShare && math.Abs(r.Frequency) < 1 && t.tidy(r.Frequency) != 0
		for _, f := range t.fields {
			t.led = t.led || f.Leads && hasValue(f, &r.Line)
		}
	}
}

func (t *tableReporter) columns(result *ram.Result) []column {
	var first []column
	last := []column{
		{"amplitude", "", essential, func(r row) string {
			return measured(r.Amplitude, t.roughly(r, r.AmplitudeStderr, r.Amplitude/10))
		}, func(r row) string { return deviation(r.AmplitudeStderr) }},
		{"share", "%", ifPresent, func(r row) string { return percent(r.Share) }, nil},
		{"phase", "rad", ifRoom, func(r row) string { return fixed(r.Phase, 3) }, nil},
		{"SNR", "dB", ifRoom, func(r row) string { return fixed(r.SNR, 1) }, nil},
		{"aliases", "°", ifPresent, aliases, nil},
	}
	if t.all {
		last = append(last, column{"harmonic", "", ifPresent, func(r row) string {
			if r.Harmonic == 0 {
				return ""
			}
			return fmt.Sprintf("%d×%.4g", r.Harmonic, result.Families[r.Family].Fundamental)
		}, nil})
	}
	for _, f := range t.fields {
		if f.Leads {
			first = append(first, t.describedColumn(f))
		} else if f.Heading != "" {
			last = append(last, t.describedColumn(f))
		}
	}
	if t.axisCount() > 1 {
		return t.withAxes(last)
	}
	if !t.led {
		first = t.frequencyColumns()
	}
	return append(first, last...)
}

// roughly returns the error to which a line's value is rounded: its own, or a guess for a peak that was not resolved.
func (t *tableReporter) roughly(r row, stderr, guess float64) float64 {
	if !t.isArray && math.IsNaN(r.Phase) && math.IsNaN(r.FrequencyStderr) {
		return guess
	}
	return stderr
}

// frequencyColumns say where a line is, or a source at a linear array.
func (t *tableReporter) frequencyColumns() []column {
	write := func(r row, frequency float64) string {
		return measured(t.tidy(frequency), t.roughly(r, r.FrequencyStderr, math.Abs(frequency)/1e4))
	}
	frequency := func(r row) string { return write(r, meanFrequency(r.Line)) }
	if t.isArray {
		return []column{
			{"angle", "°", essential, func(r row) string { return measured(roundTo(r.Angle, 1e-9), r.AngleStderr) },
				func(r row) string { return deviation(r.AngleStderr) }},
			{"spatial frequency", "", ifRoom, frequency, nil},
		}
	}
	unit := t.frequencyUnit()
	columns := []column{{"frequency", unit, essential, frequency,
		func(r row) string { return deviation(r.FrequencyStderr) }}}
	if t.drifts {
		columns[0].name = "mean frequency"
	}
	if t.all {
		columns = append(columns, column{"at time 0", unit, ifPresent, func(r row) string {
			if r.Drift == 0 {
				return ""
			}
			return write(r, r.Frequency)
		}, nil})
	}
	if t.hasPeriods() || unit == "Hz" && t.slow {
		columns = append(columns, column{"period", t.timeUnit(), ifPresent, func(r row) string {
			period := 1 / math.Abs(t.tidy(meanFrequency(r.Line)))
			return measured(period, t.roughly(r, r.FrequencyStderr*period*period, period/1e4))
		}, nil})
	}
	return columns
}

// describedColumn returns the column of a field with a heading. It is blank for the lines that have no such value.
func (t *tableReporter) describedColumn(f field) column {
	timeUnit := cmp.Or(t.timeUnit(), strings.TrimPrefix(t.frequencyUnit(), "cycles/"))
	frequencyUnit := t.frequencyUnit()
	if t.isArray {
		frequencyUnit = "spatial frequency"
	}
	if t.isArray && t.led { // the sources have azimuths
		frequencyUnit = "°"
	}
	units := strings.NewReplacer("{time}", timeUnit, "{frequency}", frequencyUnit)
	ifAny := func(cell func(*ram.Line) string) func(row) string {
		return func(r row) string {
			if !hasValue(f, &r.Line) {
				return ""
			}
			return cell(&r.Line)
		}
	}
	c := column{name: f.Heading, unit: units.Replace(f.Unit), need: ifPresent}
	described, found := schema.Line.Stderr(f.Field)
	if !found {
		// With no standard error to round by, a float gets four digits.
		relative := map[schema.Kind]float64{schema.Float: 1e-2}[f.Kind]
		c.value = ifAny(func(l *ram.Line) string { return measured(f.number(l), relative*math.Abs(f.number(l))) })
		return c
	}
	stderr := newField(&schema.Line, described)
	c.value = ifAny(func(l *ram.Line) string { return measured(f.number(l), stderr.number(l)) })
	c.stderr = ifAny(func(l *ram.Line) string { return deviation(stderr.number(l)) })
	return c
}

// tidy turns a frequency that is rounding error into 0.
func (t *tableReporter) tidy(frequency float64) float64 {
	if math.Abs(frequency) < 1e-14*cmp.Or(t.Rate, 1) {
		return 0
	}
	return frequency
}

func roundTo(value, step float64) float64 { return math.Round(value/step) * step }

func aliases(r row) string {
	texts := make([]string, len(r.Aliases))
	for i, alias := range r.Aliases {
		texts[i] = fixed(alias, 1)
	}
	return cmp.Or(strings.Join(texts, ", "), absent)
}
