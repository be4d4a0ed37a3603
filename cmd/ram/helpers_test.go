package main

import (
	"cmp"
	"encoding/json"
	"io"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats"
)

// asCommand makes the test binary act as the command, for tests that need a process.
const asCommand = "RAM_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	os.Exit(m.Run())
}

// ran is what a run left.
type ran struct {
	status        int
	out, messages string
}

func execute(t *testing.T, stdin io.Reader, args ...string) ran {
	var out, messages strings.Builder
	status := run(t.Context(), args, newConsole(stdin, &out, &messages))
	return ran{status, out.String(), messages.String()}
}

// expect runs the command with no input, and checks its exit status.
func expect(t *testing.T, status int, args ...string) ran {
	t.Helper()
	r := execute(t, strings.NewReader(""), args...)
	if r.status != status {
		t.Fatalf("ram %s: exit status %d, want %d\n%s", strings.Join(args, " "), r.status, status, r.messages)
	}
	return r
}

// printed is a JSON report as a script sees it, declared apart from the command's types.
type printed struct {
	Method, Status, Error              string
	Start, Length, Observed, Snapshots int
	Time, Rate                         float64
	NoiseStd                           float64 `json:"noise_std"`
	Warnings                           []string
	Lines                              []printedLine
	Passes                             []struct {
		Solver                  string
		Epsilon, Objective, Gap float64
	}
}

type printedLine struct {
	Frequency, Amplitude, Phase, Angle float64
	Aliases                            []float64
}

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return value
}

func report(t *testing.T, args ...string) printed {
	t.Helper()
	return decode[printed](t, expect(t, 0, append(args, "--json")...).out)
}

func decodeFrames(t *testing.T, text string) (frames []printed) {
	t.Helper()
	for line := range strings.Lines(text) {
		frames = append(frames, decode[printed](t, line))
	}
	return frames
}

// strongest returns the report with only its n strongest lines.
func (p printed) strongest(n int) printed {
	p.Lines = slices.SortedFunc(slices.Values(p.Lines), func(a, b printedLine) int {
		return cmp.Compare(b.Amplitude, a.Amplitude)
	})
	p.Lines = p.Lines[:min(n, len(p.Lines))]
	slices.SortFunc(p.Lines, func(a, b printedLine) int { return cmp.Compare(a.Frequency, b.Frequency) })
	return p
}

func (p printed) each(field func(printedLine) float64) (values []float64) {
	for _, l := range p.Lines {
		values = append(values, field(l))
	}
	return values
}

func (p printed) frequencies() []float64 {
	return p.each(func(l printedLine) float64 { return l.Frequency })
}

func (p printed) amplitudes() []float64 {
	return p.each(func(l printedLine) float64 { return l.Amplitude })
}

func (p printed) angles() []float64 { return p.each(func(l printedLine) float64 { return l.Angle }) }

func near(t *testing.T, got []float64, tolerance float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
		t.Errorf("got %v, want %v within %g", got, want, tolerance)
	}
}

func among(t *testing.T, got []float64, tolerance float64, want ...float64) {
	t.Helper()
	for _, w := range want {
		if !slices.ContainsFunc(got, func(g float64) bool { return math.Abs(g-w) <= tolerance }) {
			t.Errorf("%v is not within %g of any of %v", w, tolerance, got)
		}
	}
}

func mentions(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

func tone(cycles float64) complex128 { return cmplx.Rect(1, 2*math.Pi*cycles) }

// save writes a matrix to a new .npy file.
func save(t *testing.T, rows, columns int, value func(i, j int) complex128) string {
	t.Helper()
	m := mat.NewCDense(rows, columns, nil)
	for i := range rows * columns {
		m.Set(i/columns, i%columns, value(i/columns, i%columns))
	}
	path := filepath.Join(t.TempDir(), "data.npy")
	if err := formats.Save(path, m, formats.Info{}); err != nil {
		t.Fatal(err)
	}
	return path
}

func saveText(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func contents(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// simulated runs ram simulate, and returns the new file and its truth.
func simulated(t *testing.T, name, flags string) (string, printed) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	return path, report(t, append([]string{"simulate", path}, strings.Fields(flags)...)...)
}

func referenceFile(name string) string {
	return filepath.Join("..", "..", "internal", "reference", "testdata", name+".npy")
}

// outside returns a file that is kept beside the repository, or skips the test.
func outside(t *testing.T, name string) string {
	t.Helper()
	path := filepath.Join("..", "..", "..", "shared", "data", name)
	if _, err := os.Stat(path); err != nil {
		t.Skip(err)
	}
	return path
}
