package bench

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gridless-dsp/gridless/bench/internal/axes"
	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/bench/internal/speed"
	"github.com/gridless-dsp/gridless/cscs"
)

func TestMain(m *testing.M) {
	if last := os.Args[len(os.Args)-1]; last == speed.WorkerCommand || last == axes.WorkerCommand {
		os.Exit(Main(context.Background(), os.Args[1:], os.Stdout, os.Stderr))
	}
	os.Exit(m.Run())
}

func call(ctx context.Context, line string, more ...string) (status int, stdout, stderr string) {
	var out, errs bytes.Buffer
	status = Main(ctx, append(strings.Fields(line), more...), &out, &errs)
	return status, out.String(), errs.String()
}

func reportOf(t *testing.T, line string, more ...string) *report.Report {
	t.Helper()
	status, stdout, stderr := call(t.Context(), line+" --json", more...)
	r, err := report.Read(strings.NewReader(stdout))
	if status != 0 || err != nil {
		t.Fatalf("%s: status %d, %v\n%s", line, status, err, stderr)
	}
	return r
}

func cell(table *report.Table, row int, column string) report.Cell {
	return table.Rows[row][slices.Index(table.Columns, column)]
}

func isMeasured(c report.Cell) bool { return c.Value != nil && *c.Value > 0 && c.Relation == "" }

func TestCompareTimesEachSolverOrSaysWhatTheBuildLacks(t *testing.T) {
	whole := reportOf(t, "compare --lengths 12 --draws 1 --passes 2 --limit 1m").Tables[1]
	for row, name := range speed.SolverNames() {
		lacking := strings.Contains(cell(whole, row, "note").Text, "this build has no")
		if cell(whole, row, "solver").Text != name || isMeasured(cell(whole, row, "median")) == lacking {
			t.Errorf("%s: %v", name, whole.Rows[row])
		}
		if name == "scs" && lacking == cscs.Available {
			t.Errorf("scs: %v, though its availability is %v", whole.Rows[row], cscs.Available)
		}
		if runtime.GOOS == "linux" && !lacking && !isMeasured(cell(whole, row, "peak memory")) {
			t.Errorf("%s has no peak memory", name)
		}
	}
}

func TestUnfinishedRunsAreBounds(t *testing.T) {
	for note, line := range map[string]string{
		"cut off":        "compare --solvers admm-go --lengths 256 --limit 10ms",
		"missed the gap": "compare --solvers interior --lengths 12 --passes 1 --tolerance 1e-300 --limit 1m",
	} {
		for _, table := range reportOf(t, line).Tables[:2] {
			if cell(table, 0, "median").Relation != ">" || cell(table, 0, "note").Text != note ||
				*cell(table, 0, "draws").Value != 1 {
				t.Errorf("%s: %v", line, table.Rows[0])
			}
		}
	}
}

func TestScaleIsRedrawnFromItsSavedReport(t *testing.T) {
	saved, picture := filepath.Join(t.TempDir(), "scale.json"), filepath.Join(t.TempDir(), "scale.svg")
	r := reportOf(t, "scale --sizes 512:128:20 --draws 1 --method refined", "--save", saved)
	got := cell(r.Tables[0], 0, "lines").String() + " " + cell(r.Tables[0], 0, "all found").String()
	if got != "20 100%" {
		t.Errorf("lines and all found: %s", got)
	}
	if want := "ram-bench scale --sizes 512:128:20 --draws 1 --method refined --seed 1"; r.Command != want {
		t.Errorf("command %q, want %q", r.Command, want)
	}
	var want strings.Builder
	if err := r.WriteMarkdown(&want); err != nil {
		t.Fatal(err)
	}
	if status, got, stderr := call(t.Context(), "show --markdown", saved, "--plot", picture); status != 0 ||
		got != want.String() {
		t.Errorf("show: status %d, %s\n%s", status, stderr, got)
	}
	if _, err := os.Stat(picture); err != nil {
		t.Error(err)
	}
	if status, _, stderr := call(t.Context(), "show", saved, "--save", saved); status != 2 {
		t.Errorf("saving over the input: status %d, %s", status, stderr)
	}
}

func TestACutOffRunClaimsNothingAboutItsLines(t *testing.T) {
	table := reportOf(t, "scale --sizes 8192:2048:200 --method ram --limit 1ms").Tables[0]
	if cell(table, 0, "median").Relation != ">" || cell(table, 0, "all found").Value != nil ||
		cell(table, 0, "lines").Value != nil {
		t.Errorf("row: %v", table.Rows[0])
	}
}

func TestThroughputHasATrackedStream(t *testing.T) {
	table := reportOf(t, "throughput --workers 1 --duration 1ms --rounds 1").Tables[1]
	if len(table.Rows) != 4 || !strings.Contains(fmt.Sprint(table.Rows[1]), "tracked") {
		t.Errorf("want an independent and a tracked row for each of two noises, got %v", table.Rows)
	}
}

func TestThroughput(t *testing.T) {
	table := reportOf(t, "throughput --workers 2,1 --duration 5ms --rounds 1").Tables[0]
	if len(table.Rows) != 4 || cell(table, 0, "speed-up").String() != "1×" || !isMeasured(cell(table, 3, "99%")) {
		t.Errorf("rows: %v", table.Rows)
	}
}

func TestPaperHasThreeFigures(t *testing.T) {
	r := reportOf(t, "paper --runs 1 --lines 2 --separations 2")
	if len(r.Figures) != 3 {
		t.Fatalf("%d figures", len(r.Figures))
	}
	for _, panel := range r.Figures[1].Panels {
		if panel.Shares[0][0] != 1 {
			t.Errorf("%s: two distant lines were not recovered", panel.Title)
		}
	}
}

func TestAccuracyFollowsItsSeed(t *testing.T) {
	figures := func(seed string) string {
		_, stdout, _ := call(t.Context(), "accuracy --only pair,coarray --runs 3 --csv --seed "+seed)
		_, figures, _ := strings.Cut(stdout, "Accuracy")
		return figures
	}
	if first := figures("1"); first != figures("1") || first == figures("9") {
		t.Errorf("the figures do not depend on the seed alone:\n%s", first)
	}
}

func TestSweepsAvoidTheSeedsOfTheTests(t *testing.T) {
	if r := reportOf(t, "accuracy --only pair --runs 1"); !strings.HasSuffix(r.Command, "--seed 100001") {
		t.Errorf("the command was %q", r.Command)
	}
}

func TestCertifyCountsFailures(t *testing.T) {
	for line, want := range map[string]string{
		"certify --only grid --runs 3": "yes", "certify --only grid --runs 3 --limit 1ns": "NO",
		"certify --only times --runs 3": "yes",
		"certify --only axes --runs 1":  "yes", "certify --only axes --runs 1 --limit 1ns": "NO",
	} {
		if outcome := reportOf(t, line).Tables[0]; cell(outcome, 0, "met").Text != want {
			t.Errorf("%s: %v, want %s", line, outcome.Rows, want)
		}
	}
}

func TestBadUsageNamesItsCause(t *testing.T) {
	for line, cause := range map[string]string{
		"compare --solvers simplex":       `"simplex"`,
		"compare --lengths 3":             "N=3",
		"compare --tolerance NaN":         "--tolerance",
		"compare --draws 0":               "--draws",
		"compare --plot a.gif":            "a.gif",
		"compare --json --csv":            "json",
		"compare --save absent/a.json":    "absent",
		"scale --sizes 64:32":             "N:M:K",
		"scale --sizes 64:65:2":           "M=65",
		"throughput --workers 0":          "--workers",
		"paper --lines 40":                "40 lines",
		"certify --only cubes":            `"cubes"`,
		"accuracy --runs 0":               "--runs",
		"baseline --python absent/python": "make bench-venv",
		"show bench.go":                   "not a report",
	} {
		if status, stdout, stderr := call(t.Context(), line); status != 2 || stdout != "" ||
			!strings.Contains(stderr, cause) {
			t.Errorf("%s: status %d, %q", line, status, stderr)
		}
	}
}

func TestInterruption(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, command := range []string{"compare", "scale", "throughput", "paper", "accuracy", "certify"} {
		if status, stdout, _ := call(ctx, command); status != 130 || stdout != "" {
			t.Errorf("%s: status %d, %q", command, status, stdout)
		}
	}
}
