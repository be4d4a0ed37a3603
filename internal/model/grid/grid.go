// Package grid is the model of steady tones on a uniform grid with gaps: a(f)[n] = exp(2πi·f·n), with f in cycles
// per sample. It is the only model with a Toeplitz form, so the only one that the dense solvers take.
package grid

import (
	"math"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gridless-dsp/gridless/internal/kernel/fft"
	"github.com/gridless-dsp/gridless/internal/kernel/peaks"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/scattered"
)

// smallSamples is the number of samples up to which sums over them are cheaper than interpolating a transform.
const smallSamples = 128

// Model is a set of positions on a grid. It is a model.Scalable.
type Model struct {
	model.Complex
	length  int
	indices []int
	// positions are the indices less centre, and omega is 2π times them.
	centre    int
	positions []int
	omega     []float64
	// aperture is the length of a full record that resolves as well as this one.
	aperture float64

	// A sample's atom is the product of a row for its block of positions and a row for its offset in the block.
	blockSize int
	offsets   []int32
	starts    []int // block h holds samples starts[h] to starts[h+1]

	planOnce, maskOnce, sidelobeOnce, timesOnce sync.Once

	plan     *fft.Sparse
	mask     trig.Table
	sidelobe model.Peak
	times    []float64
	pieces   *model.Pieces
}

// New returns the model of ascending indices, which it keeps, on a grid of the given length.
func New(length int, indices []int) *Model {
	if len(indices) != length || length >= 1<<(len(lastComplete)-1) {
		return build(length, indices)
	}
	last := &lastComplete[bits.Len(uint(length))]
	g := last.Load()
	if g == nil || g.length != length {
		g = build(length, slices.Clone(indices))
		last.Store(g)
	}
	return g
}

// lastComplete has the last model of a short, whole grid in each octave of length. Frames and batches share its plan.
var lastComplete [14]atomic.Pointer[Model]

func build(length int, indices []int) *Model {
	m := len(indices)
	span := indices[m-1] - indices[0] + 1
	g := &Model{
		length: length, indices: indices, centre: indices[0] + span/2,
		positions: make([]int, m), omega: make([]float64, m), offsets: make([]int32, m),
	}
	shift := (bits.Len(uint(span)) + 1) / 2
	shift = min(shift+1, bits.Len(uint(32*span/m)))
	g.blockSize = 1 << shift
	var sum, squares float64
	for i, index := range indices {
		t := index - g.centre
		g.positions[i], g.omega[i] = t, 2*math.Pi*float64(t)
		sum, squares = sum+float64(t), squares+float64(t)*float64(t)
		g.offsets[i] = int32((index - indices[0]) & (g.blockSize - 1))
		for len(g.starts) <= (index-indices[0])>>shift {
			g.starts = append(g.starts, i)
		}
	}
	g.starts = append(g.starts, m)
	mean := sum / float64(m)
	g.aperture = math.Sqrt(12*(squares/float64(m)-mean*mean) + 1)
	return g
}

// Or returns the given dictionary if there are no indices, or if it is the grid of these. Otherwise it is New.
func Or(given model.Dictionary, length int, indices []int) model.Dictionary {
	if g, ok := given.(*Model); indices == nil || ok && g.length == length && slices.Equal(g.indices, indices) {
		return given
	}
	return New(length, indices)
}

// Scaled implements model.Scalable. Unequal rows have no Toeplitz form, so the result is a scattered model on a circle.
func (g *Model) Scaled(scales []float64) model.Tones {
	times, middle := g.Times()
	return scattered.Periodic(times, middle).Scaled(scales)
}

// Indices returns the samples' places on the grid. They must not be changed.
func (g *Model) Indices() []int { return g.indices }

// Shape implements model.Model.
func (g *Model) Shape() model.Shape {
	m := len(g.positions)
	return model.Shape{
		Samples: m, Parts: 2, Dims: 1, Aperture: model.Point{g.aperture}, Span: model.Point{float64(g.length)},
		Bins: g.aperture, Cells: g.length, Order: g.length,
		Fill: float64(m) / float64(g.positions[m-1]-g.positions[0]+1),
	}
}

// Times implements model.Series.
func (g *Model) Times() ([]float64, float64) {
	g.timesOnce.Do(func() {
		g.times = make([]float64, len(g.positions))
		for i, t := range g.positions {
			g.times[i] = float64(t)
		}
		if !g.small() {
			g.pieces = model.NewPieces(g.times)
		}
	})
	return g.times, float64(g.centre)
}

// Pieces implements model.Pieced.
func (g *Model) Pieces() *model.Pieces {
	g.Times()
	return g.pieces
}

// Atom implements model.Series.
func (g *Model) Atom(dst []complex128, at model.Point) {
	if times, _ := g.Times(); g.pieces == nil {
		vec.Phasors(dst, times, at[model.Frequency], 0)
	} else {
		g.pieces.Atom(dst, model.Point{at[model.Frequency]})
	}
}

// Band implements model.Series.
func (*Model) Band() (low, high float64, periodic bool) { return -0.5, 0.5, true }

// Origin implements model.Model.
func (g *Model) Origin(at model.Point) complex128 { return trig.Phasor(-at[0], float64(g.centre)) }

// Move implements model.Space.
func (*Model) Move(from, step model.Point) model.Point {
	return model.Point{trig.Wrap(from[0] + step[0])}
}

// Step implements model.Space.
func (*Model) Step(from, to model.Point) model.Point { return model.Point{trig.Wrap(to[0] - from[0])} }

// Blocked implements model.Space. A circle has no boundary.
func (*Model) Blocked(_, _ model.Point) model.Params { return 0 }

// Apart implements model.Space.
func (g *Model) Apart(a, b model.Point) float64 { return trig.Distance(a[0], b[0]) * g.aperture }

// Split implements model.Space.
func (g *Model) Split(line model.Line) [][]model.Line {
	return [][]model.Line{model.Halves(g, line, model.Frequency, g.aperture)}
}

// Head implements model.Truncatable.
func (g *Model) Head(samples int) model.Series {
	indices := g.indices[:samples]
	if first := indices[0]; first > 0 {
		indices = slices.Clone(indices)
		for i := range indices {
			indices[i] -= first
		}
	}
	return New(indices[samples-1]+1, indices)
}

// Lags counts the distinct distances between samples, which bounds the uncorrelated sources that they identify.
func (g *Model) Lags() int {
	var lags []int
	for i, t := range g.positions {
		for _, earlier := range g.positions[:i] {
			lags = append(lags, t-earlier)
		}
	}
	slices.Sort(lags)
	return len(slices.Compact(lags))
}

// small reports whether the steering matrix is formed explicitly.
func (g *Model) small() bool { return len(g.positions) <= smallSamples }

// transform returns the one on which spectra are scanned. Short grids are oversampled more, which costs them little.
func (g *Model) transform() *fft.Sparse {
	g.planOnce.Do(func() {
		g.plan = fft.For(max(4*g.length, min(16*g.length, 1<<9))).At(g.positions)
	})
	return g.plan
}

// maskTransform is the table whose value at f − g is a(f)ᴴa(g).
func (g *Model) maskTransform() *trig.Table {
	g.maskOnce.Do(func() { g.loadMask(&g.mask) })
	return &g.mask
}

func (g *Model) loadMask(table *trig.Table) {
	table.Load(g.transform(), slices.Repeat([]complex128{1}, len(g.positions)))
}

var spareTables = sync.Pool{New: func() any { return new(trig.Table) }}

// Sidelobe implements model.Model. Periodic gaps bring it near 1.
func (g *Model) Sidelobe() model.Peak {
	g.sidelobeOnce.Do(func() { g.sidelobe = g.findSidelobe() })
	return g.sidelobe
}

func (g *Model) findSidelobe() model.Peak {
	if m := float64(len(g.positions)); g.complete() && m >= 32 { // that of a sinc, to 1%
		const second = 2.459 // bins
		return model.Peak{At: model.Point{second / m}, Height: trig.Dirichlet(second/m, m).Value / m}
	}
	var mask *trig.Table
	if g.small() { // nothing else needs the table
		mask = spareTables.Get().(*trig.Table)
		defer spareTables.Put(mask)
		g.loadMask(mask)
	} else {
		mask = g.maskTransform()
	}
	values := mask.Grid()
	var highest peaks.Peak
	for j := int(2 * float64(len(values)) / g.aperture); j <= len(values)/2; j++ {
		if power := vec.Abs2(values[j]); power > highest.Height {
			highest = peaks.Peak{Frequency: float64(j) / float64(len(values)), Height: power}
		}
	}
	if highest.Height > 0 { // one Newton step on |b|² finds the top between the grid's points
		var jet trig.Jet
		if jet.AddSquare(mask.At(highest.Frequency)); jet.Curvature < 0 {
			move := max(-1/float64(len(values)), min(1/float64(len(values)), -jet.Slope/jet.Curvature))
			b, _, _ := mask.At(highest.Frequency + move)
			highest = peaks.Peak{Frequency: highest.Frequency + move, Height: vec.Abs2(b)}
		}
	}
	height := math.Sqrt(highest.Height) / float64(len(g.positions))
	return model.Peak{At: model.Point{highest.Frequency}, Height: height}
}
