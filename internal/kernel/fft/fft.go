// Package fft is a forward FFT for zero-padded and gappy input, built on the
// vector kernels. BenchmarkTransform compares it with gonum's.
package fft

import (
	"math"
	"sort"
	"sync"

	"github.com/gridless-dsp/gridless/internal/kernel/parallel"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// leaves are the sizes of the first stage; radix-4 stages follow.
var leaves = []int{2, 4, 6, 10}

// cacheBlock is the largest transform that is run stage by stage. Larger ones
// recurse, so that each part stays in cache.
const cacheBlock = 1 << 11

// keptSize is the largest plan that is kept for later callers.
const keptSize = 1 << 20

// Size returns the smallest supported size that is at least n.
func Size(n int) int {
	best := math.MaxInt
	for _, size := range leaves {
		for size < n {
			size *= 4
		}
		best = min(best, size)
	}
	return best
}

// Plan computes X[k] = Σ x[j]·exp(−2πi·jk/size). It is safe for concurrent use.
type Plan struct {
	size, leaf int
	roots      []complex128   // the leaf's DFT matrix
	reversed   []int32        // base-4 digit reversal: the leaf that takes input j modulo size/leaf
	twiddles   [][]complex128 // by stage
}

var plans sync.Map

// For returns the plan of size Size(n).
func For(n int) *Plan {
	size := Size(n)
	if plan, ok := plans.Load(size); ok {
		return plan.(*Plan)
	}
	plan := newPlan(size)
	if size <= keptSize {
		plans.Store(size, plan)
	}
	return plan
}

func newPlan(size int) *Plan {
	p := &Plan{size: size, leaf: size, reversed: []int32{0}}
	for p.leaf > 4 && p.leaf%4 == 0 {
		p.leaf /= 4
	}
	for j := range p.leaf * p.leaf {
		p.roots = append(p.roots, root(j/p.leaf*(j%p.leaf), p.leaf))
	}
	for q := p.leaf; q < size; q *= 4 {
		p.twiddles = append(p.twiddles, stageTwiddles(q))
		reversed := make([]int32, 4*len(p.reversed))
		for j := range reversed {
			reversed[j] = int32(j%4*len(p.reversed)) + p.reversed[j/4]
		}
		p.reversed = reversed
	}
	return p
}

// stageTwiddles multiplies two short tables, which is as accurate as a sine
// for each entry and far cheaper.
func stageTwiddles(q int) []complex128 {
	twiddles := make([]complex128, 3*q)
	fine := make([]complex128, min(q, 256))
	for power := 1; power <= 3; power++ {
		for j := range fine {
			fine[j] = root(power*j, 4*q)
		}
		run := twiddles[(power-1)*q:][:q]
		for start := 0; start < q; start += len(fine) {
			coarse := [1]complex128{root(power*start, 4*q)}
			vec.AddRows(run[start:min(q, start+len(fine))], coarse[:], fine, 0)
		}
	}
	return twiddles
}

func root(j, n int) complex128 {
	sin, cos := math.Sincos(-2 * math.Pi * math.Remainder(float64(j), float64(n)) / float64(n))
	return complex(cos, sin)
}

// Len returns the size of the transform.
func (p *Plan) Len() int { return p.size }

// Transform sets dst to the transform of x padded with zeros. The two must
// not overlap.
func (p *Plan) Transform(dst, x []complex128) {
	if len(x) > p.size {
		panic("fft: the input is longer than the transform")
	}
	p.run(dst[:p.size], 0, len(p.twiddles), func(block []complex128, offset int) {
		var room [128]vec.Entry
		entries, leaves := room[:0], int32(len(p.reversed))
		for n, first := range p.reversed[offset/p.leaf:][:len(block)/p.leaf] {
			for row, j := int32(0), first; int(j) < len(x); row, j = row+1, j+leaves {
				entries = append(entries, vec.Entry{Input: j, Offset: int32(n * p.leaf), Row: row})
			}
			if len(entries)+p.leaf > len(room) {
				vec.Scatter(block, x, p.roots, entries, p.leaf, 0)
				entries = room[:0]
			}
		}
		vec.Scatter(block, x, p.roots, entries, p.leaf, 0)
	})
}

// Sparse transforms sequences that are zero but at some positions. It is safe
// for concurrent use.
type Sparse struct {
	*Plan
	// Reach is the largest distance of a position from 0.
	Reach int
	// entries are in the order of the output, so that it is written in one sweep.
	entries []vec.Entry
}

// At returns the plan's transform for the given positions, which lie in (−size, size).
func (p *Plan) At(positions []int) *Sparse {
	count := len(p.reversed) // a power of 4
	starts := make([]int32, count+1)
	reach := 0
	for _, j := range positions {
		reach = max(reach, j, -j)
		starts[p.reversed[(j+p.size)&(count-1)]+1]++
	}
	for slot := range count {
		starts[slot+1] += starts[slot]
	}
	entries := make([]vec.Entry, len(positions))
	for i, j := range positions {
		if j < 0 {
			j += p.size
		}
		slot := p.reversed[j&(count-1)]
		entries[starts[slot]] = vec.Entry{
			Input: int32(i), Offset: slot * int32(p.leaf), Row: int32(j >> (2 * len(p.twiddles))),
		}
		starts[slot]++
	}
	return &Sparse{p, reach, entries}
}

// Transform sets dst to the transform of the sequence that has x[i] at position i.
func (s *Sparse) Transform(dst, x []complex128) {
	x = x[:len(s.entries)]
	s.run(dst[:s.size], 0, len(s.twiddles), func(block []complex128, offset int) {
		from := func(offset int) int {
			return sort.Search(len(s.entries), func(i int) bool { return int(s.entries[i].Offset) >= offset })
		}
		vec.Scatter(block, x, s.roots, s.entries[from(offset):from(offset+len(block))], s.leaf, offset)
	})
}

// run transforms the part x of the output, which starts at offset. It has fill do
// the first stage of each block, input by input so that zeros cost nothing, just before that block's butterflies.
func (p *Plan) run(x []complex128, offset, stages int, fill func(block []complex128, offset int)) {
	if len(x) <= cacheBlock {
		clear(x)
		fill(x, offset)
		for _, twiddles := range p.twiddles[:stages] {
			vec.Butterflies(x, twiddles)
		}
		return
	}
	q := len(x) / 4
	if len(x) == p.size && parallel.Worthwhile(q*stages*2) {
		parallel.For(4, func(i int) { p.run(x[i*q:][:q], offset+i*q, stages-1, fill) })
	} else {
		for i := range 4 {
			p.run(x[i*q:][:q], offset+i*q, stages-1, fill)
		}
	}
	vec.Butterflies(x, p.twiddles[stages-1])
}
