package core

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// NoColumn stands for a column that a file does not have.
const NoColumn = -1

// FindColumns resolves names, numbers and ranges to indices from 0. A name wins
// over a number. names may be nil.
func FindColumns(wanted, names []string, count int) ([]int, error) {
	var found []int
	for _, want := range wanted {
		want = strings.TrimSpace(want)
		matches := columnsNamed(want, names)
		if len(matches) > 1 {
			return nil, fmt.Errorf("columns %d and %d both match %q: choose by number", matches[0]+1, matches[1]+1,
				want)
		}
		if len(matches) == 1 {
			found = append(found, matches[0])
			continue
		}
		first, last, err := parseRange(want)
		switch {
		case err != nil && len(names) == 0:
			return nil, fmt.Errorf("no column is named %q, since the columns have no names: use numbers from 1 to %d",
				want, count)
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

// FindColumn resolves the one column that a flag names, or gives NoColumn if it names none.
func FindColumn(flag, want string, names []string, count int) (int, error) {
	if !Names(want) {
		return NoColumn, nil
	}
	found, err := FindColumns([]string{want}, names, count)
	if err != nil {
		return NoColumn, fmt.Errorf("%s: %w", flag, err)
	}
	if len(found) != 1 {
		return NoColumn, fmt.Errorf("%s takes one column, not %q", flag, want)
	}
	return found[0], nil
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

// CheckPairs refuses a number of columns that --iq cannot pair.
func CheckPairs(columns int) error {
	if columns%2 != 0 {
		return fmt.Errorf("--iq needs columns in pairs, I then Q, but there are %d: choose two with --columns", columns)
	}
	return nil
}

// CountTo lists the numbers from 0 to n-1.
func CountTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}
