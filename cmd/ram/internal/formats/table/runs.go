package table

import (
	"sort"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

// A recording that lost samples is stored as runs of rows with gaps between.

// runAfter returns the index of the first run that starts after a stored row.
func runAfter(runs []core.Run, row int) int {
	return sort.Search(len(runs), func(i int) bool { return runs[i].Row > row })
}

// positionOf returns a stored row's place on the grid.
func positionOf(runs []core.Run, row int) int {
	if i := runAfter(runs, row); i > 0 {
		return runs[i-1].Position + row - runs[i-1].Row
	}
	return row
}

// rowAt returns the first stored row at or after a position.
func rowAt(runs []core.Run, position int) int {
	i, row := sort.Search(len(runs), func(i int) bool { return runs[i].Position > position }), position
	if i > 0 {
		row = runs[i-1].Row + position - runs[i-1].Position
	}
	if i < len(runs) {
		return min(row, runs[i].Row)
	}
	return row
}

// withoutGaps places captures by their stored rows.
func withoutGaps(captures []core.Capture, runs []core.Run) []core.Capture {
	for i := range captures {
		captures[i].Position = rowAt(runs, captures[i].Position)
	}
	return captures
}
