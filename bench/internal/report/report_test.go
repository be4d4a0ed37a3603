package report

import (
	"bytes"
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestMedianIsABoundOnlyWhereACutRunCouldRaiseIt(t *testing.T) {
	cut := func(v float64) Measure { return Measure{v, true} }
	for _, c := range []struct {
		measures []Measure
		want     Measure
	}{
		{[]Measure{Exact(3), Exact(1), Exact(2)}, Exact(2)},
		{[]Measure{cut(9), Exact(1), Exact(2)}, Exact(2)},
		{[]Measure{cut(9), Exact(1)}, cut(5)},
		{[]Measure{cut(1), Exact(2), Exact(3)}, cut(2)},
	} {
		if got := Quantile(c.measures, 0.5); got != c.want {
			t.Errorf("median of %v = %v, want %v", c.measures, got, c.want)
		}
	}
	if got := Exact(4).Over(cut(2)); !math.IsNaN(got.Value) {
		t.Errorf("a ratio over a bound = %v, want NaN", got)
	}
}

func TestVerdicts(t *testing.T) {
	for _, c := range []struct {
		m      Measure
		target Target
		want   string
	}{
		{Exact(100), AtLeast(100), "yes"}, {Exact(99), AtLeast(100), "NO"},
		{Measure{101, true}, AtLeast(100), "yes"}, {Measure{99, true}, AtLeast(100), "not shown"},
		{Exact(1), AtMost(2), "yes"}, {Exact(3), AtMost(2), "NO"},
		{Measure{1, true}, AtMost(2), "not shown"}, {Measure{3, true}, AtMost(2), "NO"},
		{Exact(math.NaN()), AtMost(2), "not shown"},
	} {
		if got := c.target.verdict(c.m); got != c.want {
			t.Errorf("%v against %v: %q, want %q", c.m, c.target, got, c.want)
		}
	}
}

func TestCellsForPeople(t *testing.T) {
	for want, cell := range map[string]Cell{
		"1.24 ms": Seconds.Of(1.239e-3), "> 1.23 s": Measure{1.239, true}.In(Seconds),
		"> 15 s":     Measure{15, true}.In(Seconds),
		"1,234,568×": Ratio.Of(1234567.8), "> 12,345×": Measure{12345.9, true}.In(Ratio), "1,000": Plain.Of(999.7),
		"2 GiB": Bytes.Of(2 << 30), "97.5%": Share.Of(0.975), "": Seconds.Of(math.NaN()),
	} {
		if got := cell.String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func sample() *Report {
	r := &Report{Command: "ram-bench test", Machine: ThisMachine()}
	r.NewTable("Times", "name", "time").Add(Text("=a|b"), Measure{2, true}.In(Seconds))
	log := Axis{Log: true}
	r.Figures = []Figure{
		{Name: "curves", Columns: 3, Panels: []Panel{
			{X: log, Y: log, Series: []Series{{Name: "a", Style: Curve,
				Points: []Point{{1, 1, false}, {2, 0, false}, {4, 3, true}}}}},
			{X: log, Y: log, Series: []Series{{Name: "only a bound", Style: Curve, Points: []Point{{4, 3, true}}}}},
			{X: log, Y: log, Series: []Series{{Name: "empty", Style: Curve}}},
		}},
		{Name: "map", Columns: 1, Panels: []Panel{{X: Axis{Labels: []string{"a", "b"}}, Y: Axis{Labels: []string{"c"}},
			Shares: [][]float64{{0, 1}}}}},
	}
	return r
}

func TestSavedReportPrintsAndDraws(t *testing.T) {
	var saved, markdown, table bytes.Buffer
	if err := sample().WriteJSON(&saved); err != nil {
		t.Fatal(err)
	}
	r, err := Read(&saved)
	if err != nil {
		t.Fatal(err)
	}
	if err := r.WriteMarkdown(&markdown); err != nil ||
		!strings.Contains(markdown.String(), "|---|---|\n| =a\\|b | > 2 s |\n") {
		t.Errorf("Markdown: %v\n%s", err, &markdown)
	}
	if err := r.WriteCSV(&table); err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(&table).ReadAll()
	if err != nil || records[3][6] != "'=a|b" ||
		!slices.Equal(records[4], []string{"Times", "0", "time", ">", "2", "seconds", ""}) {
		t.Errorf("CSV: %v, %q", err, records)
	}
	for extension, mark := range map[string]string{".png": "PNG", ".svg": "<svg", ".pdf": "%PDF"} {
		stem := filepath.Join(t.TempDir(), "plot")
		if _, err := r.Plot(stem + extension); err != nil {
			t.Fatal(err)
		}
		for _, name := range []string{"-curves", "-map"} {
			if picture, err := os.ReadFile(stem + name + extension); err != nil ||
				!bytes.Contains(picture, []byte(mark)) {
				t.Errorf("%s%s is no such picture: %v", name, extension, err)
			}
		}
	}
}

func TestDamagedReportsAreRefused(t *testing.T) {
	for name, damage := range map[string]func(*Report){
		"no tables":   func(r *Report) { r.Tables = nil },
		"long row":    func(r *Report) { r.Tables[0].Columns = nil },
		"path":        func(r *Report) { r.Figures[0].Name = "a/b" },
		"no columns":  func(r *Report) { r.Figures[0].Columns = 0 },
		"ragged grid": func(r *Report) { r.Figures[0].Columns = 2 },
		"ragged map":  func(r *Report) { r.Figures[1].Panels[0].Shares[0] = nil },
	} {
		r := sample()
		damage(r)
		var saved bytes.Buffer
		if err := r.WriteJSON(&saved); err != nil {
			t.Fatal(err)
		}
		if _, err := Read(&saved); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
