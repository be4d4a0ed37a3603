package speed

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/gridless-dsp/gridless/bench/internal/child"
	"github.com/gridless-dsp/gridless/bench/internal/outside"
	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// UnevenWorkerCommand is the hidden command that must call WorkUneven.
const UnevenWorkerCommand = "uneven-worker"

// The samples are one a unit of time, so that the band has as many bins as there are samples.
const unevenLines, unevenHighest = 20, 1.0

// unevenJob is one estimate, in a process of its own so that its memory can be measured.
type unevenJob struct {
	Samples int
	Seed    uint64
}

type unevenOutcome struct {
	// Memory is the peak, less what the process held before it drew the data.
	Seconds, Memory float64
	Lines, Found    int
}

// draw returns real lines of amplitudes 0.2 to 1 across the band, in unit noise.
func (j unevenJob) draw() *simulate.Series {
	rng := simulate.NewRand(j.Seed)
	s := &simulate.Series{Real: true, NoiseStd: 1}
	for k := range unevenLines {
		s.Tones = append(s.Tones, simulate.Tone{
			Frequency: unevenHighest * (float64(k) + 0.05 + 0.9*rng.Float64()) / unevenLines,
			Amplitude: 0.2 + 0.8*rng.Float64(), Phase: 2 * math.Pi * rng.Float64(),
		})
	}
	s.Times = simulate.UnevenTimes(rng, j.Samples, float64(j.Samples))
	return s.Observe(rng)
}

// WorkUneven reads a job and reports its outcome, after an empty one that starts the clock of its limit.
func WorkUneven(ctx context.Context, in io.Reader, out io.Writer) error {
	var j unevenJob
	idle, encoder := report.ProcBytes("self/status", "VmRSS"), json.NewEncoder(out)
	if err := json.NewDecoder(in).Decode(&j); err != nil {
		return fmt.Errorf("reading a job: %w", err)
	}
	truth := j.draw()
	if err := encoder.Encode(unevenOutcome{}); err != nil {
		return err
	}
	settings := &ram.Settings{Times: truth.Times, Band: [2]float64{0, unevenHighest}}
	result, err := ram.Estimate(ctx, truth.Data(), settings)
	if err != nil {
		return err
	}
	o := unevenOutcome{
		Seconds: result.Duration.Seconds(), Memory: report.ProcBytes("self/status", "VmHWM") - idle,
		Lines: len(result.Lines),
	}
	for _, tone := range truth.Tones {
		if slices.ContainsFunc(result.Lines, func(l ram.Line) bool {
			return math.Abs(l.Frequency-tone.Frequency)*float64(j.Samples) < 0.5
		}) {
			o.Found++
		}
	}
	return encoder.Encode(o)
}

// runUneven adds a job's row to the table, and returns its time and memory.
func (p Plan) runUneven(ctx context.Context, j unevenJob, table *report.Table) (took, held report.Measure, err error) {
	p.Progress("%d uneven samples, seed %d", j.Samples, j.Seed)
	self, err := os.Executable()
	if err != nil {
		return took, held, err
	}
	outcomes, cut, err := child.Run[unevenOutcome](ctx,
		child.Process{Args: []string{self, UnevenWorkerCommand}, Input: j, Limit: p.Limit})
	if err != nil {
		return took, held, err
	}
	o := outcomes[len(outcomes)-1]
	if took, held = report.Exact(o.Seconds), report.Exact(o.Memory); cut != nil {
		took, held = report.Measure{Value: p.Limit.Seconds(), Bound: true}, report.Exact(math.NaN())
	}
	table.Add(report.Text("refined"), report.Int(j.Samples), report.Text(fmt.Sprint(j.Seed)), took.In(report.Seconds),
		held.In(report.Bytes), report.Int(o.Lines), report.Int(o.Found))
	return took, held, nil
}

// Uneven times the default method at uneven times against one periodogram by nifty-ls, and at ten times the size.
func (p Plan) Uneven(ctx context.Context, out *report.Report, python outside.Python, samples int) error {
	checks := out.NewChecks("Uneven times: medians over the draws")
	table := out.NewTable(fmt.Sprintf("%d lines, over a band of as many bins as samples", unevenLines),
		"method", "samples", "seed", "time", "memory", "lines", "true lines")
	var periodograms, slower, larger []report.Measure
	for draw := range p.Draws {
		j := unevenJob{samples, p.Seed + uint64(draw)}
		theirs := math.Inf(1)
		if _, err := python.WithBestThreads(func(python outside.Python) (float64, error) {
			seconds, err := python.NiftyLS(ctx, j.draw(), unevenHighest)
			theirs = min(theirs, seconds)
			return seconds, err
		}); err != nil {
			return err
		}
		table.Add(report.Text("one nifty-ls periodogram"), report.Int(samples), report.Text(fmt.Sprint(j.Seed)),
			report.Seconds.Of(theirs))
		took, held, err := p.runUneven(ctx, j, table)
		if err != nil {
			return err
		}
		tookMore, heldMore, err := p.runUneven(ctx, unevenJob{10 * samples, j.Seed}, table)
		if err != nil {
			return err
		}
		periodograms = append(periodograms, took.Over(report.Exact(theirs)))
		slower, larger = append(slower, tookMore.Over(took)), append(larger, heldMore.Over(held))
	}
	checks.Check("time, in periodograms", report.Quantile(periodograms, 0.5), report.Ratio, report.AtMost(20))
	checks.Check("time at ten times the size", report.Quantile(slower, 0.5), report.Ratio, report.AtMost(15))
	checks.Check("memory at ten times the size", report.Quantile(larger, 0.5), report.Ratio, report.AtMost(12))
	return nil
}
