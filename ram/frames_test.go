package ram_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// risingTone is a noisy tone whose frequency rises.
func risingTone(rows, columns int) *mat.CDense {
	rng := simulate.NewRand(1)
	m := mat.NewCDense(rows, columns, nil)
	for i := range rows {
		for j := range columns {
			m.Set(i, j, cmplx.Rect(1, float64(j)+0.3*float64(i)+1e-4*float64(i*i))+0.1*simulate.Normal(rng))
		}
	}
	return m
}

// funcSource is a source of one column, or of as many as it says.
type funcSource struct {
	read    func([]complex128) (int, error)
	columns int
}

func (s funcSource) Columns() int { return max(s.columns, 1) }

func (s funcSource) Read(dst []complex128) (int, error) { return s.read(dst) }

// endlessTone counts the rows that are read from it.
func endlessTone(rows *atomic.Int64) ram.Source {
	return funcSource{read: func(dst []complex128) (int, error) {
		for i := range dst {
			dst[i] = cmplx.Rect(1, float64(rows.Add(1)))
		}
		return len(dst), nil
	}}
}

func collectFrames(t *testing.T, source ram.Source, framing ram.Framing, settings *ram.Settings,
) (frames []ram.Frame, err error) {
	err = ram.EstimateFrames(t.Context(), source, framing, settings, func(f ram.Frame) error {
		frames = append(frames, f)
		return nil
	})
	return frames, err
}

func TestConcurrentFramesEqualSingleEstimates(t *testing.T) {
	const rows, columns, length = 150, 2, 16
	data := risingTone(rows, columns)
	for _, hop := range []int{1, 7, 16, 17, 60, 134, 135, math.MaxInt} {
		whole := ram.MatrixSource(data)
		dribble := funcSource{columns: columns,
			read: func(dst []complex128) (int, error) { return whole.Read(dst[:min(len(dst), 3*columns)]) }}
		frames, err := collectFrames(t, dribble, ram.Framing{Length: length, Hop: hop}, nil)
		if want := (rows-length)/hop + 1; err != nil || len(frames) != want {
			t.Fatalf("hop %d: %d frames and error %v, want %d frames", hop, len(frames), err, want)
		}
		for i, frame := range frames {
			want, err := ram.Estimate(t.Context(), data.Slice(i*hop, i*hop+length, 0, columns), nil)
			if err != nil || frame.Err != nil || frame.Start != i*hop ||
				fmt.Sprint(frame.Result.Lines) != fmt.Sprint(want.Lines) {
				t.Fatalf("hop %d: frame %d is %+v, want the lines %v (%v)", hop, i, frame, want, err)
			}
		}
	}
}

func TestBadFrameLosesNoOther(t *testing.T) {
	data := risingTone(80, 1)
	data.Set(20, 0, cmplx.Inf())
	for i := 48; i < 64; i++ {
		data.Set(i, 0, cmplx.NaN())
	}
	frames, err := collectFrames(t, ram.MatrixSource(data), ram.Framing{Length: 16}, nil)
	if err != nil || len(frames) != 5 {
		t.Fatalf("%d frames and error %v, want 5 frames", len(frames), err)
	}
	for i, frame := range frames {
		if bad := i%2 == 1; (frame.Err != nil) != bad || (frame.Result == nil) != bad {
			t.Errorf("frame %d is %+v", i, frame)
		}
	}
}

func TestFramesBeforeAReadErrorAreReported(t *testing.T) {
	for _, last := range []error{io.EOF, io.ErrClosedPipe} {
		whole, left := ram.MatrixSource(risingTone(48, 1)), 48
		frames, err := collectFrames(t, funcSource{read: func(dst []complex128) (int, error) {
			rows, err := whole.Read(dst)
			if left -= rows; left == 0 {
				err = last // along with rows
			}
			return rows, err
		}}, ram.Framing{Length: 16}, nil)
		if len(frames) != 3 || errors.Is(last, io.EOF) != (err == nil) || err != nil && !errors.Is(err, last) {
			t.Errorf("after %v: %d frames and error %v", last, len(frames), err)
		}
	}
}

func TestConcurrentFrameIsReportedWhileTheSourceWaits(t *testing.T) {
	whole, reported := ram.MatrixSource(risingTone(16, 1)), make(chan struct{})
	source := funcSource{read: func(dst []complex128) (int, error) {
		rows, err := whole.Read(dst)
		if err != nil {
			select {
			case <-reported:
			case <-time.After(time.Minute):
				err = errors.New("the first frame was held back")
			}
		}
		return rows, err
	}}
	if err := ram.EstimateFrames(t.Context(), source, ram.Framing{Length: 16}, nil,
		func(ram.Frame) error { close(reported); return nil }); err != nil {
		t.Fatal(err)
	}
}

func TestConcurrentFramesStopCleanlyAndReadLittleAhead(t *testing.T) {
	const length, wanted = 16, 200
	enough := errors.New("enough")
	for _, cause := range []error{enough, context.Canceled} {
		before := runtime.NumGoroutine()
		ctx, cancel := context.WithCancel(t.Context())
		var rows atomic.Int64
		frames := 0
		err := ram.EstimateFrames(ctx, endlessTone(&rows), ram.Framing{Length: length, Workers: 2}, nil,
			func(ram.Frame) error {
				if frames++; rows.Load() > int64((frames+40)*length) {
					t.Errorf("%d rows were read by frame %d", rows.Load(), frames)
				}
				if frames == wanted && errors.Is(cause, enough) {
					return enough
				} else if frames == wanted {
					cancel()
				}
				return nil
			})
		cancel()
		if !errors.Is(err, cause) || frames > wanted+40 {
			t.Errorf("error %v after %d frames, want %v after about %d", err, frames, cause, wanted)
		}
		// A goroutine is counted for a moment after it has signalled its end.
		deadline := time.Now().Add(10 * time.Second)
		for ; runtime.NumGoroutine() > before; time.Sleep(time.Millisecond) {
			if time.Now().After(deadline) {
				t.Fatalf("%d goroutines are left, from %d", runtime.NumGoroutine(), before)
			}
		}
	}
}

func TestDOAFramesFollowAMovingSource(t *testing.T) {
	sensors, angles := []int{0, 1, 4, 6}, []float64{-30, 5, 40}
	data, rng := mat.NewCDense(len(sensors), 20*len(angles), nil), simulate.NewRand(2)
	for l := range 20 * len(angles) {
		source := simulate.Unit(rng)
		for i, n := range sensors {
			data.Set(i, l, source*cmplx.Rect(1,
				math.Pi*float64(n)*math.Sin(angles[l/20]*math.Pi/180))+0.01*simulate.Normal(rng))
		}
	}
	frames := 0
	err := ram.DOAFrames(t.Context(), ram.MatrixSource(data.T()), ram.Framing{Length: 20},
		&ram.Settings{Indices: sensors}, func(f ram.Frame) error {
			if f.Err == nil && (len(f.Result.Lines) != 1 || math.Abs(f.Result.Lines[0].Angle-angles[frames]) > 0.1) {
				t.Errorf("frame %d has %v, want %v°", frames, f.Result.Lines, angles[frames])
			}
			frames++
			return f.Err
		})
	if err != nil || frames != len(angles) {
		t.Errorf("%d frames and error %v", frames, err)
	}
}

func TestFramesRefuseWhatEveryFrameWouldFail(t *testing.T) {
	for _, c := range []struct {
		want     string
		source   ram.Source
		framing  ram.Framing
		settings ram.Settings
	}{
		{want: "too short", framing: ram.Framing{}},
		{want: "negative", framing: ram.Framing{Length: 8, Hop: -1}},
		{want: "limits", framing: ram.Framing{Length: math.MaxInt}},
		{want: "only 20", framing: ram.Framing{Length: 21}},
		{want: "no indices", framing: ram.Framing{Length: 2}, settings: ram.Settings{Indices: []int{0, 1}}},
		{want: "covariance", framing: ram.Framing{Length: 8}, settings: ram.Settings{Covariance: 9}},
		{want: "trend", framing: ram.Framing{Length: 3}, settings: ram.Settings{TrendTerms: 3}},
		{want: "rate", framing: ram.Framing{Length: 8}, settings: ram.Settings{Rate: -1}},
		{want: "0 columns", framing: ram.Framing{Length: 8}, source: ram.MatrixSource(nil)},
		{want: "no data", framing: ram.Framing{Length: 8},
			source: funcSource{read: func([]complex128) (int, error) { return 0, nil }}},
		{want: "room for 8", framing: ram.Framing{Length: 8},
			source: funcSource{read: func([]complex128) (int, error) { return 9, nil }}},
	} {
		if c.source == nil {
			c.source = ram.MatrixSource(risingTone(20, 1))
		}
		if frames, err := collectFrames(t, c.source, c.framing, &c.settings); frames != nil || err == nil ||
			!strings.Contains(err.Error(), c.want) {
			t.Errorf("%d frames and error %v, want one with %q", len(frames), err, c.want)
		}
	}
}

func ExampleEstimateFrames() {
	// A tone that steps from 50 Hz to 52 Hz, at 400 samples a second.
	recording := mat.NewCDense(200, 1, nil)
	for n := range 200 {
		hertz := float64(50 + 2*(n/100))
		recording.Set(n, 0, complex(math.Cos(2*math.Pi*hertz*float64(n)/400), 0))
	}
	err := ram.EstimateFrames(context.Background(), ram.MatrixSource(recording), ram.Framing{Length: 100},
		&ram.Settings{Rate: 400},
		func(frame ram.Frame) error {
			if frame.Err != nil {
				return frame.Err // or nil, to go on
			}
			for _, line := range frame.Result.Lines {
				fmt.Printf("from sample %d: %.3f Hz\n", frame.Start, line.Frequency)
			}
			return nil
		})
	if err != nil {
		fmt.Println(err)
	}
	// Output:
	// from sample 0: 50.000 Hz
	// from sample 100: 52.000 Hz
}
