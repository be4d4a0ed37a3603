package ram_test

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/estimate/zoom"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// medley describes a record of two tones, a damped line and a wide line, in white noise.
type medley struct {
	Seed           uint64
	Rows, Channels int
	Real           bool
	Sampling       string
	// Span, in rows, sets the decay and the width. Records that differ only in Rows begin alike on a full grid.
	Span int
}

const (
	fullGrid, withGaps, unevenTimes = "full", "gaps", "uneven"
	// medleyWidth is the wide line's width, in Fourier bins.
	medleyWidth = 6
)

// planted is a true line, and how many Fourier bins from it an estimate may lie.
type planted struct {
	name             string
	frequency, reach float64
}

// recording is a medley's data, the settings that place its rows, and its truth.
type recording struct {
	medley
	data     *mat.CDense
	settings ram.Settings
	truth    []planted
}

// drawSeed keeps to 16 bits, since rapid runs a failing property again for each bit that it tries to clear.
func drawSeed(rt *rapid.T) uint64 { return uint64(rapid.Uint16().Draw(rt, "seed")) }

func drawMedley(rt *rapid.T) *recording {
	// Drawn from the seed, the kinds of record come equally often. Rapid would favour the first of each list.
	seed := drawSeed(rt)
	rng := simulate.NewRand(seed)
	m := medley{
		Seed: seed, Rows: []int{200, 300, 500}[rng.IntN(3)], Channels: 1 + rng.IntN(2),
		Real: rng.IntN(2) == 0, Sampling: []string{fullGrid, withGaps, unevenTimes}[rng.IntN(3)],
	}
	m.Span = m.Rows
	rt.Logf("%+v", m)
	return m.record()
}

func (m medley) record() *recording {
	rng, span := simulate.NewRand(m.Seed), float64(m.Span)
	near := func(f float64) float64 { return f + 0.02*rng.Float64() }
	tones := []simulate.Tone{
		{Frequency: near(0.05), Amplitude: 1}, {Frequency: near(0.12), Amplitude: 0.6},
		{Frequency: near(0.21), Amplitude: 2, Decay: 4 / span}, {Frequency: near(0.38), Amplitude: 1},
	}
	r := &recording{medley: m, truth: []planted{
		{"strong tone", tones[0].Frequency, 0.25}, {"weak tone", tones[1].Frequency, 0.25},
		{"damped line", tones[2].Frequency, 0.5}, {"wide line", tones[3].Frequency, medleyWidth},
	}}
	gains := simulate.Amplitudes(rng, len(tones), m.Channels, simulate.Unit)
	grid := simulate.NewSeries(m.Rows, m.Real, 0)
	switch m.Sampling {
	case withGaps:
		r.settings.Indices = grid.Thin(rng, m.Rows*7/10).Indices()
	case unevenTimes:
		grid.Times = simulate.UnevenTimes(rng, m.Rows, span)
		r.settings.Times, r.settings.Band = grid.Times, [2]float64{0, 0.5}
	default:
		r.settings.Indices = grid.Indices()
	}
	r.data = mat.NewCDense(len(grid.Times), m.Channels, nil)
	for i, t := range grid.Times {
		// A phase that walks at random gives a Lorentzian line.
		tones[3].Phase += math.Sqrt(2*math.Pi*medleyWidth/span*(t-grid.Times[max(i-1, 0)])) * rng.NormFloat64()
		for j := range m.Channels {
			v := 0.2 * simulate.Normal(rng)
			for k, tone := range tones {
				v += gains.At(k, j) * tone.At(t)
			}
			if m.Real {
				v = complex(real(v), 0)
			}
			r.data.Set(i, j, v)
		}
	}
	return r
}

// holds reports whether a true line has an estimate within its reach.
func (r *recording) holds(result *ram.Result, p planted) bool {
	return slices.ContainsFunc(result.Lines, func(l ram.Line) bool {
		return math.Abs(l.MeanFrequency-p.frequency)*float64(r.Span) <= p.reach
	})
}

func (r *recording) requireHeld(t fataler, result *ram.Result, truth ...planted) {
	t.Helper()
	for _, p := range truth {
		if !r.holds(result, p) {
			t.Fatalf("%+v: the %s at %.6g is not among%s", r.medley, p.name, p.frequency, describe(result))
		}
	}
}

// baseline estimates the record as it is. It must hold the truth, or two empty answers would agree.
func (r *recording) baseline(t *testing.T, rt fataler) *ram.Result {
	rt.Helper()
	result := estimate(t, r.data, r.settings)
	r.requireHeld(rt, result, r.truth...)
	return result
}

func describe(result *ram.Result) (text string) {
	for _, l := range result.Lines {
		text += fmt.Sprintf("\n\t%s at %.8g ± %.2g, amplitude %.6g, share %.4g, decay %.4g, width %.4g",
			l.Kind, l.MeanFrequency, l.FrequencyStderr, l.Amplitude, l.Share, l.Decay, l.Width)
	}
	return text + fmt.Sprintf("\n\twarnings: %q", result.Warnings)
}

// requireIdentical is for changes that leave all the arithmetic as it was. It compares text, in which NaN equals NaN.
func requireIdentical(t fataler, change string, got, want *ram.Result) {
	t.Helper()
	if fmt.Sprint(got.Lines) != fmt.Sprint(want.Lines) {
		t.Fatalf("%s gives%s\nin place of%s", change, describe(got), describe(want))
	}
}

// requireAlike is for changes that alter the rounding, so that a fit may stop a tenth of a standard error away.
// gain returns the factor by which a line's amplitude should change.
func requireAlike(t fataler, change string, got, want *ram.Result, gain func(ram.Line) float64) {
	t.Helper()
	if !slices.EqualFunc(got.Lines, want.Lines, func(g, w ram.Line) bool {
		near := func(a, b, stderr float64) bool { return a == b || math.Abs(a-b) <= stderr/10 }
		return g.Kind == w.Kind && near(g.MeanFrequency, w.MeanFrequency, w.FrequencyStderr) &&
			near(g.Amplitude/gain(g), w.Amplitude, w.AmplitudeStderr) && near(g.Decay, w.Decay, w.DecayStderr) &&
			(g.Kind != ram.WideLine || math.Abs(g.Width/w.Width-1) <= 0.03)
	}) {
		t.Fatalf("%s gives%s\nin place of%s", change, describe(got), describe(want))
	}
}

func sameAmplitude(ram.Line) float64 { return 1 }

// onCores runs a function with so many cores. No parallel test may call it.
func onCores[T any](cores int, run func() T) T {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	return run()
}

// framesOf returns each frame's result, as so many workers find it.
func framesOf(t *testing.T, data *mat.CDense, length, workers int, settings ram.Settings) (results []*ram.Result) {
	t.Helper()
	if err := onCores(workers, func() error {
		return ram.EstimateFrames(t.Context(), ram.MatrixSource(data), ram.Framing{Length: length, Workers: workers},
			&settings, func(f ram.Frame) error {
				results = append(results, f.Result)
				return f.Err
			})
	}); err != nil {
		t.Fatal(err)
	}
	return results
}

// inLeastMemory estimates the record under the lowest limit, to a factor of two, at which it is not refused.
func (r *recording) inLeastMemory(t *testing.T, settings ram.Settings) *ram.Result {
	t.Helper()
	for settings.MaxMemory = 1 << 16; ; settings.MaxMemory *= 2 {
		result, err := ram.Estimate(t.Context(), r.data, &settings)
		if err == nil {
			return result
		}
		if !errors.Is(err, ram.ErrMemory) || settings.MaxMemory > 1<<34 {
			t.Fatal(err)
		}
	}
}

// disguise is a change to a record that leaves its lines as they are. The zero value is none.
type disguise struct {
	Scale         float64
	Columns, Rows bool
	// Shift is added to the times, or to the positions on a grid.
	Shift float64
}

// require fails unless the disguised record gives the lines that are wanted.
func (d disguise) require(t *testing.T, rt fataler, r *recording, want *ram.Result) {
	rt.Helper()
	rows, _ := r.data.Dims()
	settings, scale, order := r.settings, cmp.Or(d.Scale, 1), simulate.NewRand(r.Seed+1).Perm(rows)
	if !d.Rows {
		slices.Sort(order)
	}
	if settings.Times != nil {
		settings.Times = vec.Pick(settings.Times, order)
		floats.AddConst(d.Shift, settings.Times)
	} else {
		settings.Indices = vec.Pick(settings.Indices, order)
		for i := range settings.Indices {
			settings.Indices[i] += int(d.Shift)
		}
	}
	data := mapped(r.data, func(i, j int, _ complex128) complex128 {
		if d.Columns {
			j = (j + 1) % r.Channels
		}
		return complex(scale, 0) * r.data.At(order[i], j)
	})
	requireAlike(rt, fmt.Sprintf("%+v", d), estimate(t, data, settings), want, func(l ram.Line) float64 {
		if settings.Times != nil {
			return math.Abs(scale)
		}
		return math.Abs(scale) * math.Exp(l.Decay*d.Shift) // on a grid, an amplitude is that at position 0
	})
}

// The changes are made together, since each estimate is costly. Rapid's shrinking then drops those that do no harm.
func TestLinesDoNotDependOnScaleOrderOrOrigin(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(rt *rapid.T) {
		r := drawMedley(rt)
		if r.Channels > 1 && rapid.Bool().Draw(rt, "the first column holds integers") {
			r.data = mapped(r.data, func(_, j int, v complex128) complex128 {
				if v *= 3; j == 0 {
					return complex(math.Round(real(v)), math.Round(imag(v)))
				}
				return v
			})
		}
		shifts := []float64{0, 1, 37, 100}
		if r.Sampling == unevenTimes {
			shifts = []float64{0, 2460000.5, -123.456}
		}
		disguise{
			Scale:   rapid.SampledFrom([]float64{1, -3, 1e-9, 7e11, 1e-150, 1e150}).Draw(rt, "scale"),
			Columns: rapid.Bool().Draw(rt, "turn the columns"), Rows: rapid.Bool().Draw(rt, "shuffle the rows"),
			Shift: rapid.SampledFrom(shifts).Draw(rt, "shift"),
		}.require(t, rt, r, r.baseline(t, rt))
	})
}

func TestLinesDoNotDependOnCoresMemoryOrFilling(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		r := drawMedley(rt)
		want := onCores(1, func() *ram.Result { return r.baseline(t, rt) })
		settings := r.settings
		settings.KeepSignal = true
		got := onCores(3, func() *ram.Result { return r.inLeastMemory(t, settings) })
		requireIdentical(rt, "filling on three cores in the least memory", got, want)
	})
}

// A tone of under half a step could pass for an effect of rounding, which only one of the columns has.
func TestAWeakToneSurvivesBesideAColumnOfIntegers(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(rt *rapid.T) {
		rng := simulate.NewRand(drawSeed(rt))
		tone := simulate.Tone{Frequency: 0.05 + 0.4*rng.Float64(), Amplitude: 0.45}
		data := mapped(mat.NewCDense(400, 2, nil), func(i, j int, _ complex128) complex128 {
			v := real(tone.At(float64(i))) + 0.4*rng.NormFloat64()
			return complex([]float64{math.Round(v), v}[j], 0)
		})
		want := estimate(t, data, ram.Settings{})
		(&recording{medley: medley{Span: 400}}).requireHeld(rt, want, planted{"tone", tone.Frequency, 0.25})
		swapped := mapped(data, func(i, j int, _ complex128) complex128 { return data.At(i, 1-j) })
		requireAlike(rt, "swapping", estimate(t, swapped, ram.Settings{}), want, sameAmplitude)
	})
}

// requireHeldInBand fails unless a narrow band round one of the true lines has it.
func (r *recording) requireHeldInBand(t *testing.T, rt fataler, line int) {
	rt.Helper()
	p, settings := r.truth[line], r.settings
	half := max(0.01, 2*p.reach/float64(r.Span))
	settings.Band = [2]float64{p.frequency - half, min(p.frequency+half, 0.5)}
	r.requireHeld(rt, estimate(t, r.data, settings), p)
}

func TestOneMoreSampleOrABandLosesNoLine(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(rt *rapid.T) {
		r := medley{
			Seed: drawSeed(rt), Real: rapid.Bool().Draw(rt, "real"), Channels: 1,
			Rows: tuning.LongRecord - rapid.IntRange(0, 1).Draw(rt, "rows short"), Span: tuning.LongRecord,
		}.record()
		if line := rapid.IntRange(-4, 3).Draw(rt, "the band's line, if any"); line >= 0 {
			r.requireHeldInBand(t, rt, line)
		} else {
			r.baseline(t, rt)
		}
	})
}

// So few samples cannot always show all of a medley, so the longer record need only keep what the shorter one has.
func TestOneMoreSampleLosesNoLineOfAShortRecord(t *testing.T) {
	t.Parallel()
	for seed := range uint64(4) {
		m := medley{Seed: seed, Real: seed%2 == 0, Channels: 1, Span: tuning.FewSamples, Rows: tuning.FewSamples}
		short := m.record()
		before := estimate(t, short.data, short.settings)
		short.requireHeld(t, before, short.truth[0])
		m.Rows++
		long := m.record()
		long.requireHeld(t, estimate(t, long.data, long.settings),
			slices.DeleteFunc(long.truth, func(p planted) bool { return !short.holds(before, p) })...)
	}
}

func TestNoLineIsLostWhereTheMethodChanges(t *testing.T) {
	// The method changes between each of these sizes and the one before it.
	for i, size := range []int{
		4 * tuning.LongRecord, tuning.ManySamples, tuning.ShortScan, tuning.FoldedSamples, tuning.ManyValues,
		zoom.LeastLength,
	} {
		t.Run(fmt.Sprint(size), func(t *testing.T) {
			t.Parallel()
			m := medley{Seed: uint64(i), Real: i%2 == 0, Channels: 1, Span: size, Rows: size - 1}
			m.record().baseline(t, t)
			m.Rows++
			r := m.record()
			r.baseline(t, t)
			r.requireHeldInBand(t, t, (i+1)%4)
		})
	}
}

// sweeping returns real frames, in each of which a unit tone sweeps from one frequency to another in noise of 0.1.
func sweeping(rows, frames int, from, to float64) (*mat.CDense, simulate.Tone) {
	rng, tone := simulate.NewRand(1), simulate.Tone{Frequency: from, Amplitude: 1, Drift: (to - from) / float64(rows)}
	return realSeries(rows*frames, func(n float64) float64 {
		return real(tone.At(math.Mod(n, float64(rows)))) + 0.1*rng.NormFloat64()
	}), tone
}

// requireSweep fails unless the sweep is the only line, with both its ends right to a tenth of a Fourier bin.
func requireSweep(t *testing.T, result *ram.Result, want simulate.Tone) {
	t.Helper()
	n := float64(result.Length)
	if !slices.EqualFunc(result.Lines, []simulate.Tone{want}, func(l ram.Line, want simulate.Tone) bool {
		start := l.Frequency - want.Frequency
		return l.Kind == ram.DriftingLine && math.Abs(l.Amplitude-want.Amplitude) < 0.01 &&
			max(math.Abs(start), math.Abs(start+(l.Drift-want.Drift)*n))*n < 0.1
	}) {
		t.Errorf("in %g rows, want %+v, but got%s", n, want, describe(result))
	}
}

func TestAStrongSweepIsFoundOnEachSideOfTheLengthForBands(t *testing.T) {
	for _, rows := range []int{zoom.LeastLength - 1, zoom.LeastLength} {
		t.Run(fmt.Sprint(rows), func(t *testing.T) {
			t.Parallel()
			data, tone := sweeping(rows, 1, 0.03, 0.11)
			requireSweep(t, estimate(t, data, ram.Settings{}), tone)
		})
	}
}

func TestABandThatHoldsASweepKeepsIt(t *testing.T) {
	t.Parallel()
	data, tone := sweeping(1<<16, 1, 0.03, 0.11)
	requireSweep(t, estimate(t, data, ram.Settings{Band: [2]float64{0.01, 0.13}}), tone)
}

func TestWorkersThatShareAMemoryLimitFindTheSameSweep(t *testing.T) {
	const length = 1 << 16
	data, tone := sweeping(length, 2, 0.03, 0.11)
	settings := ram.Settings{MaxMemory: 800 << 20}
	alone, shared := framesOf(t, data, length, 1, settings), framesOf(t, data, length, 2, settings)
	for i := range 2 {
		requireSweep(t, alone[i], tone)
		requireIdentical(t, "a second worker", shared[i], alone[i])
	}
}

// Only a record that is searched in bands does its work in another order when memory is short.
func TestLinesInBandsDoNotDependOnCoresMemoryOrFilling(t *testing.T) {
	r := medley{Seed: 1, Rows: zoom.LeastLength, Span: zoom.LeastLength, Channels: 1, Real: true}.record()
	want := onCores(3, func() *ram.Result { return r.baseline(t, t) })
	requireIdentical(t, "filling on one core in the least memory",
		onCores(1, func() *ram.Result { return r.inLeastMemory(t, ram.Settings{KeepSignal: true}) }), want)
}

// The aliases of gaps and of uneven times hide a wide line from a survey of the spectrum, and from its own band.
func TestAWideLineIsMostlyOneLineAtGapsAndUnevenTimes(t *testing.T) {
	t.Parallel()
	const draws = 30
	for _, sampling := range []string{withGaps, unevenTimes} {
		var right int
		for seed := range uint64(draws) {
			r := medley{Seed: seed, Rows: 500, Span: 500, Channels: 1, Sampling: sampling}.record()
			if lines := estimate(t, r.data, r.settings).Lines; len(lines) == len(r.truth) {
				right++
			}
		}
		if right < draws*9/10 {
			t.Errorf("%s: %d of %d draws have the right number of lines", sampling, right, draws)
		}
	}
}

// The lines that are still to be found leave so many aliases that the residual falls only slowly.
func TestManyLinesAtGapsAreAllFound(t *testing.T) {
	t.Parallel()
	for seed := uint64(12); seed < 16; seed++ {
		r := simulate.ClosePair(simulate.NewRand(seed), 8192, 2048, 200, 0.05)
		want := slices.Sorted(slices.Values(r.Frequencies))
		requireFrequencies(t, estimateRecord(t, r, ram.Settings{}), want, 0.2/8192)
	}
}
