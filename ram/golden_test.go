package ram_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

var record = flag.Bool("record", false, "write testdata/golden.jsonl from today's results")

// golden is one estimate, as testdata/golden.jsonl holds it.
type golden struct {
	Name string
	// Lines has each line's frequency, amplitude, their standard errors, and its phase.
	Lines      [][5]float64
	NoiseStd   float64
	Objectives []float64
}

type goldenScene struct {
	name     string
	draw     func(*rand.Rand) *simulate.Record
	settings ram.Settings
	isArray  bool
}

// realPart turns a scene's lines into cosines, on a polynomial.
func realPart(draw func(*rand.Rand) *simulate.Record, offset, slope float64) func(*rand.Rand) *simulate.Record {
	return func(rng *rand.Rand) *simulate.Record {
		r := draw(rng)
		r.Data = mapped(r.Data, func(i, _ int, v complex128) complex128 {
			return complex(real(v)+offset+slope*float64(r.Indices[i]), 0)
		})
		return r
	}
}

func goldenScenes() []goldenScene {
	array := func(rng *rand.Rand) *simulate.Record { return simulate.Array(rng, false) }
	coherent := func(rng *rand.Rand) *simulate.Record { return simulate.Array(rng, true) }
	crowded := func(rng *rand.Rand) *simulate.Record { return simulate.Crowded(rng, 14, 1, 0.3) }
	snapshots := func(rng *rand.Rand) *simulate.Record { return simulate.Crowded(rng, 12, 5, 0.3) }
	coarray := func(rng *rand.Rand) *simulate.Record {
		r := &simulate.Record{
			Length: 12, Indices: []int{0, 1, 2, 3, 7, 11}, NoiseStd: 0.3,
			Frequencies: []float64{-0.43, -0.34, -0.22, -0.07, 0.07, 0.22, 0.34, 0.43},
			Amplitudes:  simulate.Amplitudes(rng, 8, 1000, simulate.Normal),
		}
		return r.Observe(rng, 1000)
	}
	short, long := closePair(64, 32, 4), closePair(4096, 1024, 12)
	paper := ram.Settings{Method: ram.RAM, Noise: ram.NoiseStd(0.05), MaxPasses: 6}
	return []goldenScene{
		{name: "short", draw: short},
		{name: "short, count given", draw: short, settings: ram.Settings{Lines: 3}},
		{name: "short, noise given", draw: short, settings: ram.Settings{Noise: ram.NoiseStd(0.05)}},
		{name: "short, ram", draw: short, settings: paper},
		{name: "short, anm", draw: short, settings: ram.Settings{Method: ram.ANM}},
		{name: "medium", draw: closePair(256, 128, 16)},
		{name: "long", draw: long},
		{name: "long, count given", draw: long, settings: ram.Settings{Lines: 9}},
		{name: "long, ram", draw: long, settings: paper},
		{name: "noiseless", draw: simulate.Example},
		{name: "noiseless, crowded", draw: crowded},
		{name: "noiseless, snapshots", draw: snapshots},
		{name: "noiseless, ram", draw: snapshots, settings: ram.Settings{Method: ram.RAM, Noise: ram.NoiseStd(0)}},
		{name: "real, short", draw: realPart(closePair(96, 80, 3), 2, 0)},
		{name: "real, long", draw: realPart(long, -1, 0)},
		{name: "real, trend", draw: realPart(closePair(400, 300, 4), 5, 0.02), settings: ram.Settings{TrendTerms: 2}},
		{name: "real, ram", draw: realPart(closePair(96, 80, 3), 2, 0), settings: paper},
		{name: "array", draw: array, isArray: true},
		{name: "array, coherent", draw: coherent, isArray: true},
		{name: "array, ram", draw: array, isArray: true, settings: ram.Settings{
			Method: ram.RAM, Noise: ram.NoiseStd(1), Capon: true, MaxPasses: 10,
		}},
		{name: "coarray", draw: coarray, isArray: true},
	}
}

func (s goldenScene) run(t *testing.T, seed uint64) golden {
	r := s.draw(simulate.NewRand(seed))
	s.settings.Indices, s.settings.Length = r.Indices, r.Length
	call := ram.Estimate
	if s.isArray {
		call = ram.DOA
	}
	result, err := call(t.Context(), r.Data, &s.settings)
	if err != nil {
		t.Fatal(err)
	}
	g := golden{Name: fmt.Sprintf("%s, seed %d", s.name, seed), NoiseStd: result.NoiseStd}
	for _, l := range result.Lines {
		g.Lines = append(g.Lines, [5]float64{l.Frequency, l.Amplitude, l.FrequencyStderr, l.AmplitudeStderr, l.Phase})
		for i, v := range g.Lines[len(g.Lines)-1] {
			if math.IsNaN(v) {
				g.Lines[len(g.Lines)-1][i] = -1
			}
		}
	}
	for _, p := range result.Passes {
		g.Objectives = append(g.Objectives, p.Objective)
	}
	return g
}

// distance returns the largest difference between two estimates of a scene, whose values are of order 1.
func (g golden) distance(other golden) float64 {
	if g.Name != other.Name || len(g.Lines) != len(other.Lines) || len(g.Objectives) != len(other.Objectives) {
		return math.Inf(1)
	}
	worst := math.Abs(g.NoiseStd - other.NoiseStd)
	for k, a := range g.Lines {
		b := other.Lines[k]
		worst = max(worst, math.Abs(a[0]-b[0]), math.Abs(a[2]-b[2]), math.Abs(a[3]-b[3]),
			cmplx.Abs(cmplx.Rect(a[1], a[4])-cmplx.Rect(b[1], b[4])))
	}
	for k, objective := range g.Objectives {
		worst = max(worst, math.Abs(objective/other.Objectives[k]-1))
	}
	return worst
}

// The golden results pin behaviour, not truth: they show that a change moved nothing that it did not mean to.
func TestGoldenResultsAreUnchanged(t *testing.T) {
	const path, seeds = "testdata/golden.jsonl", 3
	tolerance := 1e-9
	if runtime.GOARCH != "amd64" { // where they were recorded; other processors round otherwise
		tolerance = 1e-7
	}
	t.Parallel()
	var today []golden
	for _, scene := range goldenScenes() {
		for seed := range uint64(seeds) {
			today = append(today, scene.run(t, seed))
		}
	}
	if *record {
		var text strings.Builder
		for _, g := range today {
			if err := json.NewEncoder(&text).Encode(g); err != nil {
				t.Fatal(err)
			}
		}
		if err := os.WriteFile(path, []byte(text.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	decoder := json.NewDecoder(file)
	for _, got := range today {
		var want golden
		if err := decoder.Decode(&want); err != nil {
			t.Fatal(err)
		}
		if d := got.distance(want); !(d <= tolerance) {
			t.Errorf("%s moved by %.2g:\n got %v\nwant %v", got.Name, d, got, want)
		}
	}
}
