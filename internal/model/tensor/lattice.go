package tensor

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/fft"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// lattice is the points of a scan, in row-major order. On each axis, point j of so many has the frequency j/size, less
// 1 from the middle on.
type lattice struct {
	rows  *Model
	sizes []int
	// loss is the least share of a lone peak's height that its nearest point shows.
	loss float64
	// phasors has, for scattered samples, each axis's factors: a row of samples for each frequency.
	phasors [][]complex128
}

// Oversampling returns the points of a scan for each bin of an axis, given the cells of its grid. A large one cannot
// afford four.
func Oversampling(cells, dims int) int {
	const affordable = 1 << 17
	if dims > 1 && cells<<(2*dims) > affordable {
		return 2
	}
	return 4
}

func (m *Model) newLattice() *lattice {
	l, over := &lattice{rows: m, loss: 1}, Oversampling(m.shape.Cells, m.shape.Dims)
	for axis, places := range m.places {
		size := fft.Size(over * int(math.Ceil(m.shape.Span[axis])))
		half := math.Pi / 2 * m.shape.Span[axis] / float64(size)
		l.sizes, l.loss = append(l.sizes, size), l.loss*(1-half*half/3)
		if m.lengths != nil {
			continue
		}
		phasors := make([]complex128, size*len(places))
		for j := range size {
			vec.Phasors(phasors[j*len(places):][:len(places)], places, l.frequency(axis, float64(j)), 0)
		}
		l.phasors = append(l.phasors, phasors)
	}
	return l
}

func (l *lattice) frequency(axis int, j float64) float64 {
	f := j / float64(l.sizes[axis])
	return f - math.Floor(f+0.5)
}

// workspace is the memory of a lattice's transforms.
type workspace struct{ from, to, block []complex128 }

// spectrum returns ‖aᴴv‖² at each point, in dst if it fits, for some columns on the rows of W.
func (l *lattice) spectrum(dst []float64, v []complex128, w *workspace) []float64 {
	dst = vec.Zeros(dst, Cells(l.sizes))
	for column := range slices.Chunk(v, l.rows.shape.Samples) {
		if l.phasors == nil {
			l.addTransform(dst, column, w)
		} else {
			l.addSums(dst, column, 0)
		}
	}
	return dst
}

// together is the number of columns that are transformed side by side.
const together = 32

// addTransform adds the power of a grid's FFT. It goes from the last axis to the first, so that the only one whose
// values must be transposed is done before padding has multiplied them.
func (l *lattice) addTransform(dst []float64, x []complex128, w *workspace) {
	last := len(l.sizes) - 1
	x = l.transformLast(x, w)
	if last == 0 {
		vec.AddPower(dst, x)
	}
	for axis := last - 1; axis >= 0; axis-- {
		n, size, columns := l.rows.lengths[axis], l.sizes[axis], Cells(l.sizes[axis+1:])
		plan, slabs := fft.For(size), len(x)/n/columns
		if w.from, w.to = w.to, w.from; axis > 0 {
			w.to = vec.Resize(w.to, slabs*size*columns)
		}
		for slab := range slabs {
			for first := 0; first < columns; first += together {
				count := min(together, columns-first)
				w.block = vec.Resize(w.block, size*count)
				plan.Columns(w.block, x[slab*n*columns+first:], n, columns)
				for j := range size {
					if at, row := (slab*size+j)*columns+first, w.block[j*count:][:count]; axis > 0 {
						copy(w.to[at:], row)
					} else {
						vec.AddPower(dst[at:][:count], row)
					}
				}
			}
		}
		x = w.to
	}
}

// transformLast returns the transform of a grid along its last axis, in w.to.
func (l *lattice) transformLast(x []complex128, w *workspace) []complex128 {
	n, size := l.rows.lengths[len(l.sizes)-1], l.sizes[len(l.sizes)-1]
	plan, rows := fft.For(size), len(x)/n
	if w.to = vec.Resize(w.to, rows*size); rows == 1 {
		plan.Transform(w.to, x)
		return w.to
	}
	for first := 0; first < rows; first += together {
		count := min(together, rows-first)
		width := count + count%2
		w.block = vec.Resize(w.block, (n+size)*width)
		in, out := w.block[:n*width], w.block[n*width:]
		if width > count {
			clear(in)
		}
		for c := range count {
			for i, v := range x[(first+c)*n:][:n] {
				in[i*width+c] = v
			}
		}
		plan.Columns(out, in, n, width)
		for c := range count {
			row := w.to[(first+c)*size:][:size]
			for j := range row {
				row[j] = out[j*width+c]
			}
		}
	}
	return w.to
}

// addSums adds the power of scattered samples' direct sums, over the points of the axes from a given one on.
func (l *lattice) addSums(dst []float64, x []complex128, axis int) {
	size, turned := l.sizes[axis], make([]complex128, max(len(x), l.sizes[axis]))
	if axis == len(l.sizes)-1 {
		vec.Dots(turned[:size], x, l.phasors[axis], len(x))
		vec.AddPower(dst, turned[:size])
		return
	}
	for j := range size {
		copy(turned, l.phasors[axis][j*len(x):][:len(x)])
		vec.Conjugate(turned)
		vec.Mul(turned[:len(x)], turned, x)
		l.addSums(dst[j*len(dst)/size:][:len(dst)/size], turned[:len(x)], axis+1)
	}
}

// maxima calls use on each point whose value exceeds least, and those of its neighbours along every axis. A parabola
// through the logarithms along each axis gives the place and the height of the peak.
func (l *lattice) maxima(values []float64, least float64, use func(model.Peak)) {
points:
	for at := vec.Above(values, least); at < len(values); at += 1 + vec.Above(values[at+1:], least) {
		value := values[at]
		var peak model.Peak
		var sides [model.MaxDims][2]float64
		for axis, stride := len(l.sizes)-1, 1; axis >= 0; axis, stride = axis-1, stride*l.sizes[axis] {
			size := l.sizes[axis]
			j := at / stride % size
			below, above := values[at+((j+size-1)%size-j)*stride], values[at+((j+1)%size-j)*stride]
			if l.phasors != nil && j == size/2 { // scattered samples' frequencies do not wrap round
				below = 0
			} else if l.phasors != nil && j == size/2-1 {
				above = 0
			}
			if below >= value || above > value {
				continue points
			}
			peak.At[axis], sides[axis] = float64(j), [2]float64{below, above}
		}
		var lift float64
		for axis := range l.sizes {
			if side := sides[axis]; min(side[0], side[1]) > value/100 {
				below, above := math.Log(side[0]/value), math.Log(side[1]/value)
				shift := (below - above) / (2 * (below + above))
				peak.At[axis], lift = peak.At[axis]+shift, lift+shift*(above-below)/4
			}
			peak.At[axis] = l.frequency(axis, peak.At[axis])
		}
		peak.Height = value * min(math.Exp(lift), 1/l.loss)
		use(peak)
	}
}
