package ram

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/estimate/search"
	"github.com/gridless-dsp/gridless/internal/estimate/track"
	"github.com/gridless-dsp/gridless/internal/kernel/parallel"
)

// fadeLengths is how many lengths of a frame a line may be missing for, unless the caller says.
const fadeLengths = 5

// Tracker follows lines or sources through the frames of one recording, which it takes one at a time and in order. It
// gives each line a Track, which that line keeps from frame to frame. The zero value is ready for the first frame.
//
// It keeps none of the data or the settings, and its memory does not grow with the frames. It may pass from one
// goroutine to another, but a call that overlaps another is refused. It must not be copied once it has been used.
type Tracker struct {
	// Hop is the number of samples, or of an array's snapshots, from one frame's start to the next. Default: the
	// length of the earlier frame.
	Hop int
	// Fade is the most frames in a row that may lack a line before its track ends. Default: 5, or as many as start
	// within five lengths of a frame if that is more.
	Fade int

	busy sync.Mutex
	// stream and ruler are those of the first frame that had a result. Until then the ruler is nil.
	stream stream
	ruler  *ruler
	// length is that of the last frame, and former what its search left.
	length int
	former *search.Former
	tracks track.Set
}

// stream is what all the frames of a recording share.
type stream struct {
	isArray bool
	width   int
	rate    float64
}

// Estimate is [Estimate] for the next frame. The method Refined starts from the last frame's lines and noise, and
// searches the frame whole only if it proves to be unlike that one. RAM checks only the frames that are searched whole,
// so the others have no Passes, and their lines are not Certified.
//
// Frames may differ in length, but not in their number of columns or their Rate. A frame that is refused for that, or
// for its settings, leaves the tracker as it was. One whose data is bad counts as a frame with no lines.
func (t *Tracker) Estimate(ctx context.Context, frame mat.CMatrix, settings *Settings) (*Result, error) {
	return t.next(ctx, frame, settings, false)
}

// DOA is [DOA] for the next frame, whose rows are sensors. Its result differs from that of DOA only in each Track.
// Frames may differ in their number of snapshots, but not of sensors. Errors are as for [Tracker.Estimate].
func (t *Tracker) DOA(ctx context.Context, frame mat.CMatrix, settings *Settings) (*Result, error) {
	return t.next(ctx, frame, settings, true)
}

func (t *Tracker) next(ctx context.Context, frame mat.CMatrix, settings *Settings, isArray bool) (*Result, error) {
	if !t.busy.TryLock() {
		return nil, badSettings(errors.New("ram: the tracker is busy with another frame; " +
			"give it one frame at a time, and each recording a tracker of its own"))
	}
	defer t.busy.Unlock()
	if err := cmp.Or(settings.Validate(), t.check()); err != nil {
		return nil, err
	}
	if !isSet(frame) {
		return nil, badData(errors.New("ram: the data is nil"))
	}
	e := &estimator{Settings: settings.withDefaults(), isArray: isArray, warm: &warmStart{}}
	length, width := frame.Dims()
	if isArray {
		length, width = cmp.Or(e.Covariance, width), length
	}
	given := stream{isArray, width, e.Rate}
	if err := t.admit(given); err != nil {
		return nil, err
	}
	e.warm.from = t.former.Moved(func(frequency float64) float64 {
		bin := t.ruler.bins[0] / t.ruler.rate
		return bin * t.tracks.Shift(frequency/bin, t.step())
	})

	parallel.Enter()
	defer parallel.Leave()
	result, err := e.analyse(ctx, frame)
	err = badData(err)
	if errors.Is(err, ErrSettings) {
		return nil, err
	}
	t.former = cmp.Or(e.warm.left, t.former)
	t.number(result, &e.Settings, given, length)
	return result, err
}

// check returns an error unless the tracker's own settings can be used.
func (t *Tracker) check() error {
	if t.Hop < 0 || t.Fade < 0 {
		return badSettings(fmt.Errorf("ram: the hop is %d and the fade %d; neither may be negative", t.Hop, t.Fade))
	}
	return nil
}

// admit returns an error unless a frame can be of the same recording as those before it.
func (t *Tracker) admit(frame stream) error {
	const advice = "give each recording a tracker of its own"
	calls, nouns := map[bool]string{false: "frequencies", true: "directions"}, "columns"
	if frame.isArray {
		nouns = "sensors"
	}
	switch first := t.stream; {
	case t.ruler == nil:
	case frame.isArray != first.isArray:
		return badSettings(fmt.Errorf("ram: the tracker follows %s, but was now asked for %s; %s",
			calls[first.isArray], calls[frame.isArray], advice))
	case frame.width != first.width:
		return badData(fmt.Errorf("ram: the number of %s is %d in this frame, but was %d in those before it; %s",
			nouns, frame.width, first.width, advice))
	case frame.rate != first.rate:
		return badSettings(fmt.Errorf("ram: the rate is %g for this frame, but was %g for those before it; %s",
			frame.rate, first.rate, advice))
	}
	return nil
}

// step returns the time from the last frame to the next, as package track counts it.
func (t *Tracker) step() float64 {
	return min(1, float64(cmp.Or(t.Hop, t.length))/float64(t.ruler.length))
}

// number gives the lines of the next frame's result their tracks. A frame that failed has a nil result.
func (t *Tracker) number(result *Result, settings *Settings, frame stream, length int) {
	if t.ruler == nil && result == nil {
		return
	}
	if t.ruler == nil {
		t.stream, t.ruler, t.length = frame, newRuler(settings, result, frame.isArray, length), length
	}
	var lines []Line
	if result != nil {
		lines = result.Lines
	}
	step := t.step()
	t.tracks.Advance(step)
	space, observations := t.ruler.observe(lines, cmp.Or(t.Hop, t.length))
	for i, number := range t.tracks.Number(space, observations, cmp.Or(t.Fade, int(math.Round(fadeLengths/step)))) {
		lines[i].Track = number
	}
	t.length = max(1, length)
}
