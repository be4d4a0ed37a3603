//go:build !unix

package speed

import (
	"math"
	"os"
	"time"
)

var processStart = time.Now()

// processorTime falls back on the time since the process began.
func processorTime() time.Duration { return time.Since(processStart) }

// peakMemory is not known here.
func peakMemory(*os.ProcessState) float64 { return math.NaN() }
