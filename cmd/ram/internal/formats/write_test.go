package formats

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestNPYIsWrittenAsNumPyWritesIt(t *testing.T) {
	var got bytes.Buffer
	must(0, WriteNPY(&got, must(Read("testdata/signal.npy", Options{})).Matrix, false))
	want := bytes.Replace(fixture("signal.npy"), []byte("(32,), }  "), []byte("(32, 1), }"), 1)
	if !bytes.Equal(got.Bytes(), want) {
		t.Errorf("got %q", got.Bytes()[:128])
	}
}

func TestSavedValuesReadBackExactly(t *testing.T) {
	for _, want := range []values{{1. / 3, -2e-300, gap, gap, 1e21, 15},
		{1./3 - 0.1i, -2e-300i, gap, gap, 1e21 + 1e-7i, 0}, {3, 15, 1, 25, 2, 75}} {
		for _, name := range []string{"out.npy", "out.CSV"} {
			path, info := filepath.Join(t.TempDir(), name), Info{Real: imag(want[0]) == 0}
			must(0, Save(path, mat.NewCDense(3, 2, want), info))
			data := must(Read(path, Options{}))
			checkShape(t, data, 3, 2)
			checkValues(t, onGrid(data), want, 0)
			if data.Real != info.Real {
				t.Errorf("%s: Real became %t", name, data.Real)
			}
		}
	}
	checkError(t, Save("out.xlsx", mat.NewCDense(1, 1, nil), Info{}), ".npy or .csv")
}

func TestCSVKeepsTimesAndNames(t *testing.T) {
	for text, want := range map[string]string{
		timed("t (s),=cmd()", "0.1", "0.2",
			"0.4"): "time (s),'=cmd()\n0.1,5\n0.2,7\n0.3,0\n0.4,6\n",
		timed("date,y", "2023-12-31", "2024-01-31",
			"2024-03-31"): "date,y\n2023-12-31,5\n2024-01-31,7\n2024-02-29,0\n2024-03-31,6\n",
		timed("date,\"a,b\"", "2003/01/01 05:00", "2003/01/01 06:00", "2003/01/01 08:00"): "date,\"a,b\"\n" +
			"2003-01-01 05:00:00,5\n2003-01-01 06:00:00,7\n2003-01-01 07:00:00,0\n2003-01-01 08:00:00,6\n",
	} {
		var got strings.Builder
		must(0, WriteCSV(&got, mat.NewCDense(4, 1, values{5, 7, 0, 6}), mustRead(t, []byte(text), Options{}).Info))
		if got.String() != want {
			t.Errorf("got %q, want %q", got.String(), want)
		}
	}
}

func writes(text string, err error) func(io.Writer) error {
	return func(w io.Writer) error {
		must(io.WriteString(w, text))
		return err
	}
}

func checkContent(t *testing.T, path, want string) {
	t.Helper()
	if got := string(must(os.ReadFile(path))); got != want {
		t.Errorf("%s holds %q, want %q", path, got, want)
	}
}

func TestInputIsNeverOverwritten(t *testing.T) {
	t.Chdir(t.TempDir())
	must(0, os.WriteFile("in.csv", []byte("input"), 0o600))
	must(0, errors.Join(os.Symlink("in.csv", "soft.csv"), os.Link("in.csv", "hard.csv"), os.Symlink(".", "here")))
	for _, name := range []string{"in.csv", "./in.csv", "soft.csv", "hard.csv", "here/in.csv"} {
		checkError(t, WriteFile(name, writes("output", nil), "in.csv"), "is the input")
		checkError(t, WriteFile("in.csv", writes("output", nil), name), "is the input")
	}

	must(0, os.WriteFile("a.sigmf-meta", []byte(`{"global":{"core:dataset":"in.csv"}}`), 0o600))
	checkError(t, WriteFile("in.csv", writes("output", nil), "a.sigmf-meta"), "is the input")

	stdin := os.Stdin
	os.Stdin = must(os.Open("in.csv"))
	checkError(t, WriteFile("in.csv", writes("output", nil), "-"), "is the input")
	must(0, os.Stdin.Close())
	os.Stdin = stdin

	checkContent(t, "in.csv", "input")
}

func TestWritesAreAtomic(t *testing.T) {
	t.Chdir(t.TempDir())
	must(0, errors.Join(os.WriteFile("out", []byte("old"), 0o600), os.Symlink("out", "link")))
	checkError(t, WriteFile("out", writes("half", errors.New("disk full"))), "cannot write out", "disk full")
	checkError(t, WriteFile("new", writes("half", errors.New("disk full"))), "disk full")
	checkContent(t, "out", "old")
	if entries := must(os.ReadDir(".")); len(entries) != 2 {
		t.Errorf("left behind: %v", entries)
	}

	must(0, WriteFile("link", writes("new", nil)))
	checkContent(t, "out", "new")
	if mode := must(os.Stat("out")).Mode(); mode != 0o600 {
		t.Errorf("the mode became %v", mode)
	}
	checkError(t, CheckOutput("absent/out"), "no directory")
	checkError(t, CheckOutput("."), "is a directory")
}
