package speed

import (
	"context"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// streamLength is that of a stream's frames.
const streamLength = 400

// streams adds the rate at which one worker takes the frames of streams, with a tracker and without.
func (t Throughput) streams(ctx context.Context, out *report.Report) error {
	title := fmt.Sprintf("Streams of six lines that come and go, in frames of %d real samples", streamLength)
	table := out.NewTable(title, "noise", "frames", "frames a second", "speed-up",
		"latency: 50%", "90%", "99%", "longest")
	table.Note = "One worker. A stream has 24 frames, of which a tracker searches at least the first whole."
	for _, c := range []struct {
		name   string
		colour simulate.Colour
	}{{"white", ""}, {"red", simulate.Red}} {
		t.Progress("streams in %s noise", c.name)
		independent, tracked, err := t.timeStreams(ctx, c.colour)
		if err != nil {
			return err
		}
		add := func(name string, seconds []float64) {
			slices.Sort(seconds)
			latency := func(p float64) report.Cell {
				return report.Seconds.Of(stat.Quantile(p, stat.Empirical, seconds, nil))
			}
			mean := stat.Mean(seconds, nil)
			table.Add(report.Text(c.name), report.Text(name), report.Plain.Of(1/mean),
				report.Ratio.Of(stat.Mean(independent, nil)/mean),
				latency(0.5), latency(0.9), latency(0.99), latency(1))
		}
		add("independent", independent)
		add("tracked", tracked)
	}
	return nil
}

// timeStreams returns the seconds of each frame of as many streams as fit in a round. Each stream is estimated both
// ways in turn, so that a drift in the machine's speed favours neither.
func (t Throughput) timeStreams(ctx context.Context, colour simulate.Colour,
) (independent, tracked []float64, err error) {
	for seed, end := t.Seed, time.Now().Add(t.Duration); tracked == nil || time.Now().Before(end); seed++ {
		stream := simulate.Changing(simulate.NewRand(seed), streamLength, true, colour)
		if independent, err = timeFrames(ctx, independent, stream, ram.Estimate); err != nil {
			return nil, nil, err
		}
		if tracked, err = timeFrames(ctx, tracked, stream, new(ram.Tracker).Estimate); err != nil {
			return nil, nil, err
		}
	}
	return independent, tracked, nil
}

// timeFrames appends the seconds of each frame of a stream.
func timeFrames(ctx context.Context, seconds []float64, stream *simulate.Stream,
	estimate func(context.Context, mat.CMatrix, *ram.Settings) (*ram.Result, error),
) ([]float64, error) {
	for frame := range stream.Frames {
		began := time.Now()
		if _, err := estimate(ctx, stream.Frame(frame), nil); err != nil {
			return nil, err
		}
		seconds = append(seconds, time.Since(began).Seconds())
	}
	return seconds, nil
}
