package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var record = flag.Bool("record", false, "write the outputs and pictures of the README and the tutorials afresh")

var (
	consoleBlock = regexp.MustCompile("(?ms)^```console\n.*?^```$")
	// A step is a command, which backslashes may continue, and what it prints: all up to a prompt or the fence.
	step         = regexp.MustCompile("(?m)^\\$ ((?:.*\\\\\n)*.*)\n((?:(?:[^$`\n].*)?\n)*)")
	strayCommand = regexp.MustCompile(`(?m)^\s*(\$ |bin/)?ram (estimate|doa|simulate|inspect)\b.*`)
	picture      = regexp.MustCompile(`!\[[^]]*]\(([^)]+)\)`)
	// effort is a report's time, and the count and the gap of its passes.
	effort = regexp.MustCompile(`(?m) in [\d.]+ ?[µm]?s\b.*$`)
	figure = regexp.MustCompile(`-?\d+(\.\d+)?(e[-+]\d+)?`)
)

// TestTutorials runs each page's console blocks in order, in an empty folder.
func TestTutorials(t *testing.T) {
	root, bin := filepath.Join("..", ".."), t.TempDir()
	pages, _ := filepath.Glob(filepath.Join(root, "docs", "tutorials", "*.md"))
	self, err := os.Executable()
	if err = cmp.Or(err, os.Symlink(self, filepath.Join(bin, "ram"))); err != nil || len(pages) == 0 {
		t.Fatalf("%d tutorials, %v", len(pages), err)
	}
	t.Setenv("PATH", bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	t.Setenv(asCommand, "1")
	for _, page := range append(pages, filepath.Join(root, "README.md")) {
		t.Run(filepath.Base(page), func(t *testing.T) { followPage(t, page) })
	}
}

func followPage(t *testing.T, page string) {
	text, folder, steps := contents(t, page), t.TempDir(), 0
	if stray := strayCommand.FindString(consoleBlock.ReplaceAllString(text, "")); stray != "" {
		t.Errorf("%q is outside a console block, so it is not run", stray)
	}
	fresh := consoleBlock.ReplaceAllStringFunc(text, func(block string) string {
		return step.ReplaceAllStringFunc(block, func(shown string) string {
			steps++
			parts := step.FindStringSubmatch(shown)
			shell := exec.CommandContext(t.Context(), "bash", "-o", "pipefail", "-c", parts[1])
			shell.Dir = folder
			output, err := shell.CombinedOutput()
			if err != nil {
				t.Fatalf("%s: %v\n%s", parts[1], err, output)
			}
			if err := compareOutput(string(output), parts[2]); err != nil && !*record {
				t.Errorf("%s: %v. If this is right, run `make record-docs`, and reread the page:\n%s",
					parts[1], err, output)
			}
			return "$ " + parts[1] + "\n" + string(output)
		})
	})
	if steps == 0 {
		t.Error("the page has no command")
	}
	files := map[string]string{page: fresh}
	for _, link := range picture.FindAllStringSubmatch(text, -1) {
		files[filepath.Join(filepath.Dir(page), link[1])] = contents(t, filepath.Join(folder, filepath.Base(link[1])))
	}
	if !*record {
		return
	}
	for path, content := range files {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Error(err)
		}
	}
}

// compareOutput allows another effort, other spacing, and other last digits.
func compareOutput(got, want string) error {
	split := func(s string) []string { return strings.Split(effort.ReplaceAllString(s, ""), "\n") }
	gotLines, wantLines := split(got), split(want)
	if len(gotLines) != len(wantLines) {
		return errors.New("the number of lines differs from the page's")
	}
	words := func(s string) []string { return strings.Fields(figure.ReplaceAllString(s, "0")) }
	for i, line := range gotLines {
		inTable := strings.HasPrefix(line, " ")
		agree := func(a, b string) bool { return sameFigure(a, b, inTable) }
		if !slices.Equal(words(line), words(wantLines[i])) ||
			!slices.EqualFunc(figure.FindAllString(line, -1), figure.FindAllString(wantLines[i], -1), agree) {
			return fmt.Errorf("%q is %q on the page", line, wantLines[i])
		}
	}
	return nil
}

// sameFigure allows three units in the last digit shown, or in the fifth. Outside a table, a whole number is a count.
func sameFigure(a, b string, inTable bool) bool {
	if !inTable && !strings.ContainsAny(a+b, ".e") {
		return a == b
	}
	read := func(s string) (value, unit float64) {
		digits, exponent, _ := strings.Cut(s, "e")
		_, decimals, _ := strings.Cut(digits, ".")
		power, _ := strconv.Atoi(exponent)
		value, _ = strconv.ParseFloat(s, 64)
		return value, max(math.Pow10(power-len(decimals)), 1e-5*math.Abs(value))
	}
	x, xUnit := read(a)
	y, yUnit := read(b)
	return math.Abs(x-y) <= 3.001*max(xUnit, yUnit)
}

func TestOutputsAreComparedClosely(t *testing.T) {
	const shown = "2 lines\n  49.932  3.7e-08  13\nMethod refined: converged in 2.48 ms; 2 passes\n"
	for change, allowed := range map[[2]string]bool{
		{"49.932", "  49.9349"}: true, {"3.7e-08", "3.9e-08"}: true, {"13", "14"}: true, {"2.48 ms; 2", "1 s; 3"}: true,
		{"49.932", "49.94x"}: false, {"49.932", "49.942"}: false, {"49.932", "-49.932"}: false, {"e-08", "e-07"}: false,
		{"2 lines", "3 lines"}: false, {"converged", "timed out"}: false, {"2 lines", "warning\n2 lines"}: false,
	} {
		if err := compareOutput(strings.Replace(shown, change[0], change[1], 1), shown); (err == nil) != allowed {
			t.Errorf("%q: %v", change, err)
		}
	}
}
