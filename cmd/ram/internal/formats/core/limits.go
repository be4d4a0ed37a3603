package core

import "fmt"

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

// CheckSize refuses a matrix that is past the limits.
func CheckSize(rows, columns, bytesPerValue int) error {
	const cure = "read a part with --start and --count, or use --frame"
	values := int64(rows) * int64(columns)
	switch {
	case rows > MaxRows:
		return fmt.Errorf("%d rows are more than the limit of %d: %s", rows, MaxRows, cure)
	case columns > MaxColumns:
		return fmt.Errorf("%d columns are more than the limit of %d", columns, MaxColumns)
	case values > MaxValues:
		return fmt.Errorf("%d×%d values are more than the limit of %d: %s", rows, columns, MaxValues, cure)
	case values*int64(bytesPerValue) > MaxBytes:
		return fmt.Errorf("%d×%d values take more than the limit of %d GiB: %s", rows, columns, MaxBytes>>30, cure)
	}
	return nil
}

func TooWideToStream(columns int) error {
	return fmt.Errorf("%d columns are more than the limit of %d for a stream: is --transpose missing?", columns, MaxStreamColumns)
}
