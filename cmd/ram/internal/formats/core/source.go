package core

import (
	"errors"

	"gonum.org/v1/gonum/mat"
)

// Data is a matrix of samples read from a file.
type Data struct {
	Info
	// Matrix has a row for each sample or sensor. A missing value has a NaN part.
	// It is a read-only view of compact storage, safe for concurrent use.
	Matrix mat.CMatrix
	// Positions has each row's place on the grid, increasing, where a time
	// column leaves gaps. It is nil where row i is at position i.
	Positions []int
	// Length is the length of the grid.
	Length int
}

// Source is an opened file, to be read either whole or in order.
type Source interface {
	ReadAll() (*Data, error)
	// Describe returns what is known before reading. rows may be unknownRows.
	Describe() (info Info, rows, columns int)
	Notes() []string
	// ReadRows fills dst with at least one row from the position start, which
	// never moves back, or returns an error such as io.EOF.
	ReadRows(dst []complex128, start int) (rows int, err error)
}

var ErrSpreadsheet = errors.New("it is a spreadsheet workbook, which is not read: save the sheet as CSV")
