package fileio_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gridless-dsp/gridless/internal/fileio"
)

func writing(text string, err error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, failure := io.WriteString(w, text)
		return errors.Join(failure, err)
	}
}

func TestAFileIsReplacedWholeOrNotAtAll(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := errors.Join(os.WriteFile("data", []byte("old"), 0o600), os.Symlink("data", "link")); err != nil {
		t.Fatal(err)
	}
	holds := func(want string) {
		t.Helper()
		got, _ := os.ReadFile("data")
		entries, _ := os.ReadDir(".")
		if info, err := os.Stat("data"); err != nil || string(got) != want || len(entries) != 2 ||
			info.Mode() != 0o600 {
			t.Fatalf("the file holds %q among %v, want %q (%v)", got, entries, want, err)
		}
	}
	for cause, err := range map[string]error{
		"full disk":             fileio.WriteFile("data", writing("ne", errors.New("full disk"))),
		"it is the input":       fileio.WriteFile("link", writing("new", nil), "data"),
		"it is a directory":     fileio.CheckOutput("."),
		"there is no directory": fileio.CheckOutput("absent/data"),
	} {
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
	holds("old")
	if err := fileio.WriteFile("link", writing("new", nil)); err != nil {
		t.Fatal(err)
	}
	holds("new")
}

func TestNPYIsWhatNumPyWrites(t *testing.T) {
	const path = "../reference/testdata/noisy-array.npy" // saved by NumPy
	want, err := os.ReadFile(path)
	m, readErr := fileio.ReadNPY(path)
	if err = errors.Join(err, readErr); err != nil {
		t.Fatal(err)
	}
	var got bytes.Buffer
	if err := fileio.WriteNPY(&got, m, false); err != nil || !bytes.Equal(got.Bytes(), want) {
		t.Errorf("got %.130q, want %.130q (%v)", got.Bytes(), want, err)
	}
	cut := filepath.Join(t.TempDir(), "cut.npy")
	if err := fileio.WriteFile(cut, writing(string(want[:len(want)-16]), nil)); err != nil {
		t.Fatal(err)
	}
	if _, err := fileio.ReadNPY(cut); err == nil {
		t.Error("a file that lacks its last value was read")
	}
}
