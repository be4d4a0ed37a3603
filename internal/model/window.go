package model

import (
	"github.com/gridless-dsp/gridless/internal/kernel/parallel"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// Window is a basis of steady tones, where a(f)ᴴa(g) is a function w(f − g).
type Window interface {
	// Row sets w(f_i − f_j) and its first two derivatives, from column i on. Several calls of it may run at once.
	Row(i int, w, w1, w2 []complex128)
}

// FromWindow sets all three matrices for k steady tones.
func (g *Gram) FromWindow(k int, w Window) {
	g.Plain, g.Mixed, g.Derived = vec.Resize(g.Plain, k*k), vec.Resize(g.Mixed, k*k), vec.Resize(g.Derived, k*k)
	if parallel.Worthwhile(200 * k * k) {
		parallel.For(k, func(i int) { g.setRow(k, i, w) })
	} else {
		for i := range k {
			g.setRow(k, i, w)
		}
	}
	for j := range k {
		for i := range j {
			g.Plain[j*k+i], g.Derived[j*k+i] = vec.Conj(g.Plain[i*k+j]), vec.Conj(g.Derived[i*k+j])
			g.Mixed[j*k+i] = -vec.Conj(g.Mixed[i*k+j])
		}
	}
	g.Complete = true
}

func (g *Gram) setRow(k, i int, w Window) {
	mixed, derived := g.Mixed[i*k:][:k], g.Derived[i*k:][:k]
	w.Row(i, g.Plain[i*k:][:k], mixed, derived)
	for j := i; j < k; j++ {
		mixed[j], derived[j] = -mixed[j], -derived[j]
	}
}
