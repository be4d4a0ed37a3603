package main

import (
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// trackedFrame is as much of a frame's report as these tests read.
type trackedFrame struct {
	Lines []struct {
		Frequency float64 `json:"mean_frequency"`
		Track     *int
	}
}

func trackedFrames(t *testing.T, args ...string) (frames []trackedFrame) {
	t.Helper()
	for text := range strings.Lines(expect(t, 0, append(args, "--json")...).out) {
		frames = append(frames, decode[trackedFrame](t, text))
	}
	return frames
}

func (f trackedFrame) numbers() (numbers []int) {
	for _, l := range f.Lines {
		if l.Track != nil {
			numbers = append(numbers, *l.Track)
		}
	}
	return numbers
}

// joined is a tone at 0.3 which another, at 0.1, joins after two frames of 32 samples.
func joined(n, _ int) complex128 {
	return tone(0.3*float64(n)) + complex(float64(min(1, n/64)), 0)*tone(0.1*float64(n))
}

func TestTracksAreInEveryReport(t *testing.T) {
	args := []string{"estimate", save(t, 128, 1, joined), "--frame", "32"}
	if last := trackedFrames(t, args...)[3]; len(last.Lines) != 2 || last.numbers() != nil {
		t.Errorf("independent frames have the tracks %v", last.numbers())
	}
	mentions(t, expect(t, 0, append(args, "--json")...).out, `"track":null`)
	if table := expect(t, 0, args...).out; strings.Contains(table, "track") {
		t.Errorf("the table of independent frames names tracks:\n%s", table)
	}

	args = append(args, "--track")
	if got := trackedFrames(t, args...)[3].numbers(); !slices.Equal(got, []int{2, 1}) {
		t.Errorf("the last frame has the tracks %v; want 2 and 1", got)
	}
	if rows := expect(t, 0, append(args, "--csv")...).out; !strings.Contains(rows, ",track\n") ||
		!strings.HasSuffix(rows, ",1\n") {
		t.Errorf("the last column is not the track:\n%s", rows)
	}
	if table := expect(t, 0, args...).out; !regexp.MustCompile(`(?s)start +track.* 96 +2 +0\.1`).MatchString(table) {
		t.Errorf("the table lacks the tracks:\n%s", table)
	}
	picture := filepath.Join(t.TempDir(), "tracks.svg")
	expect(t, 0, append(args, "--plot", picture)...)
	mentions(t, contents(t, picture), "track 1", "track 2")
}

func TestConcurrentFramesOfAnArrayAreTrackedInOrder(t *testing.T) {
	// A second source appears in the third frame, at a lower angle than the first.
	path := save(t, 8, 100, func(m, l int) complex128 {
		second := complex(float64(min(1, l/20)), 0) * tone(-0.2*float64(m)+0.11*float64(l))
		return tone((0.1+0.01*float64(l/10))*float64(m)+0.37*float64(l)) + second
	})
	for i, frame := range trackedFrames(t, "doa", path, "--frame", "10", "--track") {
		if want := []int{2, 1}[1-min(1, i/2):]; !slices.Equal(frame.numbers(), want) {
			t.Errorf("frame %d has the tracks %v; want %v", i, frame.numbers(), want)
		}
	}
}

func TestTrackingNeedsFrames(t *testing.T) {
	path := save(t, 64, 1, joined)
	mentions(t, expect(t, 2, "estimate", path, "--track").messages, "add --frame")
	mentions(t, expect(t, 2, "estimate", path, "--frame", "32", "--fade", "3").messages, "add --track")
	mentions(t, expect(t, 2, "doa", path, "--frame", "1", "--track", "--fade", "0").messages, "at least 1")
}

func TestTheMainsHumIsOneTrack(t *testing.T) {
	frames, alone := trackedFrames(t, "estimate", outside(t, "measured/mains.wav"), "--frame", "400", "--track"), 0
	hum := map[int]int{}
	for _, frame := range frames {
		near := 0
		for _, l := range frame.Lines {
			if math.Abs(l.Frequency-50) < 0.1 {
				hum[*l.Track]++
			}
			if math.Abs(l.Frequency-50) < 5 {
				near++
			}
		}
		if near == 1 {
			alone++
		}
	}
	if len(hum) != 1 || hum[2] != len(frames) || 100*alone < 95*len(frames) {
		t.Errorf("of %d frames, the hum has these in each track: %v; it is alone in %d", len(frames), hum, alone)
	}
}
