package cscs

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"sync/atomic"
	"time"
)

// Solve solves p from a cold start. Its results are those of [Workspace.Solve].
func Solve(ctx context.Context, p *Problem, settings Settings) (*Result, error) {
	w, err := NewWorkspace(ctx, p, settings)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	return w.Solve(ctx, nil)
}

// Workspace is a factorised problem. It holds C memory: call Close when done with it. Its methods
// may be called from several goroutines, and take turns; separate workspaces run in parallel.
type Workspace struct {
	rows, cols int
	shared     *sharedEngine
	cleanup    runtime.Cleanup
}

// sharedEngine outlives its Workspace while a call that was given up on is still inside SCS.
type sharedEngine struct {
	turn   chan struct{} // full while the engine is in use
	closed atomic.Bool
	engine *engine
}

// inSCS bounds the calls in progress. Goroutines inside cgo do not count against GOMAXPROCS, and
// OpenBLAS has a fixed pool of buffers.
var inSCS = make(chan struct{}, 32)

// NewWorkspace validates, copies and factorises p.
//
// If ctx ends first, its error is returned at once. SCS cannot stop a factorisation, so one that
// has begun runs to its end in the background and is then freed.
func NewWorkspace(ctx context.Context, p *Problem, settings Settings) (*Workspace, error) {
	if err := checkLibrary(); err != nil {
		return nil, err
	}
	if err := cmp.Or(p.Validate(), settings.validate()); err != nil {
		return nil, err
	}
	if err := acquire(ctx, inSCS); err != nil {
		return nil, err
	}
	shared := &sharedEngine{turn: make(chan struct{}, 1), engine: newEngine(p, settings)}
	shared.turn <- struct{}{}
	done := make(chan error, 1)
	go func() {
		err := shared.engine.factorize()
		<-inSCS
		<-shared.turn
		done <- err
	}()
	var err error
	select {
	case err = <-done:
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err != nil {
		shared.close()
		return nil, err
	}
	w := &Workspace{rows: p.A.Rows, cols: p.A.Cols, shared: shared}
	w.cleanup = runtime.AddCleanup(w, (*sharedEngine).close, shared)
	return w, nil
}

// Solve solves the problem from start, or from a cold start if that is nil. It does not modify
// start, in which a nil vector stands for zeros. The scale that SCS adapted carries over from
// one solve to the next.
//
// The error is nil only for the status [Solved]. Any other status comes with both a result and a
// [*SolveError]. With other errors the result is nil.
//
// At ctx's deadline, Solve finishes its iteration and returns the last iterate. If ctx is
// cancelled, Solve returns at once with the status [Interrupted], and SCS stops in the background
// within 25 iterations. Either way the workspace stays usable.
func (w *Workspace) Solve(ctx context.Context, start *Point) (*Result, error) {
	defer runtime.KeepAlive(w)
	point, err := w.copyStart(start)
	if err != nil {
		return nil, err
	}
	if err := w.enter(ctx); err != nil {
		if errors.Is(err, ErrClosed) {
			return nil, err
		}
		return emptyResult(Interrupted, 0), &SolveError{Status: Interrupted, Cause: err}
	}
	result := w.shared.solve(ctx, point, start != nil)
	if result.Status == Solved {
		return result, nil
	}
	failure := &SolveError{Status: result.Status}
	if result.Status != Infeasible && result.Status != Unbounded {
		// SCS's clock can reach the deadline just before the context's timer fires.
		if deadline, ok := ctx.Deadline(); ok && !time.Now().Before(deadline) {
			<-ctx.Done()
		}
		failure.Cause = ctx.Err()
	}
	return result, failure
}

// Update replaces b, c or both, and keeps the factorisation. A nil slice leaves that vector as it is.
func (w *Workspace) Update(b, c []float64) error {
	if err := cmp.Or(checkOptional("B", b, w.rows, "rows"), checkOptional("C", c, w.cols, "columns")); err != nil {
		return err
	}
	return w.withEngine(func(e *engine) { e.update(b, c) })
}

// SetLimits replaces the limits for later solves. The other settings cannot change.
func (w *Workspace) SetLimits(limits Limits) error {
	if err := limits.validate(); err != nil {
		return err
	}
	return w.withEngine(func(e *engine) { e.setLimits(limits) })
}

// Close frees the workspace: at once, or if a solve is in progress, when that ends. It does not
// wait, may be called again, and always returns nil.
func (w *Workspace) Close() error {
	if w != nil && w.shared != nil {
		w.cleanup.Stop()
		w.shared.close()
	}
	return nil
}

func (w *Workspace) copyStart(start *Point) (Point, error) {
	if start == nil {
		start = &Point{}
	}
	if err := cmp.Or(checkOptional("start.X", start.X, w.cols, "columns"),
		checkOptional("start.Y", start.Y, w.rows, "rows"),
		checkOptional("start.S", start.S, w.rows, "rows")); err != nil {
		return Point{}, err
	}
	orZeros := func(v []float64, length int) []float64 {
		if v == nil {
			return make([]float64, length)
		}
		return slices.Clone(v)
	}
	return Point{X: orZeros(start.X, w.cols), Y: orZeros(start.Y, w.rows), S: orZeros(start.S, w.rows)}, nil
}

func checkOptional(field string, v []float64, length int, dimension string) error {
	if v == nil {
		return nil
	}
	return checkVector(field, v, length, dimension)
}

// takeTurn waits for the engine to be free.
func (w *Workspace) takeTurn(ctx context.Context) error {
	if w.shared == nil || w.shared.closed.Load() {
		return ErrClosed
	}
	if err := acquire(ctx, w.shared.turn); err != nil {
		return err
	}
	if w.shared.closed.Load() {
		<-w.shared.turn
		return ErrClosed
	}
	return nil
}

// enter takes the turn and a place in SCS.
func (w *Workspace) enter(ctx context.Context) error {
	if err := w.takeTurn(ctx); err != nil {
		return err
	}
	if err := acquire(ctx, inSCS); err != nil {
		<-w.shared.turn
		return err
	}
	return nil
}

func (w *Workspace) withEngine(use func(*engine)) error {
	defer runtime.KeepAlive(w)
	if err := w.takeTurn(context.Background()); err != nil {
		return err
	}
	use(w.shared.engine)
	<-w.shared.turn
	return nil
}

// solve runs SCS, which then gives back what enter took.
func (s *sharedEngine) solve(ctx context.Context, point Point, warm bool) *Result {
	deadline, _ := ctx.Deadline()
	watch := new(monitor)
	done := make(chan *Result, 1)
	go func() {
		result := s.engine.solve(point, warm, deadline, watch)
		<-inSCS
		<-s.turn
		done <- result
	}()
	select {
	case result := <-done:
		return result
	case <-ctx.Done():
	}
	if !deadline.IsZero() && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return <-done // SCS reads its own clock at every iteration, and keeps the iterate
	}
	watch.interrupt.Store(1)
	return emptyResult(Interrupted, watch.iterations())
}

func (s *sharedEngine) close() {
	if s.closed.Swap(true) {
		return
	}
	free := func() {
		s.engine.free()
		<-s.turn
	}
	select {
	case s.turn <- struct{}{}:
		free()
	default:
		go func() {
			s.turn <- struct{}{}
			free()
		}()
	}
}

// monitor is shared with the interrupt hook in C while a solve runs.
type monitor struct {
	interrupt atomic.Int32 // set by Go
	checks    atomic.Int32 // counted by C
}

// iterations returns the count at SCS's last check; it checks at iterations 0, 25, 50 and so on.
func (m *monitor) iterations() int { return 25 * max(int(m.checks.Load())-1, 0) }

// acquire takes a place in a semaphore, unless ctx has ended or ends first.
func acquire(ctx context.Context, semaphore chan struct{}) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	select {
	case semaphore <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
