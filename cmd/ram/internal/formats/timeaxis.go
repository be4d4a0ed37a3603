package formats

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"
)

// timeAxis says what the values of a time column mean.
type timeAxis struct {
	// unit is that of the values, or empty if unknown, and rateUnit the default for the rate.
	unit, rateUnit string
	// origin and date are what the value 0 stands for.
	origin float64
	date   time.Time
	// dayOfMonth is set if the values count calendar months. 31 means each month's last day.
	dayOfMonth int
	// isIndex marks values that are grid positions already.
	isIndex bool
}

// describe gives info the rate and the origin of a grid that starts at the value first.
func (a *timeAxis) describe(info *Info, first, step float64) {
	if a.isIndex {
		return
	}
	info.Rate, info.TimeUnit, info.Origin = 1/step, a.unit, a.origin+first
	switch {
	case a.dayOfMonth > 0:
		info.Rate, info.TimeUnit, info.Origin = 12/step, "y", 0
		info.monthsPerRow, info.dayOfMonth = int(math.Round(step)), a.dayOfMonth
		info.Date = addMonths(a.date, int(math.Round(first)), a.dayOfMonth)
	case !a.date.IsZero():
		info.Date, info.Origin = addSeconds(a.date, first*secondsPer[a.unit]), 0
	}
	info.convertTo(a.rateUnit)
	info.Rate = significant(info.Rate, 15)
}

// fit finds the grid of increasing times. where names the place of times[i] in the file.
func (a *timeAxis) fit(times []float64, where func(i int) string) (grid, error) {
	for i := 1; i < len(times); i++ {
		if times[i] == times[i-1] {
			return grid{}, fmt.Errorf("%s and %s have the same time, so the times lie on no uniform grid: save them with more digits and without clock changes, %s",
				where(i-1), where(i), ignoreTimes)
		}
	}
	if a.isIndex || len(times) == 1 {
		return indexGrid(times, where)
	}
	// Whole days or seconds are taken to be exact, and whole milliseconds to be rounded.
	resolution := printedResolution(times)
	if resolution == 1 && cmp.Or(secondsPer[a.unit], 1) >= 1 {
		resolution = 0
	}
	g, ok := fitGrid(times, resolution)
	if !ok {
		i, step, steps := firstOffGrid(times)
		if steps > MaxRows {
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
		if position > min(maxStreamRows, math.MaxInt) {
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
		where, position, MaxRows)
}

func (a *timeAxis) duration(value float64) string {
	switch {
	case a.dayOfMonth > 0:
		return fmt.Sprintf("%.6g months", value)
	case a.unit == "s" && value >= secondsPerDay:
		return fmt.Sprintf("%.6g d", value/secondsPerDay)
	case a.unit == "":
		return fmt.Sprintf("%.6g", value)
	}
	return fmt.Sprintf("%.6g %s", value, a.unit)
}

// noteOddities tells of a grid that the user may not have had in mind.
func (a *timeAxis) noteOddities(g grid, info *Info) {
	const jitterWorthNoting = 0.02
	rows := len(g.positions)
	if g.deviation > jitterWorthNoting {
		info.notef("the times lie up to %.0f%% of a step off a uniform grid of step %s, and were moved onto it", 100*g.deviation, a.duration(g.step))
	}
	if length := g.positions[rows-1] + 1; !a.isIndex && 3*length > 5*rows {
		info.notef("the times lie on a grid of step %s, where %d rows fill %d places; the rest are gaps", a.duration(g.step), rows, length)
	}
}

func strictlyIncreasing(values []float64) bool {
	return len(values) < 2 || !slices.ContainsFunc(differences(values), func(d float64) bool { return !(d > 0) })
}
