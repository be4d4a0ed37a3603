// Tally runs "go test -json", prints what a plain run would have, and writes a count of the skipped tests to a file.
//
//	tally FILE go test -json ./...
package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"slices"
	"strings"
)

// outsideData is in the path of every file that tests read from beside the repository, and so in the message of a
// test that is skipped because its file is absent.
const outsideData = "shared/data"

// event is a line of "go test -json". Test is empty for a package as a whole.
type event struct{ Action, Package, Test, Output string }

// tally keeps each test's output until the test ends, since that of a test which passes is not shown.
type tally struct {
	shown            io.Writer
	running          []event
	noData, forOther int
}

// take removes and returns the output of one test, or with no test all that is left of a package's.
func (t *tally) take(end event) string {
	var output strings.Builder
	t.running = slices.DeleteFunc(t.running, func(e event) bool {
		if e.Package != end.Package || (e.Test != end.Test && end.Test != "") {
			return false
		}
		output.WriteString(e.Output)
		return true
	})
	return output.String()
}

// see counts an event, and returns what there is to show for it.
func (t *tally) see(e event) string {
	switch e.Action {
	case "build-output":
		return e.Output
	case "output":
		if e.Output != "PASS\n" && !strings.HasPrefix(e.Output, "=== ") {
			t.running = append(t.running, e)
		}
	case "pass", "fail", "skip":
		output := t.take(e)
		switch {
		case e.Test == "" || e.Action == "fail":
			return output
		case e.Action == "skip" && strings.Contains(output, outsideData):
			t.noData++
		case e.Action == "skip":
			t.forOther++
		}
	}
	return ""
}

func (t *tally) read(events io.Reader) error {
	lines := bufio.NewReader(events)
	for {
		line, err := lines.ReadString('\n')
		var e event
		if json.Unmarshal([]byte(line), &e) == nil {
			line = t.see(e)
		}
		if _, err := io.WriteString(t.shown, line); err != nil {
			return err
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func (t *tally) String() string {
	return fmt.Sprintf("Go tests skipped for want of outside data in ../%s: %d. For other reasons: %d.\n",
		outsideData, t.noData, t.forOther)
}

// run returns an error if the command fails, as it does when a test does.
func run(file string, command *exec.Cmd, shown io.Writer) error {
	events, err := command.StdoutPipe()
	if err != nil {
		return err
	}
	if err := command.Start(); err != nil {
		return err
	}
	t := tally{shown: shown}
	if err := t.read(events); err != nil {
		return err
	}
	return errors.Join(command.Wait(), os.WriteFile(file, []byte(t.String()), 0o600))
}

func main() {
	log.SetFlags(0)
	if len(os.Args) < 3 {
		log.Fatal("usage: tally FILE go test -json PACKAGES")
	}
	command := exec.Command(os.Args[2], os.Args[3:]...)
	command.Stderr = os.Stderr
	if err := run(os.Args[1], command, os.Stdout); err != nil {
		log.Fatal(err)
	}
}
