package quality

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// Example runs the paper's first experiment on many draws, and follows one draw pass by pass.
func (s Sweep) Example(ctx context.Context, out *report.Report) error {
	s = s.orRuns(100)
	table := out.NewTable(fmt.Sprintf("The paper's example, %d draws", s.Runs), "method", "exact", "median time")
	shown := 0
	for _, m := range lineMethods {
		s.Progress("example: %s", m.name)
		results, err := s.run(ctx, simulate.Example, m)
		if err != nil {
			return err
		}
		table.Add(report.Text(m.name), report.Share.Of(results.share(run.exact)), results.medianSeconds())
		if m.name == paperRAM.name {
			shown = max(0, slices.IndexFunc(results, run.exact))
		}
	}
	return followPasses(ctx, out, s.Seed+uint64(shown))
}

func followPasses(ctx context.Context, out *report.Report, seed uint64) error {
	truth := simulate.Example(simulate.NewRand(seed))
	result, err := ram.Estimate(ctx, truth.Data, settingsFor(ram.Settings{Method: ram.RAM, KeepPasses: true}, truth))
	if err != nil {
		return err
	}
	table := out.NewTable(fmt.Sprintf("RAM's passes on the draw of seed %d", seed), "pass", "ε", "atoms",
		"relative signal MSE", "time")
	table.Note = "This is the first draw that RAM solves, if it solves any."
	// The passes work on data whose squared norm is the number of samples.
	unit := cmplxs.Norm(truth.Data.RawCMatrix().Data, 2) / math.Sqrt(float64(len(truth.Indices)))
	signal := make([]complex128, truth.Length)
	figure := report.Figure{Name: "example", Columns: 1}
	for i, pass := range result.Passes {
		pass.Solution.Synthesize(signal, 0)
		cmplxs.ScaleReal(unit, signal)
		table.Add(report.Int(i+1), report.Plain.Of(pass.Epsilon), report.Int(pass.Atoms),
			report.Plain.Of(relativeError(signal, truth)), report.Seconds.Of(pass.Duration.Seconds()))
		if i < 3 || i == len(result.Passes)-1 {
			figure.Panels = append(figure.Panels, report.Panel{
				Title: fmt.Sprintf("Pass %d: %d atoms (true lines in grey)", i+1, pass.Atoms),
				X:     report.Axis{Title: "frequency", Max: 1},
				Y:     report.Axis{Title: "amplitude", Log: true, Min: 1e-4, Max: 3},
				Series: []report.Series{truthRules(truth),
					stems(pass.Solution.Frequencies, pass.Solution.Amplitudes, unit)},
			})
		}
	}
	if len(figure.Panels)%2 == 0 {
		figure.Columns = 2
	}
	out.Figures = append(out.Figures, figure)
	return nil
}

// turn returns a frequency in [0, 1), as the paper draws it.
func turn(f float64) float64 { return f - math.Floor(f) }

func truthRules(truth *simulate.Record) report.Series {
	rules := report.Series{Style: report.Rules}
	for _, f := range truth.Frequencies {
		rules.Add(turn(f), report.Exact(1))
	}
	return rules
}

func stems(freqs []float64, amplitudes *mat.CDense, unit float64) report.Series {
	series := report.Series{Style: report.Stems}
	for k, f := range freqs {
		series.Add(turn(f), report.Exact(unit*cmplx.Abs(amplitudes.At(k, 0))))
	}
	return series
}
