package ram

import (
	"context"
	"math/cmplx"
	"runtime"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/estimate/outlier"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/bank"
	"github.com/gridless-dsp/gridless/internal/kernel/parallel"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model/grid"
)

const (
	// bandLength is the fewest samples in a band. The filter's reach then costs at most 0.7% of a standard error.
	bandLength = 1 << 14
	// A record is split from wholeStep on, where the scans of all of it have left the cache, and from zoomStep on if
	// the band asked for is at most an eighth of the rate, or memory is short.
	// mostStep keeps the filter in the cache.
	zoomStep, wholeStep, mostStep = 4, 32, 1024
	// mostSpoiled is the share of a band's samples that gaps and spikes may cost, and mostAtStart the share of the
	// energy that may lie where the filter cannot see it.
	mostSpoiled, mostAtStart = 0.05, 0.05
	// storedValues is the number of the bands' values that may always be held at once.
	storedValues = 1 << 22
	// screenBlock is the number of rows among which spikes are sought at a time.
	screenBlock = 1 << 16
)

// zoom estimates a long series a narrow band at a time. The work then stays in the cache, needs little memory beside
// the samples, and is spent only on the bands that were asked for. Its levels are in units of the largest value.
type zoom struct {
	*estimator
	*bank.Bank
	// spikes has the numbers of the observed rows that are left out, ascending.
	spikes []int
	// total is the data's energy, and a residual below negligible is exact.
	total, negligible float64
	bands             []*band
	// brief has the modes that die before the bands begin.
	brief []bandLine
}

// zoomStep returns the step of the bank that the settings and the size allow, or 0.
func (e *estimator) zoomStep() int {
	if e.isArray || e.Method != Refined || e.Times != nil || e.Errors != nil || e.Groups != nil || e.Covariance > 0 ||
		e.Weight != nil || e.Capon || e.KeepSignal || e.KeepPasses || e.Model == Drifting || e.largest == 0 ||
		e.inBand != nil {
		return 0
	}
	step, least := 1, wholeStep
	for step < mostStep && e.length/(2*step) >= bandLength {
		step *= 2
	}
	if asked := e.gridBand(); asked[1]-asked[0] <= e.Rate/8 ||
		step >= zoomStep && step < least && e.checkMemory(e.need(e.length)) != nil {
		least = zoomStep
	}
	if step < least || 2*len(e.rows) < e.length || e.spoiled(step, nil) > mostSpoiled {
		return 0
	}
	return step
}

// spoiled returns the share of the samples that are within the filter's reach of a gap, or of a row that is left out.
func (in *input) spoiled(step int, leftOut []int) float64 {
	lost, run := 0, 0
	for n, index := range in.indices {
		if n > 0 && index > in.indices[n-1]+1 {
			run = 0
		}
		if len(leftOut) > 0 && leftOut[0] == n {
			leftOut, run = leftOut[1:], -1
		}
		if run++; run < 2*bank.Reach*step {
			lost++
		}
	}
	return float64(lost) / float64(len(in.indices))
}

// newZoom returns nil unless the record can be estimated in bands.
func (e *estimator) newZoom(ctx context.Context) *zoom {
	step := e.zoomStep()
	if step == 0 {
		return nil
	}
	z := &zoom{estimator: e, Bank: bank.New(step)}
	if !z.survey(ctx) || e.spoiled(step, z.spikes) > mostSpoiled {
		return nil
	}
	parts := 2.0
	if e.real {
		parts = 1
	}
	quantum := e.quantum() / e.largest
	z.negligible = max(tuning.ExactShare*z.total, min(1e-4*z.total, quantum*quantum/5*parts*z.values()))
	return z
}

func (z *zoom) values() float64 { return float64((len(z.rows) - len(z.spikes)) * z.snapshots) }

// survey measures the energy and finds the spikes. It reports whether the record suits the bank: it does not if it is
// clipped, or if it dies out at its very start.
func (z *zoom) survey(ctx context.Context) bool {
	blocks := (len(z.rows) + screenBlock - 1) / screenBlock
	buffer, positions := make([]complex128, screenBlock), make([]int, screenBlock)
	detector := outlier.Detector{Channels: blocks * z.snapshots, Real: z.real}
	var atStart, varying float64
	for b := 0; b < blocks && ctx.Err() == nil; b++ {
		from, to := b*len(z.rows)/blocks, (b+1)*len(z.rows)/blocks
		values := buffer[:to-from]
		for i := range values {
			positions[i] = z.indices[from+i] - z.indices[from]
		}
		detector.Model = grid.New(positions[len(values)-1]+1, positions[:len(values)])
		for l := range z.snapshots {
			for i, row := range z.rows[from:to] {
				// Rounding errors would split up all the levels of a periodic signal but its highest.
				values[i] = complex128(complex64(z.at(row, l)))
			}
			if z.Outliers != KeepOutliers && outlier.Limits(values, z.real) != nil {
				return false
			}
			z.total += vec.Energy(values)
			outlier.Centre(values)
			if z.Outliers != KeepOutliers {
				for _, i := range detector.Spikes(values) {
					z.spikes, z.total, values[i] = append(z.spikes, from+i), z.total-vec.Abs2(values[i]), 0
				}
			}
			if varying += vec.Energy(values); b == 0 {
				atStart += vec.Energy(values[:bank.Reach*z.Step])
			}
		}
	}
	slices.Sort(z.spikes)
	z.spikes, z.total = slices.Compact(z.spikes), max(z.total, varying)
	return atStart <= mostAtStart*varying || ctx.Err() != nil
}

// read fills dst with one snapshot from a position on, and with NaN where there is no sample to use.
func (z *zoom) read(dst []complex128, first, snapshot int) {
	n, _ := slices.BinarySearch(z.indices, first)
	for i := range dst {
		if dst[i] = cmplx.NaN(); n < len(z.indices) && z.indices[n] == first+i {
			if !contains(z.spikes, n) {
				dst[i] = z.at(z.rows[n], snapshot)
			}
			n++
		}
	}
}

// run estimates the bands that are asked for, and joins their results.
func (z *zoom) run(ctx context.Context) error {
	z.chooseBands()
	// All the bands together hold twice the record's values, so those of a large one are made a quarter at a time.
	rows := z.Len(z.length)
	most := min(len(z.bands), max(z.Step/2+1, storedValues/(rows*z.snapshots)))
	tight, err := z.checkRoom(most * rows * z.snapshots)
	if err != nil && most > z.Step/8+1 { // each further pass over the record costs a few FFTs
		most = z.Step/8 + 1
		tight, err = z.checkRoom(most * rows * z.snapshots)
	}
	if err != nil {
		return err
	}
	storage := make([]complex128, most*rows*z.snapshots)
	for bands := range slices.Chunk(z.bands, most) {
		for l := range z.snapshots {
			z.Split(ctx, z.length, func(dst []complex128, first int) { z.read(dst, first, l) },
				func(m int, values []complex128) {
					for i, b := range bands {
						storage[(i*rows+m)*z.snapshots+l] = values[b.number]
					}
				})
		}
		estimate := func(i int) {
			if size := rows * z.snapshots; ctx.Err() == nil {
				z.estimate(ctx, bands[i], mat.NewCDense(rows, z.snapshots, storage[i*size:][:size]))
			}
		}
		if !tight {
			parallel.For(len(bands), estimate)
		}
		for i := 0; i < len(bands) && tight && ctx.Err() == nil; i++ {
			runtime.GC() // left to itself, the collector lets the heap double
			estimate(i)
		}
		for _, b := range bands {
			if b.err != nil && ctx.Err() == nil {
				return b.err
			}
		}
	}
	z.searchHead(ctx)
	z.join()
	return nil
}

// checkRoom returns an error unless so many values fit in memory beside the estimate of one band. It reports whether
// there is too little for one on each core, or for garbage to pile up.
func (z *zoom) checkRoom(stored int) (tight bool, err error) {
	rows, held := z.Len(z.length), 16*float64(stored)
	each := wholeNeed(rows, rows, z.snapshots, z.TrendTerms, false)
	ample := 2*held + 24*z.values() + each*float64(runtime.GOMAXPROCS(0))
	return z.checkMemory(ample) != nil, z.checkMemory(held + each)
}

// estimate sets a band's result.
func (z *zoom) estimate(ctx context.Context, b *band, data *mat.CDense) {
	var energy, count float64
	values := data.RawCMatrix().Data
	for i, v := range values {
		if cmplx.IsNaN(v) {
			continue
		}
		if b.real {
			values[i] = complex(real(v), 0)
		}
		energy, count = energy+vec.Abs2(v), count+1
	}
	settings := z.settingsOf(b)
	if b.power = energy / count; z.wholeEnergy(b.power) <= z.negligible && len(settings.Known) == 0 {
		b.result = &Result{Status: Converged}
		return
	}
	inner := &estimator{Settings: settings, inBand: b}
	if b.result, b.err = inner.analyse(ctx, data); b.result != nil {
		b.power = b.result.ResidualNorm * b.result.ResidualNorm / count
	}
}

// wholeEnergy returns the energy of white noise that has the given power in a band.
func (z *zoom) wholeEnergy(power float64) float64 { return power * float64(z.Step) * z.values() }
