package formats

import (
	"errors"
	"io"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/table"
)

// Stream gives a file's rows in order, in bounded memory. Reading may add to its
// Notes. It is not safe for concurrent use.
type Stream struct {
	Info
	// PerRow describes the rows that the last Read gave. The next Read overwrites its lists.
	PerRow

	in      *core.Input
	source  core.Source
	options Options
	// rows is the number selected, or unknownRows, and done the number given so far.
	rows, done int
	columns    int
	err        error
}

// Open opens path, or standard input if path is "-", for reading row by row.
// The caller must close the stream.
func Open(path string, options Options) (*Stream, error) {
	in, err := core.OpenInput(path, options.Stdin)
	if err != nil {
		return nil, inFile(path, err)
	}
	s, err := newStream(in, options)
	if err != nil {
		return nil, inFile(path, errors.Join(err, in.Close()))
	}
	return s, nil
}

// OpenSnapshots opens an array's data, in the layout Sensors, for reading snapshot
// by snapshot. It returns a stream that has a row for each snapshot and a column
// for each sensor, which the caller must close. Where the file cannot be read in
// that order, it returns instead what [Read] would: a row for each sensor.
func OpenSnapshots(path string, options Options) (*Stream, *Data, error) {
	in, err := core.OpenInput(path, options.Stdin)
	if err != nil {
		return nil, nil, inFile(path, err)
	}
	s, data, err := openSnapshots(in, options)
	if err != nil || s == nil {
		err = errors.Join(err, in.Close())
	}
	if err != nil {
		return nil, nil, inFile(path, err)
	}
	return s, data, nil
}

func openSnapshots(in *core.Input, o Options) (*Stream, *Data, error) {
	in.Streaming = true
	samples, err := openSource(in, o)
	if err != nil {
		return nil, nil, err
	}
	if table.TurnToSnapshots(samples) {
		s, err := streamOf(in, samples, o)
		return s, nil, err
	}
	data, err := samples.ReadAll()
	return nil, data, err
}

func newStream(in *core.Input, o Options) (*Stream, error) {
	in.Streaming = true
	samples, err := openSource(in, o)
	if err != nil {
		return nil, err
	}
	return streamOf(in, samples, o)
}

func streamOf(in *core.Input, samples core.Source, o Options) (_ *Stream, err error) {
	if err := table.PrepareStream(samples, in); err != nil {
		return nil, err
	}
	s := &Stream{in: in, source: samples, options: o}
	s.Info, s.rows, s.columns = samples.Describe()
	s.ConvertTo(o.TimeUnit)
	switch {
	case s.columns > core.MaxStreamColumns:
		err = core.TooWideToStream(s.columns)
	case s.rows != core.UnknownRows:
		s.rows, err = o.Window(s.rows)
	case o.Count > 0:
		s.rows = o.Count
	}
	return s, err
}

// Columns returns the number of values in a row.
func (s *Stream) Columns() int { return s.columns }

// Rows returns the number of rows in the whole stream, or -1 where only reading will tell.
func (s *Stream) Rows() int { return s.rows }

// Read fills dst with whole rows, one after another, and returns how many. A
// row that a time column skips is NaN; at uneven times none is, and Times places
// the rows, which come in order of time. Only the end of the data, or an error,
// leaves dst short. The call after that returns no rows, with io.EOF or the error.
func (s *Stream) Read(dst []complex128) (rows int, err error) {
	s.PerRow = PerRow{Times: s.Times[:0], Errors: s.Errors[:0], Groups: s.Groups[:0]}
	want := len(dst) / s.columns
	if want == 0 {
		return 0, io.ErrShortBuffer
	}
	if s.rows != core.UnknownRows {
		if want = min(want, s.rows-s.done); want == 0 {
			return 0, io.EOF
		}
	}
	for rows < want && s.err == nil {
		n, err := s.source.ReadRows(dst[rows*s.columns:want*s.columns], s.options.Start+s.done, &s.PerRow)
		rows, s.done = rows+n, s.done+n
		if errors.Is(err, io.EOF) {
			s.err, err = io.EOF, s.options.CheckEnd(s.done)
		}
		if err != nil {
			s.err = inFile(s.in.Path, err)
		}
	}
	s.Notes, s.GroupNames = s.source.Current().Notes, s.source.Current().GroupNames
	if rows > 0 {
		return rows, nil
	}
	return 0, s.err
}

// Close releases the file.
func (s *Stream) Close() error { return s.in.Close() }
