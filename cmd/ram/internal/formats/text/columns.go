package text

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/table"
)

// timeColumns are the columns that together give a row's time.
type timeColumns struct {
	columns []int
	// calendar marks a year, a month and so on, and index a column of grid positions.
	calendar, index bool
}

// numbers reads a column of real numbers for a first look, or returns nil.
func (s *survey) numbers(j int) []float64 {
	if s.kinds[j] != numberCell {
		return nil
	}
	cells := s.cells(j)
	for _, comma := range []bool{false, true} {
		var values []float64
		for _, cell := range cells {
			x, ok := numberStyle{comma: comma, wary: true, spaced: true}.parseReal(plainCharacters(cell))
			if !ok {
				break
			}
			values = append(values, x)
		}
		if len(values) == len(cells) {
			return values
		}
	}
	return nil
}

// monotonic allows repeats and a few steps back, so that flawed times are reported and not read as samples.
func monotonic(values []float64) bool {
	var up, down int
	for i := 1; i < len(values); i++ {
		if values[i] > values[i-1] {
			up++
		} else if values[i] < values[i-1] {
			down++
		}
	}
	return max(up, down) > 8*min(up, down)
}

func (s *survey) isIndex(j int) bool {
	if s.names == nil || !isIndexName(s.names[j]) || (s.names[j] == "" && j > 0) {
		return false
	}
	values := s.numbers(j)
	return values != nil && table.StrictlyIncreasing(values) && !slices.ContainsFunc(values, func(x float64) bool { return x != math.Round(x) })
}

// timeLike lists the columns that are times or row numbers by their content and their name.
func (s *survey) timeLike() (times, indices []int) {
	for j, kind := range s.kinds {
		name := s.name(j)
		rank := timeNameRank(name)
		switch {
		case kind == timeCell, rank == surelyTime && !s.namesUnsure && kind > missingCell:
			times = append(times, j)
		case len(s.kinds) == 1:
		case s.isIndex(j):
			indices = append(indices, j)
		case rank == notTime, j > 0 && len(name) == 1 && name != "t": // There d or h is a distance or a height.
		case monotonic(s.numbers(j)):
			times = append(times, j)
		}
	}
	return times, indices
}

// chooseTime picks the time columns. It also lists all that are not samples, chosen or not.
func (s *survey) chooseTime(picked []int, o core.Options, info *core.Info) (chosen timeColumns, others []int, err error) {
	times, indices := s.timeLike()
	calendar := calendarColumns(s.names)
	others = slices.Concat(times, indices, calendar)
	isPicked := func(j int) bool { return slices.Contains(picked, j) }
	if core.Names(o.TimeColumn) {
		j, err := core.FindColumn("--time-column", o.TimeColumn, s.names, len(s.kinds))
		return s.withClock(j, slices.Contains(indices, j) && o.Layout != core.Series), append(others, j), err
	}
	if o.TimeColumn == core.None || o.Layout == core.Covariance {
		return chosen, others, nil
	}
	if o.Layout != core.Series {
		if times != nil {
			info.Notef("column %s holds times, but rows are read as sensors; add --transpose if they are snapshots", s.labels(times))
		}
		times, calendar = nil, nil
	}
	// A column asked for as samples is the time only if others were asked for with it.
	if len(picked) == 1 {
		times, indices = slices.DeleteFunc(times, isPicked), slices.DeleteFunc(indices, isPicked)
	}
	written := slices.IndexFunc(times, func(j int) bool { return s.holdsDates(j) })
	switch {
	case written >= 0:
		return s.withClock(times[written], false), others, nil
	case calendar != nil:
		return timeColumns{columns: calendar, calendar: true}, others, nil
	case len(times) > 0:
		// Of several, such as whole seconds and elapsed time, take one that tells the rows apart.
		best := max(0, slices.IndexFunc(times, func(j int) bool { return s.kinds[j] == numberCell && table.OnSomeGrid(s.numbers(j)) }))
		return s.withClock(times[best], false), others, nil
	}
	if j := s.unsortedTimes(picked, o); j != core.NoColumn {
		return timeColumns{columns: []int{j}}, append(others, j), nil
	}
	if j := s.risingColumn(slices.Concat(picked, indices), o); j != core.NoColumn {
		info.Notef("column %s rises steadily and was read as the time; add --time-column none if it holds samples", s.label(j))
		return timeColumns{columns: []int{j}}, append(others, j), nil
	}
	if len(indices) > 0 {
		// Every tenth sample number is a lower rate, not nine gaps in ten.
		steps := table.Differences(s.numbers(indices[0]))
		strided := o.Layout == core.Series && len(steps) > 1 && slices.Min(steps) > 1 && slices.Min(steps) == slices.Max(steps)
		if len(steps) > 0 && slices.Max(steps) > 1 && o.Layout == core.Series {
			info.Notef("column %s skips numbers, and was read as the samples' positions; add --time-column none if it is only a label", s.label(indices[0]))
		}
		return timeColumns{columns: indices[:1], index: !strided}, others, nil
	}
	return chosen, others, nil
}

var astronomersTime = regexp.MustCompile(`^t$|(?i)(^|[^a-z])[bhmr]?jd([^a-z]|$)`)

// unsortedTimes finds times in no order, which only their name can give away.
func (s *survey) unsortedTimes(picked []int, o core.Options) int {
	for j, name := range s.names {
		if o.AnyTimes && o.Layout == core.Series && s.kinds[j] == numberCell && len(s.kinds) > 1 &&
			astronomersTime.MatchString(name) && (j == 0 || name != "t") && !slices.Equal(picked, []int{j}) {
			return j
		}
	}
	return core.NoColumn
}

func (s *survey) holdsDates(j int) bool {
	if s.kinds[j] != timeCell {
		return false
	}
	return slices.ContainsFunc(s.cells(j), func(cell string) bool {
		m, ok := parseMoment(cell)
		return ok && m.hasDate
	})
}

// withClock adds to a column of dates the column that has their times of day, if there is one.
func (s *survey) withClock(j int, index bool) timeColumns {
	chosen := timeColumns{columns: []int{j}, index: index}
	cells := s.cells(j)
	if len(cells) == 0 {
		return chosen
	}
	for _, k := range []int{j + 1, j - 1} {
		if k < 0 || k >= len(s.kinds) || s.kinds[k] != timeCell || s.holdsDates(k) {
			continue
		}
		if m, ok := parseMoment(cells[0] + " 00:00"); ok && m.hasDate {
			chosen.columns = append(chosen.columns, k)
			break
		}
	}
	return chosen
}

// risingColumn finds times that no name gives away, in the first or the last column of numbers.
func (s *survey) risingColumn(taken []int, o core.Options) int {
	const fewestOnGrid, fewestOffGrid = 4, 12
	var numeric []int
	for j, kind := range s.kinds {
		if kind == numberCell && (!slices.Contains(taken, j) || len(o.Columns) > 0) {
			numeric = append(numeric, j)
		}
	}
	if o.Layout != core.Series || len(numeric) < 2 || (o.IQ && len(numeric)%2 == 0 && len(o.Columns) == 0) {
		return core.NoColumn
	}
	for _, j := range []int{numeric[0], numeric[len(numeric)-1]} {
		if slices.Contains(taken, j) || pairByName(s.names, numeric) != nil && len(numeric) == 2 {
			continue
		}
		values := s.numbers(j)
		if len(values) >= fewestOnGrid && table.OnSomeGrid(values) {
			return j
		}
		// Rising times that are off the grid, or repeat, must be reported.
		if j == numeric[0] && len(values) >= fewestOffGrid && slices.IsSorted(values) && len(slices.Compact(values)) >= fewestOffGrid {
			return j
		}
		if slices.Reverse(values); len(values) >= fewestOffGrid && table.OnSomeGrid(values) {
			return j
		}
	}
	return core.NoColumn
}

// sampleColumns lists the columns of samples, and tells of those that it leaves out.
func (r *rowReader) sampleColumns(picked []int, time timeColumns, notSamples []int) (samples []int, err error) {
	taken := append([]int{r.errorColumn, r.groupColumn}, time.columns...)
	if picked != nil {
		samples = slices.DeleteFunc(picked, func(j int) bool { return slices.Contains(taken, j) })
		if len(samples) == 0 {
			return nil, table.ErrOnlyTimes
		}
		return samples, nil
	}
	for _, j := range notSamples {
		r.uses[j] = "left out: times or row numbers"
	}
	var words, mixed, hollow []int
	for j, kind := range r.kinds {
		switch _, skip := r.uses[j]; {
		case slices.Contains(taken, j):
		case skip && kind == numberCell && time.columns != nil && timeNameRank(r.name(j)) == maybeTime:
			r.info.Notef("left out column %s, which looks like a second time", r.label(j))
		case skip:
		case kind == numberCell && r.hasRemarks(j):
			mixed = append(mixed, j)
		case kind == numberCell:
			samples = append(samples, j)
		case kind == textCell:
			words = append(words, j)
		default:
			r.uses[j] = "left out: no values"
			if r.unused = append(r.unused, j); kind == missingCell || r.name(j) != "" {
				hollow = append(hollow, j)
			}
		}
	}
	switch {
	case len(samples) == 0 && len(mixed)+len(words) > 0: // Reading it will report its first word.
		return append(mixed, words...)[:1], nil
	case len(samples) == 0 && len(hollow) > 0:
		return nil, fmt.Errorf("%w: column %s has no values", core.ErrNoSamples, r.labels(hollow))
	case len(samples) == 0:
		return nil, fmt.Errorf("%w: if it holds samples, choose it with --columns", table.ErrOnlyTimes)
	}
	for _, j := range slices.Concat(words, mixed) {
		r.uses[j] = "left out: text"
	}
	if words != nil {
		r.info.Notef("left out column %s, which holds text", r.labels(words))
	}
	if mixed != nil {
		r.info.Notef("left out column %s, which has words among its numbers; to use it, name them with --missing",
			r.labels(mixed))
	}
	if hollow != nil {
		r.info.Notef("left out column %s, which has no values", r.labels(hollow))
	}
	return samples, nil
}

// hasRemarks reports whether a named column of numbers has words such as "trace"
// too often for them to be slips. In a matrix, a lost column would go unseen.
func (s *survey) hasRemarks(j int) bool {
	const fewest = 3
	count := 0
	for _, r := range s.body {
		if j < len(r.kinds) && r.kinds[j] == textCell && r.hasValue() && !strings.ContainsAny(r.fields[j], "0123456789#") {
			count++
		}
	}
	return count >= fewest && s.name(j) != ""
}

// pairColumns joins the columns that are the two parts of one series.
func (s *survey) pairColumns(samples []int, o core.Options, info *core.Info) ([]channel, error) {
	pairs := pairByName(s.names, samples)
	switch {
	case pairs != nil && 2*len(pairs) == len(samples):
		return pairs, nil
	case pairs != nil && len(o.Columns) == 0:
		paired := map[int]bool{}
		for _, pair := range pairs {
			paired[pair.re], paired[pair.im] = true, true
		}
		rest := slices.DeleteFunc(samples, func(j int) bool { return paired[j] })
		info.Notef("left out column %s, since the others are real and imaginary parts", s.labels(rest))
		return pairs, nil
	case o.IQ:
		pairs = nil
		for pair := range slices.Chunk(samples, 2) {
			pairs = append(pairs, channel{pair[0], pair[len(pair)-1]})
		}
		return pairs, core.CheckPairs(len(samples))
	}
	channels := make([]channel, len(samples))
	for i, j := range samples {
		channels[i] = channel{j, core.NoColumn}
	}
	return channels, nil
}

// span lists every column from the first to the last in use, for a file whose
// columns are samples: there an empty one is a gap. Labels and an index are left out.
func (s *survey) span() []int {
	first, end := 0, len(s.kinds)
	for end > 0 && s.kinds[end-1] == emptyCell {
		end--
	}
	if end > 1 && (s.kinds[0] == textCell || (s.name(0) == "" && s.isIndex(0))) {
		first = 1
	}
	return core.CountTo(end)[first:]
}
