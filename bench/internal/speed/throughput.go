package speed

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// Throughput runs default estimates back to back on several goroutines.
type Throughput struct {
	Seed uint64
	// Size is the record of the first workload. The second is the paper's DOA experiment.
	Size    Size
	Workers []int
	// Each number of workers runs for Duration in each of the Rounds.
	Duration time.Duration
	Rounds   int
	Progress report.Progress
}

// load is what one number of workers achieved.
type load struct {
	rates     []report.Measure // a round each
	latencies []float64
}

// Run adds the throughput to a report.
func (t Throughput) Run(ctx context.Context, out *report.Report) error {
	table := out.NewTable(fmt.Sprintf("Throughput: the median of %d rounds of %v", t.Rounds, t.Duration),
		"workload", "workers", "problems a second", "least", "most", "speed-up",
		"latency: 50%", "90%", "99%", "longest")
	checks := out.NewChecks("Targets")
	rates := report.Panel{Title: "Throughput", X: report.Axis{Title: "workers"},
		Y: report.Axis{Title: "problems a second"}}
	delays := report.Panel{Title: "Latency, 99th percentile", X: rates.X, Y: report.Axis{Title: "milliseconds"}}
	for _, work := range []scenario{pairScenario(t.Size), arrayScenario} {
		loads, err := t.measure(ctx, work)
		if err != nil {
			return err
		}
		rateCurve := report.Series{Name: work.name, Style: report.Curve}
		delayCurve := rateCurve
		for i, l := range loads {
			slices.Sort(l.latencies)
			latency := func(p float64) float64 { return stat.Quantile(p, stat.Empirical, l.latencies, nil) }
			rate := report.Quantile(l.rates, 0.5)
			speedUp := rate.Over(report.Quantile(loads[0].rates, 0.5))
			table.Add(report.Text(work.name), report.Int(t.Workers[i]), rate.In(report.Plain),
				report.Quantile(l.rates, 0).In(report.Plain),
				report.Quantile(l.rates, 1).In(report.Plain), speedUp.In(report.Ratio),
				report.Seconds.Of(latency(0.5)), report.Seconds.Of(latency(0.9)),
				report.Seconds.Of(latency(0.99)), report.Seconds.Of(latency(1)))
			rateCurve.Add(float64(t.Workers[i]), rate)
			delayCurve.Add(float64(t.Workers[i]), report.Exact(1e3*latency(0.99)))
			if t.Workers[0] == 1 && t.Workers[i] == 2 {
				checks.Check(work.name+": two workers over one", speedUp, report.Ratio, report.AtLeast(1.8))
			}
		}
		rates.Series, delays.Series = append(rates.Series, rateCurve), append(delays.Series, delayCurve)
	}
	out.Figures = append(out.Figures,
		report.Figure{Name: "throughput", Columns: 2, Panels: []report.Panel{rates, delays}})
	return t.streams(ctx, out)
}

// measure takes the numbers of workers in turn within each round, so that a drift in the machine's speed favours none.
func (t Throughput) measure(ctx context.Context, work scenario) ([]load, error) {
	const mostSamples, mostDraws = 1 << 22, 128
	pool := make([]*simulate.Record, min(mostDraws, 1+mostSamples/t.Size.Length))
	for i := range pool {
		pool[i] = work.draw(t.Seed + uint64(i))
	}
	loads := make([]load, len(t.Workers))
	for round := range t.Rounds {
		for i, workers := range t.Workers {
			t.Progress("%s, round %d, workers: %d", work.name, round+1, workers)
			latencies, errs := make([][]float64, workers), make([]error, workers)
			var group sync.WaitGroup
			began := time.Now()
			for w := range workers {
				group.Go(func() {
					first := w * len(pool) / workers
					latencies[w], errs[w] = estimateUntil(ctx, began.Add(t.Duration), pool, first)
				})
			}
			group.Wait()
			elapsed, all := time.Since(began).Seconds(), slices.Concat(latencies...)
			if err := cmp.Or(errs...); err != nil {
				return nil, err
			}
			loads[i].rates = append(loads[i].rates, report.Exact(float64(len(all))/elapsed))
			loads[i].latencies = append(loads[i].latencies, all...)
		}
	}
	return loads, nil
}

func estimateUntil(ctx context.Context, end time.Time, pool []*simulate.Record,
	next int) (latencies []float64, err error) {
	for ; len(latencies) == 0 || time.Now().Before(end); next++ {
		truth := pool[next%len(pool)]
		result, err := ram.Estimate(ctx, truth.Data, &ram.Settings{Indices: truth.Indices})
		if err != nil {
			return nil, err
		}
		latencies = append(latencies, result.Duration.Seconds())
	}
	return latencies, nil
}
