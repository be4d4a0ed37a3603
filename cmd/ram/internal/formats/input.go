package formats

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/gridless-dsp/gridless/internal/fileio"
)

const (
	stdinPath   = "-"
	unknownSize = -1
)

// input is a file or a pipe, and what was opened on its behalf.
type input struct {
	io.ReaderAt
	path string
	// size is unknownSize for a pipe, which can only be read forwards.
	size    int64
	cleanup []func() error
}

func openInput(path string, stdin io.Reader) (*input, error) {
	in := &input{path: path}
	if path == stdinPath {
		if stdin == nil {
			stdin = os.Stdin
		}
		in.ReaderAt, in.size = newForward(stdin), unknownSize
		return in, nil
	}
	if err := in.switchTo(path); err != nil {
		return nil, errors.Join(err, in.close())
	}
	return in, nil
}

// switchTo makes in read the named file.
func (in *input) switchTo(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return fileio.WithoutPath(err)
	}
	in.cleanup = append(in.cleanup, file.Close)
	stat, err := file.Stat()
	switch {
	case err != nil:
		return fileio.WithoutPath(err)
	case stat.IsDir():
		return errors.New("it is a directory, not a file")
	case stat.Mode().IsRegular():
		in.ReaderAt, in.size = file, stat.Size()
	default:
		in.ReaderAt, in.size = newForward(file), unknownSize
	}
	return nil
}

func (in *input) close() error {
	var errs []error
	for _, release := range in.cleanup {
		errs = append(errs, release())
	}
	in.cleanup = nil
	return errors.Join(errs...)
}

// peek returns up to n bytes at an offset, without using up a pipe.
func peek(r io.ReaderAt, offset int64, n int) ([]byte, error) {
	var head []byte
	var err error
	if pipe, ok := r.(*forward); ok {
		if err = pipe.seek(offset); err == nil {
			head, err = pipe.reader.Peek(n)
		}
	} else {
		head = make([]byte, n)
		n, err = r.ReadAt(head, offset)
		head = head[:n]
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}

// from reads r from an offset to its end.
func from(r io.ReaderAt, offset int64) io.Reader {
	return io.NewSectionReader(r, offset, math.MaxInt64-offset)
}

// sequential reads the whole input, and does not wait for a pipe to fill a buffer.
func (in *input) sequential() io.Reader {
	if pipe, ok := in.ReaderAt.(*forward); ok {
		return pipe.reader
	}
	return from(in, 0)
}

// spool copies r to a temporary file, which gives random access in bounded memory.
func (in *input) spool(r io.Reader) (io.ReaderAt, int64, error) {
	file, err := os.CreateTemp("", "ram-input-")
	if err != nil {
		return nil, 0, fmt.Errorf("it needs a temporary copy: %w", err)
	}
	in.cleanup = append(in.cleanup, file.Close)
	// Where an open file can be unlinked, not even a killed process leaves it behind.
	if os.Remove(file.Name()) != nil {
		in.cleanup = append(in.cleanup, func() error { return os.Remove(file.Name()) })
	}
	size, err := io.Copy(file, io.LimitReader(r, MaxBytes+1))
	if err == nil && size > MaxBytes {
		err = fmt.Errorf("its temporary copy would pass the limit of %d GiB: give an uncompressed file by name", MaxBytes>>30)
	}
	return file, size, err
}

// makeSeekable prepares a pipe for a format that has a directory.
func (in *input) makeSeekable() (err error) {
	if in.size == unknownSize {
		in.ReaderAt, in.size, err = in.spool(in.sequential())
	}
	return err
}

// forward is an io.ReaderAt over a pipe or a decompressor.
type forward struct {
	reader   *bufio.Reader
	position int64
	// restart reads from the beginning again. It is nil for a pipe.
	restart func() (io.Reader, error)
}

func newForward(r io.Reader) *forward {
	return &forward{reader: bufio.NewReader(r)}
}

func newRestartable(restart func() (io.Reader, error)) (*forward, error) {
	r, err := restart()
	if err != nil {
		return nil, err
	}
	return &forward{reader: bufio.NewReader(r), restart: restart}, nil
}

func (f *forward) seek(offset int64) error {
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

func (f *forward) ReadAt(p []byte, offset int64) (n int, err error) {
	err = f.seek(offset)
	for err == nil && n < len(p) {
		var more int
		more, err = f.reader.Read(p[n:])
		n += more
	}
	f.position += int64(n)
	return n, err
}

// verify reads a decompressor to its end, where the checksum is.
func (f *forward) verify() error {
	if f.restart == nil {
		return nil
	}
	if err := f.seek(MaxBytes + 1); !errors.Is(err, io.EOF) {
		return damaged(err)
	}
	return nil
}

var errCutShort = errors.New("the file is cut short: it ends before the data that its header announces")

// damaged explains a failure to read what a header announced.
func damaged(err error) error {
	switch {
	case err == nil:
		return fmt.Errorf("it decompresses to more than the limit of %d GiB", MaxBytes>>30)
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return errCutShort
	}
	return fmt.Errorf("the file is damaged or unreadable: %w", fileio.WithoutPath(err))
}

// readBytes reads a header of exactly n bytes.
func readBytes(r io.ReaderAt, offset int64, n int) ([]byte, error) {
	b := make([]byte, n)
	if got, err := r.ReadAt(b, offset); got < n {
		return nil, damaged(err)
	}
	return b, nil
}
