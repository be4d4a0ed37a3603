package simulate

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Layout is a kind of array. Its sensors are about half a wavelength from their neighbours.
type Layout struct {
	Name      string
	Positions func(*rand.Rand) [][]float64
}

// Layouts are three flat arrays, and one in space that is drawn afresh each time.
var Layouts = []Layout{
	{"circle of 9", func(*rand.Rand) [][]float64 { return Circle(9, 0.25/math.Sin(math.Pi/9)) }},
	{"4×4 square", func(*rand.Rand) (positions [][]float64) {
		for m := range 16 {
			positions = append(positions, []float64{float64(m%4) / 2, float64(m/4) / 2})
		}
		return positions
	}},
	{"L of 9", func(*rand.Rand) [][]float64 {
		positions := [][]float64{{0, 0}}
		for x := 0.5; x <= 2; x += 0.5 {
			positions = append(positions, []float64{x, 0}, []float64{0, x})
		}
		return positions
	}},
	{"cloud of 12", func(rng *rand.Rand) (positions [][]float64) {
		for range 12 {
			positions = append(positions, []float64{1.5 * rng.Float64(), 1.5 * rng.Float64(), 1.5 * rng.Float64()})
		}
		return positions
	}},
}

// Circle returns the positions of sensors evenly round a circle, the first on +x and the next towards +y.
func Circle(sensors int, radius float64) (positions [][]float64) {
	for m := range sensors {
		u := Direction{Azimuth: 360 * float64(m) / float64(sensors)}.Unit()
		positions = append(positions, []float64{radius * u[0], radius * u[1]})
	}
	return positions
}

// Three draws three Gaussian sources, each 10 dB above the noise, over 200 snapshots, at elevations from 20° to 60°.
// The first two are half of the beam's half-power width apart, and the third is 120° to 240° round from them. If
// coherent, the first and the third are.
func (l Layout) Three(rng *rand.Rand, coherent bool) *Waves {
	const snapshots, lowest, highest = 200, 20, 60
	w := &Waves{
		Positions: l.Positions(rng), Amplitudes: Amplitudes(rng, 3, snapshots, Normal), NoiseStd: math.Sqrt(0.1),
	}
	elevation := func() float64 { return lowest + (highest-lowest)*rng.Float64() }
	for len(w.Sources) == 0 {
		first := Direction{360 * rng.Float64(), elevation()}
		second := halfPower(w.Positions, first, 2*math.Pi*rng.Float64())
		if second.Elevation >= lowest && second.Elevation <= highest {
			w.Sources = []Direction{first, second, {math.Mod(first.Azimuth+120+120*rng.Float64(), 360), elevation()}}
		}
	}
	for turn, n := Unit(rng), 0; coherent && n < snapshots; n++ {
		w.Amplitudes.Set(2, n, turn*w.Amplitudes.At(0, n))
	}
	return w.Observe(rng, snapshots)
}

// Noise draws 200 snapshots of noise alone.
func (l Layout) Noise(rng *rand.Rand) *Waves {
	return (&Waves{Positions: l.Positions(rng), NoiseStd: 1}).Observe(rng, 200)
}

// halfPower returns the direction, on a heading from a beam's middle, at which it has half its power, or else one 90°
// away.
func halfPower(positions [][]float64, middle Direction, heading float64) (d Direction) {
	beam := Steering(positions, middle)
	for way := 0.0; way < 90; way += 0.05 {
		turn := way * math.Cos(heading) / math.Cos(middle.Elevation*radians)
		d = Direction{math.Mod(middle.Azimuth+turn+360, 360), middle.Elevation + way*math.Sin(heading)}
		if cmplx.Abs(cmplxs.Dot(beam, Steering(positions, d))) < float64(len(positions))/math.Sqrt2 {
			break
		}
	}
	return d
}

// Turned returns positions after a turn about the z axis by so many degrees, from +x towards +y.
func Turned(positions [][]float64, degrees float64) (turned [][]float64) {
	sin, cos := math.Sincos(degrees * radians)
	for _, p := range positions {
		q := slices.Clone(p)
		q[0], q[1] = floats.Dot(p[:2], []float64{cos, -sin}), floats.Dot(p[:2], []float64{sin, cos})
		turned = append(turned, q)
	}
	return turned
}

// TwoNoises is a second at 16 kHz of two noises 40° apart, 20 dB above that of the sensors, in a free field.
func TwoNoises(rng *rand.Rand, positions [][]float64) *Sound {
	first := 360 * rng.Float64()
	return &Sound{Positions: positions, Rate: 16000, Length: 16000, NoiseStd: 0.1, Sources: []SoundSource{
		{Azimuth: first, Elevation: 20, Amplitude: 1}, {Azimuth: math.Mod(first+40, 360), Elevation: 20, Amplitude: 1},
	}}
}

// Matrix returns the rows of a recording as a matrix.
func Matrix(rows [][]float64) *mat.CDense {
	m := mat.NewCDense(len(rows), len(rows[0]), nil)
	for i, row := range rows {
		for j, x := range row {
			m.Set(i, j, complex(x, 0))
		}
	}
	return m
}
