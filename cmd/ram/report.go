package main

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gridless-dsp/gridless/cmd/internal/schema"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats"
	"github.com/gridless-dsp/gridless/ram"
)

// statusError is the status of a frame that could not be estimated.
const statusError ram.Status = "error"

// reporter turns results into the text for standard output.
type reporter interface {
	whole(*ram.Result) string
	// frame is called for each frame in order. Its Result is never nil.
	frame(ram.Frame) string
}

func (r *request) newReporter(info formats.Info) reporter {
	a, lines := r.axes(info), r.reported(&schema.Line)
	switch {
	case r.json:
		return r.newJSONReporter(a)
	case r.csv:
		return &csvReporter{axes: a, fields: lines}
	}
	if a.Uneven {
		a.TimeUnit = cmp.Or(a.TimeUnit, "unit") // so that periods are shown
	}
	return &tableReporter{axes: a, fields: lines, all: r.all, tracked: r.framing.Track,
		counted: r.settings.Lines > 0, seeded: len(r.settings.Fundamentals) > 0, known: r.settings.Known}
}

// emptyResult stands for an estimate that got nowhere.
func (r *request) emptyResult(status ram.Status, length, columns int) *ram.Result {
	result := &ram.Result{
		Method: cmp.Or(r.settings.Method, ram.Refined), Status: status,
		Length: length, Snapshots: cmp.Or(r.settings.Covariance, columns), Shape: r.settings.Shape,
	}
	for _, f := range r.reported(&schema.Result) {
		if f.Kind == schema.Float {
			f.in(result).SetFloat(math.NaN())
		}
	}
	return result
}

// axes says what a result's numbers mean.
type axes struct {
	formats.Info
	isArray bool
	spacing float64
	// first is the row of the file that Origin belongs to.
	first int
	// hasBand says that the user chose the band.
	hasBand bool
	// frame is the request's.
	frame *frameTimes
	// rates has one for each axis of a grid with a shape. scattered and sensed say that the rows have coordinates, or
	// were taken through a matrix.
	rates             []float64
	scattered, sensed bool
	// numbers names those axes, from 1, as --axes does.
	numbers []int
}

// frameTimes places the frame that is being reported, at uneven times, where its row does not tell its time.
type frameTimes struct {
	// earliest counts from Origin, and step is the mean.
	earliest, step float64
}

func (r *request) axes(info formats.Info) axes {
	a := axes{Info: info, isArray: r.isArray, first: r.reading.Start, frame: &r.frameTimes}
	if a.hasBand = r.settings.Band != [2]float64{}; a.Uneven {
		a.Rate = math.NaN() // there is none, which JSON writes as null
	}
	if r.isArray {
		a.spacing = cmp.Or(r.settings.Spacing, 0.5)
	}
	a.scattered, a.sensed = r.settings.Coordinates != nil, r.settings.Sensing != nil
	if a.rates = r.settings.Rates; a.rates != nil {
		a.Rate = a.rates[0]
	} else if r.settings.Shape != nil {
		a.rates = slices.Repeat([]float64{cmp.Or(r.settings.Rate, 1)}, len(r.settings.Shape))
	}
	dimensions := len(r.settings.Shape)
	if a.scattered {
		a.Rate, dimensions = math.NaN(), len(r.settings.Coordinates[0])
	}
	for axis := range dimensions {
		if r.reading.Axes != nil {
			axis = r.reading.Axes[axis]
		}
		a.numbers = append(a.numbers, axis+1)
	}
	if r.settings.Manifold != nil {
		a.spacing = math.NaN()
	}
	return a
}

func (a axes) hasTime() bool { return a.Rate > 0 || a.Uneven || a.scattered }

// timeAt returns the time of the current frame, which starts at a row of the file.
func (a axes) timeAt(row int) float64 {
	if a.Uneven {
		return a.Origin + a.frame.earliest
	}
	return a.Origin + float64(row-a.first)/a.Rate
}

// step returns the mean time between the current frame's rows.
func (a axes) step() float64 {
	if a.Uneven {
		return cmp.Or(a.frame.step, 1)
	}
	return 1 / a.Rate
}

func (a axes) frequencyUnit() string {
	switch delay := formats.DelayUnit(a.TimeUnit); {
	case delay != "": // the rows are a sweep in frequency
		return strings.Replace(delay, "us", "µs", 1)
	case a.TimeUnit != "":
		hertz := map[string]string{"s": "Hz", "ms": "kHz", "us": "MHz", "ns": "GHz"}
		return cmp.Or(hertz[a.TimeUnit], "cycles/"+a.timeUnit())
	case a.hasTime():
		return "cycles/unit"
	}
	return "cycles/sample"
}

// hasPeriods reports whether frequencies are in cycles a day or the like, of which people think as periods.
func (a axes) hasPeriods() bool {
	return a.TimeUnit != "" && strings.HasPrefix(a.frequencyUnit(), "cycles/")
}

func (a axes) timeUnit() string {
	return cmp.Or(map[string]string{"h": "hour", "d": "day", "y": "year", "us": "µs"}[a.TimeUnit], a.TimeUnit)
}

// centre names the radio frequency that 0 stands for.
func (a axes) centre() string { return strconv.FormatFloat(a.CenterFrequency, 'f', -1, 64) + " Hz" }

// withUnit returns a heading such as "time (s)".
func withUnit(name, unit string) string {
	if unit == "" {
		return name
	}
	return name + " (" + unit + ")"
}
