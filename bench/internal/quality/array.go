package quality

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

// arrayCases are the two halves of the paper's DOA experiment.
var arrayCases = []struct {
	name string
	draw scene
}{
	{"uncorrelated", func(rng *rand.Rand) *simulate.Record { return simulate.Array(rng, false) }},
	{"coherent", func(rng *rand.Rand) *simulate.Record { return simulate.Array(rng, true) }},
}

// Array runs the paper's DOA experiment.
func (s Sweep) Array(ctx context.Context, out *report.Report) error {
	const halfSeparation = 0.005 // nearer than this, no estimate can serve two sources
	s = s.orRuns(100)
	methods := []method{music, anm, arrayRAM, refined, greedy}
	figure := report.Figure{Name: "doa", Columns: 2 * len(arrayCases),
		Panels: make([]report.Panel, 2*len(arrayCases)*len(methods))}
	for c, kind := range arrayCases {
		table := out.NewTable(fmt.Sprintf("DOA, %s sources, %d runs", kind.name, s.Runs),
			"method", "exactly 4", "all 4 found", "mean count", "f=0.1", "f=0.11", "f=0.2", "f=0.5", "median time")
		table.Note = "Under each source is its RMS error over the Cramér-Rao bound (CRB). " +
			"A source is found if an estimate is within 0.005."
		var bounds []float64
		for i, m := range methods {
			s.Progress("doa: %s, %s", kind.name, m.name)
			results, err := s.run(ctx, kind.draw, m)
			if err != nil {
				return err
			}
			row := []report.Cell{
				report.Text(m.name), report.Share.Of(results.share(run.rightCount)),
				report.Share.Of(results.share(func(r run) bool { return r.within(halfSeparation) })),
				report.Plain.Of(results.mean(func(r run) float64 { return float64(len(r.freqs)) })),
			}
			var errors []float64
			errors, bounds = results.squares()
			for k := range errors {
				row = append(row, report.Ratio.Of(math.Sqrt(errors[k]/bounds[k])))
			}
			table.Add(append(row, results.medianSeconds())...)
			copy(figure.Panels[i*figure.Columns+2*c:], estimatePanels(m.name+", "+kind.name, results))
		}
		row := []report.Cell{report.Text("the CRB itself"), {}, {}, {}}
		for _, bound := range bounds {
			row = append(row, report.Plain.Of(math.Sqrt(bound)))
		}
		table.Add(row...)
	}
	out.Figures = append(out.Figures, figure)
	return nil
}

// estimatePanels shows every run's estimates: on the whole circle, and around the close pair.
func estimatePanels(title string, results runs) []report.Panel {
	dots := report.Series{Style: report.Dots}
	for i, r := range results {
		for _, f := range r.freqs {
			dots.Add(turn(f), report.Exact(float64(i+1)))
		}
	}
	whole := report.Panel{
		Title: title, X: report.Axis{Title: "frequency", Max: 1},
		Y:      report.Axis{Title: "run", Max: float64(len(results))},
		Series: []report.Series{truthRules(results[0].truth), dots},
	}
	pair := whole
	pair.Title, pair.X.Min, pair.X.Max = "the close pair", 0.09, 0.12
	return []report.Panel{whole, pair}
}
