package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

// TimeAxis says what the values of a time column mean.
type TimeAxis struct {
	// Unit is that of the values, or empty if unknown, and rateUnit the default for the rate.
	Unit, RateUnit string
	// Origin and date are what the value 0 stands for.
	Origin float64
	Date   time.Time
	// DayOfMonth is set if the values count calendar months. 31 means each month's last day.
	DayOfMonth int
	// IsIndex marks values that are grid positions already.
	IsIndex bool
}

// describe gives info the rate and the origin of a grid that starts at the value first.
func (a *TimeAxis) describe(info *core.Info, first, step float64) {
	if a.IsIndex {
		return
	}
	info.Rate, info.TimeUnit, info.Origin = 1/step, a.Unit, a.Origin+first
	switch {
	case a.DayOfMonth > 0:
		info.Rate, info.TimeUnit, info.Origin = 12/step, "y", 0
		info.MonthsPerRow, info.DayOfMonth = int(math.Round(step)), a.DayOfMonth
		info.Date = core.AddMonths(a.Date, int(math.Round(first)), a.DayOfMonth)
	case !a.Date.IsZero():
		info.Date, info.Origin = core.AddSeconds(a.Date, first*core.SecondsPer[a.Unit]), 0
	}
	info.ConvertTo(a.RateUnit)
	info.Rate = significant(info.Rate, 15)
}

// fit finds the grid of increasing times. where names the place of times[i] in the file.
func (a *TimeAxis) fit(times []float64, where func(i int) string) (grid, error) {
	for i := 1; i < len(times); i++ {
		if times[i] == times[i-1] {
			return grid{}, fmt.Errorf("%s and %s have the same time, so the times lie on no uniform grid: save them with more digits and without clock changes, %s",
				where(i-1), where(i), ignoreTimes)
		}
	}
	if a.IsIndex || len(times) == 1 {
		return indexGrid(times, where)
	}
	// Whole days or seconds are taken to be exact, and whole milliseconds to be rounded.
	resolution := printedResolution(times)
	if resolution == 1 && cmp.Or(core.SecondsPer[a.Unit], 1) >= 1 {
		resolution = 0
	}
	g, ok := fitGrid(times, resolution)
	if !ok {
		i, step, steps := firstOffGrid(times)
		if steps > core.MaxRows {
			return g, gridTooLong(where(i), steps)
		}
		return g, fmt.Errorf("the times lie on no uniform grid: the usual step is %s, but %s is %.6g steps after the first; resample the data, %s",
			a.duration(step), where(i), steps, ignoreTimes)
	}
	return g, nil
}

func indexGrid(indices []float64, where func(i int) string) (grid, error) {
	g := grid{step: 1, positions: make([]int, len(indices))}
	for i, index := range indices {
		position := index - indices[0]
		if position > min(core.MaxStreamRows, math.MaxInt) {
			return g, gridTooLong(where(i), position)
		}
		if position != math.Round(position) {
			return g, fmt.Errorf("%s: an index must be a whole number", where(i))
		}
		g.positions[i] = int(position)
	}
	return g, nil
}

func gridTooLong(where string, position float64) error {
	return fmt.Errorf("%s lies %.0f steps after the first, past the limit of %d on a grid's length: check its time, or read a part with --start and --count",
		where, position, core.MaxRows)
}

func (a *TimeAxis) duration(value float64) string {
	switch {
	case a.DayOfMonth > 0:
		return fmt.Sprintf("%.6g months", value)
	case a.Unit == "s" && value >= core.SecondsPerDay:
		return fmt.Sprintf("%.6g d", value/core.SecondsPerDay)
	case a.Unit == "":
		return fmt.Sprintf("%.6g", value)
	}
	return fmt.Sprintf("%.6g %s", value, a.Unit)
}

// noteOddities tells of a grid that the user may not have had in mind.
func (a *TimeAxis) noteOddities(g grid, info *core.Info) {
	const jitterWorthNoting = 0.02
	rows := len(g.positions)
	if g.deviation > jitterWorthNoting {
		info.Notef("the times lie up to %.0f%% of a step off a uniform grid of step %s, and were moved onto it", 100*g.deviation, a.duration(g.step))
	}
	if length := g.positions[rows-1] + 1; !a.IsIndex && 3*length > 5*rows {
		info.Notef("the times lie on a grid of step %s, where %d rows fill %d places; the rest are gaps", a.duration(g.step), rows, length)
	}
}

func StrictlyIncreasing(values []float64) bool {
	return len(values) < 2 || !slices.ContainsFunc(Differences(values), func(d float64) bool { return !(d > 0) })
}
