package text

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

// Instruments write their settings above or beside the samples. This file finds
// them, in any of the usual layouts; core.SettingNamed says what the names mean.

// statement is one setting that a file states.
type statement struct {
	core.Setting
	key  string
	line int
	// values has what follows the key, by column. A statement inside a field has one value, in column 0.
	values []string
	// column is that of the key, where it stands beside the samples.
	column int
}

func (st statement) first() string { return cmp.Or(st.values...) }

func (st statement) isTiming() bool {
	return st.Kind == core.RateSetting || st.Kind == core.StepSetting
}

var (
	numberText = `[-+−]?(?:\d[\d.,']*\d|\d|\.\d+)(?:[eE][-+−]?\d+)?`
	// quantity is a value with any unit. Siglent puts the channel before it, and repeats it for the others.
	quantity = regexp.MustCompile(`^(?:CH\d+:|Analog:)?(` + numberText + `) ?([\pL/]*)\.?(?: CH\d+:\S+)*$`)
	// inline finds "name: 1.5 unit" within prose. What follows the unit shows if that is the next name.
	inline = regexp.MustCompile(`(\pL[\pL\d _()\[\]/]*?)[\s:=;,|"]+(` + numberText + `) ?([\pL/]*)(\d*\s*[:=])?`)
)

// inFields reads a setting whose name fills field j of a record, and whose values follow it.
func inFields(r record, j int) (statement, bool) {
	key := strings.TrimRight(r.fields[j], " :=")
	st := statement{Setting: core.SettingNamed(key), key: key, line: r.number, column: j}
	if r.kinds[j] != textCell || st.Kind == core.NoSetting || inline.MatchString(key) {
		return st, false
	}
	st.values = make([]string, len(r.fields))
	for k := j + 1; k < len(r.fields); k++ {
		field := r.fields[k]
		if st.Kind == core.UnitSetting || st.Kind == core.NameSetting || st.Kind == core.OtherSetting ||
			quantity.MatchString(field) {
			st.values[k] = field
			continue
		}
		if k == j+2 && st.values[k-1] != "" && isUnit(field) {
			st.values[k-1] += " " + field
		}
		if field != "" {
			break
		}
	}
	return st, st.first() != ""
}

func isUnit(word string) bool {
	hertz, _ := core.RateUnit(word)
	return hertz > 0 || core.TimeUnitNamed(word) != ""
}

// inProse finds the settings in text such as "Sample Rate: 8000 Hz" or "t0 = 0, tInc = 1e-6".
func inProse(text string, line int) (found []statement) {
	text = strings.ReplaceAll(dateSpaces.Replace(text[:min(len(text), longestSetting)]), " per ", "/")
	if quantity.MatchString(strings.Trim(text, "#% ")) {
		text = "value " + strings.Trim(text, "#% ")
	}
	for at := inline.FindStringSubmatchIndex(text); at != nil; at = inline.FindStringSubmatchIndex(text) {
		key, value, end := text[at[2]:at[3]], text[at[4]:at[7]], at[7]
		if at[8] >= 0 {
			value, end = text[at[4]:at[5]], at[5]
		}
		st := statement{Setting: core.SettingNamed(key), key: key, line: line,
			values: []string{strings.TrimSpace(value)}}
		if hertz, ofSamples := core.RateUnit(text[at[6]:at[7]]); ofSamples && st.Kind != core.RateSetting {
			st.Setting = core.Setting{Kind: core.RateSetting, Certainty: core.Qualified}
		} else if hertz > 0 && st.Kind == core.NoSetting {
			st.Setting = core.Setting{Kind: core.RateSetting, Certainty: core.Doubtful}
		}
		if strings.HasPrefix(text[at[5]:], ":") { // It is written as a time of day.
			st.Certainty, st.values = core.Doubtful, strings.Fields(text[at[4]:])[:1]
		}
		if st.isTiming() || st.Kind == core.StartSetting {
			found = append(found, st)
		}
		text = text[end:]
	}
	return found
}

// statementsIn lists the settings on a line above the data.
func statementsIn(r record) (found []statement) {
	const mostFields = 64
	for j := range r.fields[:min(len(r.fields), mostFields)] {
		// A name in the middle of a line of names is a heading.
		if st, ok := inFields(r, j); ok && (j == 0 || st.isTiming() || st.Kind == core.StartSetting) {
			found = append(found, st)
		}
	}
	// Where spaces part the fields, "Sample Rate" leaves the doubtful "Rate" in a field of its own.
	isSure := func(st statement) bool { return st.Certainty > core.Doubtful }
	if prose := inProse(r.text, r.number); len(prose) > 0 && !slices.ContainsFunc(found, isSure) {
		return prose
	}
	return found
}

// areSettings tells an instrument's header from data that has a label such as "start".
func areSettings(found []statement) bool {
	sure := slices.DeleteFunc(slices.Clone(found), func(st statement) bool { return st.Certainty == core.Doubtful })
	return len(sure) > 1 || slices.ContainsFunc(sure, statement.isTiming)
}

func isLabelled(r record) bool { return r.kinds[0] == textCell }

// pastSettings returns the index of the first record below an instrument's
// header, or 0. Rows such as "Samples, 128, 128" would pass for data.
func pastSettings(records []record) int {
	end := slices.IndexFunc(records[:min(len(records), longestHeader)], func(r record) bool {
		return !r.isComment && r.hasValue() && !isLabelled(r)
	})
	if end <= 0 || areBeside(records[end]) && isLabelled(records[end-1]) &&
		records[end-1].width() == records[end].width() {
		return 0
	}
	var found []statement
	for _, r := range records[:end] {
		if !r.isComment {
			found = append(found, statementsIn(r)...)
		}
	}
	if !areSettings(found) {
		return 0
	}
	for end > 1 && records[end-1].width() > 0 && !isLabelled(records[end-1]) && !records[end-1].has(textCell) {
		end-- // a row of missing values
	}
	return end - labelledData(records[:end], records[end])
}

// labelledData counts the last rows of a header that are data with a word in front:
// a marker, if they follow the names, or a slip, which must be reported.
func labelledData(header []record, data record) (count int) {
	for _, r := range slices.Backward(header) {
		if r.width() != data.width() || r.width() < 2 || !slices.Equal(r.kinds[1:r.width()], data.kinds[1:r.width()]) ||
			slices.ContainsFunc(statementsIn(r), statement.isTiming) {
			break
		}
		count++
	}
	switch above := header[max(0, len(header)-count-1)]; {
	case !above.hasValue() && !above.isComment && above.width() >= data.width() && statementsIn(above) == nil:
		return count
	case count > 0 && data.kinds[0] != emptyCell && statementsIn(header[len(header)-1]) == nil:
		return 1
	}
	return 0
}

// areBeside reports whether a row of data leaves room for a name and a value before it.
func areBeside(data record) bool {
	return len(data.kinds) > 2 && max(data.kinds[0], data.kinds[1]) == emptyCell
}

// readSettings takes the settings out of the records above the data.
func (s *survey) readSettings(above []record) {
	var heading strings.Builder
	for i, r := range above {
		heading.WriteString(r.text[:min(len(r.text), longestSetting)] + "\n")
		found := statementsIn(r)
		if i+1 < len(above) && !r.isComment {
			found = append(found, takeFromBelow(r, above[i+1])...)
		}
		s.settings = append(s.settings, found...)
		if !r.isComment && slices.ContainsFunc(found, func(st statement) bool { return st.Kind != core.NameSetting }) {
			eraseStatements(r)
		}
	}
	if s.heading = heading.String(); areSettings(s.settings) {
		s.headerLabels = map[string]bool{}
		for _, r := range above {
			if first := append(splitFields(nil, r.text, s.delimiter), "")[0]; !r.isComment &&
				kindOf(first, false) == textCell {
				s.headerLabels[first] = true
			}
		}
	}
}

// takeFromBelow reads settings whose values stand under their names, as Rigol's Start and Increment do.
func takeFromBelow(names, values record) (found []statement) {
	for j, name := range names.fields[:min(len(names.fields), len(values.fields))] {
		st := statement{Setting: core.SettingNamed(name), key: name, line: values.number,
			values: []string{values.fields[j]}}
		if (st.isTiming() || st.Kind == core.StartSetting) && !names.hasValue() && quantity.MatchString(st.first()) &&
			!inline.MatchString(name) {
			found = append(found, st)
			names.erase(j)
			values.erase(j)
		}
	}
	return found
}

// eraseStatements leaves of a line of settings only what could be names, as in "CH1V, t0 = 0, tInc = 1e-6".
func eraseStatements(r record) {
	whole := r.hasValue() || core.SettingNamed(r.fields[0]).Kind == core.UnitSetting
	for j, field := range r.fields {
		if whole || inline.MatchString(field) {
			r.erase(j)
		}
	}
}

// takeBeside reads settings that stand in the first rows of columns of their own,
// as a Tektronix writes them, and empties those columns.
func (s *survey) takeBeside() {
	head, last := s.body[:min(len(s.body), besideRows)], s.body[len(s.body)-1]
	for j := 0; j+2 < min(len(s.kinds), core.MostRoles); j++ {
		var found []statement
		for _, r := range head {
			if j+2 < len(r.fields) && r.kinds[j] == textCell {
				if st, ok := inFields(record{line: r.line, fields: r.fields[:j+3], kinds: r.kinds}, j); ok {
					st.values = st.values[j+1 : j+2]
					found = append(found, st)
				}
			}
		}
		if !areSettings(found) || slices.IndexFunc(s.body, func(r record) bool { return r.isEmpty(j) }) < 0 {
			continue
		}
		s.settings = append(s.settings, found...)
		for k := j; k < j+2 || (k == j+2 && last.isEmpty(k)); k++ {
			s.setAside(k)
		}
	}
}

// takeConstants reads columns such as fs or dt that give one value, in the first row or in all.
func (s *survey) takeConstants() {
	for j, name := range s.names[:min(len(s.names), core.MostRoles)] {
		st := statement{Setting: core.SettingNamed(name), key: name, line: s.body[0].number}
		if (st.isTiming() || st.Kind == core.StartSetting) && st.Certainty == core.Sure && s.kinds[j] == numberCell &&
			len(s.names) > 1 && len(s.body) > 2 {
			if st.values = slices.Compact(s.cells(j)); len(st.values) == 1 {
				s.settings = append(s.settings, st)
				s.setAside(j)
			}
		}
	}
}

// setAside makes the survey see no values in a column of settings.
func (s *survey) setAside(j int) {
	s.kinds[j], s.settingColumns = emptyCell, append(s.settingColumns, j)
	for i := range s.body {
		s.body[i].erase(j)
	}
}

// nameFromSettings names the columns by a setting such as Source, where no header does.
func (s *survey) nameFromSettings() {
	if s.names != nil {
		return
	}
	names := make([]string, len(s.kinds))
	for _, st := range s.settings {
		switch {
		case st.Kind != core.NameSetting:
		case slices.Contains(s.settingColumns, st.column):
			// The block to its right has times and then samples.
			end := st.column + 2
			for end < len(names) && (s.kinds[end].isValue() || end == st.column+2) {
				end++
			}
			names[end-1], s.names = st.first(), names
		case len(st.values) >= len(names)-1 && len(names) > 1:
			copy(names, st.values)
			s.names = names
		}
	}
}
