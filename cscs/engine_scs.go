//go:build scs && cgo

package cscs

// #cgo LDFLAGS: -lscsdir -lopenblas -lm
// #include "interrupt.h"
import "C"

import (
	"cmp"
	"runtime"
	"time"
	"unsafe"

	"github.com/gridless-dsp/gridless/internal/blaslock"
)

// Available reports whether this build links SCS.
const Available = true

// Version returns the version of the linked SCS, or "" in a build without it.
func Version() string { return C.GoString(C.scs_version()) }

// engine makes the calls into SCS, on input that has been validated, one at a time.
type engine struct {
	input    *input // until factorize
	settings *C.ScsSettings
	work     *C.ScsWork
}

// input is a copy of a Problem in SCS's types, in pinned Go memory. It is a copy because the
// caller may get its Problem back, by cancelling, while SCS is still reading.
type input struct {
	pinner runtime.Pinner
	data   *C.ScsData
	cones  *C.ScsCone
}

func newEngine(p *Problem, s Settings) *engine {
	e := &engine{input: newInput(p), settings: defaultSettings()}
	c := e.settings
	c.normalize = flag(!s.NoNormalization)
	c.adaptive_scale = flag(!s.FixedScale)
	c.adaptive_diag_scale = flag(!s.FixedScale && !s.UniformScale)
	c.scale = cmp.Or(C.scs_float(s.Scale), c.scale)
	c.rho_x = cmp.Or(C.scs_float(s.PrimalRegularization), c.rho_x)
	c.alpha = cmp.Or(C.scs_float(s.Relaxation), c.alpha)

	a := s.Acceleration
	c.acceleration_lookback = flag(!a.Off) * cmp.Or(C.scs_int(a.Memory), c.acceleration_lookback)
	c.acceleration_interval = cmp.Or(C.scs_int(a.Interval), c.acceleration_interval)
	c.acceleration_type_1 = flag(!a.TypeII)
	c.acceleration_regularization = cmp.Or(C.scs_float(a.Regularization), c.acceleration_regularization)
	c.acceleration_relaxation = cmp.Or(C.scs_float(a.Relaxation), c.acceleration_relaxation)

	e.setLimits(s.Limits)
	return e
}

func defaultSettings() *C.ScsSettings {
	settings := new(C.ScsSettings)
	C.scs_set_default_settings(settings)
	settings.verbose = 0
	return settings
}

// setLimits takes effect at the next solve.
func (e *engine) setLimits(l Limits) {
	defaults, c := defaultSettings(), e.settings
	c.eps_abs = cmp.Or(C.scs_float(l.AbsoluteTolerance), defaults.eps_abs)
	c.eps_rel = cmp.Or(C.scs_float(l.RelativeTolerance), defaults.eps_rel)
	c.eps_infeas = cmp.Or(C.scs_float(l.InfeasibilityTolerance), defaults.eps_infeas)
	c.max_iters = cmp.Or(C.scs_int(min(l.MaxIterations, maxCount)), defaults.max_iters)
}

func (e *engine) factorize() error {
	in := e.input
	e.input = nil
	defer in.pinner.Unpin()
	blaslock.Lock()
	defer blaslock.Unlock()
	if e.work = C.scs_init(in.data, in.cones, e.settings); e.work == nil {
		return ErrSetup
	}
	return nil
}

func (e *engine) update(b, c []float64) {
	blaslock.Lock()
	defer blaslock.Unlock()
	// It fails only without a workspace.
	C.scs_update(e.work, cArray(b), cArray(c))
}

// solve overwrites point with the solution. A zero deadline means none.
func (e *engine) solve(point Point, warm bool, deadline time.Time, watch *monitor) *Result {
	blaslock.Lock()
	defer blaslock.Unlock()
	e.settings.time_limit_secs = 0
	if !deadline.IsZero() {
		e.settings.time_limit_secs = C.scs_float(max(time.Until(deadline), time.Nanosecond).Seconds())
	}
	if C.scs_update_settings(e.work, e.settings) != 0 {
		return emptyResult(Failed, 0)
	}

	var pinner runtime.Pinner
	defer pinner.Unpin()
	solution := &C.ScsSolution{
		x: pin(&pinner, cArray(point.X)), y: pin(&pinner, cArray(point.Y)), s: pin(&pinner, cArray(point.S)),
	}
	info := new(C.ScsInfo)
	status := Status(C.cscs_solve(e.work, solution, info, flag(warm),
		(*C.int32_t)(unsafe.Pointer(&watch.interrupt)), (*C.int32_t)(unsafe.Pointer(&watch.checks))))
	if info.iter < 0 {
		return emptyResult(status, watch.iterations())
	}
	result := &Result{
		Point:          point,
		Status:         status,
		Iterations:     int(info.iter),
		Objective:      float64(info.pobj),
		DualObjective:  float64(info.dobj),
		PrimalResidual: float64(info.res_pri),
		DualResidual:   float64(info.res_dual),
		Gap:            float64(info.gap),
		Scale:          float64(info.scale),
		Times: Times{
			Setup:        milliseconds(info.setup_time),
			Solve:        milliseconds(info.solve_time),
			LinearSystem: milliseconds(info.lin_sys_time),
			Cones:        milliseconds(info.cone_time),
			Acceleration: milliseconds(info.accel_time),
		},
	}
	// SCS reports the index of the iteration that it broke off in, unless it ran to its limit.
	result.Iterations = min(result.Iterations+1, int(e.settings.max_iters))
	result.dropUndefined()
	return result
}

// dropUndefined removes the vectors that SCS filled with NaN or with a guess that proves nothing.
func (r *Result) dropUndefined() {
	switch r.Status {
	case Solved, SolvedInaccurate:
	case Infeasible:
		r.X, r.S = nil, nil
	case Unbounded:
		r.Y = nil
	default:
		r.Point = Point{}
	}
}

func (e *engine) free() {
	C.scs_finish(e.work) // accepts NULL
	e.work = nil
}

func newInput(p *Problem) *input {
	in, k := new(input), p.Cones
	in.data = &C.ScsData{
		m: C.scs_int(p.A.Rows), n: C.scs_int(p.A.Cols),
		A: in.matrix(p.A), b: in.floats(p.B), c: in.floats(p.C),
	}
	if p.P != nil && len(p.P.Values) > 0 {
		in.data.P = in.matrix(p.P)
	}
	in.cones = &C.ScsCone{
		z: C.scs_int(k.Zero), l: C.scs_int(k.Nonnegative),
		bl: in.floats(k.BoxLower), bu: in.floats(k.BoxUpper), bsize: C.scs_int(k.boxRows()),
		q: in.ints(k.SecondOrder), qsize: C.scs_int(len(k.SecondOrder)),
		s: in.ints(k.PSD), ssize: C.scs_int(len(k.PSD)),
		cs: in.ints(k.ComplexPSD), cssize: C.scs_int(len(k.ComplexPSD)),
		ep: C.scs_int(k.Exponential), ed: C.scs_int(k.DualExponential),
		p: in.floats(k.Power), psize: C.scs_int(len(k.Power)),
	}
	return in
}

func (in *input) matrix(m *Matrix) *C.ScsMatrix {
	return pin(&in.pinner, &C.ScsMatrix{
		m: C.scs_int(m.Rows), n: C.scs_int(m.Cols),
		p: in.ints(m.ColStart), i: in.ints(m.RowIndex), x: in.floats(m.Values),
	})
}

func (in *input) floats(v []float64) *C.scs_float { return pinnedCopy[C.scs_float](&in.pinner, v) }
func (in *input) ints(v []int) *C.scs_int         { return pinnedCopy[C.scs_int](&in.pinner, v) }

// pinnedCopy never returns NULL, which SCS refuses even for a matrix with no entries.
func pinnedCopy[To, From ~int | ~int32 | ~float64](pinner *runtime.Pinner, v []From) *To {
	converted := make([]To, max(len(v), 1))
	for i, x := range v {
		converted[i] = To(x)
	}
	return pin(pinner, &converted[0])
}

// cArray views v as a C array, or as NULL if it is empty.
func cArray(v []float64) *C.scs_float {
	if len(v) == 0 {
		return nil
	}
	return (*C.scs_float)(&v[0])
}

func pin[T any](pinner *runtime.Pinner, p *T) *T {
	pinner.Pin(p)
	return p
}

func flag(on bool) C.scs_int {
	if on {
		return 1
	}
	return 0
}

func milliseconds(ms C.scs_float) time.Duration {
	return time.Duration(float64(ms) * float64(time.Millisecond))
}
