package model

import (
	"github.com/gridless-dsp/gridless/internal/kernel/parallel"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// FromWindow sets all three matrices for k steady tones, where a(f)ᴴa(g) is a function w(f − g). From column i on, row
// must set w(f_i − f_j) and its first two derivatives. Several calls of it may run at once.
func (g *Gram) FromWindow(k int, row func(i int, w, w1, w2 []complex128)) {
	g.Plain, g.Mixed, g.Derived = vec.Resize(g.Plain, k*k), vec.Resize(g.Mixed, k*k), vec.Resize(g.Derived, k*k)
	parallel.ForWork(k, 200*k*k, func(i int) {
		mixed, derived := g.Mixed[i*k:][:k], g.Derived[i*k:][:k]
		row(i, g.Plain[i*k:][:k], mixed, derived)
		for j := i; j < k; j++ {
			mixed[j], derived[j] = -mixed[j], -derived[j]
		}
	})
	for j := range k {
		for i := range j {
			g.Plain[j*k+i], g.Derived[j*k+i] = vec.Conj(g.Plain[i*k+j]), vec.Conj(g.Derived[i*k+j])
			g.Mixed[j*k+i] = -vec.Conj(g.Mixed[i*k+j])
		}
	}
	g.Complete = true
}
