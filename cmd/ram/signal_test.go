//go:build unix

package main

import (
	"bufio"
	"context"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gridless-dsp/gridless/cscs"
)

// signalWhen starts the command, and signals it once ready returns. Each run here
// would last far longer than the limit, were the signal ignored.
func signalWhen(t *testing.T, signal os.Signal, ready func(stdin io.Writer, out, messages *bufio.Reader),
	args ...string) ran {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, os.Args[0], args...)
	cmd.Env = append(os.Environ(), asCommand+"=1")
	stdin, _ := cmd.StdinPipe()
	stdout, _ := cmd.StdoutPipe()
	stderr, _ := cmd.StderrPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	out, messages := bufio.NewReader(stdout), bufio.NewReader(stderr)
	ready(stdin, out, messages)
	if err := cmd.Process.Signal(signal); err != nil {
		t.Error(err)
	}
	said, _ := io.ReadAll(messages)
	printed, _ := io.ReadAll(out)
	_ = cmd.Wait() // the status tells
	return ran{cmd.ProcessState.ExitCode(), string(printed), string(said)}
}

func TestInterruptDuringASolve(t *testing.T) {
	// The reader's note on so wide a matrix says that the solve is about to start.
	wide, _ := simulated(t, "wide.npy", "--lines 20 --length 100 --observed 40 --snapshots 401")
	names := []string{"admm"}
	if cscs.Available {
		names = append(names, "scs", "scs-dual")
	}
	for _, name := range names {
		folder := t.TempDir()
		got := signalWhen(t, os.Interrupt, func(_ io.Writer, _, messages *bufio.Reader) {
			if line, _ := messages.ReadString('\n'); !strings.Contains(line, "--transpose") {
				t.Errorf("the first message is %q", line)
			}
			time.Sleep(500 * time.Millisecond)
		}, "estimate", wide, "--solver", name, "--method", "ram", "--eta", "1", "--tolerance", "1e-15",
			"--max-iterations", "100000000",
			"--json", "--fill", filepath.Join(folder, "filled.npy"))
		if left, _ := os.ReadDir(folder); got != (ran{130, "", "ram: interrupted\n"}) || len(left) > 0 {
			t.Errorf("%s gave %+v and left %v", name, got, left)
		}
	}
}

func TestSignalDuringABlockedRead(t *testing.T) {
	// A write of more than a pipe holds returns only once the command is reading.
	feed := func(stdin io.Writer) {
		if _, err := stdin.Write(make([]byte, 1<<21)); err != nil {
			t.Error(err)
		}
	}
	for signal, status := range map[os.Signal]int{os.Interrupt: 130, syscall.SIGTERM: 143} {
		got := signalWhen(t, signal, func(stdin io.Writer, _, _ *bufio.Reader) { feed(stdin) }, "estimate", "-",
			"--format", "cf32")
		if got != (ran{status, "", "ram: interrupted\n"}) {
			t.Errorf("%v gave %+v", signal, got)
		}
	}
	got := signalWhen(t, os.Interrupt, func(stdin io.Writer, out, _ *bufio.Reader) {
		feed(stdin)
		for range 2 {
			if line, err := out.ReadString('\n'); err != nil {
				t.Errorf("a frame was held back while the input stayed open: %q, %v", line, err)
			}
		}
	}, "estimate", "-", "--format", "cf32", "--frame", "100000", "--json")
	if got.status != 130 || got.out != "" || !strings.HasSuffix(got.messages, "ram: interrupted\n") {
		t.Errorf("frames gave %+v", got)
	}
}
