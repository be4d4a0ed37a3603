package ram

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/estimate"
	"github.com/gridless-dsp/gridless/internal/estimate/coarray"
	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/parallel"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/array"
)

// Estimate finds the spectral lines in data, whose rows are samples and whose
// columns are snapshots or channels. Settings may be nil.
//
// An error means bad input, or that ctx ended; in that case the error is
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

// estimator is one call's state. Levels are in the reduced data's unit.
type estimator struct {
	Settings
	*input
	isArray    bool
	reduced    *reduced
	atoms      geometry
	dictionary model.Dictionary
	data       *fit.Data
	// problem and hypothesis describe the reduced data and its noise, and screen is nil if outliers are kept.
	problem    *estimate.Problem
	hypothesis *estimate.Hypothesis
	memory     estimate.Memory
	screen     *screen
	// groups numbers the settings' groups from 0.
	groups []int
	// sensors is nil unless they have positions. wavelengths has those of all the rows.
	sensors       *array.Model
	wavelengths   [][]float64
	realSnapshots bool

	// inBand is nil unless the data is one band of a longer record.
	inBand *band
	// draft, if set, takes the best result so far.
	draft *atomic.Pointer[Result]

	result *Result

	noiseStd, eta float64
}

func analyse(ctx context.Context, data mat.CMatrix, settings *Settings, isArray bool) (*Result, error) {
	parallel.Enter()
	defer parallel.Leave()
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	e := &estimator{Settings: settings.withDefaults(), isArray: isArray}
	return e.analyse(ctx, data)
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
	data, err := e.calibrate(data)
	if err != nil {
		return nil, err
	}
	if e.input, err = readInput(ctx, data, &e.Settings); err != nil {
		return nil, err
	}
	e.real, e.realSnapshots = e.real && !e.isArray && !e.Complex, e.real
	e.result = &Result{
		Method: e.Method, Status: Converged, Length: e.length, Snapshots: e.snapshots, Real: e.real,
		NoiseModel: WhiteNoise,
	}
	if e.partial > 0 {
		e.warn("%d rows have NaN in only some columns, and were left out whole", e.partial)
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

func (e *estimator) run(ctx context.Context) error {
	if err := e.checkAgainstData(); err != nil {
		return err
	}
	if z := e.newZoom(ctx); z != nil {
		return z.run(ctx)
	}
	if err := e.checkMemory(e.need(e.length)); err != nil {
		return err
	}
	return e.supervise(ctx)
}

// estimateWhole estimates the record in one piece.
func (e *estimator) estimateWhole(ctx context.Context) error {
	defer e.release()
	if err := e.prepare(ctx); err != nil {
		return err
	}
	found, err := e.find(ctx)
	if err != nil {
		return err
	}
	if e.reportOutliers(); e.largest > 0 {
		e.preferBroadside(found)
		e.report(found)
		e.warnAboutMirrors()
		return nil
	}
	e.warn("there are no lines: the data is all zero")
	if e.KeepSignal {
		e.result.Signal = mat.NewCDense(e.length, e.snapshots, nil)
	}
	return nil
}

// checkAgainstData returns an error unless the settings suit the data.
func (e *estimator) checkAgainstData() error {
	if e.isArray {
		return cmp.Or(e.refuseSeriesSettings(), e.checkSensors(e.length))
	}
	return cmp.Or(e.checkFrequencies(), e.checkRows())
}

// prepare looks for outliers in the data, and loads the rest.
func (e *estimator) prepare(ctx context.Context) (err error) {
	if e.atoms, err = e.newGeometry(); err != nil {
		return err
	}
	if e.Times != nil { // only now is the size of a scan known
		if err := e.checkMemory(e.need(e.atoms.search.Shape().Cells)); err != nil {
			return err
		}
	}
	if e.sensors != nil {
		e.sensors.StopWith(ctx)
	}
	if !e.isArray && e.Method == Refined && e.Outliers != KeepOutliers && e.Covariance == 0 &&
		len(e.rows) >= tuning.LeastSamples && e.largest > 0 {
		e.screen = e.newScreen(e.atoms)
	}
	return e.load(ctx)
}

// load reduces the rows that are not outliers, and starts the hypothesis of white noise on them.
func (e *estimator) load(ctx context.Context) (err error) {
	e.release()
	if s := e.screen; s != nil {
		if e.input, e.atoms = s.all, s.atoms; len(s.leftOut()) > 0 {
			e.input = s.all.without(s.leftOut())
			e.atoms, err = e.newGeometry()
		}
	}
	if err != nil || e.largest == 0 {
		return err
	}
	if e.reduced, err = e.reduce(ctx, e.Covariance > 0); err != nil {
		return err
	}
	std, eta := e.Noise.levels(len(e.rows) * e.snapshots)
	e.noiseStd, e.eta = std/e.reduced.unit, eta/e.reduced.unit
	e.problem = e.newProblem(e.atoms)
	h, err := e.problem.Start(ctx)
	if err != nil {
		return fmt.Errorf("ram: %w", err)
	}
	e.adopt(h)
	return nil
}

func (e *estimator) release() {
	if e.hypothesis != nil {
		e.hypothesis.Release()
		e.hypothesis = nil
	}
}

// find runs the method.
func (e *estimator) find(ctx context.Context) (*fit.Fit, error) {
	switch {
	case e.largest == 0:
		return nil, nil
	case e.data.Empty().Exact && len(e.Known) == 0:
		e.warn("there are no lines: the trend explains all the data")
		return e.data.Empty(), nil
	case e.eta >= math.Sqrt(e.data.Total) && (e.Noise.isNorm || e.Method != Refined) && len(e.Known) == 0:
		e.warnAllNoise()
		return e.data.Empty(), nil
	case e.Method != Refined:
		return e.followPaper(ctx)
	}
	if most := e.data.MostLines(); e.Lines > most && !coarray.Suits(cmp.Or(e.steadyData(), e.data), e.Lines) {
		return nil, fmt.Errorf("ram: %d lines were asked for, but %d×%d samples can identify at most %d",
			e.Lines, len(e.rows), e.snapshots, most)
	}
	if e.isArray {
		return e.refine(ctx)
	}
	return e.refineSeries(ctx)
}

func (e *estimator) warn(format string, args ...any) {
	e.result.Warnings = append(e.result.Warnings, fmt.Sprintf(format, args...))
}

func (e *estimator) warnAllNoise() {
	e.warn("there are no lines: the noise bound η = %.4g is at least the data's norm, %.4g",
		e.eta*e.reduced.unit, math.Sqrt(e.data.Total)*e.reduced.unit)
}
