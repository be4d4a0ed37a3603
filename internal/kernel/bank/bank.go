// Package bank splits a long record into narrow bands, each a short record of its own, in which a tone is still a
// tone and white noise is still white. It is the weighted overlap-add filter bank of R. Crochiere, IEEE Trans. ASSP
// 28(1), 1980, oversampled twice, with a root-Nyquist filter.
package bank

import (
	"context"
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/fft"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

const (
	// Reach is how far the filter extends to each side, in samples of a band.
	Reach = 40
	// Flat is the distance from a band's centre, in cycles per sample of the band, within which a tone keeps its
	// amplitude and no other has an alias, both to within Leak. Neighbouring centres are ½ apart.
	Flat, Leak = 0.265, 1e-9
	// edge is the width of the filter's edge that leaks least at this Reach and Flat, by trial.
	edge = 0.054
	// block is the number of a band's samples that are made from one read.
	block = 256
)

// Bank has 2·Step bands. Band c is centred on c/(2·Step) cycles per sample, and its sample m is that part of the
// record at position m·Step, moved down to 0.
type Bank struct {
	Step int
	taps []float64
	plan *fft.Plan
}

// New returns the bank of a step, which must be a power of 2.
func New(step int) *Bank {
	// The squares of the gains at x and 1 − x add up to 1, which keeps the noise white.
	design := fft.For(8 * Reach * step)
	size := design.Len()
	gains, impulse := make([]complex128, size), make([]complex128, size)
	for j := range gains {
		x := float64(min(j, size-j)*step) / float64(size)
		gains[j] = complex(math.Sin(math.Pi/4*math.Erfc((x-0.5)/edge))/float64(size), 0)
	}
	design.Transform(impulse, gains)
	b := &Bank{Step: step, taps: make([]float64, 2*Reach*step), plan: fft.For(2 * step)}
	for i := range b.taps {
		b.taps[i] = real(impulse[(size+i-Reach*step)%size])
	}
	return b
}

// Len returns the number of samples that a band of a record has. The first Reach are always missing.
func (b *Bank) Len(length int) int { return length/b.Step - Reach + 1 }

// Split gives store each sample of all the bands, in order. It has read fill in the record, from one position on. A
// band's sample is NaN if any within the filter's reach is. It stops early if ctx ends.
func (b *Bank) Split(ctx context.Context, length int, read func(dst []complex128, first int),
	store func(m int, bands []complex128),
) {
	width, overlap := 2*b.Step, len(b.taps)-b.Step
	window := make([]complex128, overlap+block*b.Step)
	folded, bands := make([]complex128, width), make([]complex128, width)
	for c := range bands {
		bands[c] = complex(math.NaN(), math.NaN())
	}
	for m := range Reach {
		store(m, bands)
	}
	read(window[:overlap], 0)
	for first := Reach; first < b.Len(length) && ctx.Err() == nil; first += block {
		count := min(block, b.Len(length)-first)
		read(window[overlap:][:count*b.Step], (first-Reach)*b.Step+overlap)
		for i := range count {
			b.fold(folded, window[i*b.Step:])
			b.plan.Transform(bands, folded)
			for c := 1; c < width && (first+i)%2 == 1; c += 2 { // phases count from position 0
				bands[c] = -bands[c]
			}
			store(first+i, bands)
		}
		copy(window, window[block*b.Step:])
	}
}

// fold weighs x by the filter, and wraps it round dst.
func (b *Bank) fold(dst, x []complex128) {
	clear(dst)
	n := len(dst)
	for at := 0; at < len(b.taps); at += 4 * n {
		h0, h1, h2, h3 := b.taps[at:][:n], b.taps[at+n:][:n], b.taps[at+2*n:][:n], b.taps[at+3*n:][:n]
		x0, x1, x2, x3 := x[at:][:n], x[at+n:][:n], x[at+2*n:][:n], x[at+3*n:][:n]
		for p := range dst {
			dst[p] += vec.Times(h0[p], x0[p]) + vec.Times(h1[p], x1[p]) +
				(vec.Times(h2[p], x2[p]) + vec.Times(h3[p], x3[p]))
		}
	}
}
