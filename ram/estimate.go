package ram

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/estimate/passband"
	"github.com/gridless-dsp/gridless/internal/kernel/parallel"
	"github.com/gridless-dsp/gridless/internal/model/array"
)

// Estimate finds the spectral lines in data, whose rows are samples and whose
// columns are snapshots or channels. [Samples] makes such a matrix of slices. Settings may be nil.
//
// An error wraps [ErrSettings], [ErrData] or [ErrMemory], unless ctx ended; in that case the error is
// ctx.Err(), and it comes with the best result so far if there is one. A solver
// that missed its tolerance is no error: see Result.Status.
//
// It returns within about 0.2 s of the end of ctx. A step that takes longer is left to finish on another goroutine,
// which no longer touches the data or the settings' lists.
func Estimate(ctx context.Context, data mat.CMatrix, settings *Settings) (*Result, error) {
	return analyse(ctx, data, settings, false)
}

// DOA finds the directions of sources at an array. The rows of data are sensors and its columns are snapshots.
// Errors are as for Estimate.
//
// By default the sensors are on a line's grid, and a source at θ from broadside advances the phase by
// 2π·Spacing·sin θ from each position to the next. With Settings.Positions or Circle they may be anywhere, and a
// source in the unit direction u gives a sensor at p the phase 2π·p·u/λ. Real data with positions, a Rate and no
// Carrier is a sound recording, whose sources are wideband.
func DOA(ctx context.Context, data mat.CMatrix, settings *Settings) (*Result, error) {
	return analyse(ctx, data, settings, true)
}

// estimator is one call's state: its settings, its data and its result.
type estimator struct {
	Settings
	*input
	isArray bool
	reduced *reduced
	// groups numbers the settings' groups from 0.
	groups []int
	// sensors is nil unless they have positions. wavelengths has those of all the rows.
	sensors       *array.Model
	wavelengths   [][]float64
	realSnapshots bool
	// axes is nil unless the data has several axes, or was taken through a matrix.
	axes *axes
	// passband is nil unless a band of an array's snapshots replaced them.
	passband *passband.Band
	// spikes lists the rows that were left out before the snapshots were reduced.
	spikes []int
	// warm is nil unless a tracker made the call.
	warm *warmStart

	result *Result
}

func analyse(ctx context.Context, data mat.CMatrix, settings *Settings, isArray bool) (*Result, error) {
	parallel.Enter()
	defer parallel.Leave()
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	e := &estimator{Settings: settings.withDefaults(), isArray: isArray}
	result, err := e.analyse(ctx, data)
	return result, badData(err)
}

func (e *estimator) analyse(ctx context.Context, data mat.CMatrix) (*Result, error) {
	began := time.Now()
	if e.isSound(ctx, data) {
		if err := e.listen(ctx, data); err != nil {
			return nil, err
		}
		e.result.Duration = time.Since(began)
		return e.result, nil
	}
	e.simplifyAxes()
	data, err := e.calibrate(data)
	if err != nil {
		return nil, err
	}
	if data, err = e.inBand(ctx, data); err != nil {
		return nil, err
	}
	if isSet(data) {
		rows, _ := data.Dims()
		if err := e.checkAxes(rows); err != nil {
			return nil, err
		}
	}
	if e.input, err = readInput(ctx, data, &e.Settings); err != nil {
		return nil, err
	}
	e.real, e.realSnapshots = e.real && !e.isArray && !e.Complex && !isSet(e.Sensing), e.real
	e.result = &Result{
		Method: e.Method, Status: Converged, Length: e.length, Snapshots: e.snapshots, Real: e.real,
		NoiseModel: WhiteNoise, SearchComplete: true, SINAD: math.NaN(), SFDR: math.NaN(),
	}
	if e.partial > 0 {
		e.warn(WarnPartlyMissing, "%d rows have NaN in only some columns, and were left out whole", e.partial)
	}
	if err := e.run(ctx); err != nil {
		return nil, err
	}
	e.result.Observed = cmp.Or(e.result.Observed, len(e.rows))
	if err = ctx.Err(); errors.Is(err, context.DeadlineExceeded) {
		e.result.Status = TimedOut
	} else if err != nil {
		e.result.Status = Canceled
	}
	e.result.Duration = time.Since(began)
	return e.result, err
}

// run checks the settings against the data, plans the search, runs it and reports its answer.
func (e *estimator) run(ctx context.Context) error {
	if err := cmp.Or(e.checkAgainstData(), e.chooseBand()); err != nil {
		return err
	}
	if e.largest == 0 {
		return e.reportZeros()
	}
	if !e.mayZoom() {
		if err := e.checkMemory(e.need()); err != nil {
			return err
		}
	}
	if err := e.load(ctx); err != nil {
		return err
	}
	t := e.plan()
	if e.warm != nil {
		t.tracked, t.former = true, e.warm.from
	}
	answer, err := e.supervise(ctx, t)
	if err != nil {
		return err
	}
	if e.warm != nil {
		e.warm.left = answer.Former
	}
	if e.passband != nil && e.Lines == 0 {
		e.passband.SetSkirtsAside(ctx, t.problem.Model, e.rows, t.unit*answer.Unit, answer)
	}
	e.report(answer)
	return nil
}

// checkAgainstData returns an error unless the settings suit the data.
func (e *estimator) checkAgainstData() error {
	if e.onAxes() {
		return e.placeOnAxes()
	}
	if !e.isArray {
		return cmp.Or(e.checkFrequencies(), e.checkRows())
	}
	if err := cmp.Or(e.refuseSeriesSettings(), e.checkSensors(e.length)); err != nil || !e.HasPositions() {
		return err
	}
	return e.placeSensors()
}

func (e *estimator) reportZeros() error {
	e.warn(WarnNoLines, "there are no lines: the data is all zero")
	if e.KeepSignal {
		e.result.Signal = mat.NewCDense(e.length, e.snapshots, nil)
	}
	return nil
}

func (e *estimator) warn(code WarningCode, format string, args ...any) {
	e.result.Warnings = append(e.result.Warnings, fmt.Sprintf(format, args...))
	e.result.WarningCodes = append(e.result.WarningCodes, code)
}
