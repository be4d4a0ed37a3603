package simulate

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Direction is an azimuth from +x towards +y and an elevation from the xy plane, in degrees.
type Direction struct{ Azimuth, Elevation float64 }

const radians = math.Pi / 180

// Unit returns the unit vector.
func (d Direction) Unit() []float64 {
	flat := math.Cos(d.Elevation * radians)
	return []float64{
		flat * math.Cos(d.Azimuth*radians), flat * math.Sin(d.Azimuth*radians), math.Sin(d.Elevation * radians),
	}
}

// Angle returns the degrees between two directions.
func (d Direction) Angle(other Direction) float64 {
	return 2 * math.Asin(min(1, floats.Distance(d.Unit(), other.Unit(), 2)/2)) / radians
}

// Nearest returns the number of the direction among some that is nearest to d, and the angle to it. With none, they
// are −1 and 90°.
func (d Direction) Nearest(among []Direction) (index int, angle float64) {
	index, angle = -1, 90
	for i, other := range among {
		if a := d.Angle(other); a < angle || i == 0 {
			index, angle = i, a
		}
	}
	return index, angle
}

// Waves is narrowband plane waves at an array, and their truth.
type Waves struct {
	// Positions has 1, 2 or 3 coordinates in wavelengths for each sensor.
	Positions [][]float64
	// Amplitudes, at the origin, has a row for each of Sources.
	Sources    []Direction
	Amplitudes *mat.CDense
	NoiseStd   float64
	// Data has a row for each sensor and a column for each snapshot.
	Data *mat.CDense
}

// Steering returns the sensors' response to a wave from a direction.
func Steering(positions [][]float64, d Direction) []complex128 {
	a, u := make([]complex128, len(positions)), d.Unit()
	for m, p := range positions {
		a[m] = cmplx.Rect(1, 2*math.Pi*floats.Dot(p, u[:len(p)]))
	}
	return a
}

// Observe sets w.Data from the other fields, with fresh noise, and returns w.
func (w *Waves) Observe(rng *rand.Rand, snapshots int) *Waves {
	w.ObserveWith(rng, snapshots, Flaws{})
	return w
}

// ObserveWith is Observe at an array with flaws other than coupling. It returns each sensor's complex gain.
func (w *Waves) ObserveWith(rng *rand.Rand, snapshots int, f Flaws) (gains []complex128) {
	values := make([]complex128, len(w.Positions)*snapshots)
	for k, d := range w.Sources {
		for m, a := range Steering(w.Positions, d) {
			for l := range snapshots {
				values[m*snapshots+l] += a * w.Amplitudes.At(k, l)
			}
		}
	}
	for m := range w.Positions {
		gain := cmplx.Rect(1+f.Gain*rng.NormFloat64(), f.Phase*radians*rng.NormFloat64())
		noiseStd := w.NoiseStd * math.Pow(10, f.NoiseSpread*(2*rng.Float64()-1)/20)
		for at := m * snapshots; at < (m+1)*snapshots; at++ {
			values[at] = gain*values[at] + complex(noiseStd, 0)*Normal(rng)
		}
		gains = append(gains, gain)
	}
	w.Data = mat.NewCDense(len(w.Positions), snapshots, values)
	return gains
}

// Bound returns the conditional Cramér-Rao bound on the deviation of each source's azimuth and elevation, or nil if it
// does not exist, as at the zenith or at a linear array.
func (w *Waves) Bound() []Direction {
	const h = 1e-4 // degrees
	var atoms, slopes [][]complex128
	for _, d := range w.Sources {
		atoms = append(atoms, Steering(w.Positions, d))
		for _, step := range []Direction{{h, 0}, {0, h}} {
			slope := Steering(w.Positions, Direction{d.Azimuth + step.Azimuth, d.Elevation + step.Elevation})
			back := Direction{d.Azimuth - step.Azimuth, d.Elevation - step.Elevation}
			for m, behind := range Steering(w.Positions, back) {
				slope[m] = (slope[m] - behind) / (2 * h)
			}
			slopes = append(slopes, slope)
		}
	}
	var bound []Direction
	for deviations := conditionalBound(atoms, slopes, w.Amplitudes, w.NoiseStd); len(deviations) > 0; {
		bound, deviations = append(bound, Direction{deviations[0], deviations[1]}), deviations[2:]
	}
	return bound
}

// conditionalBound returns the bound on the deviation of each parameter, given the atoms' derivatives along them:
// equally many for each atom in turn.
func conditionalBound(atoms, slopes [][]complex128, amplitudes *mat.CDense, noiseStd float64) []float64 {
	steering, derivative := realForm(atoms), realForm(slopes)
	var shares, inside, outside, gram, inverse mat.Dense
	if shares.Solve(steering, derivative) != nil {
		return nil
	}
	inside.Mul(steering, &shares)
	outside.Sub(derivative, &inside)
	gram.Mul(outside.T(), &outside)

	n, each := len(slopes), len(slopes)/len(atoms)
	_, snapshots := amplitudes.Dims()
	fisher := mat.NewDense(n, n, nil)
	for i := range n {
		for j := range n {
			var outer complex128
			for l := range snapshots {
				outer += cmplx.Conj(amplitudes.At(i/each, l)) * amplitudes.At(j/each, l)
			}
			fisher.Set(i, j, 2*real(complex(gram.At(i, j), gram.At(n+i, j))*outer))
		}
	}
	if inverse.Inverse(fisher) != nil {
		return nil
	}
	bound := make([]float64, n)
	for i := range bound {
		bound[i] = noiseStd * math.Sqrt(inverse.At(i, i))
	}
	return bound
}

// realForm returns [Re Z, −Im Z; Im Z, Re Z] for the matrix Z with the given columns.
func realForm(columns [][]complex128) *mat.Dense {
	rows, n := len(columns[0]), len(columns)
	z := mat.NewDense(2*rows, 2*n, nil)
	for j, column := range columns {
		for i, v := range column {
			z.Set(i, j, real(v))
			z.Set(i, n+j, -imag(v))
			z.Set(rows+i, j, imag(v))
			z.Set(rows+i, n+j, real(v))
		}
	}
	return z
}
