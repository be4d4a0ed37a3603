package formats

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// timed writes the samples 5, 7, (absent) and 6 at three times.
func timed(header, first, second, fourth string) string {
	return header + "\n" + first + ",5\n" + second + ",7\n" + fourth + ",6\n"
}

// timedCases all hold 5, 7, a gap and 6. start is the date of the first, if it has one.
var timedCases = map[string]struct {
	text        string
	options     Options
	rate        float64
	unit, start string
	note        string
}{
	"numbers":          {text: timed("time,y", "1.0", "1.1", "1.3"), rate: 10},
	"unit in the name": {text: timed("Time (ms),y", "0", "2", "6"), rate: 0.5, unit: "ms"},
	"unit converted":   {text: timed("t_ms,y", "0", "2", "6"), options: Options{TimeUnit: "s"}, rate: 500, unit: "s"},
	"unit declared":    {text: timed("t,y", "0", "2", "6"), options: Options{TimeUnit: "h"}, rate: 0.5, unit: "h"},
	"row of units":     {text: timed("Time,Level\ns,mV", "0", "0.5", "1.5"), rate: 2, unit: "s"},
	"comment names":    {text: "# t y\n0 5\n2 7\n6 6\n", rate: 0.5},
	"spaced unit":      {text: "time (s)  y (V)\n0 5\n2 7\n6 6\n", rate: 0.5, unit: "s"},
	"last column":      {text: "y;time\n5;0,5\n7;1\n6;2\n", rate: 2},
	"named by option":  {text: timed("x,y", "0", "2", "6"), options: Options{TimeColumn: "x"}, rate: 0.5},
	"no names":         {text: "0.0,5\n0.5,7\n1.0,\n1.5,6\n", rate: 2, note: "--time-column none"},
	"with an index":    {text: ",time,y\n0,0,5\n1,4,7\n2,12,6\n", rate: 0.25},
	"newest first":     {text: "time,y\n3,6\n1,7\n0,5\n", rate: 1, note: "sorted"},
	"sample numbers":   {text: timed("n,y", "0", "1", "3"), note: "skips numbers"},
	"time alone":       {text: "time y\n0 5\n1 7\n2\n3 6\n", rate: 1},
	"Unix": {text: timed("timestamp,y", "1700000000.000001", "1700000000.000002", "1700000000.000004"),
		rate: 1e6, unit: "s", start: "2023-11-14T22:13:20.000001Z"},
	"Unix ms": {text: timed("time,y", "1700000000000", "1700000000250", "1700000000750"), rate: 4, unit: "s",
		start: "2023-11-14T22:13:20Z"},
	"day numbers":   {text: timed("Date,y", "45292", "45292.25", "45292.75"), rate: 4, unit: "d"},
	"past midnight": {text: timed("time,y", "23:59:59.5", "00:00:00.0", "00:00:01.0"), rate: 2, unit: "s"},
	"hours or minutes": {text: timed("time,y", "0:00", "0:10", "0:30"), options: Options{TimeUnit: "h"}, rate: 6,
		unit: "h", note: "hours and minutes"},

	"ISO": {text: timed("when,y", "2024-02-28", "2024-02-29", "2024-03-02"), rate: 1, unit: "d",
		start: "2024-02-28T00:00:00Z"},
	"per year": {text: timed("date,y", "19580329", "19580405", "19580419"), options: Options{TimeUnit: "y"},
		rate: 365.25 / 7, unit: "y", start: "1958-03-29T00:00:00Z"},
	"dates as floats": {text: timed("date,y", "19580329.0", "19580405.0", "19580419.0"), rate: 1. / 7, unit: "d",
		start: "1958-03-29T00:00:00Z"},
	"clock change": {text: timed("date,y", "2024-03-31T01:00+01:00", "2024-03-31T03:00+02:00",
		"2024-03-31T03:00Z"), rate: 24, unit: "d", start: "2024-03-31T01:00:00+01:00"},
	"American": {text: timed("date,y", "1/31/2024 11:00:00 PM", "2/1/2024 12:00:00 AM",
		"2/1/2024 2:00:00 AM"), rate: 24, unit: "d", start: "2024-01-31T23:00:00Z"},
	"German": {text: timed("Datum,y", "01.02.2024", "02.02.2024", "04.02.2024"), rate: 1, unit: "d",
		start: "2024-02-01T00:00:00Z"},
	"month names": {text: timed("date,y", "30-Jan-24", `"January 31, 2024"`, "Fri 2 Feb 2024"), rate: 1,
		unit: "d", start: "2024-01-30T00:00:00Z"},
	"fewest gaps": {text: timed("date,y", "01/02/2024 23:00", "02/02/2024 00:00", "02/02/2024 02:00"), rate: 24,
		unit: "d", start: "2024-02-01T23:00:00Z", note: "1 February"},
	"order by option": {text: timed("date,y", "01/02/2024", "02/02/2024", "04/02/2024"),
		options: Options{DateOrder: "mdy", TimeUnit: "y"}, rate: 12, unit: "y", start: "2024-01-02T00:00:00Z"},
	"month ends": {text: timed("date,y", "2023-01-31", "2023-02-28", "2023-04-30"), rate: 12 / 365.25,
		unit: "d", start: "2023-01-31T00:00:00Z"},
	"years": {text: timed("date,y", "1600-01", "1601-01", "1603-01"), options: Options{TimeUnit: "y"},
		rate: 1, unit: "y", start: "1600-01-01T00:00:00Z"},
	"quarters": {text: timed("period,y", "2000Q4", "2001Q1", "2001Q3"), options: Options{TimeUnit: "y"},
		rate: 4, unit: "y", start: "2000-10-01T00:00:00Z"},
	"date and time": {text: timed("date,time,y", "2024-01-01,23:30", "2024-01-02,00:00", "2024-01-02,01:00"),
		rate: 48, unit: "d", start: "2024-01-01T23:30:00Z"},
	"with spaces": {text: "stamp y\n2024-01-01 00:00 5\n2024-01-01 06:00 7\n2024-01-01 18:00 6\n", rate: 4,
		unit: "d", start: "2024-01-01T00:00:00Z"},
	"serial and clock": {text: timed("Date,Time,y", "45292,23:30:00", "45293,00:00:00", "45293,01:00:00"), rate: 48,
		unit: "d", start: "2024-01-01T23:30:00Z"},
	"serial and fraction": {text: timed("Date,Time,y", "45292,0.979167", "45293,0", "45293,0.041667"), rate: 48,
		unit: "d", start: "2024-01-01T23:30:00Z"},
	"in parts": {text: timed("year,month,day,y", "2023,12,31", "2024,1,1", "2024,1,3"), rate: 1, unit: "d",
		start: "2023-12-31T00:00:00Z"},
}

func TestTimeColumns(t *testing.T) {
	want := values{5, 7, gap, 6}
	for name, c := range timedCases {
		t.Run(name, func(t *testing.T) {
			data := mustRead(t, []byte(c.text), c.options)
			checkValues(t, onGrid(data), want, 0)
			checkValues(t, streamed(t, piped([]byte(c.text)), c.options), want, 0)
			checkNote(t, data.Info, c.note)
			start := ""
			if !data.Date.IsZero() {
				start = data.Date.Format(time.RFC3339Nano)
			}
			if math.Abs(data.Rate-c.rate) > 1e-12*c.rate || data.TimeUnit != c.unit || start != c.start {
				t.Errorf("the rate is %v per %q from %q, want %v per %q from %q", data.Rate, data.TimeUnit, start,
					c.rate, c.unit, c.start)
			}
		})
	}
}

func TestWindowCountsGridPositions(t *testing.T) {
	data := mustRead(t, []byte("time,y\n10,0\n12,1\n18,4\n20,5\n26,8\n"), Options{Start: 2, Count: 5})
	checkValues(t, onGrid(data), values{gap, gap, 4, 5, gap}, 0)
	if data.Origin != 14 {
		t.Errorf("the window starts at %g, want 14", data.Origin)
	}
}

func TestTimeColumnOfAnArray(t *testing.T) {
	var stored []float64
	for _, n := range []float64{0, 1, 2, 3, 5, 6, 7, 8} {
		stored = append(stored, n/50, -n)
	}
	file := npyFile("'<f8'", "False", "8, 2", little(stored))
	checkNote(t, mustRead(t, file, Options{}).Info, "--time-column 1")
	data := mustRead(t, file, Options{TimeColumn: "1"})
	checkValues(t, onGrid(data), values{0, -1, -2, -3, gap, -5, -6, -7, -8}, 0)
	if data.Rate != 50 {
		t.Errorf("the rate is %v, want 50", data.Rate)
	}
}

func TestRoundedTimesFindTheirGrid(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		rate := rapid.SampledFrom([]float64{3, 7.5, 24, 128, 256, 360, 44100, 48000}).Draw(r, "rate")
		// With the fewest decimals, the last place is up to two fifths of a step.
		decimals := int(math.Ceil(math.Log10(2.5*rate))) + rapid.IntRange(0, 6).Draw(r, "spare decimals")
		absent := rapid.SliceOfN(rapid.IntRange(1, 198), 0, 40).Draw(r, "absent")
		offset := rapid.Float64Range(-100, 100).Draw(r, "offset")
		text, want := "time,y\n", make(values, 200)
		for n := range want {
			if want[n] = gap; !slices.Contains(absent, n) {
				want[n] = complex(float64(n%7), 0)
				text += fmt.Sprintf("%.*f,%d\n", decimals, offset+float64(n)/rate, n%7)
			}
		}
		data, err := read(inMemory([]byte(text)), Options{})
		if err != nil || data.Length != len(want) || math.Abs(data.Rate/rate-1) > 1e-3 {
			r.Fatalf("got %+v, %v", data, err)
		}
		checkValues(t, onGrid(data), want, 0)
	})
}

func TestTimesWithSixDigitsFindTheirGrid(t *testing.T) {
	var text strings.Builder
	for n := range 37_000 { // Past 100 s, only milliseconds are left.
		fmt.Fprintf(&text, "%.6g 1\n", float64(n)/360)
	}
	if data := mustRead(t, []byte(text.String()), Options{}); data.Rate != 360 || data.Length != 37_000 {
		t.Errorf("%d rows at a rate of %v", data.Length, data.Rate)
	}
}

func TestSparseTimesFindAFinerGrid(t *testing.T) {
	data := mustRead(t, []byte("time,y\n0,1\n0.3,1\n0.8,1\n1.5,1\n1.9,1\n"), Options{})
	if !slices.Equal(data.Positions, []int{0, 3, 8, 15, 19}) || data.Rate != 10 {
		t.Errorf("positions %v at a rate of %v", data.Positions, data.Rate)
	}
	checkNote(t, data.Info, "5 rows fill 20 places")
}

func TestLaterDatesSettleTheOrder(t *testing.T) {
	var text strings.Builder
	start := time.Date(2024, time.March, 4, 22, 30, 0, 0, time.UTC)
	for i := range 6000 { // Midnight comes after the lines that are surveyed.
		fmt.Fprintf(&text, "%s,1\n", start.Add(time.Duration(i)*time.Second).Format("01/02/2006 15:04:05"))
	}
	if data := mustRead(t, []byte(text.String()), Options{}); !data.Date.Equal(start) || data.Length != 6000 {
		t.Errorf("%d rows from %v", data.Length, data.Date)
	}
	// A live pipe cannot look that far, and must not take the next day for the next month.
	_, err := drain(must(newStream(piped([]byte(text.String())), Options{})), 100, 10_000)
	checkError(t, err, "--date-order")
}
