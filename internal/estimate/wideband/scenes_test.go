package wideband

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gridless-dsp/gridless/internal/model/array"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

func init() {
	_ = flag.Set("rapid.seed", "1") // the flag exists, and takes a number
}

func row(sensors int, spacing float64) (positions [][]float64) {
	for m := range sensors {
		positions = append(positions, []float64{float64(m) * spacing})
	}
	return positions
}

func estimateOf(t testing.TB, x Samples, o Options) *Result {
	t.Helper()
	r, err := Estimate(t.Context(), x, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// nearest returns the source nearest to an azimuth on the horizon, and its error. The azimuth of a linear array's
// source is 90° less its angle.
func nearest(r *Result, azimuth float64) (source Source, miss float64) {
	miss = math.Inf(1)
	for _, s := range r.Sources {
		if math.IsNaN(s.Azimuth) {
			s.Azimuth, s.AzimuthStderr = 90-s.Angle, s.AngleStderr
		}
		if d := math.Remainder(s.Azimuth-azimuth, 360); math.Abs(d) < math.Abs(miss) {
			source, miss = s, d
		}
	}
	return source, miss
}

func circle(sensors int, radius float64) [][]float64 {
	positions, _ := array.Circle(sensors, radius)
	return positions
}

var arrays = []struct {
	name      string
	positions [][]float64
}{
	{"square", square},
	{"row", row(4, 0.04)},
	{"circle", circle(6, 0.05)},
	{"tetrahedron", [][]float64{{0, 0, 0}, {0.05, 0.05, 0}, {0.05, 0, 0.05}, {0, 0.05, 0.05}}},
}

// scene has unit sources on the horizon, 20 dB above the noise, for a second at 16 kHz.
func scene(positions [][]float64, speech bool, azimuths ...float64) *simulate.Sound {
	s := &simulate.Sound{Positions: positions, Rate: 16000, Length: 16000, NoiseStd: 0.1}
	for _, azimuth := range azimuths {
		s.Sources = append(s.Sources, simulate.SoundSource{Azimuth: azimuth, Amplitude: 1, Speech: speech})
	}
	return s
}

func hear(t testing.TB, s *simulate.Sound, seed int) *Result {
	t.Helper()
	x := Rows(s.Record(simulate.NewRand(uint64(seed))))
	return estimateOf(t, x, Options{Rate: s.Rate, Positions: s.Positions, Speed: s.Speed})
}

// babble makes noise as changeable as speech, by a resonance that sweeps to and fro, alike in all channels.
func babble(x Rows, rng *rand.Rand) {
	const radius = 0.97
	pace := 0.0004 * (1 + rng.Float64())
	for i := 2; i < len(x[0]); i++ {
		cos := math.Cos(0.85 + 0.75*math.Sin(pace*float64(i)))
		for _, y := range x {
			y[i] += 2*radius*cos*y[i-1] - radius*radius*y[i-2]
		}
	}
}
