package outside

import (
	"context"
	"time"

	"github.com/gridless-dsp/gridless/internal/simulate"
)

// SketchRun is a run of a NumPy implementation of the paper's loop.
type SketchRun struct {
	Seconds    float64   `json:"seconds"`
	Objectives []float64 `json:"objectives"`
	// Cut says that the run was stopped after Seconds.
	Cut     bool `json:"-"`
	Threads int  `json:"-"`
}

// Sketch times the function reweight of reweight.py in a directory, on one
// thread and on all cores, and returns the faster run.
func (p Python) Sketch(ctx context.Context, directory string, truth *simulate.Record, passes int,
	limit time.Duration) (SketchRun, error) {
	input := newTask(truth, passes)
	input.Directory = directory
	runs := map[Python]SketchRun{}
	best, err := p.WithBestThreads(func(python Python) (float64, error) {
		messages, cut, err := run[SketchRun](ctx, python, "time_sketch.py", input, limit)
		if err != nil {
			return 0, err
		}
		last := messages[len(messages)-1]
		if cut && len(messages) == 1 {
			last.Seconds, last.Cut = limit.Seconds(), true
		}
		// The second run can stop when it has lost.
		limit = min(limit, time.Second+time.Duration(last.Seconds*float64(time.Second)))
		last.Threads = python.Threads
		runs[python] = last
		return last.Seconds, nil
	})
	return runs[best], err
}
