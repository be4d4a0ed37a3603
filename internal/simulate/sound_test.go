package simulate

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

func TestTheNearerSensorHearsASoundSooner(t *testing.T) {
	for _, speech := range []bool{false, true} {
		// At 60° from the line, 0.4 m is two samples.
		s := Sound{Positions: [][]float64{{0, 0}, {0, 0.4}}, Rate: 8000, Speed: 800, Length: 5000,
			Sources: []SoundSource{{Azimuth: 90, Elevation: 60, Amplitude: 3, Speech: speech}}}
		x := s.Record(NewRand(1))
		rms := floats.Norm(x[0], 2) / math.Sqrt(5000)
		if !floats.EqualApprox(x[0][2:], x[1][:4998], 1e-9) || math.Abs(rms-3) > 1e-9 {
			t.Errorf("speech %v: RMS %g, samples %v and %v", speech, rms, x[0][2:6], x[1][:4])
		}
	}
}

func TestLevelsOfEchoesAndNoises(t *testing.T) {
	for _, s := range []Sound{
		{NoiseStd: 2}, {DiffuseStd: 2}, {Sources: []SoundSource{{Amplitude: 1}}, Echoes: math.Sqrt(3)},
	} {
		s.Positions, s.Rate, s.Length = [][]float64{{0}, {343.0 / 32000}}, 16000, 16000
		x := s.Record(NewRand(2))
		if got := stat.StdDev(x[0], nil); math.Abs(got-2) > 0.1 {
			t.Errorf("%+v has RMS %g", s, got)
		}
		// The mean of sin(x)/x up to π/2.
		if got := stat.Correlation(x[0], x[1], nil); s.DiffuseStd > 0 && math.Abs(got-0.8727) > 0.02 {
			t.Errorf("diffuse noise has correlation %g", got)
		}
	}
}
