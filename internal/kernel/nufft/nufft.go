// Package nufft is the Fourier transform from samples at any times to evenly spaced frequencies: the non-uniform FFT
// of type 1, from A. Dutt and V. Rokhlin, SIAM J. Scientific Computing 14(6), 1993. Each sample is spread over a few
// cells of a uniform grid, an FFT transforms the grid, and a division undoes the spreading.
//
// A wide band is cut into tiles of about as many frequencies as there are samples. That keeps the FFTs in cache, and
// the cost of n frequencies from M samples at O((M + n) log M).
package nufft

import (
	"math"
	"sync"

	"github.com/gridless-dsp/gridless/internal/kernel/fft"
	"github.com/gridless-dsp/gridless/internal/kernel/parallel"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

const (
	// leastTile is the tile for few samples. Its FFT fits the second-level cache.
	leastTile = 1 << 12
	// keptKernels is the most samples whose kernels are stored, at 128 bytes each, and not found anew for each tile.
	keptKernels = 1 << 20
)

// Plan computes b(f) = Σ x[i]·exp(−2πi·f·times[i]) at frequencies a fixed step apart, with an error of about
// 1e-14·Σ|x|. It is safe for concurrent use.
type Plan struct {
	times []float64
	step  float64
	fft   *fft.Plan
	// A time t lies at t·scale + margin, on a grid of 2·margin + 1 cells.
	scale  float64
	margin int

	starts     []int32 // each sample's first cell
	kernels    [][width]float64
	correction []complex128 // for each frequency of a tile
}

// New returns the plan for some times, which it keeps, and for about count frequencies in a call. No time may be
// further from 0 than 1/(4·step). The last few bits of the step are dropped: see Step.
func New(times []float64, step float64, count int) *Plan {
	p := &Plan{times: times, step: math.Float64frombits(math.Float64bits(step) &^ 7)} // so that scale is exact
	p.fft = fft.For(2 * max(4*width, min(count, max(leastTile, len(times)))))
	size := p.fft.Len()
	p.scale = p.step * float64(size)
	for _, t := range times {
		p.margin = max(p.margin, int(math.Abs(t)*p.scale)+width/2+2)
	}
	if len(times) <= keptKernels {
		p.starts, p.kernels = make([]int32, len(times)), make([][width]float64, len(times))
		for i, t := range times {
			p.starts[i] = int32(p.locate(&p.kernels[i], t))
		}
	}
	half := p.Tile() / 2
	p.correction = make([]complex128, 2*half+1)
	for k := range half + 1 {
		shift := trig.Phasor(float64(int64(k)*int64(p.margin)%int64(size))/float64(size), 1)
		c := vec.Times(1/response(float64(k)/float64(size)), shift)
		p.correction[half+k], p.correction[half-k] = c, vec.Conj(c)
	}
	return p
}

// Step returns the distance between frequencies.
func (p *Plan) Step() float64 { return p.step }

// Tile returns the number of frequencies that one FFT gives.
func (p *Plan) Tile() int { return p.fft.Len() / 2 }

// locate returns the first cell over which a sample is spread, and sets its share in each.
func (p *Plan) locate(shares *[width]float64, t float64) int {
	below := math.Floor(t * p.scale)
	kernel(shares, 1-2*math.FMA(t, p.scale, -below))
	return int(below) + 1 - width/2 + p.margin
}

type workspace struct{ grid, spectrum []complex128 }

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// Transform finds b(origin + (first + j)·step) for each j below count. It hands them to use a tile at a time, with
// the j of the tile's first value. Several calls of use may run at once, and the values do not outlive the call.
func (p *Plan) Transform(x []complex128, origin float64, first, count int, use func(j int, b []complex128)) {
	tile := p.Tile()
	half := tile / 2
	parallel.ForWork((count+tile-1)/tile, 16*count, func(i int) {
		w := workspaces.Get().(*workspace)
		defer workspaces.Put(w)
		w.grid, w.spectrum = vec.Zeros(w.grid, 2*p.margin+1), vec.Resize(w.spectrum, 2*tile)
		p.spread(w.grid, x, origin, float64(first+i*tile+half))
		p.fft.Transform(w.spectrum, w.grid)
		b := w.spectrum[half:][:tile] // the FFT's unused frequencies make room
		vec.Mul(b[:half], w.spectrum[2*tile-half:], p.correction)
		vec.Mul(b[half:], w.spectrum, p.correction[half:])
		use(i*tile, b[:min(tile, count-i*tile)])
	})
}

// AddTransposed adds Σ b[j]·exp(−2πi·(first + j)·step·times[i]) to each x[i]: the non-uniform FFT of type 2.
func (p *Plan) AddTransposed(x, b []complex128, first int) {
	tile := p.Tile()
	half := tile / 2
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	for from := 0; from < len(b); from += tile {
		w.grid, w.spectrum = vec.Resize(w.grid, 2*tile), vec.Zeros(w.spectrum, 2*tile)
		for j, v := range b[from:min(len(b), from+tile)] {
			w.spectrum[(j+2*tile-half)%(2*tile)] = v * p.correction[j]
		}
		p.fft.Transform(w.grid, w.spectrum)
		p.gather(x, w.grid, float64(first+from+half))
	}
}

// frequency returns origin + steps·step, and the digits that it has no room for.
func (p *Plan) frequency(origin, steps float64) (f, tail float64) {
	offset := float64(steps * p.step)
	f = origin + offset
	part := f - origin
	return f, math.FMA(steps, p.step, -offset) + ((origin - (f - part)) + (offset - part))
}

// shares returns a sample's first cell and its share in each, which are stored or else found in the given room.
func (p *Plan) shares(i int, room *[width]float64) (int, *[width]float64) {
	if p.kernels != nil {
		return int(p.starts[i]), &p.kernels[i]
	}
	return p.locate(room, p.times[i]), room
}

// gather is the transpose of spread, from the origin 0.
func (p *Plan) gather(x, grid []complex128, steps float64) {
	centre, tail := p.frequency(0, steps)
	var block [256]complex128
	var found [width]float64
	for from := 0; from < len(x); from += len(block) {
		shifts := block[:min(len(block), len(x)-from)]
		vec.Phasors(shifts, p.times[from:], -centre, -tail)
		for i, shift := range shifts {
			start, shares := p.shares(from+i, &found)
			cells := (*[width]complex128)(grid[start:])
			var even, odd complex128
			for c := 0; c < width; c += 2 {
				even, odd = even+vec.Times(shares[c], cells[c]), odd+vec.Times(shares[c+1], cells[c+1])
			}
			x[from+i] += shift * (even + odd)
		}
	}
}

// spread adds the samples to the grid, shifted so that the frequency origin + steps·step comes to 0.
func (p *Plan) spread(grid, x []complex128, origin, steps float64) {
	centre, tail := p.frequency(origin, steps)
	var block [256]complex128
	var found [width]float64
	for from := 0; from < len(x); from += len(block) {
		shifted := block[:min(len(block), len(x)-from)]
		vec.Phasors(shifted, p.times[from:], -centre, -tail)
		vec.Mul(shifted, shifted, x[from:])
		for i, v := range shifted {
			start, shares := p.shares(from+i, &found)
			cells := (*[width]complex128)(grid[start:])
			for c := 0; c < width; c += 4 {
				cells[c] += vec.Times(shares[c], v)
				cells[c+1] += vec.Times(shares[c+1], v)
				cells[c+2] += vec.Times(shares[c+2], v)
				cells[c+3] += vec.Times(shares[c+3], v)
			}
		}
	}
}
