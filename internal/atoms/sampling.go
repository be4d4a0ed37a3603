// Package atoms applies the steering matrix A of a few frequencies to samples
// on a gappy grid, and finds the peaks of their spectrum.
//
// Positions count from the middle of the samples, which decouples a line's
// phase from its frequency. Data is stored a snapshot at a time: snapshot l of
// M samples starts at l·M, and its K amplitudes at l·K.
package atoms

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/kernel/fft"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// smallSamples is the number of samples up to which sums over them are cheaper
// than interpolating a transform.
const smallSamples = 128

// Sampling is a set of positions on a grid. It is not safe for concurrent use.
type Sampling struct {
	// Length is the grid's length, and Centre the index of position 0.
	Length, Centre int
	// Positions are the samples' indices less Centre, and Omega is 2π times them.
	Positions []int
	Omega     []float64
	// Aperture is the length of a full record that resolves as well as this one.
	Aperture float64

	// A sample's atom is the product of a row for its block of positions and a
	// row for its offset in the block.
	blockSize int
	offsets   []int32
	starts    []int // block h holds samples starts[h] to starts[h+1]

	plan     *fft.Sparse
	mask     *trig.Table
	sidelobe *Peak
}

// NewSampling returns the sampling of ascending indices on a grid of the given length.
func NewSampling(length int, indices []int) *Sampling {
	m := len(indices)
	span := indices[m-1] - indices[0] + 1
	s := &Sampling{
		Length: length, Centre: indices[0] + span/2,
		Positions: make([]int, m), Omega: make([]float64, m), offsets: make([]int32, m),
	}
	shift := (bits.Len(uint(span)) + 1) / 2
	if m > smallSamples {
		shift = min(shift+1, bits.Len(uint(32*span/m)))
	}
	s.blockSize = 1 << shift
	var sum, squares float64
	for i, index := range indices {
		t := index - s.Centre
		s.Positions[i], s.Omega[i] = t, 2*math.Pi*float64(t)
		sum, squares = sum+float64(t), squares+float64(t)*float64(t)
		s.offsets[i] = int32((index - indices[0]) & (s.blockSize - 1))
		for len(s.starts) <= (index-indices[0])>>shift {
			s.starts = append(s.starts, i)
		}
	}
	s.starts = append(s.starts, m)
	mean := sum / float64(m)
	s.Aperture = math.Sqrt(12*(squares/float64(m)-mean*mean) + 1)
	return s
}

// Count returns the number of samples.
func (s *Sampling) Count() int { return len(s.Positions) }

// Small reports whether the steering matrix is formed explicitly.
func (s *Sampling) Small() bool { return s.Count() <= smallSamples }

// WorthPooling reports whether the workspace for so many values is small enough
// to keep for the next problem. Fresh memory costs a tenth of the time.
func (s *Sampling) WorthPooling(values int) bool { return s.Length*(values/s.Count()) <= 1<<18 }

// Plan returns the transform on which spectra are scanned. Short grids are
// oversampled more, since that costs them little.
func (s *Sampling) Plan() *fft.Sparse {
	if s.plan == nil {
		s.plan = fft.For(max(4*s.Length, min(8*s.Length, 1<<13), min(16*s.Length, 1<<11))).At(s.Positions)
	}
	return s.plan
}

// maskTransform is the table whose value at f − g is a(f)ᴴa(g).
func (s *Sampling) maskTransform() *trig.Table {
	if s.mask == nil {
		s.mask = new(trig.Table)
		s.loadMask(s.mask)
	}
	return s.mask
}

func (s *Sampling) loadMask(table *trig.Table) {
	table.Load(s.Plan(), slices.Repeat([]complex128{1}, s.Count()))
}

var spareTables = sync.Pool{New: func() any { return new(trig.Table) }}

// Sidelobe returns the largest |a(f)ᴴa(g)|/M over frequencies at least two
// Fourier bins apart, and their distance. Periodic gaps bring it near 1.
func (s *Sampling) Sidelobe() Peak {
	if s.sidelobe == nil {
		peak := s.findSidelobe()
		s.sidelobe = &peak
	}
	return *s.sidelobe
}

func (s *Sampling) findSidelobe() Peak {
	var mask *trig.Table
	if s.Small() { // nothing else needs the table
		mask = spareTables.Get().(*trig.Table)
		defer spareTables.Put(mask)
		s.loadMask(mask)
	} else {
		mask = s.maskTransform()
	}
	grid := mask.Grid()
	var highest Peak
	for j := int(2 * float64(len(grid)) / s.Aperture); j <= len(grid)/2; j++ {
		if power := vec.Abs2(grid[j]); power > highest.Height {
			highest = Peak{float64(j) / float64(len(grid)), power}
		}
	}
	if highest.Height > 0 { // one Newton step on |b|² finds the top between the grid's points
		var jet trig.Jet
		if jet.AddSquare(mask.At(highest.Frequency)); jet.Curvature < 0 {
			move := max(-1/float64(len(grid)), min(1/float64(len(grid)), -jet.Slope/jet.Curvature))
			b, _, _ := mask.At(highest.Frequency + move)
			highest = Peak{highest.Frequency + move, vec.Abs2(b)}
		}
	}
	return Peak{highest.Frequency, math.Sqrt(highest.Height) / float64(s.Count())}
}

// Uncentre returns the amplitude at index 0 of a line whose amplitude at
// position 0 is given.
func (s *Sampling) Uncentre(amplitude complex128, f float64) complex128 {
	return amplitude * trig.Phasor(-f, float64(s.Centre))
}

// RowEnergy returns Σ |x[l·stride + k]|² over the snapshots l.
func RowEnergy(x []complex128, k, stride int) (sum float64) {
	for ; k < len(x); k += stride {
		sum += vec.Abs2(x[k])
	}
	return sum
}

// Snapshots returns the columns of a matrix one after the other, in dst if they fit.
func Snapshots(dst []complex128, a mat.CMatrix) []complex128 {
	rows, cols := a.Dims()
	dst = vec.Resize(dst, rows*cols)
	for i := range rows {
		for l := range cols {
			dst[l*rows+i] = a.At(i, l)
		}
	}
	return dst
}

// Matrix undoes Snapshots. It returns nil for a matrix with no rows.
func Matrix(x []complex128, rows int) *mat.CDense {
	if rows == 0 {
		return nil
	}
	cols := len(x) / rows
	entries := make([]complex128, len(x))
	for l := range cols {
		for i, v := range x[l*rows:][:rows] {
			entries[i*cols+l] = v
		}
	}
	return mat.NewCDense(rows, cols, entries)
}
