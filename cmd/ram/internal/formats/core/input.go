package core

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
	StdinPath   = "-"
	UnknownSize = -1
)

// Input is a file or a pipe, and what was opened on its behalf.
type Input struct {
	io.ReaderAt
	Path string
	// Size is unknownSize for a pipe, which can only be read forwards.
	Size    int64
	cleanup []func() error
}

func OpenInput(path string, stdin io.Reader) (*Input, error) {
	in := &Input{Path: path}
	if path == StdinPath {
		if stdin == nil {
			stdin = os.Stdin
		}
		in.ReaderAt, in.Size = newForward(stdin), UnknownSize
		return in, nil
	}
	if err := in.SwitchTo(path); err != nil {
		return nil, errors.Join(err, in.Close())
	}
	return in, nil
}

// SwitchTo makes in read the named file.
func (in *Input) SwitchTo(path string) error {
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
		in.ReaderAt, in.Size = file, stat.Size()
	default:
		in.ReaderAt, in.Size = newForward(file), UnknownSize
	}
	return nil
}

func (in *Input) Close() error {
	var errs []error
	for _, release := range in.cleanup {
		errs = append(errs, release())
	}
	in.cleanup = nil
	return errors.Join(errs...)
}

// Peek returns up to n bytes at an offset, without using up a pipe.
func Peek(r io.ReaderAt, offset int64, n int) ([]byte, error) {
	var head []byte
	var err error
	if pipe, ok := r.(*Forward); ok {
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

// From reads r from an offset to its end.
func From(r io.ReaderAt, offset int64) io.Reader {
	return io.NewSectionReader(r, offset, math.MaxInt64-offset)
}

// Sequential reads the whole input, and does not wait for a pipe to fill a buffer.
func (in *Input) Sequential() io.Reader {
	if pipe, ok := in.ReaderAt.(*Forward); ok {
		return pipe.reader
	}
	return From(in, 0)
}

// Spool copies r to a temporary file, which gives random access in bounded memory.
func (in *Input) Spool(r io.Reader) (io.ReaderAt, int64, error) {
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

// MakeSeekable prepares a pipe for a format that has a directory.
func (in *Input) MakeSeekable() (err error) {
	if in.Size == UnknownSize {
		in.ReaderAt, in.Size, err = in.Spool(in.Sequential())
	}
	return err
}

// Forward is an io.ReaderAt over a pipe or a decompressor.
type Forward struct {
	reader   *bufio.Reader
	position int64
	// restart reads from the beginning again. It is nil for a pipe.
	restart func() (io.Reader, error)
}

func newForward(r io.Reader) *Forward {
	return &Forward{reader: bufio.NewReader(r)}
}

func NewRestartable(restart func() (io.Reader, error)) (*Forward, error) {
	r, err := restart()
	if err != nil {
		return nil, err
	}
	return &Forward{reader: bufio.NewReader(r), restart: restart}, nil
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
	if f.restart == nil {
		return nil
	}
	if err := f.seek(MaxBytes + 1); !errors.Is(err, io.EOF) {
		return Damaged(err)
	}
	return nil
}

var ErrCutShort = errors.New("the file is cut short: it ends before the data that its header announces")

// Damaged explains a failure to read what a header announced.
func Damaged(err error) error {
	switch {
	case err == nil:
		return fmt.Errorf("it decompresses to more than the limit of %d GiB", MaxBytes>>30)
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return ErrCutShort
	}
	return fmt.Errorf("the file is damaged or unreadable: %w", fileio.WithoutPath(err))
}

// ReadBytes reads a header of exactly n bytes.
func ReadBytes(r io.ReaderAt, offset int64, n int) ([]byte, error) {
	b := make([]byte, n)
	if got, err := r.ReadAt(b, offset); got < n {
		return nil, Damaged(err)
	}
	return b, nil
}

// SniffBytes are enough to recognise a format.
const SniffBytes = 512
