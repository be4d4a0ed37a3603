package report

import (
	"cmp"
	"math"
	"slices"
)

// Measure is a value, or a lower bound on one from a run that did not finish.
type Measure struct {
	Value float64
	Bound bool
}

// In returns the measure as a cell.
func (m Measure) In(u Unit) Cell {
	cell := u.Of(m.Value)
	if m.Bound && cell.Value != nil {
		cell.Relation = ">"
	}
	return cell
}

// Over returns m divided by d. It is NaN if d is a bound, since no lower bound follows.
func (m Measure) Over(d Measure) Measure {
	if d.Bound {
		return Measure{Value: math.NaN()}
	}
	return Measure{m.Value / d.Value, m.Bound}
}

// Quantile returns the p-quantile, interpolated, or NaN if there are no measures
// or one is NaN. It is a bound if the value behind any bound could raise it.
func Quantile(measures []Measure, p float64) Measure {
	sorted := slices.SortedFunc(slices.Values(measures), func(a, b Measure) int {
		return cmp.Compare(a.Value, b.Value)
	})
	if len(sorted) == 0 || math.IsNaN(sorted[0].Value) {
		return Measure{Value: math.NaN()}
	}
	place := p * float64(len(sorted)-1)
	below, above := int(math.Floor(place)), int(math.Ceil(place))
	return Measure{
		Value: sorted[below].Value + (place-float64(below))*(sorted[above].Value-sorted[below].Value),
		Bound: slices.ContainsFunc(sorted[:above+1], func(m Measure) bool { return m.Bound }),
	}
}

// Measures returns what measure gives for each item.
func Measures[T any](items []T, measure func(T) Measure) []Measure {
	measures := make([]Measure, len(items))
	for i, item := range items {
		measures[i] = measure(item)
	}
	return measures
}

// Median returns the median of what measure gives for the items.
func Median[T any](items []T, measure func(T) Measure) Measure {
	return Quantile(Measures(items, measure), 0.5)
}

// Exact returns a measure that is no bound.
func Exact(value float64) Measure { return Measure{Value: value} }

// Target is a limit that a figure should keep. The zero value is none.
type Target struct {
	relation string
	limit    float64
}

// AtLeast returns a lower limit.
func AtLeast(limit float64) Target { return Target{"≥", limit} }

// AtMost returns an upper limit.
func AtMost(limit float64) Target { return Target{"≤", limit} }

// NewChecks adds a table for Check to fill.
func (r *Report) NewChecks(title string) *Table {
	return r.NewTable(title, "figure", "measured", "target", "met")
}

// Check appends a row that sets a figure beside its target.
func (t *Table) Check(name string, m Measure, u Unit, target Target) {
	if target == (Target{}) {
		t.Add(Text(name), m.In(u))
		return
	}
	limit := u.Of(target.limit)
	limit.Relation = target.relation
	t.Add(Text(name), m.In(u), limit, Text(target.verdict(m)))
}

func (t Target) verdict(m Measure) string {
	switch {
	case t.relation == "≥" && m.Value >= t.limit, t.relation == "≤" && m.Value <= t.limit && !m.Bound:
		return "yes"
	case math.IsNaN(m.Value), m.Bound && m.Value <= t.limit:
		return "not shown"
	}
	return "NO"
}
