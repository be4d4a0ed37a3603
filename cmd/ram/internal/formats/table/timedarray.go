package table

import (
	"fmt"
	"math"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

// timedTable reads an array whose rows are placed by one of its columns.
func (s *arraySource) timedTable() *Table {
	s.Info.Rate, s.Info.TimeUnit = 0, ""
	t := &Table{Options: s.options, Info: &s.Info, Columns: s.view.Columns, Axis: &TimeAxis{}, PlaceName: "row"}
	var loaded, next int
	t.ReadRow = func(row []complex128) (Stamp, error) {
		if next == loaded {
			if err := s.loadBlock(next, math.MaxInt); err != nil {
				return Stamp{}, err
			}
			loaded += s.view.Rows
		}
		i := s.view.Rows - (loaded - next)
		next++
		for j := range row {
			row[j] = s.view.At(i, j)
		}
		moment := s.view.Re.At(i, s.timeColumn)
		if math.IsNaN(moment) || math.IsInf(moment, 0) {
			return Stamp{}, fmt.Errorf("row %d: its time is %g", next, moment)
		}
		return Stamp{moment, next}, nil
	}
	return t
}

// noteRamp points out a first column that looks like times, as in MATLAB's [t, y].
func (s *arraySource) noteRamp() {
	const fewest, most = 8, 256
	o := s.options
	if s.view.Columns < 2 || s.view.Rows < fewest || s.view.Picked != nil || o.TimeColumn != "" || o.Layout != core.Series {
		return
	}
	first := make([]float64, min(s.view.Rows, most))
	for i := range first {
		first[i] = s.view.Re.At(i, 0)
	}
	if OnSomeGrid(first) {
		s.Info.Notef("column 1 rises evenly but was read as samples; add --time-column 1 if it holds the times")
	}
}

// OnSomeGrid reports whether values rise too evenly for chance. A few must nearly fill their grid.
func OnSomeGrid(values []float64) bool {
	const many = 12
	if len(values) < 2 || !StrictlyIncreasing(values) {
		return false
	}
	g, ok := fitGrid(values, printedResolution(values))
	return ok && (len(values) >= many || 2*g.positions[len(values)-1] < 3*len(values))
}
