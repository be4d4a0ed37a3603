package core

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
)

// createTemporary opens a file that goes when the input is closed.
func (in *Input) createTemporary() (*os.File, error) {
	file, err := os.CreateTemp("", "ram-input-")
	if err != nil {
		return nil, fmt.Errorf("it needs a temporary copy: %w", err)
	}
	in.OnClose(file.Close)
	// Where an open file can be unlinked, not even a killed process leaves it behind.
	if os.Remove(file.Name()) != nil {
		in.OnClose(func() error { return os.Remove(file.Name()) })
	}
	return file, nil
}

// Scratch collects bytes for random access: a few in memory, and more in a temporary file.
type Scratch struct {
	in     *Input
	memory []byte
	file   *os.File
	size   int64
}

// scratchMemory is the most that a Scratch holds in memory.
const scratchMemory = 1 << 22

// NewScratch returns an empty Scratch that lasts as long as the input.
func (in *Input) NewScratch() *Scratch { return &Scratch{in: in} }

// Write appends p.
func (s *Scratch) Write(p []byte) (n int, err error) {
	if s.size += int64(len(p)); s.size > MaxBytes {
		return 0, errCopyTooLarge
	}
	if s.memory = append(s.memory, p...); len(s.memory) >= scratchMemory {
		err = s.flush()
	}
	return len(p), err
}

var errCopyTooLarge = fmt.Errorf("its temporary copy would pass the limit of %d GiB: give an uncompressed file by name",
	MaxBytes>>30)

func (s *Scratch) flush() (err error) {
	if s.file == nil {
		if s.file, err = s.in.createTemporary(); err != nil {
			return err
		}
	}
	_, err = s.file.Write(s.memory)
	s.memory = s.memory[:0]
	return err
}

// Contents ends the writing, and returns all that was written.
func (s *Scratch) Contents() (*io.SectionReader, error) {
	if s.file == nil {
		return io.NewSectionReader(bytes.NewReader(s.memory), 0, s.size), nil
	}
	return io.NewSectionReader(s.file, 0, s.size), s.flush()
}

// Spool copies r, which gives random access to it in bounded memory.
func (in *Input) Spool(r io.Reader) (*io.SectionReader, error) {
	copied := in.NewScratch()
	switch _, err := io.Copy(copied, r); {
	case errors.Is(err, errCopyTooLarge):
		return nil, err
	case err != nil:
		return nil, Damaged(err)
	}
	return copied.Contents()
}

// MakeSeekable prepares a pipe, or compressed data, for a format that has a directory.
func (in *Input) MakeSeekable() error {
	if in.Size != UnknownSize {
		return nil
	}
	rest, err := Rest(in.ReaderAt, 0)
	if err != nil {
		return Damaged(err)
	}
	copied, err := in.Spool(rest)
	if err == nil {
		in.ReaderAt, in.Size = copied, copied.Size()
	}
	return err
}

// ZipMagic starts a zip archive.
const ZipMagic = "PK\x03\x04"

// OpenZip reads the directory of a zip archive.
func (in *Input) OpenZip() (*zip.Reader, error) {
	if err := in.MakeSeekable(); err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(in, in.Size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // Nothing is extracted, so names are harmless.
		return nil, fmt.Errorf("the archive is cut short or damaged: %w", err)
	}
	if len(archive.File) > MaxVariables {
		return nil, ErrTooManyVariables
	}
	return archive, nil
}
