package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats"
)

func TestFillRecoversTheGaps(t *testing.T) {
	signal := func(n int) float64 { return 2*math.Cos(0.7*float64(n)+1) + 0.1*float64(n) }
	text := "time (s),level\n"
	for n := range 40 {
		if n%7 != 3 {
			text += fmt.Sprintf("%v,%v\n", 10+float64(n)/4, signal(n))
		}
	}
	path := saveText(t, "gappy.csv", text)
	for _, name := range []string{"filled.npy", "filled.csv"} {
		out := filepath.Join(t.TempDir(), name)
		expect(t, 0, "estimate", path, "--detrend", "1", "--length", "45", "--fill", out)
		filled, err := formats.Read(out, formats.Options{})
		if err != nil || filled.Length != 45 || !filled.Real {
			t.Fatalf("%s is %+v (%v), want 45 real samples", name, filled, err)
		}
		for n := range 45 {
			if got := filled.Matrix.At(n, 0); !(cmplx.Abs(got-complex(signal(n), 0)) < 1e-7) {
				t.Errorf("%s has %v at %d, want %v", name, got, n, signal(n))
			}
		}
		if name == "filled.csv" {
			mentions(t, contents(t, out), "time (s),level\n10,", "\n10.75,")
		}
	}
}

func TestNoOutputReplacesTheInputThroughALink(t *testing.T) {
	path, _ := simulated(t, "data.npy", "")
	before := contents(t, path)
	for flag, name := range map[string]string{"--fill": "a.npy", "--plot": "b.png", "--plot-passes": "c.pdf"} {
		link := filepath.Join(filepath.Dir(path), name)
		if err := os.Symlink(path, link); err != nil {
			t.Skip(err)
		}
		mentions(t, expect(t, 2, "estimate", path, flag, link).messages, "it is the input")
	}
	if contents(t, path) != before {
		t.Error("the input changed")
	}
}

func TestInterruptedWriteKeepsTheOldFile(t *testing.T) {
	path := saveText(t, "old.csv", "old")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := writeFile(ctx, path, func(w io.Writer) error {
		if _, err := w.Write(make([]byte, 1<<20)); err != nil {
			t.Error(err)
		}
		cancel()
		_, err := w.Write([]byte("more"))
		return err
	})
	if left, _ := os.ReadDir(filepath.Dir(path)); err == nil || len(left) != 1 || contents(t, path) != "old" {
		t.Errorf("error %v, and the folder holds %v", err, left)
	}
}

func TestPlotsAreWritten(t *testing.T) {
	path, _ := simulated(t, "a&b.npy", "--length 32")
	for line, want := range map[string]string{
		"estimate --plot a.png":           "\x89PNG",
		"estimate --plot a.PDF":           "%PDF",
		"estimate --plot a.svg":           "a&amp;b.npy: 2 lines",
		"doa --plot a.svg":                "beamformer",
		"estimate --frame 8 --plot a.svg": "4 frames of 8 samples",
		"estimate --plot-passes a.svg":    "Pass 1",
	} {
		args := strings.Fields(line)
		out := filepath.Join(t.TempDir(), args[len(args)-1])
		expect(t, 0, append(args[:len(args)-1], out, path)...)
		if !strings.Contains(contents(t, out), want) {
			t.Errorf("ram %s: the picture lacks %q", line, want)
		}
	}
}
