package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/gridless-dsp/gridless/cscs"
	"github.com/gridless-dsp/gridless/lapack"
)

func TestJSONHasThePromisedFields(t *testing.T) {
	for _, command := range []string{"estimate", "doa"} {
		got := decode[map[string]any](t, expect(t, 0, command, referenceFile("noisy-full"), "--json").out)
		line, pass := got["lines"].([]any)[0].(map[string]any), got["passes"].([]any)[0].(map[string]any)
		for names, object := range map[string]map[string]any{
			"method status length observed snapshots lines noise_std residual_norm seconds warnings passes": got,
			"frequency frequency_stderr amplitude amplitude_stderr phase snr_db":                            line,
			"solver epsilon objective gap atoms iterations seconds":                                         pass,
		} {
			for name := range strings.FieldsSeq(names) {
				if object[name] == nil {
					t.Errorf("ram %s: %s is missing or null", command, name)
				}
			}
		}
		for _, name := range []string{"angle", "angle_stderr", "aliases"} {
			if _, has := line[name]; has != (command == "doa") {
				t.Errorf("ram %s: %s is present: %v", command, name, has)
			}
		}
	}
}

func TestWhatIsNotFiniteIsNullOrEmpty(t *testing.T) {
	path := save(t, 8, 1, func(n, _ int) complex128 { return tone(0.4 * float64(n)) })
	args := []string{"doa", path, "--spacing", "0.25", "--noise-std", "0"}
	mentions(t, expect(t, 0, append(args, "--json")...).out, `"angle": null`, `"snr_db": null`, "no real angle")
	rows := readCSV(t, expect(t, 0, append(args, "--csv")...).out)
	if got := strings.Join(rows[0][5:9], " ") + ":" + strings.Join(rows[1][5:9], ","); got !=
		"snr_db angle angle_stderr aliases:,,," {
		t.Errorf("the CSV has %q", got)
	}
}

func readCSV(t *testing.T, text string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func TestCSVAgreesWithJSON(t *testing.T) {
	path := referenceFile("noisy-array")
	rows := readCSV(t, expect(t, 0, "doa", path, "--csv").out)
	lines := decode[struct{ Lines []map[string]any }](t, expect(t, 0, "doa", path, "--json").out).Lines
	if len(rows) != len(lines)+1 || len(lines) != 4 || len(rows[0]) != len(lines[0]) {
		t.Fatalf("CSV has %v, and JSON %v", rows, lines)
	}
	for k, line := range lines {
		for j, name := range rows[0] {
			value, present := line[name]
			// A distant point source has no width or distance, nor here a track, and has every other field.
			lacked := name == "width" || name == "track" || strings.HasPrefix(name, "distance")
			noWidth := lacked && present && rows[k+1][j] == ""
			if want, isNumber := value.(float64); isNumber &&
				rows[k+1][j] != strconv.FormatFloat(want, 'g', -1, 64) || value == nil && !noWidth {
				t.Errorf("line %d: %s is %q in CSV and %v in JSON", k, name, rows[k+1][j], line[name])
			}
		}
	}
}

func TestTableNamesItsUnits(t *testing.T) {
	var dated strings.Builder
	for day := 1; day <= 28; day++ {
		fmt.Fprintf(&dated, "2024-02-%02d,%.15f\n", day, math.Cos(2*math.Pi*float64(day)/7))
	}
	path := saveText(t, "dated.csv", dated.String())
	mentions(t, expect(t, 0, "estimate", path).out, "1 line from 28 real samples", "cycles/day", "0.1428571429",
		"period", "(day)", " 7 ")
	mentions(t, expect(t, 0, "estimate", path, "--rate", "7").out, "cycles/unit")
	sigmf := filepath.Join("internal", "formats", "testdata", "signal.sigmf")
	mentions(t, expect(t, 0, "estimate", sigmf).out, "frequency (Hz)", "offsets from 915000000 Hz")
}

func TestDigitsFollowTheStandardError(t *testing.T) {
	for _, c := range []struct {
		value, stderr float64
		want          string
	}{
		{50.03329812, 3.8e-5, "50.033298 0.000038"},
		{1234.567, 45, "1235 45"},
		{-1e-7, 0.02, "0.0000 0.020"},
		{0.1 + 1e-15, 1e-16, "0.1 1.0e-16"},
		{1.23456e-9, 2e-12, "1.2346e-09 2.0e-12"},
		{3.14159e20, 1e18, "3.142e+20 1.0e+18"},
		{0.25, math.NaN(), "0.25 -"},
		{0.25, math.Inf(1), "0.25 inf"},
		{math.NaN(), 0, "- 0"},
	} {
		if got := measured(c.value, c.stderr) + " " + deviation(c.stderr); got != c.want {
			t.Errorf("%v ± %v is written %q, want %q", c.value, c.stderr, got, c.want)
		}
	}
}

func TestVersionNamesTheNativeParts(t *testing.T) {
	out := expect(t, 0, "version").out
	_, linked := lapack.Linked()
	if strings.Contains(out, "OpenBLAS  not linked") == linked ||
		strings.Contains(out, "SCS       not linked") == cscs.Available {
		t.Errorf("with OpenBLAS %v and SCS %v:\n%s", linked, cscs.Available, out)
	}
}
