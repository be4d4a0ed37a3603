package bench

import (
	"github.com/spf13/cobra"

	"github.com/gridless-dsp/gridless/bench/internal/outside"
	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/bench/internal/speed"
)

func (a *app) directions() *cobra.Command {
	cmd := &cobra.Command{
		Use: "directions", Short: "Compare doa with NumPy's MUSIC, and with pyroomacoustics on sound",
		Args: cobra.NoArgs,
	}
	return a.againstPython(cmd, 5, speed.DirectionParts, []string{"numpy", "pyroomacoustics"},
		func(p speed.Plan, r *report.Report, python outside.Python, parts []string) error {
			return p.Directions(cmd.Context(), r, python, parts)
		})
}
