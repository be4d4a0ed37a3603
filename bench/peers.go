package bench

import (
	"context"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/gridless-dsp/gridless/bench/internal/outside"
	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/bench/internal/speed"
	"github.com/gridless-dsp/gridless/lapack"
)

func (a *app) peers() *cobra.Command {
	cmd := &cobra.Command{Use: "peers", Short: "Compare time and error with ESPRIT, root-MUSIC and nafflib"}
	cmd.AddCommand(a.peersOnAxes(), a.cubeWorker())
	return a.onOneCore(cmd, 40, speed.PeerParts(), []string{"numpy", "nafflib"}, speed.Plan.Peers)
}

func (a *app) hard() *cobra.Command {
	cmd := &cobra.Command{Use: "hard", Short: "Time measured files, and records of very many lines, in NumPy FFTs"}
	return a.onOneCore(cmd, 1, speed.HardParts(), []string{"numpy"}, speed.Plan.Hard)
}

// onOneCore is againstPython with one thread on each side, and the published seeds.
func (a *app) onOneCore(cmd *cobra.Command, draws int, known, packages []string,
	benchmark func(speed.Plan, context.Context, *report.Report, outside.Python, []string) error,
) *cobra.Command {
	cmd.Args = cobra.NoArgs
	cmd.PreRun = func(*cobra.Command, []string) { a.usePublishedSeed(cmd) }
	return a.againstPython(cmd, draws, known, packages,
		func(p speed.Plan, r *report.Report, python outside.Python, parts []string) error {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
			lapack.SetThreads(1)
			python.Threads = 1
			return benchmark(p, cmd.Context(), r, python, parts)
		})
}
