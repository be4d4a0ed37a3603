package core

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
)

// Forward is an io.ReaderAt over a pipe or a decompressor.
type Forward struct {
	reader   *bufio.Reader
	position int64
	// restart reads from the beginning again. It is nil for a pipe.
	restart func() (io.Reader, error)
	// checked is set if a checksum follows the data.
	checked bool
}

// NewForward reads a pipe.
func NewForward(r io.Reader) *Forward {
	return &Forward{reader: bufio.NewReader(r)}
}

// NewRestartable reads a decompressor, which restart opens afresh.
func NewRestartable(restart func() (io.Reader, error)) (*Forward, error) {
	r, err := restart()
	if err != nil {
		return nil, err
	}
	return &Forward{reader: bufio.NewReader(r), restart: restart, checked: true}, nil
}

func (f *Forward) seek(offset int64) error {
	if offset < f.position {
		if f.restart == nil {
			return errors.New("a pipe cannot be read twice: save it to a file")
		}
		r, err := f.restart()
		if err != nil {
			return err
		}
		f.reader.Reset(r)
		f.position = 0
	}
	for f.position < offset {
		n, err := f.reader.Discard(int(min(offset-f.position, math.MaxInt32)))
		f.position += int64(n)
		if err != nil {
			return err
		}
	}
	return nil
}

// ReadAt skips forwards, and goes back only by starting again.
func (f *Forward) ReadAt(p []byte, offset int64) (n int, err error) {
	err = f.seek(offset)
	for err == nil && n < len(p) {
		var more int
		more, err = f.reader.Read(p[n:])
		n += more
	}
	f.position += int64(n)
	return n, err
}

// Verify reads a decompressor to its end, where the checksum is.
func (f *Forward) Verify() error {
	if !f.checked {
		return nil
	}
	if err := f.seek(MaxBytes + 1); !errors.Is(err, io.EOF) {
		return Damaged(err)
	}
	return nil
}

// ErrTooLarge is the error for data that decompresses past MaxBytes.
var ErrTooLarge = fmt.Errorf("it decompresses to more than the limit of %d GiB: unpack it first", MaxBytes>>30)

// Limited gives what a decompressor does, and fails with ErrTooLarge past MaxBytes.
func Limited(r io.Reader) io.Reader { return &limited{r, MaxBytes} }

type limited struct {
	io.Reader
	left int64
}

func (l *limited) Read(p []byte) (int, error) {
	n, err := l.Reader.Read(p)
	if l.left -= int64(n); l.left < 0 {
		return 0, ErrTooLarge
	}
	return n, err
}
