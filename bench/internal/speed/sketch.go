package speed

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/bench/internal/outside"
	"github.com/gridless-dsp/gridless/bench/internal/report"
)

// SketchParts names the parts of Sketch.
var SketchParts = []string{"doa", "64", "noiseless", "16384"}

// Sketch times auto against the NumPy implementation of the sliding solver in a directory.
func (p Plan) Sketch(ctx context.Context, out *report.Report, python outside.Python, directory string,
	parts []string) error {
	checks := out.NewChecks("NumPy over auto: medians over the draws")
	table := out.NewTable("The paper's loop from W = I, with the same passes on each side",
		"case", "seed", "passes", "NumPy", "auto", "ratio", "worst difference in objective", "threads")
	for i, work := range []scenario{arrayScenario, pairScenario(ComparedSize(64)), exactScenario,
		pairScenario(sparseRecord)} {
		if !slices.Contains(parts, SketchParts[i]) {
			continue
		}
		draws, target := p.Draws, 20.0
		if work.name == sparseRecord.String() {
			draws, target = 1, 100
		}
		var ratios []report.Measure
		for draw := range draws {
			p.Progress("%s, draw %d", work.name, draw+1)
			seed := p.Seed + uint64(draw)
			truth := work.draw(seed)
			ours, err := typicalRun(ctx, truth, paperSettings(truth, baselinePasses))
			if err != nil {
				return err
			}
			theirs, err := python.Sketch(ctx, directory, truth, len(ours.Passes), p.Limit)
			if err != nil {
				return err
			}
			if passes := len(theirs.Objectives); !theirs.Cut && passes < len(ours.Passes) {
				if ours, err = typicalRun(ctx, truth, paperSettings(truth, passes)); err != nil {
					return err
				}
			}
			var difference report.Cell
			worst := 0.0
			for k, objective := range theirs.Objectives {
				worst = max(worst, math.Abs(objective/ours.Passes[k].Objective-1))
				difference = report.Plain.Of(worst)
			}
			took := report.Measure{Value: theirs.Seconds, Bound: theirs.Cut}
			ratios = append(ratios, took.Over(timeOf(ours)))
			table.Add(report.Text(work.name), report.Text(fmt.Sprint(seed)), report.Int(len(ours.Passes)),
				took.In(report.Seconds),
				timeOf(ours).In(report.Seconds), ratios[draw].In(report.Ratio), difference, report.Int(theirs.Threads))
		}
		checks.Check(work.name, report.Quantile(ratios, 0.5), report.Ratio, report.AtLeast(target))
	}
	return nil
}
