package core

import (
	"regexp"
	"strings"
)

var wordPattern = regexp.MustCompile(`\p{Lu}?\p{Ll}+|\p{Lu}+|\p{L}+|\d+`)

// WordsOf splits a heading such as elapsedTime_ms into lower-case words.
func WordsOf(name string) []string {
	const longest = 256
	words := wordPattern.FindAllString(name[:min(len(name), longest)], -1)
	for i, word := range words {
		words[i] = strings.ToLower(word)
	}
	return words
}

var timeUnitNames = func() map[string]string {
	units := map[string]string{}
	for unit, names := range map[string]string{
		"ns": "ns nanosecond nanoseconds", "us": "us µs μs usec micros microsecond microseconds",
		"ms": "ms msec millis millisecond milliseconds", "s": "s sec secs second seconds",
		"min": "min mins minute minutes", "h": "h hr hrs hour hours",
		"d": "d day days jd mjd bjd hjd", "y": "yr yrs year years",
	} {
		for name := range strings.FieldsSeq(names) {
			units[name] = unit
		}
	}
	return units
}()

// TimeUnitNamed returns the unit that a word such as "seconds" stands for, or "".
func TimeUnitNamed(word string) string { return timeUnitNames[strings.ToLower(word)] }
