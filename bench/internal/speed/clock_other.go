//go:build !unix

package speed

import "time"

var processStart = time.Now()

// processorTime falls back on the time since the process began.
func processorTime() time.Duration { return time.Since(processStart) }
