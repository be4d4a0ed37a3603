package text

import (
	"slices"
	"strings"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

func wordSet(words string) map[string]bool {
	set := map[string]bool{}
	for _, word := range strings.Fields(words) {
		set[word] = true
	}
	return set
}

var (
	dateWords  = wordSet("date dates datetime datum fecha")
	timeWords  = wordSet("time times timestamp epoch elapsed zeit temps tiempo")
	indexNames = wordSet("index idx n k no nr row sequence sample samples sensor element id unnamed")
)

// How strongly a heading suggests times.
const (
	notTime = iota
	// maybeTime is for names like t, which may as well be a temperature.
	maybeTime
	surelyTime
)

func timeNameRank(name string) int {
	words := core.WordsOf(name)
	isTime := func(word string) bool { return timeWords[word] || dateWords[word] }
	switch {
	case len(words) == 0:
		return notTime
	case isTime(words[0]) && (len(words) == 1 || len(words) == 2 && timeUnitOf(name) != ""):
		return surelyTime
	case slices.Equal(words, []string{"x", "value"}), slices.Equal(words, []string{"x", "axis"}):
		return maybeTime
	case slices.ContainsFunc(words, isTime), words[0] == "t" && len(words) <= 2, timeUnitOf(name) != "" &&
		len(words) <= 2:
		return maybeTime
	}
	return notTime
}

// timeUnitOf reads the unit that ends a heading such as "time (ms)" or t_s, or returns "".
func timeUnitOf(name string) string {
	words := core.WordsOf(name)
	// In t/s the stroke gives the unit, and in m/s it divides.
	afterStroke := len(words) == 2 && (strings.HasPrefix(name, "t") && words[0] == "t" || timeWords[words[0]])
	if len(words) == 0 || strings.Contains(name, ":") || (strings.Contains(name, "/") && !afterStroke) {
		return ""
	}
	last := words[len(words)-1]
	if last == "y" && len(words) > 1 && (timeWords[words[0]] || words[0] == "t") {
		return "y"
	}
	return core.TimeUnitNamed(last)
}

func isIndexName(name string) bool {
	words := core.WordsOf(name)
	return len(words) == 0 || (len(words) <= 2 && indexNames[words[0]])
}

// channel says which columns hold a series. im is noColumn unless its parts are in two.
type channel struct{ re, im int }

var (
	realWords      = wordSet("re real i inphase")
	imaginaryWords = wordSet("im imag imaginary q quadrature")
)

// pairByName finds the columns that are named as the two parts of one series, as re and im, or I1 and Q1.
func pairByName(names []string, columns []int) []channel {
	if names == nil {
		return nil
	}
	// keyOf is the name without the word for the part.
	keyOf := func(j int, partWords map[string]bool) (string, bool) {
		words := core.WordsOf(strings.Replace(strings.ToLower(names[j]), "in-phase", "inphase", 1))
		if cased := core.WordsOf(names[j]); !slices.ContainsFunc(words,
			func(word string) bool { return partWords[word] }) {
			words = cased
		}
		at := slices.IndexFunc(words, func(word string) bool { return partWords[word] })
		if at < 0 {
			return "", false
		}
		return strings.Join(slices.Delete(words, at, at+1), " "), true
	}
	imaginary := map[string][]int{}
	for _, j := range columns {
		if key, ok := keyOf(j, imaginaryWords); ok {
			imaginary[key] = append(imaginary[key], j)
		}
	}
	var pairs []channel
	for _, j := range columns {
		if key, ok := keyOf(j, realWords); ok && len(imaginary[key]) > 0 && imaginary[key][0] != j {
			pairs, imaginary[key] = append(pairs, channel{j, imaginary[key][0]}), imaginary[key][1:]
		}
	}
	return pairs
}

// calendarColumns finds columns named year, month and so on, as far as they go, or returns nil.
func calendarColumns(names []string) []int {
	var columns []int
	for _, spellings := range []string{"year yr yyyy yy", "month mo mon mm", "day dy dd", "hour hr hh",
		"minute min mn mm", "second sec ss"} {
		wanted := wordSet(spellings)
		found := core.NoColumn
		for j, name := range names {
			if found == core.NoColumn && wanted[strings.ToLower(name)] && !slices.Contains(columns, j) {
				found = j
			}
		}
		if found == core.NoColumn {
			break
		}
		columns = append(columns, found)
	}
	if len(columns) < 2 {
		return nil
	}
	return columns
}
