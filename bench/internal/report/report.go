// Package report holds what a benchmark found, as tables and figures that can
// be saved, read back, printed and drawn with no knowledge of the benchmark.
package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
)

// Report is the outcome of one command.
type Report struct {
	// Command is the command line, with the seed even if that was left out.
	Command string   `json:"command"`
	Machine Machine  `json:"machine"`
	Tables  []*Table `json:"tables"`
	Figures []Figure `json:"figures,omitempty"`
}

// Progress reports a step of a long benchmark.
type Progress func(format string, args ...any)

// Table has a cell for each column in each row.
type Table struct {
	Title   string   `json:"title"`
	Note    string   `json:"note,omitempty"`
	Columns []string `json:"columns"`
	Rows    [][]Cell `json:"rows"`
}

// NewTable adds an empty table to the report.
func (r *Report) NewTable(title string, columns ...string) *Table {
	t := &Table{Title: title, Columns: columns}
	r.Tables = append(r.Tables, t)
	return t
}

// Add appends a row, padded with empty cells.
func (t *Table) Add(cells ...Cell) {
	t.Rows = append(t.Rows, append(cells, make([]Cell, len(t.Columns)-len(cells))...))
}

// Unit says what a number is, and so how it is printed.
type Unit string

// The units.
const (
	Plain   Unit = ""
	Count   Unit = "count"
	Seconds Unit = "seconds"
	Bytes   Unit = "bytes"
	Share   Unit = "share" // from 0 to 1
	Ratio   Unit = "ratio"
)

// Cell is a number, a text or nothing.
type Cell struct {
	Value *float64 `json:"value,omitempty"`
	Unit  Unit     `json:"unit,omitempty"`
	// Relation is ">" for a lower bound, "≥" or "≤" for a target, and empty for a measurement.
	Relation string `json:"relation,omitempty"`
	Text     string `json:"text,omitempty"`
}

// Text returns a cell of text.
func Text(text string) Cell { return Cell{Text: text} }

// Int returns a cell that holds a count.
func Int(n int) Cell { return Count.Of(float64(n)) }

// Of returns a measurement in this unit, or an empty cell if value is not finite.
func (u Unit) Of(value float64) Cell {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return Cell{}
	}
	return Cell{Value: &value, Unit: u}
}

// WriteJSON writes the report in the form that Read takes.
func (r *Report) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(r)
}

// Read reads a report that WriteJSON wrote.
func Read(in io.Reader) (*Report, error) {
	var r Report
	if err := json.NewDecoder(in).Decode(&r); err != nil {
		return nil, err
	}
	if len(r.Tables) == 0 {
		return nil, errors.New("it has no tables")
	}
	for _, t := range r.Tables {
		if t == nil {
			return nil, errors.New("a table is null")
		}
		for _, row := range t.Rows {
			if len(row) != len(t.Columns) {
				return nil, fmt.Errorf("table %q has %d columns but a row of %d cells", t.Title,
					len(t.Columns), len(row))
			}
		}
	}
	for _, f := range r.Figures {
		if err := f.validate(); err != nil {
			return nil, err
		}
	}
	return &r, nil
}
