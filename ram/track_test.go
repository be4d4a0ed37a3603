package ram_test

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// trackStream returns the result of each frame of a stream, from one tracker.
func trackStream(t *testing.T, s *simulate.Stream, settings *ram.Settings) (results []*ram.Result) {
	t.Helper()
	var tracker ram.Tracker
	for frame := range s.Frames {
		result, err := tracker.Estimate(t.Context(), s.Frame(frame), settings)
		if err != nil {
			t.Fatalf("frame %d: %v", frame, err)
		}
		results = append(results, result)
	}
	return results
}

// trackAt returns the track of the line nearest to a frequency, or 0 if none is within a distance.
func trackAt(r *ram.Result, frequency, distance float64) (number int) {
	for _, l := range r.Lines {
		if d := math.Abs(l.MeanFrequency - frequency); d < distance {
			number, distance = l.Track, d
		}
	}
	return number
}

func voiceTrack(s *simulate.Stream, results []*ram.Result, voice, frame int) int {
	return trackAt(results[frame], s.Frequency(voice, frame), 0.3/float64(s.Length))
}

func steadyVoice(frequency, amplitude float64) simulate.Voice {
	return simulate.Voice{Tone: simulate.Tone{Frequency: frequency, Amplitude: amplitude}}
}

func TestCrossingTonesKeepTheirTracks(t *testing.T) {
	for seed := range uint64(10) {
		s := simulate.Crossing(simulate.NewRand(seed), 128, seed%2 == 0)
		results := trackStream(t, s, nil)
		for voice := range s.Voices {
			first, last := voiceTrack(s, results, voice, 0), voiceTrack(s, results, voice, s.Frames-1)
			if first == 0 || first != last {
				t.Errorf("seed %d: tone %d began as track %d and ended as %d", seed, voice, first, last)
			}
		}
	}
}

func TestTrackedLinesAreBornFadeAndDie(t *testing.T) {
	for _, colour := range []simulate.Colour{"", simulate.Red} {
		s := simulate.Changing(simulate.NewRand(1), 256, true, colour)
		results := trackStream(t, s, nil)
		var numbers []int
		for _, voice := range []int{0, 1, 2} { // the others are faint, or come close to each other
			own := voiceTrack(s, results, voice, s.Voices[voice].Birth)
			for frame := range s.Frames {
				got, sounds := voiceTrack(s, results, voice, frame), s.Voices[voice].Sounds(frame)
				if sounds && (got != own || own == 0) || !sounds && got != 0 {
					t.Errorf("noise %q, tone %d, frame %d: track %d; it began as %d", colour, voice, frame, got, own)
				}
			}
			numbers = append(numbers, own)
		}
		if slices.Sort(numbers); len(slices.Compact(numbers)) != 3 {
			t.Errorf("noise %q: three tones have the tracks %v", colour, numbers)
		}
	}
}

func TestFramesLikeTheLastStartFromItUnderAnySettings(t *testing.T) {
	const length = 256
	times, errs, groups := simulate.UnevenTimes(simulate.NewRand(1), length, length), make([]float64, length),
		make([]int, length)
	for i := range errs {
		errs[i], groups[i] = 1, i%2
	}
	for name, settings := range map[string]ram.Settings{
		"default": {}, "count": {Lines: 2}, "noise level": {Noise: ram.NoiseStd(1)}, "known": {Known: []float64{0.11}},
		"band": {Band: [2]float64{0.05, 0.4}}, "trend": {TrendTerms: 3}, "damped": {Model: ram.Damped},
		"coloured": {NoiseModel: ram.ColouredNoise}, "signal": {KeepSignal: true},
		"times": {Times: times, Band: [2]float64{0, 0.5}}, "errors and groups": {Errors: errs, Groups: groups},
	} {
		var tracker ram.Tracker
		rng, whole := simulate.NewRand(2), 0
		for frame := range 8 {
			series := simulate.NewSeries(length, true, 1,
				simulate.Tone{Frequency: 0.11, Amplitude: 3, Phase: float64(frame)},
				simulate.Tone{Frequency: 0.29, Amplitude: 2})
			if settings.Times != nil {
				series.Times = times
			}
			r, err := tracker.Estimate(t.Context(), series.Observe(rng).Data(), &settings)
			if err != nil || trackAt(r, 0.11, 5e-4) != 1 || trackAt(r, 0.29, 5e-4) != 2 {
				t.Fatalf("%s, frame %d: got %+v and the error %v", name, frame, r, err)
			}
			if len(r.Passes) > 0 {
				whole++
			} else if r.Lines[0].Certified {
				t.Errorf("%s, frame %d: a line is certified, but no pass ran", name, frame)
			}
		}
		if whole > 2 {
			t.Errorf("%s: %d of 8 frames were searched whole", name, whole)
		}
	}
}

func TestAGivenCountFollowsTheStrongestLine(t *testing.T) {
	s := &simulate.Stream{Length: 256, Frames: 6, Voices: []simulate.Voice{steadyVoice(0.1, 2), steadyVoice(0.3, 2.5)}}
	s.Voices[1].Birth = 3
	results := trackStream(t, s.Observe(simulate.NewRand(1), ""), &ram.Settings{Lines: 1})
	for frame, r := range results {
		if voice := frame / 3; len(r.Lines) != 1 || voiceTrack(s, results, voice, frame) != voice+1 {
			t.Errorf("frame %d has the lines %+v", frame, r.Lines)
		}
	}
}

func TestTrackedNoiseMayChangeItsColour(t *testing.T) {
	var tracker ram.Tracker
	rng, spurious := simulate.NewRand(3), 0
	for _, colour := range []simulate.Colour{"", simulate.Walk, "", simulate.Red} {
		s := &simulate.Stream{Length: 256, Frames: 6, Real: true, Voices: []simulate.Voice{steadyVoice(0.3, 2)}}
		s.Observe(rng, colour)
		for frame := range s.Frames {
			r, err := tracker.Estimate(t.Context(), s.Frame(frame), nil)
			if err != nil || trackAt(r, 0.3, 1e-3) != 1 || (r.NoiseModel == ram.WhiteNoise) != (colour == "") {
				t.Fatalf("noise %q, frame %d: got %+v and the error %v", colour, frame, r, err)
			}
			spurious += len(slices.DeleteFunc(r.Lines, func(l ram.Line) bool { return l.Frequency == 0 })) - 1
		}
	}
	if spurious > 1 {
		t.Errorf("24 frames have %d false lines", spurious)
	}
}

// resonate adds to some values a resonance at a frequency, driven by noise, with a width of 0.008.
func resonate(rng *rand.Rand, values []complex128, frequency float64) {
	pole, state := cmplx.Rect(0.975, 2*math.Pi*frequency), complex(0, 0)
	for n := -200; n < len(values); n++ {
		if state = pole*state + simulate.Normal(rng); n >= 0 {
			values[n] += state
		}
	}
}

func TestAWideLineIsFoundAndTracked(t *testing.T) {
	rng := simulate.NewRand(4)
	s := (&simulate.Stream{Length: 1024, Frames: 7, Voices: []simulate.Voice{steadyVoice(-0.2, 3)}}).Observe(rng, "")
	resonate(rng, s.Values[3*s.Length:], 0.25)
	for frame, r := range trackStream(t, s, nil)[3:] {
		if len(r.Lines) != 2 || r.Lines[1].Kind != ram.WideLine || trackAt(r, 0.25, 0.004) != 2 {
			t.Errorf("frame %d of the resonance has the lines %+v", frame, r.Lines)
		}
	}
}

func TestATrackedWaveKeepsItsFaintHarmonics(t *testing.T) {
	for _, count := range []int{8, 30} {
		s := &simulate.Stream{Length: 1024, Frames: 6, Real: true}
		for k := 1.0; int(k) <= count; k++ {
			s.Voices = append(s.Voices, steadyVoice(0.0143*k, 0.35+8/(k*k)))
		}
		for frame, r := range trackStream(t, s.Observe(simulate.NewRand(5), ""), nil) {
			if len(r.Families) != 1 || r.Families[0].Harmonics < count-1-count/10 || trackAt(r, 0.0143, 1e-4) != 1 {
				t.Errorf("%d harmonics, frame %d: got the families %+v", count, frame, r.Families)
			}
		}
	}
}

func TestTrackingGoesOnPastFaultsInTheData(t *testing.T) {
	s := &simulate.Stream{Length: 300, Frames: 9, Real: true, Voices: []simulate.Voice{steadyVoice(0.123, 5)}}
	s.Observe(simulate.NewRand(6), "")
	frame := func(number int) []complex128 { return s.Values[number*s.Length:][:s.Length] }
	frame(2)[77] = 200
	for n := range s.Length {
		frame(3)[n], frame(4)[n] = cmplx.NaN(), 0
		frame(6)[n] = complex(5e-9*math.Cos(2*math.Pi*0.123*float64(n)), 0) // no noise, and another scale
		if n%3 == 1 {
			frame(5)[n] = cmplx.NaN()
		}
	}
	var tracker ram.Tracker
	for number := range s.Frames {
		switch r, err := tracker.Estimate(t.Context(), s.Frame(number), nil); {
		case number == 3 && errors.Is(err, ram.ErrData), number == 4 && err == nil && len(r.Lines) == 0:
		case number == 6 && err == nil && len(r.Lines) == 1 && math.Abs(r.Lines[0].Frequency-0.123) < 1e-10:
		case err != nil || len(r.Lines) != 1 || trackAt(r, 0.123, 3e-4) != 1:
			t.Errorf("frame %d: got %+v and the error %v", number, r, err)
		case number == 2 && !slices.Equal(r.Outliers, []int{77}):
			t.Errorf("the outliers are %v, but the spike is row 77", r.Outliers)
		}
	}
}

func TestOverlappingFramesAreTrackedThroughACrossing(t *testing.T) {
	s := simulate.Crossing(simulate.NewRand(7), 128, false)
	var results []*ram.Result
	framing := ram.Framing{Length: s.Length, Hop: s.Length / 4, Track: true}
	err := ram.EstimateFrames(t.Context(), ram.MatrixSource(mat.NewCDense(len(s.Values), 1, s.Values)), framing, nil,
		func(f ram.Frame) error {
			if f.Start%s.Length == 0 {
				results = append(results, f.Result)
			}
			return f.Err
		})
	if err != nil {
		t.Fatal(err)
	}
	for voice := range s.Voices {
		if first, last := voiceTrack(s, results, voice, 0), voiceTrack(s, results, voice, s.Frames-1); first != last ||
			first == 0 {
			t.Errorf("tone %d began as track %d and ended as %d", voice, first, last)
		}
	}
}

// snapshots returns 50 of unit sources in some directions, at 20 dB.
func snapshots(rng *rand.Rand, positions [][]float64, directions ...simulate.Direction) *mat.CDense {
	data := mat.NewCDense(len(positions), 50, nil)
	for l := range 50 {
		for m := range positions {
			data.Set(m, l, 0.1*simulate.Normal(rng))
		}
		for _, d := range directions {
			signal := simulate.Normal(rng)
			for m, response := range simulate.Steering(positions, d) {
				data.Set(m, l, data.At(m, l)+signal*response)
			}
		}
	}
	return data
}

func TestSourcesKeepTheirTracksAsTheyCross(t *testing.T) {
	circle, row := simulate.Circle(8, 0.6), make([][]float64, 8)
	for m := range row {
		row[m] = []float64{float64(m) / 2, 0}
	}
	for name, c := range map[string]struct {
		positions [][]float64
		settings  *ram.Settings
		meeting   float64
	}{"row": {row, nil, 80}, "circle": {circle, &ram.Settings{Positions: circle}, 0}} {
		var tracker ram.Tracker
		var first, last []int
		rng := simulate.NewRand(8)
		for frame := -12.0; frame <= 12; frame++ {
			rising := simulate.Direction{Azimuth: c.meeting + 2*frame, Elevation: 20}
			falling := simulate.Direction{Azimuth: c.meeting - frame, Elevation: 20}
			r, err := tracker.DOA(t.Context(), snapshots(rng, c.positions, rising, falling), c.settings)
			if err != nil {
				t.Fatal(err)
			}
			if last = nil; len(r.Lines) == 2 {
				last = []int{r.Lines[0].Track, r.Lines[1].Track}
			}
			if first == nil {
				first = last
			}
		}
		// Sources are listed in order of angle, so the two have changed places.
		if !slices.Equal(first, []int{1, 2}) || !slices.Equal(last, []int{2, 1}) {
			t.Errorf("%s: the tracks were %v before the crossing, and %v after", name, first, last)
		}
	}
}

func TestLinesOnSeveralAxesAreTracked(t *testing.T) {
	var tracker ram.Tracker
	rng := simulate.NewRand(9)
	for frame := range 12 {
		// The first axis alone could not tell the two apart.
		places, values := [][2]float64{{0.1 + 0.01*float64(frame), -0.2}, {0.155, 0.3}}, make([]complex128, 16*8)
		for cell := range values {
			values[cell] = 0.1 * simulate.Normal(rng)
			for _, f := range places {
				values[cell] += cmplx.Rect(1, 2*math.Pi*(f[0]*float64(cell/8)+f[1]*float64(cell%8)))
			}
		}
		data := mat.NewCDense(len(values), 1, values)
		r, err := tracker.Estimate(t.Context(), data, &ram.Settings{Shape: []int{16, 8}})
		if err != nil || trackAt(r, places[0][0], 0.002) != 1 || trackAt(r, places[1][0], 0.002) != 2 {
			t.Fatalf("frame %d: got %+v and the error %v", frame, r, err)
		}
	}
}

func TestATrackerRefusesFramesOfAnotherRecording(t *testing.T) {
	s := (&simulate.Stream{Length: 64, Frames: 2, Voices: []simulate.Voice{steadyVoice(0.2, 9)}}).
		Observe(simulate.NewRand(1), "")
	var tracker ram.Tracker
	refused := func(class error, words string) func(*ram.Result, error) {
		return func(r *ram.Result, err error) {
			if t.Helper(); r != nil || !errors.Is(err, class) || !strings.Contains(err.Error(), words) {
				t.Errorf("got the error %v; want %v, with %q", err, class, words)
			}
		}
	}
	ctx := t.Context()
	// Progress is called while the first frame is still in hand.
	overlaps := 0
	overlapping := &ram.Settings{Progress: func(ram.Pass) {
		overlaps++
		refused(ram.ErrSettings, "busy")(tracker.Estimate(ctx, s.Frame(1), nil))
	}}
	if _, err := tracker.Estimate(ctx, s.Frame(0), overlapping); err != nil || overlaps == 0 {
		t.Fatalf("the first frame had %d passes, and the error %v", overlaps, err)
	}
	refused(ram.ErrData, "columns is 2")(tracker.Estimate(ctx, mat.NewCDense(64, 2, s.Values), nil))
	refused(ram.ErrData, "nil")(tracker.Estimate(ctx, nil, nil))
	refused(ram.ErrSettings, "rate is 2")(tracker.Estimate(ctx, s.Frame(1), &ram.Settings{Rate: 2}))
	refused(ram.ErrSettings, "follows frequencies")(tracker.DOA(ctx, s.Frame(1), nil))
	refused(ram.ErrSettings, "negative")((&ram.Tracker{Fade: -1}).Estimate(ctx, s.Frame(1), nil))
	refused(ram.ErrSettings, "not tracked")(nil, ram.EstimateFrames(ctx, ram.MatrixSource(s.Frame(0)),
		ram.Framing{Length: 64, Fade: 2}, nil, func(ram.Frame) error { return nil }))

	canceled, cancel := context.WithCancel(ctx)
	cancel()
	if r, err := tracker.Estimate(canceled, s.Frame(1), nil); !errors.Is(err, context.Canceled) ||
		r != nil && r.SearchComplete {
		t.Errorf("a canceled frame gave %+v and the error %v", r, err)
	}
	shorter := mat.NewCDense(40, 1, s.Values[64:104])
	if r, err := tracker.Estimate(ctx, shorter, nil); err != nil || trackAt(r, 0.2, 0.002) != 1 {
		t.Errorf("a shorter frame after those gave %+v and the error %v", r, err)
	}
}

func TestATrackersMemoryStaysLevel(t *testing.T) {
	var tracker ram.Tracker
	rng := simulate.NewRand(10)
	heapAfter := func(frames int) int {
		for range frames { // each frame has a line that no other has
			series := simulate.NewSeries(64, false, 0.1, simulate.Tone{Frequency: -0.3, Amplitude: 1},
				simulate.Tone{Frequency: 0.4 * rng.Float64(), Amplitude: 1})
			if _, err := tracker.Estimate(t.Context(), series.Observe(rng).Data(), nil); err != nil {
				t.Fatal(err)
			}
		}
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // which empties the pools
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	// To keep each of those tracks would take a megabyte.
	if early, late := heapAfter(100), heapAfter(2000); late-early > 200<<10 {
		t.Errorf("the heap grew from %d to %d bytes", early, late)
	}
	runtime.KeepAlive(&tracker)
}
