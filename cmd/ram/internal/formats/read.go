package formats

import (
	"errors"
	"fmt"
	"slices"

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

// Read reads the samples at path, or from standard input if path is "-". Its
// errors start with the file's name.
func Read(path string, options Options) (*Data, error) {
	in, err := openInput(path, options.Stdin)
	if err != nil {
		return nil, inFile(path, err)
	}
	data, err := read(in, options)
	if err = errors.Join(err, in.close()); err != nil {
		return nil, inFile(path, err)
	}
	return data, nil
}

func read(in *input, o Options) (*Data, error) {
	samples, err := openSource(in, o, false)
	if err != nil {
		return nil, err
	}
	data, err := samples.readAll()
	if err != nil {
		return nil, err
	}
	data.convertTo(o.TimeUnit)
	return data, nil
}

func inFile(path string, err error) error {
	if path == stdinPath {
		path = "standard input"
	}
	return fmt.Errorf("%s: %w", path, err)
}

// source is an opened file, to be read either whole or in order.
type source interface {
	readAll() (*Data, error)
	// describe returns what is known before reading. rows may be unknownRows.
	describe() (info Info, rows, columns int)
	notes() []string
	// readRows fills dst with at least one row from the position start, which
	// never moves back, or returns an error such as io.EOF.
	readRows(dst []complex128, start int) (rows int, err error)
}

func openSource(in *input, o Options, streaming bool) (source, error) {
	o, err := o.normalized()
	if err != nil {
		return nil, err
	}
	if o.Format, err = detectFormat(in, o.Format); err != nil {
		return nil, err
	}
	if o.Var != "" && !slices.Contains([]string{"mat", "npz", "sigmf"}, o.Format) {
		return nil, fmt.Errorf("--var chooses within a .mat or .npz file, but this is %s: for a column, use --columns", o.Format)
	}
	if o.Format == textFormat {
		return openText(in, o, streaming)
	}
	if len(o.Missing) > 0 {
		return nil, fmt.Errorf("--missing applies to text, but this is %s, where only NaN marks a missing value", o.Format)
	}
	format, open := o.Format, arrayOpeners[o.Format]
	if open == nil {
		format, open = "raw", openRaw
	}
	a, err := open(in, o)
	if err != nil {
		return nil, err
	}
	a.info.Format = format
	return openArray(a, in, o, streaming)
}

func openArray(a *array, in *input, o Options, streaming bool) (source, error) {
	s, err := newArraySource(a, o)
	if err != nil {
		return nil, err
	}
	if streaming || s.timeColumn != noColumn {
		if err := s.prepareStream(in); err != nil {
			return nil, err
		}
	}
	if s.timeColumn != noColumn {
		t := s.timedTable()
		return t, t.start(streaming, in.size == unknownSize)
	}
	return s, nil
}
