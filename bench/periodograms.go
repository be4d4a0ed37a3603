package bench

import (
	"errors"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gridless-dsp/gridless/bench/internal/outside"
	"github.com/gridless-dsp/gridless/bench/internal/quality"
	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/bench/internal/speed"
)

func (a *app) periodograms() *cobra.Command {
	cmd := &cobra.Command{
		Use: "periodograms", Short: "Compare with astropy's Lomb-Scargle and nifty-ls at uneven times",
		Args: cobra.NoArgs,
	}
	runs := cmd.Flags().Int("runs", 200, "the number of draws of nightly samples")
	samples := cmd.Flags().Int("samples", 100_000, "the smaller of the two sizes that are timed")
	cmd.PreRunE = func(*cobra.Command, []string) error {
		a.usePublishedSeed(cmd)
		return errors.Join(positive("runs", *runs), positive("samples", *samples))
	}
	return a.againstPython(cmd, 3, []string{"nights", "speed"}, []string{"astropy", "nifty-ls", "finufft", "scipy"},
		func(p speed.Plan, r *report.Report, python outside.Python, parts []string) error {
			if slices.Contains(parts, "nights") {
				sweep := quality.Sweep{Seed: a.seed, Runs: *runs, Progress: a.progress}
				if err := sweep.Prewhitening(cmd.Context(), r, python); err != nil {
					return err
				}
			}
			if !slices.Contains(parts, "speed") {
				return nil
			}
			return p.Uneven(cmd.Context(), r, python, *samples)
		})
}

func (a *app) unevenWorker() *cobra.Command {
	return &cobra.Command{Use: speed.UnevenWorkerCommand, Hidden: true,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return speed.WorkUneven(cmd.Context(), os.Stdin, a.stdout)
		}}
}
