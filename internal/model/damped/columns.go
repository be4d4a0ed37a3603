package damped

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// columns forms atoms that may decay or drift, as a model.Columns.
type columns struct {
	*Model
	chirp []complex128
}

func (c *columns) Atom(dst []complex128, at model.Point) {
	times, _ := c.Times()
	vec.Phasors(dst, times, at[model.Frequency], 0)
	for i, scale := range c.scales {
		dst[i] = vec.Times(scale, dst[i])
	}
	if at[model.Drift] != 0 {
		c.chirp = vec.Resize(c.chirp, len(dst))
		vec.Phasors(c.chirp, c.halfSquares(), at[model.Drift], 0)
		vec.Mul(dst, dst, c.chirp)
	}
	if at[model.Decay] != 0 {
		damp(dst, times, at[model.Decay])
	}
}

// damp multiplies x by exp(−decay·(t − first)). Over even steps that takes one product a sample, and it starts
// afresh often enough for rounding not to build up.
func damp(x []complex128, times []float64, decay float64) {
	const afresh, nothing = 64, 1e-100 // far above the denormal numbers, which are slow
	envelope, ratio, step := 1.0, 1.0, 0.0
	for i := 1; i < len(times); i++ {
		if gap := times[i] - times[i-1]; i%afresh == 0 {
			envelope = math.Exp(-decay * (times[i] - times[0]))
		} else {
			if gap != step {
				ratio, step = math.Exp(-decay*gap), gap
			}
			envelope *= ratio
		}
		if envelope < nothing {
			clear(x[i:])
			return
		}
		x[i] = vec.Times(envelope, x[i])
	}
}

func (c *columns) Slope(dst, atom []complex128, _ model.Point, p int) {
	times, _ := c.Times()
	if p == model.Decay {
		for i, t := range times {
			dst[i] = vec.Times(times[0]-t, atom[i])
		}
		return
	}
	if p == model.Drift {
		times = c.halfSquares()
	}
	for i, t := range times {
		dst[i] = vec.Times(2*math.Pi*t, complex(-imag(atom[i]), real(atom[i])))
	}
}

func (c *columns) Curvature(dst, atom []complex128, _ model.Point, _, _ int) {
	for i, square := range c.halfSquares() {
		dst[i] = vec.Times(-8*math.Pi*math.Pi*square, atom[i])
	}
}
