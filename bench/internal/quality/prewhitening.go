package quality

import (
	"context"
	"fmt"

	"github.com/gridless-dsp/gridless/bench/internal/outside"
	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// Prewhitening sets the default method beside prewhitening with Lomb-Scargle periodograms, on nightly samples.
func (s Sweep) Prewhitening(ctx context.Context, out *report.Report, python outside.Python) error {
	s = s.orRuns(200)
	table := out.NewTable(fmt.Sprintf("Nightly samples, %d runs", s.Runs),
		"method", "just the true lines", "all the true lines")
	table.Note = "Prewhitening refits all its lines after each new one. " +
		"Unless it is told their number, it stops at a false-alarm probability of 1%."
	add := func(name string, runs []seriesRun) {
		table.Add(report.Text(name), report.Share.Of(justTheTrueLines(0).value(runs)),
			report.Share.Of(seriesShare("", seriesRun.allFound, noTarget).value(runs)))
	}
	trial := nightly("nightly samples", true)
	s.Progress("%s, refined", trial.name)
	ours, err := s.runSeries(ctx, trial)
	if err != nil {
		return err
	}
	add("refined", ours)
	var draws []*simulate.Series
	for _, r := range ours {
		draws = append(draws, r.truth)
	}
	for _, p := range []outside.Prewhitener{
		{Library: "astropy"}, {Library: "astropy", ToldCount: true},
		{Library: "nifty-ls"}, {Library: "nifty-ls", ToldCount: true},
	} {
		s.Progress("%s, %s", trial.name, p)
		found, err := python.Prewhiten(ctx, p, draws, trial.settings.Band[1])
		if err != nil {
			return err
		}
		theirs := make([]seriesRun, len(draws))
		for i, frequencies := range found {
			theirs[i].truth = draws[i]
			for _, f := range frequencies {
				theirs[i].lines = append(theirs[i].lines, ram.Line{Frequency: f, MeanFrequency: f})
			}
		}
		add(p.String(), theirs)
	}
	return nil
}
