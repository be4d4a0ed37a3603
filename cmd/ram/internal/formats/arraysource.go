package formats

import (
	"errors"
	"fmt"
	"io"
	"slices"
)

// arraySource applies the options to an array.
type arraySource struct {
	*array
	options Options
	// view has the chosen columns, and the rows loaded last.
	view matrix
	// timeColumn is the stored column of times, or noColumn.
	timeColumn int
}

const noColumn = -1

func newArraySource(a *array, o Options) (*arraySource, error) {
	if a.rows == unknownRows && o.Transpose {
		return nil, errors.New("--transpose needs the recording's length: give a file, not a pipe")
	}
	// A recording's rows are known to be instants, even if there is just one.
	recording := slices.Contains([]string{"wav", "sigmf", "raw"}, a.info.Format)
	if (o.Transpose || !recording) && o.swapsAxes(a.rows, a.columns) {
		a.transpose()
		if recording {
			a.info.Rate, a.info.TimeUnit = 0, ""
		}
	}
	s := &arraySource{array: a, options: o, timeColumn: noColumn}
	if a.columns > MaxColumns {
		return nil, checkSize(1, a.columns, 1)
	}
	if err := s.pickColumns(); err != nil {
		return nil, err
	}
	a.info.Real = a.im.size == 0 && !o.IQ
	if recording && o.Layout == Series {
		return s, nil
	}
	return s, o.checkShape(a.rows, s.view.columns, &a.info)
}

func (s *arraySource) pickColumns() (err error) {
	o, view := s.options, &s.view
	if view.picked, err = findColumns(o.Columns, nil, s.columns); err != nil {
		return err
	}
	if o.namesTimeColumn() {
		if s.columns > MaxStreamColumns {
			return fmt.Errorf("%d columns are more than the limit of %d beside a time column", s.columns, MaxStreamColumns)
		}
		if s.timeColumn, err = findTimeColumn(o.TimeColumn, nil, s.columns); err != nil {
			return err
		}
		if view.picked == nil {
			view.picked = countTo(s.columns)
		}
		view.picked = slices.DeleteFunc(view.picked, func(j int) bool { return j == s.timeColumn })
	}
	view.columns = s.columns
	if view.picked != nil {
		view.columns = len(view.picked)
	}
	if view.columns == 0 {
		return errOnlyTimes
	}
	if o.IQ {
		if s.im.size > 0 {
			return errAlreadyComplex
		}
		if err := checkPairs(view.columns); err != nil {
			return err
		}
		view.paired, view.columns = true, view.columns/2
	}
	return nil
}

var (
	errOnlyTimes      = errors.New("there is a column of times but none of samples")
	errAlreadyComplex = errors.New("--iq pairs real columns, but the samples are complex already: leave it out")
)

func checkPairs(columns int) error {
	if columns%2 != 0 {
		return fmt.Errorf("--iq needs columns in pairs, I then Q, but there are %d: choose two with --columns", columns)
	}
	return nil
}

func findTimeColumn(want string, names []string, count int) (int, error) {
	found, err := findColumns([]string{want}, names, count)
	if err != nil {
		return 0, fmt.Errorf("--time-column: %w", err)
	}
	if len(found) != 1 {
		return 0, fmt.Errorf("--time-column takes one column, not %q", want)
	}
	return found[0], nil
}

func countTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// readAll loads the rows that the options select, and no others.
func (s *arraySource) readAll() (*Data, error) {
	o, valueBytes := s.options, s.re.size+s.im.size
	count, err := o.Count, error(nil)
	switch {
	case s.rows != unknownRows:
		count, err = o.window(s.rows)
	case count == 0:
		// One row past the limits shows whether the pipe holds too much.
		count = int(min(MaxRows, MaxValues/int64(s.columns), MaxBytes/int64(s.columns*valueBytes))) + 1
	}
	if err == nil && (s.rows != unknownRows || o.Count > 0) {
		err = checkSize(count, s.columns, valueBytes)
	}
	if err != nil {
		return nil, err
	}
	if err := s.load(&s.view, o.Start, count); err != nil {
		return nil, err
	}
	if err := errors.Join(checkSize(s.view.rows, s.columns, valueBytes), o.checkEnd(s.view.rows)); err != nil {
		return nil, err
	}
	if err := s.verify(o.Start + count); err != nil {
		return nil, err
	}
	s.noteRamp()
	s.info.skip(o.Start)
	return &Data{Info: s.info, Matrix: &s.view, Length: s.view.rows}, nil
}

// checkEnd is for input whose length shows only once its selected rows are read.
func (o Options) checkEnd(rows int) error {
	switch {
	case rows == 0 && o.Start == 0:
		return errNoSamples
	case rows == 0:
		return fmt.Errorf("--start %d is past the end of the data", o.Start)
	}
	_, err := o.window(o.Start + rows)
	return err
}

// verify tests the checksum of compressed data, if reading has reached the last row.
func (s *arraySource) verify(rowsRead int) error {
	if compressed, ok := s.source.(*forward); ok && rowsRead == s.rows {
		return compressed.verify()
	}
	return nil
}

// prepareStream makes rows readable in order, in bounded memory.
func (s *arraySource) prepareStream(in *input) error {
	if s.columns > MaxStreamColumns {
		return tooWideToStream(s.columns)
	}
	if _, sequential := s.source.(*forward); !sequential || s.inRowOrder() {
		return nil
	}
	base := s.offset
	copied, size, err := in.spool(from(s.source, base))
	if err != nil {
		return damaged(err)
	}
	s.source, s.offset, s.imOffset = copied, 0, max(0, s.imOffset-base)
	return s.checkFits(size)
}

func tooWideToStream(columns int) error {
	return fmt.Errorf("%d columns are more than the limit of %d for a stream: is --transpose missing?", columns, MaxStreamColumns)
}

// blockBytes bounds what a stream loads at once.
const blockBytes = 1 << 20

// loadBlock loads up to count rows from start into the view, or returns io.EOF.
func (s *arraySource) loadBlock(start, count int) error {
	count = min(count, max(1, blockBytes/(s.columns*s.step())))
	if s.rows != unknownRows {
		count = min(count, s.rows-start)
	}
	if count <= 0 {
		return io.EOF
	}
	if err := s.load(&s.view, start, count); err != nil {
		return err
	}
	if s.view.rows == 0 {
		return io.EOF
	}
	return s.verify(start + count)
}

func (s *arraySource) readRows(dst []complex128, start int) (int, error) {
	columns := s.view.columns
	if err := s.loadBlock(start, len(dst)/columns); err != nil {
		return 0, err
	}
	for i := range s.view.rows {
		for j := range columns {
			dst[i*columns+j] = s.view.At(i, j)
		}
	}
	return s.view.rows, nil
}

func (s *arraySource) describe() (info Info, rows, columns int) {
	info = s.info
	info.skip(s.options.Start)
	return info, s.rows, s.view.columns
}

func (s *arraySource) notes() []string { return s.info.Notes }
