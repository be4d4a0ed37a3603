package text

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

var wordPattern = regexp.MustCompile(`\p{Lu}?\p{Ll}+|\p{Lu}+|\p{L}+|\d+`)

// wordsOf splits a heading such as elapsedTime_ms into lower-case words.
func wordsOf(name string) []string {
	const longest = 256
	words := wordPattern.FindAllString(name[:min(len(name), longest)], -1)
	for i, word := range words {
		words[i] = strings.ToLower(word)
	}
	return words
}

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
	indexNames = wordSet("index idx n k no nr row sample samples sensor element id unnamed")

	timeUnitNames = func() map[string]string {
		units := map[string]string{}
		for unit, names := range map[string]string{
			"ns": "ns nanoseconds", "us": "us µs μs usec micros microseconds", "ms": "ms msec millis milliseconds",
			"s": "s sec secs second seconds", "min": "min mins minute minutes", "h": "h hr hrs hour hours",
			"d": "d day days jd mjd bjd hjd", "y": "yr yrs year years",
		} {
			for name := range wordSet(names) {
				units[name] = unit
			}
		}
		return units
	}()
)

// How strongly a heading suggests times.
const (
	notTime = iota
	// maybeTime is for names like t, which may as well be a temperature.
	maybeTime
	surelyTime
)

func timeNameRank(name string) int {
	words := wordsOf(name)
	isTime := func(word string) bool { return timeWords[word] || dateWords[word] }
	switch {
	case len(words) == 0:
		return notTime
	case isTime(words[0]) && (len(words) == 1 || len(words) == 2 && timeUnitOf(name) != ""):
		return surelyTime
	case slices.ContainsFunc(words, isTime), words[0] == "t" && len(words) <= 2, timeUnitOf(name) != "" && len(words) <= 2:
		return maybeTime
	}
	return notTime
}

// timeUnitOf reads the unit that ends a heading such as "time (ms)" or t_s, or returns "".
func timeUnitOf(name string) string {
	words := wordsOf(name)
	if len(words) == 0 || strings.ContainsAny(name, "/:") {
		return ""
	}
	last := words[len(words)-1]
	if last == "y" && len(words) > 1 && (timeWords[words[0]] || words[0] == "t") {
		return "y"
	}
	return timeUnitNames[last]
}

func isIndexName(name string) bool {
	words := wordsOf(name)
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
		words := wordsOf(strings.Replace(strings.ToLower(names[j]), "in-phase", "inphase", 1))
		if cased := wordsOf(names[j]); !slices.ContainsFunc(words, func(word string) bool { return partWords[word] }) {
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
	for _, spellings := range []string{"year yr yyyy yy", "month mo mon mm", "day dy dd", "hour hr hh", "minute min mn mm", "second sec ss"} {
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
