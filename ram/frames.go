package ram

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/memory"
)

// Framing says how a long recording is cut into frames. Rows after the last
// whole frame are left out.
type Framing struct {
	// Length is the number of the source's rows in a frame. It has no default.
	Length int
	// Hop is the number of rows from one frame's start to the next. Default: Length.
	Hop int
	// Workers is the most frames estimated at once. Default, and limit: GOMAXPROCS.
	Workers int
	// Track follows the lines from frame to frame, as a [Tracker] with this Hop and Fade does. The frames of a series
	// are then estimated one at a time. Default: frames are independent.
	Track bool
	Fade  int
}

// Frame is the outcome for one frame.
type Frame struct {
	// Start is the frame's first row in the source, from 0. Phases refer to it.
	Start int
	// Result and Err are what [Estimate] or [DOA] returned for this frame.
	Result *Result
	Err    error
	// Earliest and Latest are the range of the frame's times, if its rows have any. Phases then refer to Earliest.
	Earliest, Latest float64
}

// EstimateFrames estimates each frame of a recording, whose rows are samples. It
// works on all cores and holds only a few frames at a time. A missing sample is a
// row of NaN. Settings may be nil; their Progress is not called.
//
// The rows' times, errors and groups come from a source that is a [PerRowSource], or else from the settings, whose
// lists then cover the whole recording. Frames are runs of rows, so give the rows in order of time.
//
// It calls report with each frame as soon as it can, in order, on the caller's
// goroutine. A frame that fails has its Err set, and the others go on.
//
// It returns nil at the end of the source, and otherwise the first error from
// the source, report or ctx. When ctx ends, the earliest unfinished frame is the
// last reported, with its best result so far. A Read in progress is waited for,
// so the source is not used after the return.
func EstimateFrames(ctx context.Context, source Source, framing Framing, settings *Settings,
	report func(Frame) error,
) error {
	return estimateFrames(ctx, source, framing, settings, report, false)
}

// DOAFrames finds the directions in each frame of a recording from an array, as
// [EstimateFrames] finds lines. Time runs down the source here too: its rows are
// snapshots, and its columns are sensors.
func DOAFrames(ctx context.Context, source Source, framing Framing, settings *Settings, report func(Frame) error,
) error {
	return estimateFrames(ctx, source, framing, settings, report, true)
}

// batch is one run over a recording.
type batch struct {
	Framing
	source   Source
	columns  int
	settings Settings
	isArray  bool
	// tracker is nil unless the lines are followed.
	tracker *Tracker
}

// job carries a frame from the reader, through a worker, to the caller.
type job struct {
	Frame
	// values is the frame by rows, which at an array are its sensors.
	values []complex128
	perRow PerRow
	done   chan struct{}
}

func estimateFrames(ctx context.Context, source Source, framing Framing, settings *Settings,
	report func(Frame) error, isArray bool,
) error {
	if source == nil || report == nil {
		return badSettings(errors.New("ram: frames need a source and a function to report to, but one is nil"))
	}
	if err := settings.Validate(); err != nil {
		return err
	}
	b := &batch{Framing: framing, source: source, columns: source.Columns(), isArray: isArray}
	b.settings = settings.withDefaults()
	if err := b.check(); err != nil {
		return badSettings(err)
	}
	cores := runtime.GOMAXPROCS(0)
	b.Hop, b.Workers, b.settings.Progress = cmp.Or(b.Hop, b.Length), min(cmp.Or(b.Workers, cores), cores), nil
	if b.Track {
		b.tracker = &Tracker{Hop: b.Hop, Fade: b.Fade}
	}
	if b.Track && !isArray { // each frame starts from the last
		b.Workers = 1
	}
	if !isArray { // fewer frames are estimated at once where the memory would not hold them all
		need := wholeNeed(b.Length, b.Length, min(b.Length, b.columns), b.settings.TrendTerms, true)
		limit, _ := memory.Room(need*float64(b.Workers), b.settings.MaxMemory)
		b.Workers = int(max(1, min(float64(b.Workers), limit/need)))
	}
	b.settings.MaxMemory = (b.settings.MaxMemory + int64(b.Workers) - 1) / int64(b.Workers)
	return b.run(ctx, report)
}

// check finds the faults that every frame would share.
func (b *batch) check() error {
	s := &b.settings
	switch {
	case b.columns < 1:
		return badData(fmt.Errorf("ram: the source has %d columns", b.columns))
	case b.Hop < 0 || b.Workers < 0:
		return fmt.Errorf("ram: the hop is %d and the number of workers %d; neither may be negative", b.Hop, b.Workers)
	case b.Fade < 0:
		return fmt.Errorf("ram: the fade is %d frames; it may not be negative", b.Fade)
	case b.Fade > 0 && !b.Track:
		return errors.New("ram: a fade is how long a track lasts without its line, but the frames are not tracked")
	case b.Length < 1 || b.Length < 2 && !b.isArray:
		return fmt.Errorf("ram: a frame of length %d is too short; it needs 2 samples, or 1 snapshot of an array",
			b.Length)
	case b.Length > min(MaxLength, MaxValues/b.columns):
		return badData(fmt.Errorf("ram: a frame would be %d×%d; the limits are %d rows and %d values",
			b.Length, b.columns, MaxLength, MaxValues))
	case s.Covariance > 0:
		return errors.New("ram: a covariance has no frames; give the snapshots")
	case b.isArray && s.Indices != nil && len(s.Indices) != b.columns:
		return badData(fmt.Errorf("ram: there are %d indices but %d sensors; give one index a sensor", len(s.Indices),
			b.columns))
	case b.isArray:
		if err := s.refuseSeriesSettings(); err != nil {
			return err
		}
		_, err := new(input).placeRows(s, b.columns)
		return badData(err)
	case s.Indices != nil || s.Length != 0:
		return errors.New("ram: a frame has its own grid, so it takes no indices or length; " +
			"mark missing samples with NaN")
	case s.TrendTerms >= b.Length:
		return fmt.Errorf("ram: a trend of degree %d leaves nothing of a frame of %d samples; lower the degree",
			s.TrendTerms-1, b.Length)
	}
	return nil
}

// window returns how many frames may be in flight. Spare ones keep the workers
// busy while a slow frame holds up the report, but large frames get few.
func (b *batch) window() int {
	const spareValues = 1 << 18
	return b.Workers + min(max(spareValues/(b.Length*b.columns), 1), 16*b.Workers)
}

func (b *batch) run(ctx context.Context, report func(Frame) error) error {
	var running sync.WaitGroup
	defer running.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	// Only so many jobs exist, so no send blocks.
	window := b.window()
	free, work, ordered := make(chan *job, window), make(chan *job, window), make(chan *job, window)
	for range window {
		free <- &job{done: make(chan struct{}, 1)}
	}
	var readErr error
	running.Go(func() {
		defer close(ordered)
		defer close(work)
		readErr = b.cut(ctx, free, func(j *job) { work <- j; ordered <- j })
	})
	for range b.Workers {
		running.Go(func() {
			for j := range work {
				j.Result, j.Err = b.solve(ctx, j)
				j.done <- struct{}{}
			}
		})
	}
	for j := range ordered {
		<-j.done
		if b.Track && b.isArray { // its frames are estimated apart, and can only be numbered in order
			b.tracker.number(j.Result, &b.settings, stream{isArray: true}, b.Length)
		}
		if err := report(j.Frame); err != nil {
			return err
		}
		if j.Err != nil && errors.Is(j.Err, ctx.Err()) {
			return j.Err
		}
		j.Frame = Frame{}
		free <- j
	}
	return readErr
}

func (b *batch) solve(ctx context.Context, j *job) (*Result, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if b.isArray {
		return analyse(ctx, mat.NewCDense(b.columns, b.Length, j.values), &b.settings, true)
	}
	data, settings := mat.NewCDense(b.Length, b.columns, j.values), b.settings
	settings.Times, settings.Errors, settings.Groups = j.perRow.Times, j.perRow.Errors, j.perRow.Groups
	if times := settings.Times; times != nil {
		j.Earliest, j.Latest = slices.Min(times), slices.Max(times)
	}
	if b.Track {
		return b.tracker.Estimate(ctx, data, &settings)
	}
	return analyse(ctx, data, &settings, false)
}
