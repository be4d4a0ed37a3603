// Package trig evaluates trigonometric polynomials: sums of atoms, transforms
// between their grid points, and the cost q(f) = a(f)ᴴW a(f) of a weight.
// Frequencies are in cycles per sample.
package trig

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

const circleSteps = 256

var circle = func() (table [circleSteps]complex128) {
	for i := range circleSteps / 4 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / circleSteps)
		for turn, z := range []complex128{complex(cos, sin), complex(-sin, cos), complex(-cos, -sin),
			complex(sin, -cos)} {
			table[turn*circleSteps/4+i] = z
		}
	}
	return table
}()

// Phasor returns exp(2πi·f·t), to rounding error even where f·t is large. That
// needs t to have at most 26 significant bits, as positions and their halves do.
func Phasor(f, t float64) complex128 {
	const round = 3 << 51 // adding it leaves the nearest integer in the low bits
	t *= circleSteps
	shifted := float64(f*t) + round
	high := math.Float64frombits(math.Float64bits(f) &^ (1<<27 - 1)) // high·t is exact
	x := (high*t + (round - shifted) + (f-high)*t) * (2 * math.Pi / circleSteps)
	x2 := x * x
	sin := x + x*x2*(x2*(1.0/120)-1.0/6)
	cosLess1 := x2 * (x2*(1.0/24-x2*(1.0/720)) - 0.5)
	z := circle[math.Float64bits(shifted)%circleSteps]
	return z + z*complex(cosLess1, sin)
}

// Wrap returns f moved into [−½, ½).
func Wrap(f float64) float64 {
	if f < -0.5 || f >= 0.5 {
		f -= math.Floor(f + 0.5)
	}
	return f
}

// Distance returns how far apart two frequencies are on the circle.
func Distance(f, g float64) float64 { return math.Abs(Wrap(f - g)) }

// Synthesize sets dst[n] to Σ c[k]·exp(2πi·freqs[k]·n).
func Synthesize(dst []complex128, freqs []float64, c []complex128) {
	clear(dst)
	block := 8
	for block < 256 && block*block < len(dst) {
		block *= 2
	}
	fine := make([]complex128, (block+1)*len(freqs))
	coarse := fine[block*len(freqs):]
	for k, f := range freqs {
		for n := range block {
			fine[k*block+n] = Phasor(f, float64(n))
		}
	}
	for start := 0; start < len(dst); start += block {
		for k, f := range freqs {
			coarse[k] = c[k] * Phasor(f, float64(start))
		}
		vec.AddRows(dst[start:min(len(dst), start+block)], coarse, fine, block)
	}
}

// Energy returns the squared norm of Σ a(freqs[k])·s_k over n points, where the
// rows s_k stand one after the other in s, which it overwrites.
func Energy(n int, freqs []float64, s []complex128) (energy float64) {
	if len(freqs) == 0 {
		return 0
	}
	width, products := len(s)/len(freqs), make([]complex128, len(freqs))
	for k, f := range freqs {
		row, toCentre := s[k*width:][:width], Phasor(f, float64(n-1)/2)
		for l := range row {
			row[l] *= toCentre
		}
		vec.Dots(products[:k+1], row, s, width)
		energy += float64(n) * real(products[k])
		for j, g := range freqs[:k] {
			energy += 2 * Dirichlet(f-g, float64(n)).Value * real(products[j])
		}
	}
	return energy
}

// Jet is a real function's value and first two derivatives at a point.
type Jet struct{ Value, Slope, Curvature float64 }

// AddSquare adds the jet of |b|², given b and its derivatives.
func (j *Jet) AddSquare(b, b1, b2 complex128) {
	j.Value += vec.Abs2(b)
	j.Slope += 2 * vec.Inner(b, b1)
	j.Curvature += 2 * (vec.Inner(b, b2) + vec.Abs2(b1))
}

// Dirichlet returns the jet of Σ exp(2πi·δ·(j − (n−1)/2)) over j < n, which is real.
func Dirichlet(delta, n float64) Jet {
	turns := math.Round(delta)
	delta -= turns
	var d Jet
	if y := 2 * math.Pi * delta; math.Abs(y*n) < 0.06 { // the closed form cancels here
		n2, y2 := n*n, y*y
		m2, m4, m6 := (n2-1)/12, (n2-1)*(3*n2-7)/240, (n2-1)*(3*n2*n2-18*n2+31)/1344
		d = Jet{
			n * (1 - y2*(m2/2-y2*(m4/24-y2*m6/720))),
			-2 * math.Pi * n * y * (m2 - y2*(m4/6-y2*m6/120)),
			-4 * math.Pi * math.Pi * n * (m2 - y2*(m4/2-y2*m6/24)),
		}
	} else {
		slow, fast := Phasor(delta, 0.5), Phasor(delta, n/2)
		inverse := 1 / imag(slow)
		d.Value = imag(fast) * inverse
		d.Slope = math.Pi * (n*real(fast) - d.Value*real(slow)) * inverse
		d.Curvature = -math.Pi*math.Pi*(n*n-1)*d.Value - 2*math.Pi*real(slow)*inverse*d.Slope
	}
	if int(turns)*int(n-1)%2 != 0 {
		return Jet{-d.Value, -d.Slope, -d.Curvature}
	}
	return d
}
