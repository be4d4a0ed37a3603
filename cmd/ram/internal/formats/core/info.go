package core

import (
	"fmt"
	"math"
	"time"
)

// Info is what a file says about its samples.
type Info struct {
	// Format is npy, npz, mat, wav, sigmf, raw or text.
	Format string
	// Real reports that the samples are stored without imaginary parts.
	Real bool
	// Rate is in samples per TimeUnit, or 0 where the file gives none.
	Rate float64
	// TimeUnit is one of the units of Options.TimeUnit, or empty where unknown.
	TimeUnit string
	// Origin is the time of position 0 in TimeUnit: the value in a numeric time
	// column, and otherwise the time since the file's first row.
	Origin float64
	// Date is the moment of position 0, or zero where the file has no dates.
	Date time.Time
	// CenterFrequency is the radio frequency in Hz that 0 stands for, or 0.
	CenterFrequency float64
	// Names has a name for each column, or is nil.
	Names []string
	// TimeName is the heading of the time column, if there is one.
	TimeName string
	// Notes are choices and oddities that the user should be told of.
	Notes []string

	// These are set where the grid follows the calendar, whose months differ in length.
	MonthsPerRow, DayOfMonth int
}

const SecondsPerDay = 86400

// SecondsPer defines the units of time. The year is the Julian one.
var SecondsPer = map[string]float64{
	"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": SecondsPerDay, "y": 365.25 * SecondsPerDay,
}

func (in *Info) Notef(format string, args ...any) {
	in.Notes = append(in.Notes, fmt.Sprintf(format, args...))
}

// Skip moves the origin on by some rows.
func (in *Info) Skip(rows int) {
	if in.Rate == 0 {
		return
	}
	elapsed := float64(rows) / in.Rate
	in.Origin += elapsed
	switch {
	case in.MonthsPerRow > 0:
		in.Date = AddMonths(in.Date, rows*in.MonthsPerRow, in.DayOfMonth)
	case !in.Date.IsZero():
		in.Date = AddSeconds(in.Date, elapsed*SecondsPer[in.TimeUnit])
	}
}

// AddSeconds is not bound by the 292 years of a time.Duration. It drops the
// digits that rounding has made meaningless.
func AddSeconds(t time.Time, seconds float64) time.Time {
	precision := time.Nanosecond
	for precision < time.Second && precision.Seconds() < 1e-13*math.Abs(seconds) {
		precision *= 10
	}
	whole := int64(seconds)
	fraction := time.Duration(math.Round((seconds - float64(whole)) * 1e9)).Round(precision)
	return time.Unix(t.Unix()+whole, int64(t.Nanosecond())).Add(fraction).In(t.Location())
}

// AddMonths moves to a day of another month, or to its last day if it is too short.
func AddMonths(t time.Time, months, day int) time.Time {
	first := t.AddDate(0, 0, 1-t.Day()).AddDate(0, months, 0)
	return first.AddDate(0, 0, min(day, first.AddDate(0, 1, -1).Day())-1)
}

// ConvertTo gives the rate in another unit. Times of no known unit are taken to be in it.
func (in *Info) ConvertTo(unit string) {
	if unit == "" {
		return
	}
	if in.TimeUnit != "" {
		in.Rate = in.Rate * SecondsPer[unit] / SecondsPer[in.TimeUnit]
		in.Origin = in.Origin * SecondsPer[in.TimeUnit] / SecondsPer[unit]
	}
	in.TimeUnit = unit
}
