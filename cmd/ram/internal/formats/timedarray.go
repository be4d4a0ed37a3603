package formats

import (
	"fmt"
	"math"
)

// timedTable reads an array whose rows are placed by one of its columns.
func (s *arraySource) timedTable() *table {
	s.info.Rate, s.info.TimeUnit = 0, ""
	t := &table{options: s.options, info: &s.info, columns: s.view.columns, axis: &timeAxis{}, placeName: "row"}
	var loaded, next int
	t.readRow = func(row []complex128) (stamp, error) {
		if next == loaded {
			if err := s.loadBlock(next, math.MaxInt); err != nil {
				return stamp{}, err
			}
			loaded += s.view.rows
		}
		i := s.view.rows - (loaded - next)
		next++
		for j := range row {
			row[j] = s.view.At(i, j)
		}
		moment := s.view.re.at(i, s.timeColumn)
		if math.IsNaN(moment) || math.IsInf(moment, 0) {
			return stamp{}, fmt.Errorf("row %d: its time is %g", next, moment)
		}
		return stamp{moment, next}, nil
	}
	return t
}

// noteRamp points out a first column that looks like times, as in MATLAB's [t, y].
func (s *arraySource) noteRamp() {
	const fewest, most = 8, 256
	o := s.options
	if s.view.columns < 2 || s.view.rows < fewest || s.view.picked != nil || o.TimeColumn != "" || o.Layout != Series {
		return
	}
	first := make([]float64, min(s.view.rows, most))
	for i := range first {
		first[i] = s.view.re.at(i, 0)
	}
	if onSomeGrid(first) {
		s.info.notef("column 1 rises evenly but was read as samples; add --time-column 1 if it holds the times")
	}
}

// onSomeGrid reports whether values rise too evenly for chance. A few must nearly fill their grid.
func onSomeGrid(values []float64) bool {
	const many = 12
	if len(values) < 2 || !strictlyIncreasing(values) {
		return false
	}
	g, ok := fitGrid(values, printedResolution(values))
	return ok && (len(values) >= many || 2*g.positions[len(values)-1] < 3*len(values))
}
