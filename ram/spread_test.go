package ram_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

var eightSensors = [][][]float64{simulate.Row(8), simulate.Circle(8, 0.25/math.Sin(math.Pi/8))}

func TestASpreadSourceIsOneWideSource(t *testing.T) {
	const runs, deviation = 10, 5
	for _, positions := range eightSensors {
		for snapshots, tolerance := range map[int]float64{16: 0.6, 200: 0.25} {
			scene := simulate.Horizon{Positions: positions, Snapshots: snapshots, SNR: 20, Gain: 0.15}
			right := count(runs, func(rng *rand.Rand) bool {
				w := scene.Spread(rng, deviation)
				lines := doa(t, w.Data, ram.Settings{Positions: positions}).Lines
				azimuth, width, truth := lines[0].Azimuth, lines[0].Width, w.Sources[0].Azimuth
				if len(positions[0]) == 1 { // the width is in the sine of the angle
					azimuth, width = 90-lines[0].Angle, width/math.Sin(truth*math.Pi/180)*180/math.Pi
				}
				return len(lines) == 1 && lines[0].Kind == ram.WideLine && math.IsNaN(lines[0].Phase) &&
					math.Abs(math.Remainder(azimuth-truth, 360)) < 4 && math.Abs(width/(2.355*deviation)-1) < tolerance
			})
			if right < runs-1 {
				t.Errorf("%d snapshots at %v: %d of %d runs are right", snapshots, positions, right, runs)
			}
		}
	}
}

func TestAClosePairIsNoWideSource(t *testing.T) {
	const runs = 20
	for _, positions := range eightSensors {
		right := count(runs, func(rng *rand.Rand) bool {
			w := simulate.Horizon{Positions: positions, Snapshots: 200, SNR: 10}.Pair(rng)
			lines := doa(t, w.Data, ram.Settings{Positions: positions}).Lines
			return len(lines) == 2 && lines[0].Kind == ram.SteadyLine && lines[1].Kind == ram.SteadyLine
		})
		if right < runs-1 {
			t.Errorf("%d coordinates: %d of %d runs are right", len(positions[0]), right, runs)
		}
	}
}

// Each receiver samples a signal that fills the band a little later than the clock says.
func TestSkewedReceiversSeeOneSource(t *testing.T) {
	const runs, snapshots = 10, 128
	delays := []float64{0.17, 0.5, 0, 0.33}
	right := count(runs, func(rng *rand.Rand) bool {
		spectrum := simulate.Amplitudes(rng, 1, snapshots, simulate.Normal)
		data := mapped(mat.NewCDense(len(delays), snapshots, nil), func(m, l int, sum complex128) complex128 {
			for bin := range snapshots {
				turns := (float64(bin)/snapshots-0.5)*(float64(l)-delays[m]) + float64(m)*math.Sin(20*math.Pi/180)/2
				sum += spectrum.At(0, bin) * cmplx.Rect(1/math.Sqrt(snapshots), 2*math.Pi*turns)
			}
			return sum
		})
		lines := doa(t, plusNoise(rng, 0.05, data), ram.Settings{}).Lines
		return len(lines) == 1 && math.Abs(lines[0].Angle-20) < 1
	})
	if right < runs-1 {
		t.Errorf("%d of %d runs are right", right, runs)
	}
}

// The elements face outwards, so that a source reaches some five times as strongly as others, and each one's gain
// flutters from snapshot to snapshot in a few patterns.
func TestDirectionalElementsSeeOneSource(t *testing.T) {
	const runs, sensors, snapshots = 6, 8, 170
	right := count(runs, func(rng *rand.Rand) bool {
		wave := simulate.Steering(simulate.Circle(sensors, 0.4775), toward(45, 0))
		patterns := plusNoise(rng, 0.08, mat.NewCDense(sensors, 3, nil))
		signals := simulate.Amplitudes(rng, 4, snapshots, simulate.Normal)
		data := mapped(mat.NewCDense(sensors, snapshots, nil), func(m, l int, gain complex128) complex128 {
			for k := range 3 {
				gain += patterns.At(m, k) * signals.At(k+1, l)
			}
			return signals.At(0, l) * (1 + gain) * wave[m] * complex(1.5+math.Cos(math.Pi/4*float64(m-1)), 0)
		})
		lines := doa(t, plusNoise(rng, 0.08, data), ram.Settings{Circle: 0.4775}).Lines
		return len(lines) == 1 && math.Abs(lines[0].Azimuth-45) < 5
	})
	if right < runs-1 {
		t.Errorf("%d of %d runs are right", right, runs)
	}
}

func TestCoherentSourcesAtAnL(t *testing.T) {
	layout := simulate.Layouts[2]
	// In these draws the coherent pair nearly cancels on one arm, or other directions nearly stand in for it.
	for _, seed := range []uint64{13, 16, 21, 32, 87, 200} {
		w := layout.Three(simulate.NewRand(seed), true)
		requireDirections(t, doa(t, w.Data, ram.Settings{Positions: w.Positions}), w.Sources, 3)
	}
	// A pair that is in phase at the corner gives just the data of the pair with its y cosines exchanged.
	w := wavesAt(1, layout.Positions(nil), 0.3, 200, toward(30, 50), toward(220, 40))
	for l := range 200 {
		w.Amplitudes.Set(1, l, w.Amplitudes.At(0, l))
	}
	result := doa(t, w.Observe(simulate.NewRand(2), 200).Data, ram.Settings{Positions: w.Positions})
	if len(result.Lines) != 2 || !slices.Contains(result.WarningCodes, ram.WarnAliases) {
		t.Errorf("got %v and the warnings %q", directionsOf(result.Lines), result.Warnings)
	}
}

func TestAnUnderstatedNoiseMakesNoGhostsAtAnArray(t *testing.T) {
	w := wavesAt(1, simulate.Circle(9, 0.7), 0.1, 500, toward(40, 30), toward(200, 50))
	result := doa(t, w.Data, ram.Settings{Circle: 0.7, Noise: ram.NoiseStd(0.05)})
	requireDirections(t, result, w.Sources, 0.3)
	requireWarning(t, result, "more than the 0.05 given")
}

func TestVeryManySourcesAreLeftToLeastSquares(t *testing.T) {
	rng := simulate.NewRand(1)
	r := &simulate.Record{
		Length: 1024, Indices: simulate.Indices(rng, 1024, 1024), NoiseStd: 0.3,
		Frequencies: simulate.Separated(rng, 100, 3.0/1024),
		Amplitudes:  simulate.Amplitudes(rng, 100, 4, simulate.Unit),
	}
	requireFrequencies(t, doa(t, r.Observe(rng, 4).Data, ram.Settings{}), r.Frequencies, 1e-4)
}

// A loose test makes every price small.
func TestALooseTestAtAnImperfectArrayOfNoise(t *testing.T) {
	given := 0.1
	for _, snapshots := range []int{1, 2, 50} {
		noise := plusNoise(simulate.NewRand(1), 1, mat.NewCDense(4, snapshots, nil))
		if result := doa(t, noise, ram.Settings{FalseAlarm: 0.5, ArrayError: &given}); !(result.NoiseStd < 2) {
			t.Errorf("%d snapshots: got %+v", snapshots, result)
		}
	}
}
