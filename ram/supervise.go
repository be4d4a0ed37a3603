package ram

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/model"
)

const (
	// grace is how long an estimate may take to wind up once its context has ended.
	grace = 200 * time.Millisecond
	// supervisedValues is the size from which one step, such as a transform or a factorisation, could outlast that.
	supervisedValues = 512
)

// supervise is estimateWhole with a bound on how long it takes to stop. The work looks at ctx between its steps, but a
// step grows with the data. So a large estimate runs on another goroutine, and on its own copy of the caller's data. If
// it overstays its grace, it is left to end by itself, and the result is the last draft that it made.
func (e *estimator) supervise(ctx context.Context) error {
	small := e.Times == nil && e.length*min(e.snapshots, len(e.rows)) < supervisedValues
	if ctx.Done() == nil || e.isArray || e.inBand != nil || small {
		return e.estimateWhole(ctx)
	}
	worker, err := e.detach(ctx)
	if err != nil {
		return err
	}
	// Progress is called on the caller's goroutine, and the work waits for it.
	passes, resume, gone := make(chan Pass), make(chan struct{}), make(chan struct{})
	defer close(gone)
	worker.Progress = func(pass Pass) {
		select {
		case passes <- pass:
		case <-gone:
		}
		select {
		case <-resume:
		case <-gone:
		}
	}
	done := make(chan func() error, 1)
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				done <- func() error { panic(cause) }
			}
		}()
		err := worker.estimateWhole(ctx)
		done <- func() error { return err }
	}()

	var overdue <-chan time.Time
	for ended := ctx.Done(); ; {
		select {
		case pass := <-passes:
			if e.result.Passes = append(e.result.Passes, pass); e.Progress != nil {
				e.Progress(pass)
			}
			resume <- struct{}{}
		case outcome := <-done:
			e.input, e.result = worker.input, worker.result
			return outcome()
		case <-ended:
			ended, overdue = nil, time.After(grace)
		case <-overdue:
			e.adoptDraft(worker.draft.Load())
			return nil
		}
	}
}

// detach returns a copy of the estimator that shares nothing with the caller that the caller may change or free.
func (e *estimator) detach(ctx context.Context) (*estimator, error) {
	rows, cols := e.matrix.Dims()
	values := make([]complex128, 0, rows*cols)
	for row := range rows {
		for col := range cols {
			if values = append(values, e.matrix.At(row, col)); len(values)%pollValues == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
		}
	}
	w, in, result := *e, *e.input, *e.result
	in.matrix, result.Warnings = mat.NewCDense(rows, cols, values), slices.Clone(result.Warnings)
	w.input, w.result, w.draft = &in, &result, new(atomic.Pointer[Result])
	w.Times, w.Errors, w.Known = slices.Clone(w.Times), slices.Clone(w.Errors), slices.Clone(w.Known)
	w.Indices, w.Groups = slices.Clone(w.Indices), slices.Clone(w.Groups)
	return &w, nil
}

// noteDraft keeps some lines of a fit as the best result so far. It leaves out all that takes a pass over the samples.
func (e *estimator) noteDraft(m model.Model, f *fit.Fit, listed []int) {
	if e.Lines > 0 && len(listed) > e.Lines {
		listed = pick(listed, fit.Ranked(len(listed), func(n int) float64 { return f.Strength(listed[n]) })[:e.Lines])
	}
	unit, nan := e.reduced.unit, math.NaN()
	draft := &Result{Band: e.result.Band, NoiseStd: f.NoiseStd * unit, ResidualNorm: math.Sqrt(f.Energy) * unit}
	_, middle := m.(model.Series).Times()
	for _, i := range listed {
		l := f.Lines[i]
		u := fit.Uncertainty{
			RMS: math.Sqrt(f.Strength(i)/float64(e.snapshots)) * cmplx.Abs(m.Origin(l.At)),
			SNR: nan, Amplitude: nan, Params: model.Point{nan},
		}
		l.At[model.Frequency] -= l.At[model.Drift] * middle
		line := e.describe(l, cmplx.NaN(), u)
		if !l.At.Steady() {
			line.Decay, line.Drift = l.At[model.Decay]*e.Rate, l.At[model.Drift]*e.Rate*e.Rate
			line.DecayStderr, line.DriftStderr = nan, nan
			line.setQ()
		}
		draft.Lines = append(draft.Lines, line)
	}
	slices.SortFunc(draft.Lines, func(a, b Line) int { return cmp.Compare(a.Frequency, b.Frequency) })
	e.draft.Store(draft)
}

// adoptDraft makes a draft, which may be nil, the result.
func (e *estimator) adoptDraft(draft *Result) {
	if r := e.result; draft != nil {
		r.Lines, r.Band, r.NoiseStd, r.ResidualNorm = draft.Lines, draft.Band, draft.NoiseStd, draft.ResidualNorm
	}
	e.warn("the estimate was stopped within a long step, so any lines are a draft, with no phases or standard errors")
}
