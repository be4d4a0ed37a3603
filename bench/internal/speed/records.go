package speed

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/measured"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

// hardRecord is a series that holds very many lines, or that lines describe badly.
type hardRecord struct {
	name string
	make func(rng *rand.Rand) (*mat.CDense, error)
}

// hardLength is the length of the simulated records, and soundRate their samples a second.
const hardLength, soundRate = 200_000, 48_000

var hardRecords = []hardRecord{
	{"square", sound("cases/square.wav", 1)},
	{"scope", readScope},
	{"mains", sound("measured/mains.wav", 1)},
	{"speech", sound("measured/microphones/1_at_50cm.wav", 4)},
	{"sawtooth", wave(func(t float64) float64 { return math.Mod(220.7*t, 1) - 0.5 })},
	{"pulses", wave(func(t float64) float64 { return during(97.3*t, 0.05) })},
	{"gated", wave(func(t float64) float64 { return during(3.1*t, 0.4) * math.Sin(2*math.Pi*1000.3*t) })},
	{"wavering", wave(func(t float64) float64 {
		return math.Sin(2*math.Pi*440.3*t + 3*math.Sin(2*math.Pi*5.3*t) + 8*math.Sin(2*math.Pi*0.37*t))
	})},
	{"thousand", func(rng *rand.Rand) (*mat.CDense, error) {
		return simulate.ClosePair(rng, hardLength, hardLength, 1000, noiseStd).Data, nil
	}},
}

// during is 1 for the first share of each cycle, and 0 for the rest.
func during(cycles, share float64) float64 {
	if math.Mod(cycles, 1) < share {
		return 1
	}
	return 0
}

// wave samples a function of seconds, in noise 60 dB below 1.
func wave(at func(t float64) float64) func(*rand.Rand) (*mat.CDense, error) {
	return func(rng *rand.Rand) (*mat.CDense, error) {
		values := make([]complex128, hardLength)
		for n := range values {
			values[n] = complex(at(float64(n)/soundRate)+1e-3*rng.NormFloat64(), 0)
		}
		return mat.NewCDense(hardLength, 1, values), nil
	}
}

// sound reads the first channel of a recording.
func sound(name string, channels int) func(*rand.Rand) (*mat.CDense, error) {
	return func(*rand.Rand) (*mat.CDense, error) {
		rows, err := measured.Recording{Name: name, Positions: make([][]float64, channels)}.Read(measured.Folder)
		if err != nil {
			return nil, err
		}
		return mat.NewCDense(len(rows[0]), 1, simulate.Matrix(rows[:1]).RawCMatrix().Data), nil
	}
}

// readScope reads the four channels of an oscilloscope's export, from upb-lea's pySignalScope.
func readScope(*rand.Rand) (*mat.CDense, error) {
	text, err := os.ReadFile(filepath.Join(measured.Folder, "measured/scope.csv"))
	if err != nil {
		return nil, err
	}
	_, rows, found := strings.Cut(string(text), "TIME,CH1,CH2,CH3,CH4")
	var values []complex128
	for row := range strings.FieldsSeq(rows) {
		var t, a, b, c, d float64
		if _, err := fmt.Sscanf(row, "%g,%g,%g,%g,%g", &t, &a, &b, &c, &d); err != nil {
			return nil, fmt.Errorf("scope.csv: the row %q: %w", row, err)
		}
		values = append(values, complex(a, 0), complex(b, 0), complex(c, 0), complex(d, 0))
	}
	if !found || len(values) == 0 {
		return nil, errors.New("scope.csv holds no samples of four channels")
	}
	return mat.NewCDense(len(values)/4, 4, values), nil
}
