package main

import (
	"errors"
	"fmt"
	"io"
	"math/cmplx"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestBadInputGetsOneMessage(t *testing.T) {
	four := saveText(t, "four.csv", "1\n2\n0\n-1\n")
	folder := t.TempDir()
	names := strings.NewReplacer("FOUR", four, "DIR", folder,
		"INFINITE", save(t, 4, 1, func(i, _ int) complex128 { return []complex128{1, 2, cmplx.Inf(), 3}[i] }),
		"TIMED", saveText(t, "timed.csv", "time,y\n0,1\n1,2\n2,0\n4,-1\n5,2\n"))
	for line, want := range map[string]string{
		"estimate INFINITE":                       "infinite in row 2",
		"estimate FOUR --indices 0,1,1,2":         "index 1 is repeated",
		"estimate FOUR --indices -1,0,1,2":        "index -1 is out of range",
		"estimate FOUR --indices 0-3 --length 3":  "index 3 is out of range",
		"estimate FOUR --indices 0,1000000000000": "limited to",
		"estimate FOUR --indices 0,1,2":           "3 indices but the data is 4×1",
		"estimate FOUR --indices 0,1.5":           `--indices has "1.5"`,
		"estimate FOUR --indices=":                "--indices",
		"estimate TIMED --indices 0-4":            "--time-column none",
		"estimate FOUR --eta -1":                  "--eta is -1, but cannot be negative",
		"estimate FOUR --noise-std nan":           "--noise-std is NaN",
		"estimate FOUR --noise-std 1 --eta 1":     "--noise-std and --eta",
		"estimate FOUR --json --csv":              "--json and --csv",
		"estimate FOUR --rate 0":                  "--rate is 0",
		"estimate FOUR --rate fast":               "must be a number",
		"estimate FOUR --lines 0":                 "--lines is 0",
		"estimate FOUR --count 0":                 "--count is 0",
		"estimate FOUR --tolerance 0":             "--tolerance is 0",
		"estimate FOUR --max-passes 0":            "--max-passes is 0",
		"estimate FOUR --workers 0":               "--workers is 0",
		"estimate FOUR --detrend -1":              "--detrend is -1",
		"estimate FOUR --timeout 0":               "--timeout is 0s",
		"estimate FOUR --timeout 30":              "such as 30s",
		"estimate FOUR --method music":            "use refined, ram or anm",
		"estimate FOUR --solver cvx":              "auto, sliding",
		"estimate FOUR --spacing 1":               "is for ram doa",
		"estimate FOUR --hop 2":                   "add --frame",
		"estimate FOUR --frame 0":                 "--frame is 0",
		"estimate FOUR --frame 5 --csv":           "shorten the frame",
		"estimate FOUR --frame 2 --fill a.npy":    "--frame and --fill",
		"estimate FOUR --covariance 9":            "4×1",
		"estimate FOUR --fill FOUR":               "it is the input",
		"estimate FOUR --fill DIR/a.txt":          ".npy or .csv",
		"estimate FOUR --plot DIR/a.jpg":          ".png, .svg or .pdf",
		"estimate FOUR --plot DIR/no/a.png":       "no directory",
		"estimate FOUR --plot=":                   "--plot is empty",
		"estimate FOUR FOUR":                      "one file",
		"estimate DIR/absent.npy":                 "absent.npy",
		"estimate -":                              "standard input",
		"estimate":                                "name the file",
		"estimat FOUR":                            "try ram estimate",
		"FOUR --json":                             "ram estimate FILE",
		"doa FOUR --spacing 0":                    "--spacing is 0",
		"doa FOUR --frame 1 --indices 0,1":        "2 indices but 4 sensors",

		"estimate FOUR --plot DIR/a.png --plot-passes DIR/./a.png": "a file of its own",

		"simulate --frequencies 0.7":            "from -0.5 to 0.5",
		"simulate --frequencies 0.1 --angles 3": "--frequencies and --angles",
		"simulate --amplitudes 1,2,3":           "2 lines, 3 amplitudes",
		"simulate --observed 65":                "raise --length",
		"simulate --lines 64":                   "only 63",
		"simulate --indices 1,1":                "repeated",
		"simulate --scene array --length 9":     "--scene and --length",
		"simulate --scene forest":               "unknown scene",
		"simulate --snapshots 60000000":         "the limit",
		"simulate DIR/a.npy --truth DIR/a.npy":  "a file of its own",
		"simulate DIR/a.wav --truth DIR/t.json": ".npy or .csv",
	} {
		args := strings.Fields(line)
		for i := range args {
			args[i] = names.Replace(args[i])
		}
		r := execute(t, strings.NewReader(""), args...)
		if r.status != 2 || r.out != "" || strings.Count(r.messages, "\n") != 1 ||
			strings.Count(r.messages, "ram: ") != 1 || !strings.Contains(r.messages, want) {
			t.Errorf("ram %s gave %+v, want status 2 and one message with %q", line, r, want)
		}
	}
	if left, _ := os.ReadDir(folder); len(left) > 0 || contents(t, four) != "1\n2\n0\n-1\n" {
		t.Errorf("a refused run changed its input, or left %v", left)
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestFailureToPrintIsAnError(t *testing.T) {
	for _, args := range [][]string{{"estimate", referenceFile("noisy-full")},
		{"estimate", referenceFile("noisy-full"), "--frame", "8"}, {"simulate"}} {
		var messages strings.Builder
		if status := run(t.Context(), args, newConsole(nil, fullDisk{}, &messages)); status != 2 {
			t.Errorf("%v: exit status %d", args, status)
		}
		mentions(t, messages.String(), "no space left")
	}
}

func TestMessagesCannotDriveTheTerminal(t *testing.T) {
	if r := expect(t, 2, "estimate", "absent\x1b[2J.npy"); strings.Contains(r.messages, "\x1b") {
		t.Errorf("an escape came through in %q", r.messages)
	}
}

func TestHelpAndManualNameEveryFlag(t *testing.T) {
	manual := contents(t, filepath.Join("..", "..", "docs", "reference", "command.md"))
	for _, cmd := range newRoot(newConsole(nil, io.Discard, io.Discard)).Commands() {
		help := expect(t, 0, cmd.Name(), "--help").out
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if name := fmt.Sprint("--", flag.Name); !strings.Contains(help, name) || !strings.Contains(manual, name) {
				t.Errorf("ram %s %s is missing from the help or the manual", cmd.Name(), name)
			}
		})
	}
}
