package text

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/table"
)

// A spreadsheet counts days from the end of 1899. These are 1927 and 2119.
const firstSerial, lastSerial = 10_000, 80_000

func areWhole(values []float64, least, most float64) bool {
	return len(values) > 0 && !slices.ContainsFunc(values, func(x float64) bool {
		return x != math.Round(x) || x < least || x > most
	})
}

func isDateName(name string) bool {
	return slices.ContainsFunc(core.WordsOf(name), func(word string) bool { return dateWords[word] })
}

// serialAndClock finds a spreadsheet's day numbers beside times of day, which it may have saved as fractions of a day.
func (s *survey) serialAndClock() (timeColumns, bool) {
	for j := range min(len(s.kinds), core.MostRoles) {
		named := isDateName(s.name(j)) || strings.EqualFold(s.name(j), "day")
		if !named && (s.name(j) != "" || j > 0 || len(s.kinds) < 3) ||
			!areWhole(s.numbers(j), firstSerial, lastSerial) {
			continue
		}
		for _, k := range []int{j + 1, j - 1} {
			if k < 0 || k >= len(s.kinds) {
				continue
			}
			fractions := s.numbers(k)
			if (s.kinds[k] == timeCell && !s.holdsDates(k)) ||
				(timeNameRank(s.name(k)) == surelyTime && s.unitOf(k) == "" &&
					len(fractions) > 0 && slices.Min(fractions) >= 0 && slices.Max(fractions) <= 1) {
				return timeColumns{columns: []int{j, k}, serial: true}, true
			}
		}
	}
	return timeColumns{}, false
}

// spellSerial writes a day number and a time of day as a date.
func spellSerial(day, clock string) string {
	number := func(text string) (x float64, ok bool) {
		if x, ok = (numberStyle{}).parseReal(text); !ok {
			x, ok = numberStyle{comma: true}.parseReal(text)
		}
		return x, ok
	}
	days, ok := number(day)
	if !ok || !(days >= firstSerial && days <= lastSerial) {
		return strings.TrimSpace(day + " " + clock)
	}
	date := time.Date(1899, time.December, 30+int(days), 0, 0, 0, 0, time.UTC)
	fraction, ok := number(clock)
	if !ok || !(fraction >= 0 && fraction <= 1) {
		return date.Format(time.DateOnly) + " " + clock
	}
	// A fraction is a whole second if its digits allow.
	seconds, decimals := fraction*core.SecondsPerDay, len(clock)-1-strings.IndexAny(clock, ".,")
	if math.Abs(math.Remainder(seconds, 1)) <= core.SecondsPerDay*math.Pow10(-decimals) {
		seconds = math.Round(seconds)
	}
	return date.Add(time.Duration(math.Round(seconds*1e3)) * time.Millisecond).Format(time.DateTime + ".999")
}

// unnamedCalendar finds a year, a month and so on in the first columns of a file
// with no header, as far as is needed to tell the rows apart. decimalYear is the
// column after them if it has the same dates as years with a fraction, or NoColumn.
func (s *survey) unnamedCalendar() (columns []int, decimalYear int) {
	const fewestRows = 13
	ranges := [][2]float64{{1000, 2200}, {1, 12}, {1, 31}, {0, 24}, {0, 59}, {0, 60}}
	if s.names != nil || len(s.kinds) < 3 {
		return nil, core.NoColumn
	}
	years := s.numbers(0)
	keys := make([]float64, len(years))
	for j, limits := range ranges[:min(len(ranges), len(s.kinds)-1)] {
		values := s.numbers(j)
		if len(values) < fewestRows || len(values) != len(keys) || !areWhole(values, limits[0], limits[1]) {
			break
		}
		for i, value := range values {
			keys[i] = 100*keys[i] + value
		}
		if !table.StrictlyIncreasing(keys) {
			continue
		}
		if j == 0 {
			break
		}
		next := s.numbers(j + 1)
		if j+2 < len(s.kinds) && table.StrictlyIncreasing(next) &&
			slices.EqualFunc(next, years, func(t, year float64) bool { return t >= year && t <= year+1 }) {
			return core.CountTo(j + 1), j + 1
		}
		return core.CountTo(j + 1), core.NoColumn
	}
	return nil, core.NoColumn
}
