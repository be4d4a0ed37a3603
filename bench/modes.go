package bench

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gridless-dsp/gridless/bench/internal/outside"
	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/bench/internal/speed"
)

func (a *app) modes() *cobra.Command {
	cmd := &cobra.Command{Use: "modes", Short: "Compare time and error with harminv and a matrix pencil on a ring-down"}
	path := cmd.Flags().String("harminv", "harminv", "the `COMMAND`, which Debian's package harminv installs")
	return a.onOneCore(cmd, 200, speed.ModeParts, []string{"numpy"},
		func(p speed.Plan, ctx context.Context, r *report.Report, python outside.Python, parts []string) (err error) {
			harminv := outside.Harminv(*path)
			if slices.Contains(parts, "harminv") {
				if r.Machine.Versions["harminv"], _, err = harminv.Version(ctx); err != nil {
					return fmt.Errorf("install harminv, name it with --harminv, or use --only pencil,steady (%w)", err)
				}
			}
			return p.Modes(ctx, r, python, harminv, parts)
		})
}
