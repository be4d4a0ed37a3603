package quality

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

const trackingGroup = "tracking"

// followed is what one way of estimating a stream's frames found.
type followed struct {
	// numbers has, for each voice and frame, the track of the line that stands for it: 0 for a line with no track, and
	// −1 for no line.
	numbers [][]int
	// errors has each such line's, in bins, in the same places.
	errors [][]float64
	// sounding counts the voices in all the frames, and found those with a line. spurious counts the other lines.
	sounding, found, spurious float64
}

// follow estimates each frame of a stream, with a tracker or independently.
func follow(ctx context.Context, s *simulate.Stream, tracked bool) (followed, error) {
	estimate := ram.Estimate
	if tracked {
		estimate = new(ram.Tracker).Estimate
	}
	f := followed{numbers: make([][]int, len(s.Voices)), errors: make([][]float64, len(s.Voices))}
	for frame := range s.Frames {
		result, err := estimate(ctx, s.Frame(frame), nil)
		if err != nil {
			return f, err
		}
		f.add(s, frame, result.Lines)
	}
	return f, nil
}

// add gives each voice of a frame the nearest line that is left, if that is within half a bin.
func (f *followed) add(s *simulate.Stream, frame int, lines []ram.Line) {
	// Coloured noise has a mean of its own in each frame, which is rightly listed as an offset.
	lines = slices.DeleteFunc(lines, func(l ram.Line) bool { return s.Real && l.Frequency == 0 })
	for v, voice := range s.Voices {
		f.numbers[v], f.errors[v] = append(f.numbers[v], -1), append(f.errors[v], math.NaN())
		if !voice.Sounds(frame) {
			continue
		}
		f.sounding++
		distance := func(l ram.Line) float64 {
			return math.Abs(l.MeanFrequency-s.Frequency(v, frame)) * float64(s.Length)
		}
		slices.SortFunc(lines, func(a, b ram.Line) int { return cmp.Compare(distance(a), distance(b)) })
		if len(lines) > 0 && distance(lines[0]) < 0.5 {
			f.numbers[v][frame], f.errors[v][frame], lines = lines[0].Track, distance(lines[0]), lines[1:]
			f.found++
		}
	}
	f.spurious += float64(len(lines))
}

// keepsNumber reports whether a voice has the same track in the first frame that lists it and in the last, and those
// are on either side of a frame.
func (f *followed) keepsNumber(voice, frame int) bool {
	listed := func(numbers []int) []int {
		return slices.DeleteFunc(slices.Clone(numbers), func(n int) bool { return n < 0 })
	}
	before, after := listed(f.numbers[voice][:frame]), listed(f.numbers[voice][frame:])
	return len(before) > 0 && len(after) > 0 && before[0] == after[len(after)-1]
}

// checkTracking adds the figures of tracked streams.
func (s Sweep) checkTracking(ctx context.Context, table *report.Table) error {
	for _, kind := range []streamKind{{64, false, ""}, {400, true, ""}} {
		if err := s.checkCrossing(ctx, table, kind); err != nil {
			return err
		}
	}
	// A draw has two dozen frames, so fewer draws serve.
	s.Runs = max(1, s.Runs/5)
	for _, kind := range []streamKind{
		{64, false, ""}, {400, true, ""},
		{128, true, simulate.Red}, {400, true, simulate.Red}, {256, false, simulate.Pink},
	} {
		if err := cmp.Or(s.checkChanging(ctx, table, kind), s.checkSilence(ctx, table, kind)); err != nil {
			return err
		}
	}
	return nil
}

type streamKind struct {
	length int
	isReal bool
	colour simulate.Colour
}

func (k streamKind) String() string {
	values := "complex"
	if k.isReal {
		values = "real"
	}
	return fmt.Sprintf("frames of %d %s samples, %s noise", k.length, values, cmp.Or(k.colour, "white"))
}

func (s Sweep) checkCrossing(ctx context.Context, table *report.Table, k streamKind) error {
	s.Progress("two tones that cross, %v", k)
	kept, err := onAllCores(ctx, s.Runs, func(ctx context.Context, i int) (bool, error) {
		stream := simulate.Crossing(simulate.NewRand(s.Seed+uint64(i)), k.length, k.isReal)
		f, err := follow(ctx, stream, true)
		return err == nil && f.keepsNumber(0, stream.Frames/2) && f.keepsNumber(1, stream.Frames/2), err
	})
	if err != nil {
		return err
	}
	table.Check(fmt.Sprintf("two tones that cross, %v: both keep their numbers", k), report.Exact(shareTrue(kept)),
		report.Share, report.AtLeast(0.9))
	return nil
}

func shareTrue(outcomes []bool) (share float64) {
	for _, outcome := range outcomes {
		if outcome {
			share += 1 / float64(len(outcomes))
		}
	}
	return share
}

// bothWays is a stream, and what its frames gave when they were tracked and when they were independent.
type bothWays struct {
	*simulate.Stream
	tracked, independent followed
}

func (s Sweep) followBothWays(ctx context.Context, k streamKind,
	draw func(*rand.Rand, int, bool, simulate.Colour) *simulate.Stream,
) ([]bothWays, error) {
	return onAllCores(ctx, s.Runs, func(ctx context.Context, i int) (b bothWays, err error) {
		b.Stream = draw(simulate.NewRand(s.Seed+uint64(i)), k.length, k.isReal, k.colour)
		if b.tracked, err = follow(ctx, b.Stream, true); err != nil {
			return b, err
		}
		b.independent, err = follow(ctx, b.Stream, false)
		return b, err
	})
}

func (s Sweep) checkChanging(ctx context.Context, table *report.Table, k streamKind) error {
	name := fmt.Sprintf("lines that come and go, %v", k)
	s.Progress("%s", name)
	draws, err := s.followBothWays(ctx, k, simulate.Changing)
	if err != nil {
		return err
	}
	var found, foundAlone, sounding float64
	var errors, errorsAlone []float64
	var kept []bool
	for _, d := range draws {
		found, foundAlone, sounding = found+d.tracked.found, foundAlone+d.independent.found, sounding+d.tracked.sounding
		for v, voice := range d.Voices {
			for frame, e := range d.tracked.errors[v] {
				if alone := d.independent.errors[v][frame]; !math.IsNaN(e + alone) {
					errors, errorsAlone = append(errors, e), append(errorsAlone, alone)
				}
			}
			if voice.Fade[1] > 0 {
				kept = append(kept, d.tracked.keepsNumber(v, voice.Fade[0]))
			}
		}
	}
	table.Check(name+": found, independent", report.Exact(foundAlone/sounding), report.Share, noTarget)
	table.Check(name+": found, tracked", report.Exact(found/sounding), report.Share,
		report.AtLeast(foundAlone/sounding-0.01))
	table.Check(name+": RMS error, tracked over independent", report.Exact(RMS(errors)/RMS(errorsAlone)), report.Ratio,
		report.AtMost(1.05))
	table.Check(name+": keeps its number through a fade", report.Exact(shareTrue(kept)), report.Share,
		report.AtLeast(0.9))
	checkSpurious(table, name, draws)
	return nil
}

func (s Sweep) checkSilence(ctx context.Context, table *report.Table, k streamKind) error {
	name := fmt.Sprintf("no lines, %v", k)
	s.Progress("%s", name)
	draws, err := s.followBothWays(ctx, k, simulate.Silence)
	if err == nil {
		checkSpurious(table, name, draws)
	}
	return err
}

// checkSpurious adds the false lines in a frame. Tracking may exceed the other count by two of its deviations.
func checkSpurious(table *report.Table, name string, draws []bothWays) {
	var tracked, independent, frames float64
	for _, d := range draws {
		tracked, independent = tracked+d.tracked.spurious, independent+d.independent.spurious
		frames += float64(d.Frames)
	}
	table.Check(name+": false lines a frame, independent", report.Exact(independent/frames), report.Plain, noTarget)
	table.Check(name+": false lines a frame, tracked", report.Exact(tracked/frames), report.Plain,
		report.AtMost((independent+2*math.Sqrt(independent+1))/frames))
}
