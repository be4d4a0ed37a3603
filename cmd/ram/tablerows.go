package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridless-dsp/gridless/ram"
)

const (
	// strongShare is the share of the variance from which a row is shown, however long the table gets.
	strongShare = 0.01
	// namedHarmonics is the most harmonics that a family's note names, if one line holds them.
	namedHarmonics = 5
)

// row is a line of a table, or a family. A family has its fundamental and its whole share, and the other values of
// its first harmonic.
type row struct {
	ram.Line
	// note goes under the row.
	note string
	// pinned says that the row is never left out as weak.
	pinned bool
}

// rows returns a row for each family and each other line, or with --all one for each line.
func (t *tableReporter) rows(r *ram.Result) (rows []row) {
	members := make([][]ram.Line, len(r.Families))
	for _, l := range r.Lines {
		if l.Harmonic > 0 && !t.all {
			members[l.Family] = append(members[l.Family], l)
		} else {
			rows = append(rows, row{Line: forPeople(r, l), pinned: t.isPinned(l)})
		}
	}
	if t.all || t.isArray {
		return rows
	}
	for k, family := range r.Families {
		if len(members[k]) > 0 {
			rows = append(rows, t.familyRow(family, members[k]))
		}
	}
	slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(meanFrequency(a.Line), meanFrequency(b.Line)) })
	return rows
}

// isPinned reports whether the user asked for a line, or its share says nothing of its size, as with the offset.
func (t *tableReporter) isPinned(l ram.Line) bool {
	isOffset := t.tidy(l.Frequency) == 0 &&
		!slices.ContainsFunc(l.Frequencies, func(f float64) bool { return t.tidy(f) != 0 })
	return t.counted || t.isArray || isOffset || slices.Contains(t.known, l.Frequency)
}

// forPeople gives the amplitude of a sound three digits, since it has no standard error to be rounded by.
func forPeople(r *ram.Result, l ram.Line) ram.Line {
	if r.Real && math.IsNaN(l.Frequency) {
		l.Amplitude = significant(l.Amplitude, 3)
	}
	return l
}

func meanFrequency(l ram.Line) float64 {
	if l.Drift != 0 {
		return l.MeanFrequency
	}
	return l.Frequency
}

func (t *tableReporter) familyRow(family ram.Family, members []ram.Line) row {
	nan := math.NaN()
	first := ram.Line{Amplitude: nan, AmplitudeStderr: nan, Phase: nan, SNR: nan, Q: nan, Width: nan}
	slices.SortStableFunc(members, func(a, b ram.Line) int { return cmp.Compare(b.Amplitude, a.Amplitude) })
	if k := slices.IndexFunc(members, func(l ram.Line) bool { return l.Harmonic == 1 }); k >= 0 {
		first = members[k]
	}
	first.MeanFrequency = family.Fundamental // that of a drifting wave is already a mean
	first.Frequency, first.FrequencyStderr, first.Share = family.Fundamental, family.FundamentalStderr, family.Share

	note := "family of " + describeFamily(family) + "; amplitudes"
	for _, l := range members[:min(len(members), namedHarmonics)] {
		longer := fmt.Sprintf("%s %s (%d×),", note, brief(l.Amplitude), l.Harmonic)
		if width(noteMark+longer) > pageWidth && l.Amplitude < members[0].Amplitude {
			break
		}
		note = longer
	}
	return row{first, strings.TrimSuffix(note, ","), t.seeded || slices.ContainsFunc(members, t.isPinned)}
}

// describeFamily returns a phrase such as "5 harmonics, THD -20.0 dB".
func describeFamily(family ram.Family) string {
	text := count(family.Harmonics, "harmonic")
	switch {
	case math.IsNaN(family.THD):
		return text + " without the first"
	case isFinite(family.THD):
		return text + ", THD " + fixed(family.THD, 1) + " dB"
	}
	return text
}

// strongest returns the rows that may not be left out and the strongest others, so many in all if it can, in their
// order. It also returns the rest.
func strongest(rows []row, most int) (kept, weak []row) {
	var optional []int
	for k, r := range rows {
		if !r.pinned && r.Share < strongShare {
			optional = append(optional, k)
		}
	}
	slices.SortStableFunc(optional, func(a, b int) int { return cmp.Compare(rows[a].Share, rows[b].Share) })
	leftOut := make([]bool, len(rows))
	for _, k := range optional[:min(len(optional), max(len(rows)-most, 0))] {
		leftOut[k] = true
	}
	for k, r := range rows {
		if leftOut[k] {
			weak = append(weak, r)
		} else {
			kept = append(kept, r)
		}
	}
	return kept, weak
}
