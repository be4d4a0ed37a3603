package memory

import (
	"runtime/debug"
	"strings"
	"testing"
	"testing/fstest"
)

func TestTheTightestLimitIsFoundAndNamed(t *testing.T) {
	for _, test := range []struct {
		files  map[string]string
		limit  float64
		source string
	}{
		{map[string]string{"proc/meminfo": ""}, assumed, "assumed"},
		{map[string]string{"proc/self/limits": "Max address space   unlimited  unlimited  bytes\nMax locks 5"}, 4096000,
			"free"},
		{map[string]string{"proc/self/limits": "Max address space   3000000  unlimited  bytes"}, 3000000 - 2048,
			"ulimit"},
		{map[string]string{
			"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/memory.max": "max\n",
			"sys/fs/cgroup/a/memory.max": "50000\n",
		}, 50000 - 1024, "container"},
		{map[string]string{
			"proc/self/cgroup": "3:cpu:/x\n2:memory:/hidden\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "70000\n",
		}, 70000 - 1024, "container"},
	} {
		root := fstest.MapFS{
			"proc/meminfo":     {Data: []byte("MemFree: 10 kB\nMemAvailable:    4000 kB\n")},
			"proc/self/status": {Data: []byte("VmSize:\t2 kB\nVmRSS:\t1 kB\n")},
		}
		for name, text := range test.files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if limit, source := systemLimit(root, idle{}); limit != test.limit || !strings.Contains(source, test.source) {
			t.Errorf("%v: got %g from %q", test.files, limit, source)
		}
	}
}

func TestGoMemoryLimitIsHonoured(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(50e6))
	if limit, source := Limit(1e9, 0); Format(limit) != "50 MB" || source != "GOMEMLIMIT" {
		t.Errorf("got %s from %s", Format(limit), source)
	}
}
