package fit

import (
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Meter counts the work of some fits, in units of about a nanosecond, so that a search can leave out its optional
// steps once a record has proved costly. Unlike a clock, it gives the same result every time.
type Meter struct{ work float64 }

// The work, for each value where it says no other, from profiles of long records.
const (
	// A sum over the samples, and what each steady line and each other line adds to it.
	sumWork, steadyWork, movingWork = 4, 0.5, 6
	// A transform, by which the sums of many lines go, and a scan.
	transformWork = 120
	// productWork is that of a complex multiply-add in a small matrix.
	productWork = 0.7
	// filterWork is that of whitening the samples.
	filterWork = 12
)

// chargeSums counts a sum over the samples for each of some atoms, of which mirror images are free.
func (d *Data) chargeSums(atoms []model.Line) {
	share := float64(d.Parts) / 2
	steady, moving := min(transformWork, share*steadyWork*float64(len(atoms))), 0.0
	for i := 0; i < len(atoms) && d.Forced|d.Optional != 0; i++ {
		if d.Moves(atoms[i]) {
			moving += share
		}
	}
	d.chargeValues(sumWork + d.filterWork + steady + movingWork*moving)
}

// chargeProducts counts so many complex multiply-adds on matrices.
func (d *Data) chargeProducts(count int) { d.Charge(productWork * float64(count)) }

// chargeValues counts some work for each value.
func (d *Data) chargeValues(work float64) { d.Charge(work * float64(len(d.Raw))) }

// ChargeScans counts so many scans.
func (d *Data) ChargeScans(count int) { d.chargeValues(transformWork * float64(count)) }

// Charge counts some work, and returns what is then Spent.
func (d *Data) Charge(work float64) float64 {
	d.meter.work += work
	return d.Spent()
}

// Spent returns the share of the budget for optional steps that has been used.
func (d *Data) Spent() float64 {
	return d.meter.work / max(tuning.Work, tuning.LeastWork*float64(len(d.Raw)))
}

// summed returns the multiply-adds by which a Gram matrix of k atoms and n slopes was summed over the samples.
func (w *fitter) summed(k, n int) int {
	formed := (k + n + 16) / 2
	if w.gram.Approximate {
		return 0
	} else if w.filterWork == 0 { // only those that decay or drift are
		formed = min(formed, 3*(n-w.Dims*k))
	}
	return w.Samples * (k + n) * formed
}
