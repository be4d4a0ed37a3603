package speed

import (
	"context"
	"fmt"
	"slices"

	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/ram"
)

// Comparison times solvers to the same certified gap.
type Comparison struct {
	Plan
	Solvers []string
	// Lengths ascend. The dense solvers stop at MaxDense.
	Lengths   []int
	MaxDense  int
	Tolerance float64
	Passes    int
}

// alwaysTimed is the length up to which a solver runs to the time limit, even
// though it did not finish a pass of a shorter record.
const alwaysTimed = 256

// entry is one solver at one length.
type entry struct {
	solver string
	length int
	// runs has an outcome for each draw that was run, from the first.
	runs []outcome
	// perIteration is from a probe, or 0 if none was needed.
	perIteration float64
}

// ComparedSize returns the record that stands for a length.
func ComparedSize(length int) Size { return Size{length, length / 2, min(max(length/16, 2), 32)} }

// Run adds the comparison to a report.
func (c Comparison) Run(ctx context.Context, out *report.Report) error {
	var entries []entry
	stuck := map[string]bool{}
	for _, length := range c.Lengths {
		for _, who := range contenders() {
			if !slices.Contains(c.Solvers, who.name) || who.dense && length > c.MaxDense {
				continue
			}
			e := entry{solver: who.name, length: length}
			if who.lacks != "" {
				e.runs = []outcome{{Refused: true,
					Trouble: fmt.Sprintf("this build has no %s: use `make build`", who.lacks)}}
			} else if err := c.measure(ctx, &e, !stuck[who.name] || length <= alwaysTimed); err != nil {
				return err
			}
			stuck[who.name] = who.dense && e.runs[0].first().Bound
			entries = append(entries, e)
		}
	}
	c.tabulate(out, entries)
	return nil
}

// measure runs draws until one is not solved or they have used the time limit
// between them. If no first pass was finished, it times the iterations.
func (c Comparison) measure(ctx context.Context, e *entry, hopeful bool) error {
	j := job{Size: ComparedSize(e.length), Seed: c.Seed, Method: ram.RAM, Solver: e.solver, Tolerance: c.Tolerance,
		MaxPasses: c.Passes}
	for spent := 0.0; hopeful && len(e.runs) < c.Draws && spent < c.Limit.Seconds(); j.Seed++ {
		o, err := j.run(ctx, c.Limit)
		if err != nil {
			return err
		}
		c.Progress("N=%d %s, draw %d: %v %s", e.length, e.solver, len(e.runs)+1,
			o.whole().In(report.Seconds), o.Trouble)
		e.runs, spent, hopeful = append(e.runs, o), spent+o.Seconds, o.Solved
	}
	if slices.ContainsFunc(e.runs, func(o outcome) bool { return o.Refused || len(o.Passes) > 0 }) {
		return nil
	}
	j.Seed, j.Probe = c.Seed, true
	o, err := j.run(ctx, 4*c.Limit)
	if err != nil {
		return err
	}
	if e.perIteration = o.PerIteration; len(e.runs) == 0 {
		if o.Seconds == 0 && !o.Refused {
			o.Seconds, o.Trouble = 4*c.Limit.Seconds(), "cut off within two iterations"
		}
		e.runs = []outcome{o}
	}
	c.Progress("N=%d %s, an iteration: %v", e.length, e.solver, e.iterationTime().In(report.Seconds))
	return nil
}
