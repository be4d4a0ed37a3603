// Package bench is the command ram-bench: seeded comparisons of the solvers,
// timings against Python, and the paper's experiments. See docs/measurements/benchmarks.md.
package bench

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/pprof"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/bench/internal/speed"
)

// Main runs ram-bench with the given arguments and returns its exit status: 0
// for a report, even of a missed target; 1 for a failure; 2 for bad usage; 130
// if ctx ended.
//
// Some benchmarks start the running program again, which must then pass its
// arguments to Main.
func Main(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	a := &app{args: args, stdout: stdout, stderr: stderr, began: time.Now()}
	root := &cobra.Command{
		Use: "ram-bench", Short: "Measure the speed and accuracy of Gridless", SilenceErrors: true, SilenceUsage: true,
		CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
	}
	root.PersistentFlags().Uint64Var(&a.seed, "seed", 1, fmt.Sprintf(
		"the first draw's seed, which each further draw raises by 1; "+
			"paper, accuracy, certify, periodograms, peers, hard and modes start at %d",
		firstPublishedSeed))
	root.PersistentFlags().BoolVarP(&a.quiet, "quiet", "q", false, "print no progress")
	root.PersistentFlags().StringVar(&a.profile, "profile", "", "write a CPU profile of this process to a new `FILE`")
	a.output.addFlags(root)
	root.AddCommand(a.compare(), a.throughput(), a.scale(), a.baseline(), a.sketch(), a.paper(), a.accuracy(),
		a.certify(), a.periodograms(), a.directions(), a.peers(), a.hard(), a.modes(), a.unevenWorker(), a.show(),
		&cobra.Command{Use: speed.WorkerCommand, Hidden: true, RunE: func(*cobra.Command, []string) error {
			return speed.Work(ctx, os.Stdin, stdout)
		}})
	root.SetArgs(append([]string{}, args...))
	root.SetOut(stdout)
	root.SetErr(stderr)

	err := root.ExecuteContext(ctx)
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "ram-bench: interrupted")
		return 130
	}
	fmt.Fprintln(stderr, "ram-bench:", err)
	if a.started {
		return 1
	}
	return 2
}

// app is what the commands share.
type app struct {
	args           []string
	stdout, stderr io.Writer
	seed           uint64
	quiet          bool
	profile        string
	output         output
	began          time.Time
	// started says that the arguments were accepted.
	started bool
}

func (a *app) progress(format string, args ...any) {
	if !a.quiet {
		fmt.Fprintf(a.stderr, "%4.0f s  %s\n", time.Since(a.began).Seconds(), fmt.Sprintf(format, args...))
	}
}

// measure runs a benchmark and delivers its report, unless the flags had faults.
func (a *app) measure(benchmark func(*report.Report) error, faults ...error) error {
	if err := errors.Join(append(faults, a.output.check())...); err != nil {
		return err
	}
	a.started = true
	if a.profile != "" {
		file, err := os.OpenFile(a.profile, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
		if err != nil {
			return err
		}
		defer file.Close()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	r := &report.Report{Command: a.commandLine(), Machine: report.ThisMachine()}
	if err := benchmark(r); err != nil {
		return err
	}
	r.Tables = slices.DeleteFunc(r.Tables, func(t *report.Table) bool { return len(t.Rows) == 0 })
	if len(r.Tables) == 0 {
		return errors.New("these flags leave nothing to run")
	}
	return a.deliver(r)
}

// commandLine returns the arguments that bear on the figures. Those that name files are left out.
func (a *app) commandLine() string {
	words := []string{"ram-bench"}
	for i := 0; i < len(a.args); i++ {
		switch name, _, joined := strings.Cut(a.args[i], "="); name {
		case "--save", "--plot", "--python", "--harminv", "--profile", "--seed":
			if !joined {
				i++
			}
		case "--json", "--csv", "--markdown", "--quiet", "-q":
		default:
			words = append(words, a.args[i])
		}
	}
	return fmt.Sprintf("%s --seed %d", strings.Join(words, " "), a.seed)
}

func positive[T int | time.Duration](flag string, values ...T) error {
	if len(values) == 0 || slices.Min(values) <= 0 {
		return fmt.Errorf("--%s must be positive", flag)
	}
	return nil
}

func among(what string, chosen, known []string) error {
	if len(chosen) == 0 {
		return fmt.Errorf("no %s was given; choose from %s", what, strings.Join(known, ", "))
	}
	for _, name := range chosen {
		if !slices.Contains(known, name) {
			return fmt.Errorf("there is no %s %q; choose from %s", what, name, strings.Join(known, ", "))
		}
	}
	return nil
}

// addParts adds the flag --only, and returns its value.
func addParts(cmd *cobra.Command, known []string) *[]string {
	return cmd.Flags().StringSlice("only", known, "the parts to run")
}
