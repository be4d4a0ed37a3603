package xlsx

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

// dateColumns says which columns hold dates or times of day, which a workbook
// stores as numbers of days and tells from other numbers only by their display.
type dateColumns struct {
	// isClock has an entry for each such column. It is true where no date is shown.
	isClock  map[int]bool
	from1904 bool
}

var (
	shownDate  = regexp.MustCompile(`\d[-/]\d|\d\.\d+\.\d|\pL{3}[- ]\d\d|\d-\pL{3}|\d:\d\d|\d年`)
	shownClock = regexp.MustCompile(`(?i)^\d+:[\d:.,]+( [ap]m)?$`)
	// shownFraction is a display such as 1 3/4.
	shownFraction = regexp.MustCompile(`^-?(\d* +)?\d+/\d+ *$`)
)

func findDates(book *excelize.File, sheet string) (dateColumns, error) {
	dates := dateColumns{isClock: map[int]bool{}}
	if properties, err := book.GetWorkbookProps(); err == nil && properties.Date1904 != nil {
		dates.from1904 = *properties.Date1904
	}
	// The last number in each column shows what it holds, since settings may stand above it.
	last, n := map[int]int{}, 0
	if err := eachRow(book, sheet, true, headRows, func(row []string) error {
		for j, stored := range row {
			if isNumber(stored) {
				last[j] = n
			}
		}
		n++
		return nil
	}); err != nil {
		return dates, err
	}
	n = 0
	return dates, eachRow(book, sheet, false, headRows, func(row []string) error {
		for j, shown := range row {
			if at, ok := last[j]; ok && at == n && shownDate.MatchString(shown) && !shownFraction.MatchString(shown) {
				dates.isClock[j] = shownClock.MatchString(shown)
			}
		}
		n++
		return nil
	})
}

// spell writes a number of days as the date or the time of day that it stands for, to the millisecond.
func (d dateColumns) spell(column int, cell string) string {
	const firstDate, lastDate = 61, 2958465 // Before March 1900, Excel counts a day that never was.
	isClock, isDate := d.isClock[column]
	if !isDate {
		return cell
	}
	days, err := strconv.ParseFloat(cell, 64)
	if err != nil || !(days >= 0 && days <= lastDate) {
		return cell
	}
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if d.from1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	} else if days < firstDate && !isClock {
		days++
	}
	moment := time.UnixMilli(epoch.UnixMilli() + int64(math.Round(days*core.SecondsPerDay*1e3))).UTC()
	switch {
	case isClock && days < firstDate:
		return fmt.Sprintf("%d:%s", int(moment.Sub(epoch).Hours()), moment.Format("04:05.999"))
	case moment.Equal(moment.Truncate(24 * time.Hour)):
		return moment.Format(time.DateOnly)
	}
	return moment.Format(time.DateTime + ".999")
}
