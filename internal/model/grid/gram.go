package grid

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// complete reports whether the samples have no gap.
func (g *Model) complete() bool {
	return g.positions[len(g.positions)-1]-g.positions[0] == len(g.positions)-1
}

// window returns a(f + δ)ᴴa(f) and its first two derivatives in δ: a closed form if there is no gap, and otherwise the
// transform of the mask.
func (g *Model) window(delta float64) (w, w1, w2 complex128) {
	if !g.complete() {
		return g.maskTransform().At(delta)
	}
	d := trig.Dirichlet(delta, float64(len(g.positions)))
	if len(g.positions)%2 == 1 {
		return complex(d.Value, 0), complex(d.Slope, 0), complex(d.Curvature, 0)
	}
	turn := trig.Phasor(delta, 0.5) // the positions' mean is −½
	return vec.Times(d.Value, turn), complex(d.Slope, math.Pi*d.Value) * turn,
		complex(d.Curvature-math.Pi*math.Pi*d.Value, 2*math.Pi*d.Slope) * turn
}

// Gram reads the three matrices off the window, at a cost that does not depend on M, unless the record is short and
// has gaps.
func (b *basis) Gram(g *model.Gram) {
	if b.small() && (!b.complete() || len(b.positions) < 2*len(b.freqs)) {
		b.tabulate()
		g.Plain, g.Complete = dense.Hermitian(g.Plain, b.columns, b.columns, len(b.positions)), false
		return
	}
	g.FromWindow(len(b.freqs), b)
}

// Row implements model.Window.
func (b *basis) Row(i int, plain, slope, curvature []complex128) {
	for j := i; j < len(b.freqs); j++ {
		plain[j], slope[j], curvature[j] = b.window(b.freqs[i] - b.freqs[j])
	}
}

func (b *basis) Derive(g *model.Gram) {
	if g.Complete {
		return
	}
	b.weighted = vec.Resize(b.weighted, len(b.columns))
	for at := 0; at < len(b.columns); at += len(b.omega) {
		weighted, column := b.weighted[at:][:len(b.omega)], b.columns[at:][:len(b.omega)]
		for i, omega := range b.omega {
			weighted[i] = vec.Times(omega, column[i])
		}
	}
	g.Mixed = dense.Hermitian(g.Mixed, b.columns, b.weighted, len(b.positions))
	g.Derived = dense.Hermitian(g.Derived, b.weighted, b.weighted, len(b.positions))
	for at, v := range g.Mixed {
		g.Mixed[at] = complex(-imag(v), real(v))
	}
	g.Complete = true
}
