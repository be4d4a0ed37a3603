package table

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

// arraySource applies the options to an array.
type arraySource struct {
	*core.Array
	options core.Options
	// view has the chosen columns, and the rows loaded last.
	view core.Matrix
	// timeColumn is the stored column of times, or noColumn.
	timeColumn int
}

func newArraySource(a *core.Array, o core.Options) (*arraySource, error) {
	if a.Rows == core.UnknownRows && o.Transpose {
		return nil, errors.New("--transpose needs the recording's length: give a file, not a pipe")
	}
	// A recording's rows are known to be instants, even if there is just one.
	recording := slices.Contains([]string{"wav", "sigmf", "raw"}, a.Info.Format)
	if (o.Transpose || !recording) && o.SwapsAxes(a.Rows, a.Columns) {
		a.Transpose()
		if recording {
			a.Info.Rate, a.Info.TimeUnit = 0, ""
		}
	}
	s := &arraySource{Array: a, options: o, timeColumn: core.NoColumn}
	if a.Columns > core.MaxColumns {
		return nil, core.CheckSize(1, a.Columns, 1)
	}
	if err := s.pickColumns(); err != nil {
		return nil, err
	}
	a.Info.Real = a.Im.Size == 0 && !o.IQ
	if recording && o.Layout == core.Series {
		return s, nil
	}
	return s, o.CheckShape(a.Rows, s.view.Columns, &a.Info)
}

func (s *arraySource) pickColumns() (err error) {
	o, view := s.options, &s.view
	if view.Picked, err = core.FindColumns(o.Columns, nil, s.Columns); err != nil {
		return err
	}
	if o.NamesTimeColumn() {
		if s.Columns > core.MaxStreamColumns {
			return fmt.Errorf("%d columns are more than the limit of %d beside a time column", s.Columns, core.MaxStreamColumns)
		}
		if s.timeColumn, err = core.FindTimeColumn(o.TimeColumn, nil, s.Columns); err != nil {
			return err
		}
		if view.Picked == nil {
			view.Picked = core.CountTo(s.Columns)
		}
		view.Picked = slices.DeleteFunc(view.Picked, func(j int) bool { return j == s.timeColumn })
	}
	view.Columns = s.Columns
	if view.Picked != nil {
		view.Columns = len(view.Picked)
	}
	if view.Columns == 0 {
		return ErrOnlyTimes
	}
	if o.IQ {
		if s.Im.Size > 0 {
			return errAlreadyComplex
		}
		if err := core.CheckPairs(view.Columns); err != nil {
			return err
		}
		view.Paired, view.Columns = true, view.Columns/2
	}
	return nil
}

var (
	ErrOnlyTimes      = errors.New("there is a column of times but none of samples")
	errAlreadyComplex = errors.New("--iq pairs real columns, but the samples are complex already: leave it out")
)

// ReadAll loads the rows that the options select, and no others.
func (s *arraySource) ReadAll() (*core.Data, error) {
	o, valueBytes := s.options, s.Re.Size+s.Im.Size
	count, err := o.Count, error(nil)
	switch {
	case s.Rows != core.UnknownRows:
		count, err = o.Window(s.Rows)
	case count == 0:
		// One row past the limits shows whether the pipe holds too much.
		count = int(min(core.MaxRows, core.MaxValues/int64(s.Columns), core.MaxBytes/int64(s.Columns*valueBytes))) + 1
	}
	if err == nil && (s.Rows != core.UnknownRows || o.Count > 0) {
		err = core.CheckSize(count, s.Columns, valueBytes)
	}
	if err != nil {
		return nil, err
	}
	if err := s.Load(&s.view, o.Start, count); err != nil {
		return nil, err
	}
	if err := errors.Join(core.CheckSize(s.view.Rows, s.Columns, valueBytes), o.CheckEnd(s.view.Rows)); err != nil {
		return nil, err
	}
	if err := s.verify(o.Start + count); err != nil {
		return nil, err
	}
	s.noteRamp()
	s.Info.Skip(o.Start)
	return &core.Data{Info: s.Info, Matrix: &s.view, Length: s.view.Rows}, nil
}

// verify tests the checksum of compressed data, if reading has reached the last row.
func (s *arraySource) verify(rowsRead int) error {
	if compressed, ok := s.Source.(*core.Forward); ok && rowsRead == s.Rows {
		return compressed.Verify()
	}
	return nil
}

// prepareStream makes rows readable in order, in bounded memory.
func (s *arraySource) prepareStream(in *core.Input) error {
	if s.Columns > core.MaxStreamColumns {
		return core.TooWideToStream(s.Columns)
	}
	if _, sequential := s.Source.(*core.Forward); !sequential || s.InRowOrder() {
		return nil
	}
	base := s.Offset
	copied, size, err := in.Spool(core.From(s.Source, base))
	if err != nil {
		return core.Damaged(err)
	}
	s.Source, s.Offset, s.ImOffset = copied, 0, max(0, s.ImOffset-base)
	return s.CheckFits(size)
}

// blockBytes bounds what a stream loads at once.
const blockBytes = 1 << 20

// loadBlock loads up to count rows from start into the view, or returns io.EOF.
func (s *arraySource) loadBlock(start, count int) error {
	count = min(count, max(1, blockBytes/(s.Columns*s.Step())))
	if s.Rows != core.UnknownRows {
		count = min(count, s.Rows-start)
	}
	if count <= 0 {
		return io.EOF
	}
	if err := s.Load(&s.view, start, count); err != nil {
		return err
	}
	if s.view.Rows == 0 {
		return io.EOF
	}
	return s.verify(start + count)
}

func (s *arraySource) ReadRows(dst []complex128, start int) (int, error) {
	columns := s.view.Columns
	if err := s.loadBlock(start, len(dst)/columns); err != nil {
		return 0, err
	}
	for i := range s.view.Rows {
		for j := range columns {
			dst[i*columns+j] = s.view.At(i, j)
		}
	}
	return s.view.Rows, nil
}

func (s *arraySource) Describe() (info core.Info, rows, columns int) {
	info = s.Info
	info.Skip(s.options.Start)
	return info, s.Rows, s.view.Columns
}

func (s *arraySource) Notes() []string { return s.Info.Notes }

func OpenArray(a *core.Array, in *core.Input, o core.Options, streaming bool) (core.Source, error) {
	s, err := newArraySource(a, o)
	if err != nil {
		return nil, err
	}
	if streaming || s.timeColumn != core.NoColumn {
		if err := s.prepareStream(in); err != nil {
			return nil, err
		}
	}
	if s.timeColumn != core.NoColumn {
		t := s.timedTable()
		return t, t.Start(streaming, in.Size == core.UnknownSize)
	}
	return s, nil
}
