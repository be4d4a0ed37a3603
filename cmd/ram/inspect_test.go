package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestInspectSaysHowAFileIsRead(t *testing.T) {
	for line, parts := range map[string][]string{
		"exports/rigol.csv": {"128 samples of 1 real channel", `250000 samples per s, from "Increment"`,
			"line 3"},
		"exports/tek_tds.csv":     {"1-3         settings", `"CH1"  samples`},
		"exports/weather.csv.gz":  {"8 samples per day", `"RRR"         left out: text`, "gzip"},
		"exports/struct.mat":      {`from variable "bearing.sr"`, `"BPFO" (1×1)`},
		"specs/gap.sigmf-meta":    {"on a grid of 164", "36 lost samples"},
		"specs/kiwi.wav --iq":     {"2048 samples of 1 complex channel", "imaginary part", "4 data chunks"},
		"specs/cut.wav --rate 9":  {"9 samples per s, from --rate"},
		"specs/cut.wav --frame 9": {"301 samples"},
		"cases/nights.csv":        {"uneven, over 333.87315 unit", `"rv_err"  errors`},
	} {
		mentions(t, expect(t, 0, withSample("inspect "+line)...).out, parts...)
	}
	mentions(t, expect(t, 0, "inspect", "doa", filepath.Join("testdata", "specs", "array24.sigmf-meta")).out,
		"8 sensors with 24 complex snapshots")
	mentions(t, expect(t, 2, withSample("inspect specs/sha.sigmf-meta")...).messages, "core:sha512")
}

func TestInspectForPrograms(t *testing.T) {
	r := execute(t, strings.NewReader("t_ms,\x1b[2Jy,note\n0,1,a\n2,,b\n6,3,c\n"), "inspect", "-", "--json",
		"--format", "csv")
	got := decode[struct {
		Rows, Length, Channels, Missing int
		Rate                            float64
		Columns                         []struct{ Name, Role string }
		Warnings                        []string
	}](t, r.out)
	if got.Rows != 3 || got.Length != 4 || got.Channels != 1 || got.Missing != 1 || got.Rate != 0.5 ||
		got.Columns[0].Role != "time" || got.Columns[1].Name != "\x1b[2Jy" || len(got.Warnings) != 1 {
		t.Errorf("got %+v", got)
	}
	text := execute(t, strings.NewReader("\x1b[2Jy\n1\n2\n"), "inspect", "-", "--format", "csv").out
	if mentions(t, text, `"\x1b[2Jy"`); strings.Contains(text, "\x1b") {
		t.Errorf("a name reached the terminal raw: %q", text)
	}
}

func TestInspectDoesNotLoadALongRecording(t *testing.T) {
	path := saveText(t, "long.cf32", "")
	if err := os.Truncate(path, 8<<25); err != nil {
		t.Fatal(err)
	}
	r := expect(t, 0, "inspect", path)
	mentions(t, r.out, "33554432 samples")
	mentions(t, r.messages, "--frame")
}
