package quality

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strconv"

	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

// Grid is the cells of the phase transition.
type Grid struct {
	Lines []int
	// Separations are the least distances between lines, times N.
	Separations []float64
}

// Validate checks that the lines of each cell fit on the circle.
func (g Grid) Validate() error {
	const length = 64
	for _, lines := range g.Lines {
		for _, separation := range g.Separations {
			if lines < 1 || lines > length || !(separation >= 0 && float64(lines)*separation < length) {
				return fmt.Errorf("%d lines cannot be %v/N apart: give 1 to %d lines, "+
					"and keep lines times separation from 0 to under %[3]d",
					lines, separation, length)
			}
		}
	}
	return nil
}

func crowded(lines, snapshots int, separation float64) scene {
	return func(rng *rand.Rand) *simulate.Record { return simulate.Crowded(rng, lines, snapshots, separation) }
}

// Transition runs the paper's phase transition, with one snapshot and with five.
func (s Sweep) Transition(ctx context.Context, out *report.Report, grid Grid) error {
	s = s.orRuns(20)
	x, y := report.Axis{Title: "least separation × N"}, report.Axis{Title: "lines"}
	for _, separation := range grid.Separations {
		x.Labels = append(x.Labels, fmt.Sprint(separation))
	}
	for _, lines := range grid.Lines {
		y.Labels = append(y.Labels, strconv.Itoa(lines))
	}
	table := out.NewTable(fmt.Sprintf("Phase transition: exact recoveries, %d runs a cell", s.Runs), "snapshots",
		"method", "all cells", "median time")
	for _, label := range y.Labels {
		table.Columns = append(table.Columns, "K="+label)
	}
	table.Note = "Each column of K lines pools the separations."
	figure := report.Figure{Name: "transition", Columns: len(lineMethods)}
	for _, snapshots := range []int{1, 5} {
		for _, m := range lineMethods {
			panel := report.Panel{Title: fmt.Sprintf("%s, L=%d: %% exact", m.name, snapshots), X: x, Y: y}
			var all runs
			var pooled []report.Cell
			for _, lines := range grid.Lines {
				s.Progress("transition: L=%d, %s, %d lines", snapshots, m.name, lines)
				var shares []float64
				first := len(all)
				for _, separation := range grid.Separations {
					cell := s // with draws of its own, which are the same for each method
					cell.Seed += uint64(len(all))
					results, err := cell.run(ctx, crowded(lines, snapshots, separation), m)
					if err != nil {
						return err
					}
					shares, all = append(shares, results.share(run.exact)), append(all, results...)
				}
				panel.Shares = append(panel.Shares, shares)
				pooled = append(pooled, report.Share.Of(all[first:].share(run.exact)))
			}
			table.Add(append([]report.Cell{report.Int(snapshots), report.Text(m.name),
				report.Share.Of(all.share(run.exact)), all.medianSeconds()}, pooled...)...)
			figure.Panels = append(figure.Panels, panel)
		}
	}
	out.Figures = append(out.Figures, figure)
	return nil
}
