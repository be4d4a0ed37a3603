package speed

import (
	"context"
	"fmt"
	"slices"

	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/ram"
)

// The records that have targets.
var (
	sparseRecord = Size{16384, 2048, 20}
	shortRecord  = Size{16384, 4096, 20}
	fftRecord    = Size{65536, 16384, 20}
	tenfold      = Size{163840, 40960, 20}
	longest      = Size{1 << 20, 1 << 18, 20}
	fewLines     = Size{8192, 2048, 20}
	manyLines    = Size{8192, 2048, 200}
)

// ScaleSizes are the default sizes of Scale.
var ScaleSizes = []Size{fewLines, manyLines, sparseRecord, shortRecord, fftRecord, tenfold, longest}

// growth holds one method's outcomes, a draw each.
type growth map[Size][]outcome

// Scale times whole estimates of long records.
func (p Plan) Scale(ctx context.Context, out *report.Report, sizes []Size, methods []ram.Method) error {
	table := out.NewTable("Long records", "method", "N", "M", "K", "draws", "median", "least", "most", "peak memory",
		"above idle", "all found", "lines", "note")
	table.Note = "All found: the share of finished draws with an estimate within 0.2/N of every line. " +
		"Lines: the median number reported."
	times, memory := againstLength("Time, at M=N/4 and K=20", "seconds"), againstLength("Peak memory", "MiB")
	for _, method := range methods {
		g := growth{}
		timeCurve := report.Series{Name: string(method), Style: report.Curve}
		memoryCurve := timeCurve
		for _, size := range sizes {
			runs, err := p.repeat(ctx, job{Size: size, Method: method})
			if err != nil {
				return err
			}
			g[size] = runs
			seconds := report.Measures(runs, outcome.whole)
			table.Add(report.Text(string(method)), report.Int(size.Length), report.Int(size.Observed),
				report.Int(size.Lines), report.Int(len(runs)),
				report.Quantile(seconds, 0.5).In(report.Seconds), report.Quantile(seconds, 0).In(report.Seconds),
				report.Quantile(seconds, 1).In(report.Seconds),
				report.Median(runs, outcome.peak).In(report.Bytes),
				report.Median(runs, outcome.aboveIdle).In(report.Bytes), allFound(runs).In(report.Share),
				report.Median(answered(runs), outcome.lines).In(report.Count),
				report.Text(runs[len(runs)-1].Trouble))
			if size.Observed == size.Length/4 && size.Lines == 20 {
				timeCurve.Add(float64(size.Length), report.Quantile(seconds, 0.5))
				memoryCurve.Add(float64(size.Length), report.Median(runs, outcome.peakMiB))
			}
		}
		times.Series, memory.Series = append(times.Series, timeCurve), append(memory.Series, memoryCurve)
		g.check(out, method)
	}
	out.Figures = append(out.Figures, report.Figure{Name: "scale", Columns: 2, Panels: []report.Panel{times, memory}})
	return nil
}

// repeat runs a job on each draw, until the draws have used the time limit between them.
func (p Plan) repeat(ctx context.Context, j job) (runs []outcome, err error) {
	for spent := 0.0; len(runs) < p.Draws && spent < p.Limit.Seconds(); {
		j.Seed = p.Seed + uint64(len(runs))
		o, err := j.run(ctx, p.Limit)
		if err != nil {
			return nil, err
		}
		p.Progress("%v %s, draw %d: %v %s", j.Size, j.Method, len(runs)+1, o.whole().In(report.Seconds), o.Trouble)
		if runs, spent = append(runs, o), spent+o.Seconds; !o.Solved {
			break
		}
	}
	return runs, nil
}

func (o outcome) aboveIdle() report.Measure { return o.memory(o.Idle) }

// answered leaves out the runs that ended before they had lines to report.
func answered(runs []outcome) []outcome {
	return slices.DeleteFunc(slices.Clone(runs), func(o outcome) bool { return !o.Answered })
}

func allFound(runs []outcome) report.Measure {
	runs = answered(runs)
	missed := slices.DeleteFunc(slices.Clone(runs), func(o outcome) bool { return o.AllFound })
	return report.Exact(1 - float64(len(missed))/float64(len(runs)))
}

// check sets the figures beside their targets, for the sizes that were run.
func (g growth) check(out *report.Report, method ram.Method) {
	table := out.NewChecks(fmt.Sprintf("Targets, method %s", method))
	ratio := func(name string, large, small Size, measure func(outcome) report.Measure, limit float64) {
		if g[large] != nil && g[small] != nil {
			table.Check(name, report.Median(g[large], measure).Over(report.Median(g[small], measure)),
				report.Ratio, report.AtMost(limit))
		}
	}
	memory := func(size Size, limit float64) {
		if g[size] != nil {
			table.Check(fmt.Sprintf("%v: all found", size), allFound(g[size]), report.Share, report.AtLeast(1))
			table.Check(fmt.Sprintf("%v: most memory", size),
				report.Quantile(report.Measures(g[size], outcome.peak), 1), report.Bytes, report.AtMost(limit))
		}
	}
	ratio("ten times the length: time", tenfold, shortRecord, outcome.whole, 15)
	ratio("ten times the length: peak memory", tenfold, shortRecord, outcome.peak, 12)
	ratio("ten times the length: memory above idle", tenfold, shortRecord, outcome.aboveIdle, 12)
	ratio("ten times the lines: time", manyLines, fewLines, outcome.whole, 30)
	for _, size := range ScaleSizes {
		if seconds := report.Measures(g[size], outcome.whole); len(seconds) > 1 {
			table.Check(fmt.Sprintf("%v: slowest draw over the median", size),
				report.Quantile(seconds, 1).Over(report.Quantile(seconds, 0.5)), report.Ratio, report.AtMost(3))
		}
	}
	memory(sparseRecord, 200e6)
	memory(longest, 2<<30)
}
