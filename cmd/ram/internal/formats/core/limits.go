package core

import (
	"errors"
	"fmt"

	"github.com/gridless-dsp/gridless/internal/memory"
)

// Limits on what is held in memory. They apply after Start and Count, and are
// checked against a file's header before anything is allocated.
const (
	// MaxRows bounds the length of the grid, absent rows included.
	MaxRows = 1 << 24
	// MaxColumns bounds the number of snapshots or channels.
	MaxColumns = 1 << 24
	// MaxValues bounds rows times columns.
	MaxValues = 1 << 28
	// MaxBytes bounds the samples' storage, and the size of anything decompressed.
	MaxBytes int64 = 1 << 32
	// MaxStreamColumns bounds the channels of a stream.
	MaxStreamColumns = 1 << 16
)

const (
	// MaxStreamRows keeps positions exact in a float64 and offsets within an int64.
	MaxStreamRows = 1 << 48
	// MaxHeaderBytes bounds a .npy header. NumPy itself stops at 10,000.
	MaxHeaderBytes = 1 << 16
	// MaxVariables bounds the arrays listed in a .mat or .npz file.
	MaxVariables = 1 << 16
)

// ErrTooLong ends the error for data that can be read only in parts.
var ErrTooLong = errors.New("read a part with --start and --count, or use --frame")

// CheckSize refuses a matrix that is past the limits.
func CheckSize(rows, columns, bytesPerValue int) error {
	values := int64(rows) * int64(columns)
	switch {
	case rows > MaxRows:
		return fmt.Errorf("%d rows are more than the limit of %d: %w", rows, MaxRows, ErrTooLong)
	case columns > MaxColumns:
		return fmt.Errorf("%d columns are more than the limit of %d", columns, MaxColumns)
	case values > MaxValues:
		return fmt.Errorf("%d×%d values are more than the limit of %d: %w", rows, columns, MaxValues, ErrTooLong)
	case values*int64(bytesPerValue) > MaxBytes:
		return fmt.Errorf("%d×%d values take more than the limit of %d GiB: %w", rows, columns, MaxBytes>>30,
			ErrTooLong)
	}
	return nil
}

// CheckGrowth is CheckSize for a table that gains a row at a time. Now and then it also checks that there is memory
// for the next rows, and for the lists of their times to be moved.
func CheckGrowth(rows, columns, bytesPerValue int) error {
	const stride, bytesPerRow = 1 << 21, 32
	if err := CheckSize(rows, columns, bytesPerValue); err != nil || rows*columns%stride >= columns {
		return err
	}
	return checkMemory(float64(2*stride*bytesPerValue + bytesPerRow*rows))
}

// checkMemory refuses to take more bytes than the system has, since the Go runtime would then end the process.
func checkMemory(bytes float64) error {
	const spare = 64 << 20 // the heap grows by so much at a time
	if limit, source := memory.Room(bytes, 0); bytes+spare > limit {
		return fmt.Errorf("%w: reading on needs %s, but %s is %s: %w",
			memory.Err, memory.Format(bytes+spare), source, memory.Format(limit), ErrTooLong)
	}
	return nil
}

func TooWideToStream(columns int) error {
	return fmt.Errorf("%d columns are more than the limit of %d for a stream: is --transpose missing?", columns,
		MaxStreamColumns)
}
