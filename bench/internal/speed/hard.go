package speed

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/gridless-dsp/gridless/bench/internal/outside"
	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/internal/measured"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// The complete records that have targets.
var (
	hundredLines  = Size{32768, 32768, 100}
	thousandLines = Size{32768, 32768, 1000}
	longRecord    = Size{1 << 23, 1 << 23, 5}
	longestRecord = Size{1 << 24, 1 << 24, 5}
)

const yardstick = 65536

// HardParts names the parts of Hard.
func HardParts() (parts []string) {
	for _, r := range hardRecords {
		parts = append(parts, r.name)
	}
	return append(parts, "files", "growth", "long", "longest")
}

// Hard times the default method where it has the most to do.
func (p Plan) Hard(ctx context.Context, out *report.Report, python outside.Python, parts []string) error {
	checks := out.NewChecks("Hard records, on one core")
	// The files come first, while this process is too small to hide its children's memory.
	if slices.Contains(parts, "files") {
		if err := p.timeFiles(ctx, out, python); err != nil {
			return err
		}
	}
	if err := p.timeRecords(ctx, out, checks, python, parts); err != nil {
		return err
	}
	table := out.NewTable("Complete records", "N", "K", "draws", "median", "peak memory", "all found", "lines", "note")
	g := growth{}
	for _, c := range []struct {
		part string
		size Size
	}{{"growth", hundredLines}, {"growth", thousandLines}, {"long", longRecord}, {"longest", longestRecord}} {
		if !slices.Contains(parts, c.part) {
			continue
		}
		runs, err := p.repeat(ctx, job{Size: c.size, Method: ram.Refined})
		if err != nil {
			return err
		}
		g[c.size] = runs
		table.Add(report.Int(c.size.Length), report.Int(c.size.Lines), report.Int(len(runs)),
			report.Median(runs, outcome.processor).In(report.Seconds),
			report.Median(runs, outcome.peak).In(report.Bytes),
			allFound(runs).In(report.Share), report.Median(answered(runs), outcome.lines).In(report.Count),
			report.Text(runs[len(runs)-1].Trouble))
	}
	if g[hundredLines] != nil {
		checks.Check("from 100 to 1,000 lines: time", report.Median(g[thousandLines], outcome.processor).Over(
			report.Median(g[hundredLines], outcome.processor)), report.Ratio, report.AtMost(20))
	}
	if runs := g[longRecord]; runs != nil {
		fft, err := python.FFT(ctx, longRecord.Length)
		if err != nil {
			return err
		}
		checks.Check("2²³ samples: time, in NumPy FFTs of that length",
			report.Median(runs, outcome.processor).Over(report.Exact(fft)), report.Ratio, report.AtMost(50))
		checks.Check("2²³ samples: peak memory over the samples'",
			report.Median(runs, outcome.peak).Over(report.Exact(16*float64(longRecord.Length))), report.Ratio,
			report.AtMost(6))
	}
	if runs := g[longestRecord]; runs != nil {
		checks.Check("2²⁴ samples: peak memory", report.Median(runs, outcome.peak), report.Bytes, report.AtMost(2<<30))
	}
	return nil
}

// timeRecords runs each of the hard records once.
func (p Plan) timeRecords(ctx context.Context, out *report.Report, checks *report.Table, python outside.Python,
	parts []string,
) error {
	table := out.NewTable("One run of each record", "record", "samples", "channels", "time", "FFTs", "lines", "note")
	table.Note = fmt.Sprintf("Times are the processor's. An FFT is NumPy's, of %d complex points.", yardstick)
	var costs []report.Measure
	for _, r := range hardRecords {
		if !slices.Contains(parts, r.name) {
			continue
		}
		p.Progress("%s", r.name)
		data, err := r.make(simulate.NewRand(p.Seed))
		if errors.Is(err, fs.ErrNotExist) {
			table.Add(report.Text(r.name), report.Text("no data in "+measured.Folder))
			continue
		} else if err != nil {
			return err
		}
		limited, cancel := context.WithTimeout(ctx, p.Limit)
		began := processorTime()
		result, err := ram.Estimate(limited, data, nil)
		took := report.Measure{Value: (processorTime() - began).Seconds(), Bound: err != nil}
		cancel()
		lines, note := report.Cell{}, "cut off"
		if err == nil {
			lines, note = report.Int(len(result.Lines)), ""
		} else if !errors.Is(err, context.DeadlineExceeded) {
			return err
		}
		fft, err := python.FFT(ctx, yardstick) // next to each run, since the machine's speed drifts
		if err != nil {
			return err
		}
		rows, channels := data.Dims()
		costs = append(costs, took.Over(report.Exact(fft)))
		table.Add(report.Text(r.name), report.Int(rows), report.Int(channels), took.In(report.Seconds),
			costs[len(costs)-1].In(report.Ratio), lines, report.Text(note))
	}
	if costs != nil {
		checks.Check("the worst record, in FFTs", report.Quantile(costs, 1), report.Ratio, report.AtMost(2000))
	}
	return nil
}
