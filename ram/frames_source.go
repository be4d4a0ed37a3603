package ram

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// Source gives the rows of a recording in order.
type Source interface {
	// Columns returns the number of values in a row.
	Columns() int
	// Read puts whole rows in dst, one after another, and returns how many. Like
	// an io.Reader, it may return fewer than fit, and returns io.EOF at the end.
	Read(dst []complex128) (rows int, err error)
}

// MatrixSource returns a source of the rows of m, which it does not copy. For
// [DOAFrames], pass the transpose m.T() of a matrix whose rows are sensors.
func MatrixSource(m mat.CMatrix) Source {
	s := &matrixSource{matrix: m}
	if isSet(m) {
		s.rows, s.columns = m.Dims()
	}
	return s
}

type matrixSource struct {
	matrix              mat.CMatrix
	rows, columns, next int
}

func (s *matrixSource) Columns() int { return s.columns }

func (s *matrixSource) Read(dst []complex128) (int, error) {
	switch {
	case s.next == s.rows || s.columns == 0:
		return 0, io.EOF
	case len(dst) < s.columns:
		return 0, io.ErrShortBuffer
	}
	rows := min(len(dst)/s.columns, s.rows-s.next)
	for i := range rows {
		for j := range s.columns {
			dst[i*s.columns+j] = s.matrix.At(s.next+i, j)
		}
	}
	s.next += rows
	return rows, nil
}

// cut reads the source and sends each whole frame in a job taken from free.
func (b *batch) cut(ctx context.Context, free <-chan *job, send func(*job)) error {
	reader := rowReader{batch: b}
	frame := make([]complex128, b.Length*b.columns)
	for start := 0; ; start += b.Hop {
		overlap := max(reader.rows-start, 0)
		copy(frame, frame[(b.Length-overlap)*b.columns:])
		var err error
		for reader.rows < start && err == nil {
			err = reader.fill(ctx, frame[:min(start-reader.rows, b.Length)*b.columns])
		}
		if err == nil {
			err = reader.fill(ctx, frame[overlap*b.columns:])
		}
		switch {
		case errors.Is(err, io.EOF) && start == 0:
			return badData(fmt.Errorf("ram: a frame has length %d, but the recording only %d; shorten the frame",
				b.Length, reader.rows))
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
		select {
		case j := <-free:
			j.Start, j.values = start, b.copyFrame(j.values, frame)
			j.perRow = reader.latest.clone()
			send(j)
			runtime.Gosched() // on one core, the frame is then estimated before the next one drives it from the cache
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// copyFrame returns a copy of a frame's rows, in dst if they fit. An array's is transposed on the way, since the
// estimator reads each sensor's snapshots several times as fast where they lie side by side.
func (b *batch) copyFrame(dst, frame []complex128) []complex128 {
	const block = 64 // snapshots, which stay in the processor's cache until every sensor has had them
	if !b.isArray {
		return append(dst[:0], frame...)
	}
	dst = vec.Resize(dst, len(frame))
	for first := 0; first < b.Length; first += block {
		for sensor := range b.columns {
			row := dst[sensor*b.Length:][first:min(first+block, b.Length)]
			for i := range row {
				row[i] = frame[(first+i)*b.columns+sensor]
			}
		}
	}
	return dst
}

// rowReader counts a source's rows, and holds back an error that came with some.
type rowReader struct {
	*batch
	rows int
	// latest describes the last rows, a frame of them.
	latest PerRow
	err    error
}

// fill reads until dst is full, or returns why it cannot.
func (r *rowReader) fill(ctx context.Context, dst []complex128) error {
	const mostEmptyReads = 100
	for empty := 0; len(dst) > 0; {
		if r.err == nil {
			r.err = ctx.Err()
		}
		if r.err != nil {
			return r.err
		}
		var rows int
		rows, r.err = r.source.Read(dst)
		if rows < 0 || rows > len(dst)/r.columns {
			return badData(fmt.Errorf("ram: the source read %d rows into room for %d", rows, len(dst)/r.columns))
		}
		if rows > 0 {
			known, err := r.perRowOf(r.rows, rows)
			if err != nil {
				return badData(err)
			}
			r.latest.push(known, r.Length)
			empty = 0
		} else if empty++; empty == mostEmptyReads && r.err == nil {
			return io.ErrNoProgress
		}
		dst, r.rows = dst[rows*r.columns:], r.rows+rows
	}
	return nil
}
