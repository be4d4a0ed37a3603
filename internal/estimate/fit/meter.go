package fit

import (
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Meter counts the work of some fits, in passes over a sample, so that a search can leave out its optional steps once
// a record has proved costly. Unlike a clock, it gives the same result every time.
type Meter struct{ work float64 }

// charge counts one pass over the samples for each of the given atoms.
func (d *Data) charge(atoms []model.Line) {
	// Steady atoms share their passes, and past a point they go by a transform.
	passes := 1 + float64(min(len(atoms), 128))/24
	for i := 0; i < len(atoms) && d.Forced|d.Optional != 0; i++ {
		if d.Moves(atoms[i]) {
			passes += 3
		}
	}
	d.meter.work += passes * float64(len(d.Raw))
}

// Charge counts so many passes over the samples that were made elsewhere.
func (d *Data) Charge(passes int) { d.meter.work += float64(passes * len(d.Raw)) }

// Spent returns the share of the budget for optional steps that has been used.
func (d *Data) Spent() float64 {
	return d.meter.work / max(tuning.Work, tuning.LeastPasses*float64(len(d.Raw)))
}
