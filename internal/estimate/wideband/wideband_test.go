package wideband

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
	"pgregory.net/rapid"

	"github.com/gridless-dsp/gridless/internal/model/array"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

func wantAzimuths(t *testing.T, r *Result, tolerance float64, azimuths ...float64) {
	t.Helper()
	far := func(azimuth float64) bool { _, miss := nearest(r, azimuth); return !(math.Abs(miss) < tolerance) }
	if len(r.Sources) != len(azimuths) || slices.ContainsFunc(azimuths, far) {
		t.Fatalf("want azimuths %v, got %+v by %s %q", azimuths, r.Sources, r.Method, r.Warnings)
	}
}

func TestEachKindOfSoundAtEachArray(t *testing.T) {
	for _, a := range arrays {
		t.Run(a.name, func(t *testing.T) {
			r := hear(t, scene(a.positions, false, 60, 100), 1)
			wantAzimuths(t, r, 1, 60, 100)
			share := math.Sqrt((r.Band[1] - r.Band[0]) / 8000) // of white noise's RMS
			for _, s := range r.Sources {
				if r.Method != Fit || math.Abs(s.Amplitude/share-1) > 0.05 || math.Abs(s.SNR-20) > 2 {
					t.Errorf("by %s, amplitude %g and SNR %g; want %g and 20", r.Method, s.Amplitude, s.SNR, share)
				}
			}
			talk := scene(a.positions, true, 45, 90, 135)
			talk.Length, talk.Echoes = 32000, 0.3
			if r = hear(t, talk, 1); r.Method != Votes || len(r.Warnings) > 0 {
				t.Errorf("talkers by %s: %q", r.Method, r.Warnings)
			}
			wantAzimuths(t, r, 4, 45, 90, 135)
		})
	}
}

func TestOtherScales(t *testing.T) {
	for name, s := range map[string]*simulate.Sound{
		"48 kHz":     {Positions: square, Rate: 48000, Length: 48000},
		"wide":       {Positions: circle(8, 0.5), Rate: 16000, Length: 16000},
		"pair":       {Positions: row(2, 0.2), Rate: 16000, Length: 16000},
		"sonar":      {Positions: row(8, 0.05), Rate: 96000, Speed: 1500, Length: 16000},
		"infrasound": {Positions: circle(5, 60), Rate: 20, Length: 12000},
		"short":      {Positions: square, Rate: 16000, Length: 256},
	} {
		t.Run(name, func(t *testing.T) {
			s.NoiseStd = 0.2
			for _, speech := range []bool{false, s.Length >= int(s.Rate) && s.Rate > 8000} {
				s.Sources = []simulate.SoundSource{{Azimuth: 70, Amplitude: 1, Speech: speech}}
				wantAzimuths(t, hear(t, s, 2), 1.5, 70)
			}
		})
	}
}

func TestATalkerBesideFans(t *testing.T) {
	s := scene(square, false, 30, 150, 250)
	s.Length, s.Sources[0].Speech = 48000, true
	wantAzimuths(t, hear(t, s, 3), 3, 30, 150, 250)
	s.Sources = s.Sources[:2]
	wantAzimuths(t, hear(t, s, 3), 3, 30, 150)
}

func TestNoisesThatStartTogetherAreNotSpeech(t *testing.T) {
	x := Rows(scene(square, false, 60, 100).Record(simulate.NewRand(4)))
	for _, y := range x {
		floats.Scale(0.01, y[:6000])
	}
	wantAzimuths(t, estimateOf(t, x, Options{Rate: 16000, Positions: square}), 1, 60, 100)
}

func TestAToneBetweenBinsIsOneSource(t *testing.T) {
	positions := row(4, 0.04)
	x := Rows(scene(positions, false).Record(simulate.NewRand(5)))
	for m, y := range x {
		for i := range y {
			y[i] += 10 * math.Cos(2*math.Pi*1237*(float64(i)/16000+positions[m][0]*0.5/343))
		}
	}
	r := estimateOf(t, x, Options{Rate: 16000, Positions: positions})
	if wantAzimuths(t, r, 0.5, 60); math.Abs(r.Sources[0].Amplitude*math.Sqrt2/10-1) > 0.02 {
		t.Errorf("amplitude %g", r.Sources[0].Amplitude)
	}
}

func TestHorizonZenithAndAzimuthZeroAreFoundOnce(t *testing.T) {
	for _, a := range arrays[2:] {
		for _, elevation := range []float64{0, 40, 90} {
			for _, speech := range []bool{false, true} {
				s := scene(a.positions, speech, 0)
				s.Sources[0].Elevation = elevation
				r := hear(t, s, 6)
				if len(r.Sources) != 1 || r3.Norm(r3.Sub(r.Sources[0].Direction, array.Toward(0, elevation))) > 0.08 {
					t.Errorf("%s at elevation %g: %+v", a.name, elevation, r.Sources)
				}
			}
		}
	}
}

func TestNoiseAloneSeldomGivesASource(t *testing.T) {
	var alarms int
	const draws = 100
	for seed := range draws {
		s, rng := scene(arrays[seed%4].positions, false), simulate.NewRand(uint64(seed))
		s.Length, s.DiffuseStd = []int{8000, 4000, 1000}[seed%3], float64(min(seed%5, 1))
		x := Rows(s.Record(rng))
		floats.Scale(1+rng.Float64(), x[0])
		if seed%3 == 0 {
			babble(x, rng)
		}
		alarms += min(1, len(estimateOf(t, x, Options{Rate: 16000, Positions: s.Positions}).Sources))
	}
	if alarms > draws*3/100 {
		t.Errorf("%d of %d draws gave a source", alarms, draws)
	}
}

func TestStandardErrorsMatchTheErrors(t *testing.T) {
	for _, speech := range []bool{false, true} {
		var squares float64
		const draws = 32
		for seed := range draws {
			s := scene(arrays[seed%4].positions, speech, 50+float64(seed))
			if s.NoiseStd = 1; speech {
				s.NoiseStd, s.Echoes = 0.1, 0.7
			}
			source, miss := nearest(hear(t, s, seed), 50+float64(seed))
			z := miss / source.AzimuthStderr
			squares += z * z / draws
		}
		if rms := math.Sqrt(squares); !(rms > 0.4 && rms < 1.4) {
			t.Errorf("speech %v: the RMS error is %.2f standard errors", speech, rms)
		}
	}
}

func TestOptions(t *testing.T) {
	s := scene(square, false, 60, 200)
	x := Rows(s.Record(simulate.NewRand(7)))
	if r := estimateOf(t, x, Options{Rate: 16000, Positions: square, Count: 1}); len(r.Sources) != 1 {
		t.Errorf("asked for 1, got %+v", r.Sources)
	}
	r := estimateOf(t, x, Options{Rate: 16000, Positions: square, Band: [2]float64{1000, 3000}})
	if wantAzimuths(t, r, 1, 60, 200); math.Abs(r.Sources[0].Amplitude-0.5) > 0.04 {
		t.Errorf("a quarter of the spectrum has amplitude %g", r.Sources[0].Amplitude)
	}
	floats.Scale(-500, x[2])
	gains := []complex128{1, 1, cmplx.Rect(500, math.Pi), 1}
	r = estimateOf(t, x, Options{Rate: 16000, Positions: square, Gains: gains})
	wantAzimuths(t, r, 1, 60, 200)

	talk := Rows(scene(square, true, 60, 200).Record(simulate.NewRand(7)))
	wantAzimuths(t, estimateOf(t, talk, Options{Rate: 16000, Positions: square, Count: 2}), 2, 60, 200)

	for want, spoil := range map[string]func(*Options){
		"sample rate":       func(o *Options) { o.Rate = 0 },
		"speed":             func(o *Options) { o.Speed = math.NaN() },
		"3 positions for 4": func(o *Options) { o.Positions = square[:3] },
		"same place":        func(o *Options) { o.Positions = row(4, 0) },
		"1 gains":           func(o *Options) { o.Gains = []complex128{1} },
		"gain of channel 2": func(o *Options) { o.Gains = []complex128{1, 0, 1, 1} },
		"count":             func(o *Options) { o.Count = -1 },
		"false-alarm":       func(o *Options) { o.FalseAlarm = 1 },
		"band":              func(o *Options) { o.Band = [2]float64{9000, 10000} },
	} {
		o := Options{Rate: 16000, Positions: square}
		spoil(&o)
		if _, err := Estimate(t.Context(), x, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error about %q, got %v", want, err)
		}
	}
}

func TestFaultsAreNamed(t *testing.T) {
	each := func(f func([]float64) []float64) func(Rows, *Options) {
		return func(x Rows, _ *Options) {
			for m := range x {
				x[m] = f(x[m])
			}
		}
	}
	for _, c := range []struct {
		warning string
		found   bool
		spoil   func(Rows, *Options)
	}{
		{"channel 2 was left out: it is silent", true, func(x Rows, _ *Options) { floats.Scale(1e-4, x[1]) }},
		{"copy of channel 1", true, func(x Rows, _ *Options) { x[3] = x[0] }},
		{"2 of 61 windows", true, func(x Rows, _ *Options) { x[2][5000] = math.NaN() }},
		{"channel 1 was left out: most", true, func(x Rows, _ *Options) { floats.Scale(math.Inf(1), x[0]) }},
		{"channel 3 is clipped", true, func(x Rows, _ *Options) {
			for i, v := range x[2] {
				x[2][i] = max(-1, min(1, v))
			}
		}},
		{"check the positions", true, func(_ Rows, o *Options) { o.Speed = 410 }},
		{"recording is silent", false, each(func(y []float64) []float64 { clear(y); return y })},
		{"too few", false, each(func(y []float64) []float64 { return y[:9] })},
		{"two channels that differ", false, func(x Rows, _ *Options) { x[1], x[2], x[3] = x[0], x[0], x[0] }},
	} {
		t.Run(c.warning, func(t *testing.T) {
			x, o := Rows(scene(square, false, 70).Record(simulate.NewRand(8))), Options{Rate: 16000, Positions: square}
			c.spoil(x, &o)
			r := estimateOf(t, x, o)
			if !strings.Contains(strings.Join(r.Warnings, "\n"), c.warning) {
				t.Errorf("warnings: %q", r.Warnings)
			}
			if c.found {
				wantAzimuths(t, r, 1, 70)
			} else {
				wantAzimuths(t, r, 1)
			}
		})
	}
}

func TestOddDataGivesFiniteAnswers(t *testing.T) {
	odd := []float64{0, 1, -1, 1e300, -1e308, 1e-310, math.NaN(), math.Inf(1)}
	rapid.Check(t, func(p *rapid.T) {
		positions := rapid.SampledFrom([][][]float64{square, row(2, 0.1), row(3, 1e-9), circle(3, 1e6),
			arrays[3].positions}).Draw(p, "array")
		s := scene(positions, rapid.Bool().Draw(p, "speech"), 70)
		s.Length = rapid.SampledFrom([]int{0, 1, 5, 24, 40, 300, 6000}).Draw(p, "length")
		s.NoiseStd = rapid.SampledFrom([]float64{0, 0.1}).Draw(p, "noise")
		x := Rows(s.Record(simulate.NewRand(rapid.Uint64().Draw(p, "seed"))))
		scale := rapid.SampledFrom([]float64{1, 1e-300, 1e300}).Draw(p, "scale")
		for _, y := range x {
			if floats.Scale(scale, y); len(y) > 0 && rapid.IntRange(0, 5).Draw(p, "spoil") == 0 {
				y[rapid.IntRange(0, len(y)-1).Draw(p, "at")] = rapid.SampledFrom(odd).Draw(p, "value")
			}
		}
		count := rapid.IntRange(0, 3).Draw(p, "count")
		r, err := Estimate(t.Context(), x, Options{Rate: 16000, Positions: positions, Count: count})
		if err != nil {
			p.Fatal(err)
		}
		for _, s := range r.Sources {
			if sum := s.Amplitude + s.SNR + r.NoiseStd + r3.Norm(s.Direction); math.IsNaN(sum) || math.IsInf(sum, 0) {
				p.Fatalf("%+v", s)
			}
		}
	})
}

// repeated is a long recording that takes no memory. It calls visit at each read.
type repeated struct {
	Rows
	length int
	visit  func(start int)
}

func (r repeated) Dims() (int, int) { return len(r.Rows), r.length }

func (r repeated) Read(dst []float64, channel, start int) {
	r.visit(start)
	for i := range dst {
		dst[i] = r.Rows[channel][(start+i)%len(r.Rows[channel])]
	}
}

func TestMemoryDoesNotGrowWithLength(t *testing.T) {
	x := Rows(scene(square, true, 70).Record(simulate.NewRand(9)))
	allocated := func(seconds int) uint64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		r := estimateOf(t, repeated{x, 16000 * seconds, func(int) {}}, Options{Rate: 16000, Positions: square})
		runtime.ReadMemStats(&after)
		wantAzimuths(t, r, 1, 70)
		return after.TotalAlloc - before.TotalAlloc
	}
	if short, long := allocated(30), allocated(60); long > short*5/4 {
		t.Errorf("%d bytes for 30 s, and %d for 60 s", short, long)
	}
}

func TestCancellingStopsTheReading(t *testing.T) {
	x := Rows(scene(square, false, 70).Record(simulate.NewRand(9)))
	for _, at := range []int{surveyBlock, 256} { // a start that only the first, or only the second, pass has
		ctx, cancel := context.WithCancel(t.Context())
		var late int
		_, err := Estimate(ctx, repeated{x, 160000, func(start int) {
			if start == at {
				cancel()
			} else if ctx.Err() != nil {
				late++
			}
		}}, Options{Rate: 16000, Positions: square})
		if cancel(); !errors.Is(err, context.Canceled) || late > 0 {
			t.Errorf("error %v after %d more reads", err, late)
		}
	}
}

func TestPowerPeaksAtTheSource(t *testing.T) {
	x := scene(square, false, 70).Record(simulate.NewRand(10))
	matrix := mat.NewCDense(4, len(x[0]), nil)
	for m, y := range x {
		for i, v := range y {
			matrix.Set(m, i, complex(v, 0))
		}
	}
	var horizon []r3.Vec
	for azimuth := range 360 {
		horizon = append(horizon, array.Toward(float64(azimuth), 0))
	}
	power, err := estimateOf(t, RealPart{matrix}, Options{Rate: 16000, Positions: square}).Power(t.Context(), horizon)
	if err != nil || floats.MaxIdx(power) != 70 || math.Abs(power[70]-1) > 0.02 || power[250] > 0.5 {
		t.Errorf("error %v, power %.2f", err, power)
	}
}
