package main

import (
	"io"
	"math/cmplx"
	"strings"
	"testing"
	"time"
)

// steps is a tone at 0.1, 0.2, 0.3 and 0.4 for 16 samples each, and 3 more samples.
func steps(n, _ int) complex128 { return tone(0.1 * float64(n/16+1) * float64(n)) }

func TestConcurrentFramesComeInOrder(t *testing.T) {
	path := save(t, 67, 1, steps)
	r := expect(t, 0, "estimate", path, "--frame", "8", "--hop", "16", "--start", "16", "--rate", "4", "--json")
	frames := decodeFrames(t, r.out)
	if len(frames) != 3 {
		t.Fatalf("%d frames, want 3", len(frames))
	}
	for i, frame := range frames {
		near(t, []float64{float64(frame.Start), frame.Time}, 0, float64(16*(i+1)), float64(4*(i+1)))
		near(t, frame.frequencies(), 1e-9, 0.4*float64(i+2))
	}
	mentions(t, r.messages, "left out 3 samples")
	mentions(t, expect(t, 0, "estimate", path, "--frame", "16", "--workers", "1").out, "start", "  48  ", "0.4")
	table := expect(t, 0, "estimate", path, "--frame", "16", "--csv").out
	if !strings.HasPrefix(table, "start,frequency,") || strings.Count(table, "\n") != 5 {
		t.Errorf("want a header and 4 rows, got:\n%s", table)
	}
}

func TestBadFrameIsReportedAmongTheOthers(t *testing.T) {
	path := save(t, 64, 1, func(n, _ int) complex128 {
		if n/16 == 1 {
			return cmplx.NaN()
		}
		return steps(n, 0)
	})
	r := expect(t, 2, "estimate", path, "--frame", "16", "--json")
	frames := decodeFrames(t, r.out)
	if len(frames) != 4 || frames[1].Status != "error" || frames[1].Start != 16 || frames[1].Error == "" ||
		frames[1].Lines == nil {
		t.Fatalf("got %+v", frames)
	}
	near(t, frames[3].frequencies(), 1e-9, 0.4)
	mentions(t, r.messages, "the frame at 16 failed", "1 of 4 frames")
}

func TestFramesOfAnArrayAreItsSnapshots(t *testing.T) {
	path := save(t, 6, 20, func(n, l int) complex128 { return tone(0.25*float64(l/10*n) + 0.37*float64(l)) })
	frames := decodeFrames(t, expect(t, 0, "doa", path, "--frame", "10", "--json").out)
	if len(frames) != 2 || frames[1].Start != 10 || frames[1].Snapshots != 10 {
		t.Fatalf("got %+v", frames)
	}
	near(t, append(frames[0].angles(), frames[1].angles()...), 1e-6, 0, 30)
}

func TestFramesStoppedEarlyGiveStatus3(t *testing.T) {
	r := expect(t, 3, "estimate", referenceFile("noisy-64"), "--frame", "32", "--method", "anm", "--eta", "0.1",
		"--solver", "admm", "--max-iterations", "1")
	mentions(t, r.messages, "in 2 of 2 frames")
}

func TestConcurrentTimeoutEndsAStalledStream(t *testing.T) {
	stalled, feed := io.Pipe()
	defer feed.Close()
	// Enough zeros for the format's detection, and for a few frames.
	stdin := io.MultiReader(strings.NewReader(strings.Repeat("\x00", 1<<17)), stalled)
	r := execute(t, stdin, "estimate", "-", "--format", "cf32", "--frame", "5000", "--timeout", "300ms", "--json")
	if r.status != 3 {
		t.Errorf("got %+v, want status 3", r)
	}
	mentions(t, r.messages, "time ran out")
}

func TestConcurrentProgressStaysBelowTheOutput(t *testing.T) {
	var screen strings.Builder
	c := &console{out: &screen, messages: &screen, width: 80, outIsScreen: true}
	drawn := make(chan struct{}, 100)
	stop := c.showProgress(func(time.Duration) string {
		drawn <- struct{}{}
		return progressBar(10, 30, 5*time.Second)
	})
	<-drawn
	<-drawn
	if err := c.print("row\n"); err != nil {
		t.Fatal(err)
	}
	stop()
	const bar = "[==========                    ] 10 of 30 frames, 10s left"
	if want := eraseLine + bar + eraseLine + "row\n" + bar + eraseLine; screen.String() != want {
		t.Errorf("the screen got %q, want %q", screen.String(), want)
	}
}
