//go:build unix

package speed

import (
	"time"

	"golang.org/x/sys/unix"
)

// processorTime returns what this process has used so far. Other work on the machine barely changes it.
func processorTime() time.Duration {
	var usage unix.Rusage
	_ = unix.Getrusage(unix.RUSAGE_SELF, &usage) // it fails only on bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
