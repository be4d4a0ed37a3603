package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const sample = `package sample

import ("os"; "testing")

func TestPasses(t *testing.T) { t.Log("quiet") }
func TestLacksData(t *testing.T) { t.Skip("open ../shared/data/tide.csv: no such file") }
func TestLacksAProgram(t *testing.T) { t.Skip("harminv is not installed") }
func TestFails(t *testing.T) { t.Error("the wrong answer") }
func TestExits(t *testing.T) { println("last words"); os.Exit(1) }
`

func TestSkipsAreCountedAndFailuresShown(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{"go.mod": "module sample\n", "sample_test.go": sample} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range []struct {
		tests, shown, count string
		fails               bool
	}{
		{"Passes|Lacks", "ok", ": 1. For other reasons: 1.", false},
		{"Passes|Fails|Data", "the wrong answer", ": 1. For other reasons: 0.", true},
		{"Passes|Exits", "last words", ": 0. For other reasons: 0.", true},
	} {
		var shown strings.Builder
		file := filepath.Join(t.TempDir(), "count")
		err := run(file, exec.CommandContext(t.Context(), "go", "test", "-vet=off", "-json", "-run", c.tests), &shown)
		count, _ := os.ReadFile(file)
		if (err != nil) != c.fails || !strings.Contains(string(count), c.count) {
			t.Errorf("%s: the error is %v, and the count %q", c.tests, err, count)
		}
		if got := shown.String(); !strings.Contains(got, c.shown) || strings.Contains(got, "quiet") {
			t.Errorf("%s shows %q", c.tests, got)
		}
	}
}
