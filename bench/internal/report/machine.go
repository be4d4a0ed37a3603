package report

import (
	"fmt"
	"maps"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/gridless-dsp/gridless/cscs"
	"github.com/gridless-dsp/gridless/internal/version"
	"github.com/gridless-dsp/gridless/lapack"
)

// Machine is the hardware and software that a report was made with.
type Machine struct {
	Processor string            `json:"processor"`
	Cores     int               `json:"cores"`
	Memory    float64           `json:"memory_bytes"`
	System    string            `json:"system"`
	Versions  map[string]string `json:"versions"`
}

// ThisMachine describes the running program and its host.
func ThisMachine() Machine {
	m := Machine{
		Processor: procField("cpuinfo", "model name"), Cores: runtime.GOMAXPROCS(0),
		Memory: ProcBytes("meminfo", "MemTotal"),
		System: runtime.GOOS + "/" + runtime.GOARCH,
		Versions: map[string]string{"Go": strings.TrimPrefix(runtime.Version(), "go"), "OpenBLAS": "not linked",
			"SCS": "not linked"},
	}
	if library, linked := lapack.Linked(); linked {
		m.Versions["OpenBLAS"] = fmt.Sprintf("%s (threads: %d)", library.Version, library.Threads)
	}
	if version := cscs.Version(); version != "" {
		m.Versions["SCS"] = version
	}
	if build, ok := debug.ReadBuildInfo(); ok {
		m.Versions["Gridless"] = version.String()
		for _, module := range build.Deps {
			if module.Path == "gonum.org/v1/gonum" {
				m.Versions["gonum"] = module.Version
			}
		}
	}
	return m
}

func (m Machine) String() string {
	parts := []string{fmt.Sprintf("%d cores", m.Cores), m.System}
	if m.Processor != "" {
		parts = slices.Insert(parts, 0, m.Processor)
	}
	if m.Memory > 0 {
		parts = append(parts, Bytes.Of(m.Memory).String())
	}
	for _, name := range slices.Sorted(maps.Keys(m.Versions)) {
		parts = append(parts, name+" "+m.Versions[name])
	}
	return strings.Join(parts, ", ")
}

// ProcBytes returns a size from a file under Linux's /proc, or 0 if there is none.
func ProcBytes(file, key string) float64 {
	var kibibytes float64
	if _, err := fmt.Sscan(procField(file, key), &kibibytes); err != nil {
		return 0
	}
	return 1024 * kibibytes
}

func procField(file, key string) string {
	text, err := os.ReadFile("/proc/" + file)
	if err != nil {
		return ""
	}
	for line := range strings.Lines(string(text)) {
		if name, value, _ := strings.Cut(line, ":"); strings.TrimSpace(name) == key {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
