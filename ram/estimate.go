package ram

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/kernel/parallel"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/grid"
)

// Estimate finds the spectral lines in data, whose rows are samples and whose
// columns are snapshots or channels. Settings may be nil.
//
// An error means bad input, or that ctx ended; in that case the error is
// ctx.Err(), and it comes with the best result so far if there is one. A solver
// that missed its tolerance is no error: see Result.Status.
func Estimate(ctx context.Context, data mat.CMatrix, settings *Settings) (*Result, error) {
	return estimate(ctx, data, settings, false)
}

// DOA finds the directions of sources at a linear array. The rows of data are
// sensors and its columns are snapshots. A source at θ from broadside advances
// the phase by 2π·Spacing·sin θ from each grid position to the next. Errors are
// as for Estimate.
func DOA(ctx context.Context, data mat.CMatrix, settings *Settings) (*Result, error) {
	return estimate(ctx, data, settings, true)
}

// estimator is one call's state. Levels are in the reduced data's unit.
type estimator struct {
	Settings
	*input
	isArray    bool
	reduced    *reduced
	dictionary model.Dictionary
	data       *fit.Data
	result     *Result

	noiseStd, eta float64
}

func estimate(ctx context.Context, data mat.CMatrix, settings *Settings, isArray bool) (*Result, error) {
	began := time.Now()
	parallel.Enter()
	defer parallel.Leave()
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	e := &estimator{Settings: settings.withDefaults(), isArray: isArray}
	data, err := e.calibrate(data)
	if err != nil {
		return nil, err
	}
	if e.input, err = readInput(ctx, data, &e.Settings); err != nil {
		return nil, err
	}
	e.real = e.real && !isArray && !e.Complex
	e.result = &Result{Method: e.Method, Status: Converged, Length: e.length, Observed: len(e.rows), Snapshots: e.snapshots, Real: e.real}
	if e.partial > 0 {
		e.warn("%d rows have NaN in only some columns, and were left out whole", e.partial)
	}
	if err := e.run(ctx); err != nil {
		return nil, err
	}
	if err = ctx.Err(); errors.Is(err, context.DeadlineExceeded) {
		e.result.Status = TimedOut
	} else if err != nil {
		e.result.Status = Canceled
	}
	e.result.Duration = time.Since(began)
	return e.result, err
}

func (e *estimator) run(ctx context.Context) (err error) {
	if e.largest == 0 {
		e.warn("there are no lines: the data is all zero")
		if e.KeepSignal {
			e.result.Signal = mat.NewCDense(e.length, e.snapshots, nil)
		}
		return nil
	}
	if e.reduced, err = e.reduce(ctx, e.Covariance > 0); err != nil {
		return err
	}
	tones := grid.New(e.length, e.indices)
	samples := fit.Samples{Model: tones, Values: e.reduced.values, Snapshots: e.snapshots, TrendTerms: e.TrendTerms}
	if e.real {
		samples.Model = model.NewReal(tones)
	}
	e.dictionary, e.data = tones, fit.NewData(samples)
	defer e.data.Release()
	if e.Covariance == 0 {
		e.data.SetQuantum(e.quantum() / e.reduced.unit)
	}
	std, eta := e.Noise.levels(len(e.rows) * e.snapshots)
	e.noiseStd, e.eta = std/e.reduced.unit, eta/e.reduced.unit

	var found *fit.Fit
	switch norm := math.Sqrt(e.data.Total); {
	case e.data.Empty().Exact:
		e.warn("there are no lines: the trend explains all the data")
		found = e.data.Empty()
	case e.eta >= norm && (e.Noise.isNorm || e.Method != Refined):
		e.warnAllNoise()
		found = e.data.Empty()
	case e.Method == Refined:
		found, err = e.refine(ctx)
	default:
		found, err = e.followPaper(ctx)
	}
	if err == nil {
		e.report(found)
	}
	return err
}

func (e *estimator) warn(format string, args ...any) {
	e.result.Warnings = append(e.result.Warnings, fmt.Sprintf(format, args...))
}

func (e *estimator) warnAllNoise() {
	e.warn("there are no lines: the noise bound η = %.4g is at least the data's norm, %.4g",
		e.eta*e.reduced.unit, math.Sqrt(e.data.Total)*e.reduced.unit)
}
