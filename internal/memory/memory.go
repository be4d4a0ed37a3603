// Package memory finds how much memory the process can still take without being killed.
package memory

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"strconv"
	"strings"
)

const (
	// trivial is a need so small that reading the system's files would cost more than the work.
	trivial = 64 << 20
	// assumed stands in where the system does not say.
	assumed = 8 << 30
)

// Err is wrapped by a refusal.
var Err = errors.New("there is too little memory")

// Room returns the bytes that a computation may use, and a phrase for where that figure comes from. A positive own
// limit is the caller's choice, and replaces the system's.
func Room(need float64, own int64) (limit float64, source string) {
	switch {
	case own > 0:
		return float64(own), "the given MaxMemory"
	case need <= trivial:
		return math.Inf(1), "no limit"
	}
	if limit, source = systemLimit(os.DirFS("/"), idleHeap()); need > limit && need < limit+heap("objects") {
		runtime.GC() // garbage from an earlier call may be all that is in the way
		limit, source = systemLimit(os.DirFS("/"), idleHeap())
	}
	return limit, source
}

// Limit is Room for memory that is all in use at once, which therefore must be within GOMEMLIMIT too.
func Limit(need float64, own int64) (limit float64, source string) {
	limit, source = Room(need, own)
	if set := float64(debug.SetMemoryLimit(-1)); set < limit && own <= 0 && !math.IsInf(limit, 1) {
		return set, "GOMEMLIMIT"
	}
	return limit, source
}

// idle is what the heap holds and can use again: in memory, and as addresses alone.
type idle struct{ resident, released float64 }

func idleHeap() idle { return idle{heap("free"), heap("released")} }

func heap(class string) float64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/" + class + ":bytes"}}
	metrics.Read(sample)
	return float64(sample[0].Value.Uint64())
}

// systemLimit reads Linux's accounts under root.
func systemLimit(root fs.FS, spare idle) (limit float64, source string) {
	// number returns the figure that follows label in a file, or NaN.
	number := func(file, label string) float64 {
		text, _ := fs.ReadFile(root, file)
		if _, rest, found := strings.Cut(string(text), label); found {
			for word := range strings.FieldsSeq(rest) {
				if value, err := strconv.ParseFloat(word, 64); err == nil {
					return value
				}
				break // "max" or "unlimited"
			}
		}
		return math.NaN()
	}
	limit, source = 1024*number("proc/meminfo", "MemAvailable:")+spare.resident, "the free memory"
	if math.IsNaN(limit) {
		limit, source = assumed, "the limit assumed on this system"
	}
	lower := func(bytes float64, why string) {
		if bytes < limit {
			limit, source = max(bytes, 0), why
		}
	}
	mapped := 1024*number("proc/self/status", "VmSize:") - spare.resident - spare.released
	lower(number("proc/self/limits", "Max address space")-mapped, "what ulimit -v leaves")

	const container = "what the container's memory limit leaves"
	resident := 1024*number("proc/self/status", "VmRSS:") - spare.resident
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && fields[1] != "memory" {
			continue
		}
		file := "memory.max"
		if fields[1] == "memory" { // cgroup v1
			file = "memory.limit_in_bytes"
		}
		for group := path.Join("/", fields[2]); ; group = path.Dir(group) {
			lower(number(path.Join("sys/fs/cgroup", fields[1], group, file), "")-resident, container)
			if group == "/" {
				break
			}
		}
	}
	return limit, source
}

// Format writes a size for people.
func Format(bytes float64) string {
	units := []string{"B", "kB", "MB", "GB", "TB", "PB", "EB"}
	for bytes >= 999.5 && len(units) > 1 {
		bytes, units = bytes/1000, units[1:]
	}
	return fmt.Sprintf("%.3g %s", bytes, units[0])
}
