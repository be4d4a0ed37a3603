package core

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// Layout says what the caller takes rows and columns to be, so that a matrix
// which looks transposed can be caught.
type Layout int

const (
	// Series has a sample in each row and a channel in each column.
	Series Layout = iota
	// Sensors has a sensor in each row and a snapshot in each column.
	Sensors
	// Covariance is square.
	Covariance
)

// Options say how to read a file. The zero value suits an ordinary time series.
type Options struct {
	Layout Layout
	// Format overrides detection: npy, npz, mat, wav, sigmf, text (or csv), or
	// the sample type of a raw file, such as cf32, ci16 or cu8.
	Format string
	// Var names the array in a .mat or .npz file.
	Var string
	// Columns picks columns by name, by number from 1, or by a range such as 2-4.
	Columns []string
	// TimeColumn is the name or number of the column of times, or "none". By
	// default it is detected in text.
	TimeColumn string
	// TimeUnit is the unit that the rate is given in: ns, us, ms, s, min, h, d or y.
	TimeUnit string
	// Transpose swaps rows and columns before anything is selected.
	Transpose bool
	// TrustShape accepts a matrix that looks transposed.
	TrustShape bool
	// IQ takes each pair of real columns as real and imaginary parts.
	IQ bool
	// Delimiter is comma, semicolon, tab, space or pipe, or that character.
	Delimiter string
	// Decimal is point or comma, or that character.
	Decimal string
	// DateOrder is dmy, mdy or ymd, for dates such as 01/02/03.
	DateOrder string
	// Missing lists further spellings of a missing value in text, such as -999.
	Missing []string
	// Start and Count select rows by grid position. A Count of 0 means all.
	Start, Count int
	// Stdin is read for the path "-". The default is os.Stdin.
	Stdin io.Reader
}

const NoTimeColumn = "none"

// Normalized checks the options and gives each one spelling.
func (o Options) Normalized() (Options, error) {
	if o.Start < 0 || o.Count < 0 {
		return o, fmt.Errorf("--start and --count cannot be negative: got %d and %d", o.Start, o.Count)
	}
	if int64(o.Start) > MaxStreamRows || int64(o.Count) > MaxStreamRows {
		return o, fmt.Errorf("--start and --count are limited to %d", int64(MaxStreamRows))
	}
	if o.Layout == Covariance && (o.Start > 0 || o.Count > 0) {
		return o, errors.New("a covariance is read whole: leave out --start and --count")
	}
	if _, known := SecondsPer[o.TimeUnit]; !known && o.TimeUnit != "" {
		return o, fmt.Errorf("--time-unit %q is unknown: use ns, us, ms, s, min, h, d or y", o.TimeUnit)
	}
	o.Format = strings.ToLower(o.Format)
	o.DateOrder = strings.ToLower(o.DateOrder)
	if !slices.Contains([]string{"", "dmy", "mdy", "ymd"}, o.DateOrder) {
		return o, fmt.Errorf("--date-order %q is unknown: use dmy, mdy or ymd", o.DateOrder)
	}
	if mark, named := markNames[strings.ToLower(o.Decimal)]; named {
		o.Decimal = mark
	}
	if !slices.Contains([]string{"", ".", ","}, o.Decimal) {
		return o, fmt.Errorf("--decimal %q is unknown: use point or comma", o.Decimal)
	}
	if mark, named := markNames[strings.ToLower(o.Delimiter)]; named {
		o.Delimiter = mark
	}
	if !slices.Contains([]string{"", ",", ";", "\t", " ", "|"}, o.Delimiter) {
		return o, fmt.Errorf("--delimiter %q is unknown: use comma, semicolon, tab, space or pipe", o.Delimiter)
	}
	return o, nil
}

var markNames = map[string]string{
	"point": ".", "dot": ".", "comma": ",", "semicolon": ";", "tab": "\t", `\t`: "\t", "space": " ", "pipe": "|",
}

func (o Options) NamesTimeColumn() bool {
	return o.TimeColumn != "" && o.TimeColumn != NoTimeColumn
}

// FindColumns resolves names, numbers and ranges to indices from 0. A name wins
// over a number. names may be nil.
func FindColumns(wanted, names []string, count int) ([]int, error) {
	var found []int
	for _, want := range wanted {
		want = strings.TrimSpace(want)
		matches := columnsNamed(want, names)
		if len(matches) > 1 {
			return nil, fmt.Errorf("columns %d and %d both match %q: choose by number", matches[0]+1, matches[1]+1, want)
		}
		if len(matches) == 1 {
			found = append(found, matches[0])
			continue
		}
		first, last, err := parseRange(want)
		switch {
		case err != nil && len(names) == 0:
			return nil, fmt.Errorf("no column is named %q, since the columns have no names: use numbers from 1 to %d", want, count)
		case err != nil:
			return nil, fmt.Errorf("no column is named %q: the columns are %s", want, QuoteAll(names))
		case first < 1 || last < first || last > count:
			return nil, fmt.Errorf("there is no column %s: they are numbered from 1 to %d", want, count)
		case len(found)+last-first >= MaxColumns:
			return nil, fmt.Errorf("more than the limit of %d columns are chosen", MaxColumns)
		}
		for j := first; j <= last; j++ {
			found = append(found, j-1)
		}
	}
	return found, nil
}

// columnsNamed tries the exact name, then any case, then the name less its unit.
func columnsNamed(want string, names []string) []int {
	for _, same := range []func(string) bool{
		func(name string) bool { return name == want },
		func(name string) bool { return strings.EqualFold(name, want) },
		func(name string) bool {
			unit := strings.IndexAny(name, "([")
			return unit > 0 && strings.EqualFold(strings.TrimSpace(name[:unit]), want)
		},
	} {
		var matches []int
		for j, name := range names {
			if same(name) {
				matches = append(matches, j)
			}
		}
		if matches != nil {
			return matches
		}
	}
	return nil
}

func parseRange(s string) (first, last int, err error) {
	from, to, isRange := strings.Cut(s, "-")
	if !isRange {
		to = from
	}
	first, errFirst := strconv.Atoi(from)
	last, errLast := strconv.Atoi(to)
	return first, last, errors.Join(errFirst, errLast)
}

// Quote makes text from a file safe and short enough for a message.
func Quote(s string) string {
	const longest = 60
	if len(s) > longest {
		s = strings.ToValidUTF8(s[:longest], "") + "…"
	}
	return strconv.Quote(s)
}

func QuoteAll(names []string) string {
	return ListOf(len(names), func(i int) string { return Quote(names[i]) })
}

// ListOf joins the first few of n items.
func ListOf(n int, item func(int) string) string {
	const most = 20
	var items []string
	for i := range min(n, most) {
		items = append(items, item(i))
	}
	if n > most {
		items = append(items, fmt.Sprintf("and %d more", n-most))
	}
	return strings.Join(items, ", ")
}

const NoColumn = -1

func CountTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

func FindTimeColumn(want string, names []string, count int) (int, error) {
	found, err := FindColumns([]string{want}, names, count)
	if err != nil {
		return 0, fmt.Errorf("--time-column: %w", err)
	}
	if len(found) != 1 {
		return 0, fmt.Errorf("--time-column takes one column, not %q", want)
	}
	return found[0], nil
}

func CheckPairs(columns int) error {
	if columns%2 != 0 {
		return fmt.Errorf("--iq needs columns in pairs, I then Q, but there are %d: choose two with --columns", columns)
	}
	return nil
}
