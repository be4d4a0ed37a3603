package model

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// Each derivative of a series' atom is that atom times a polynomial in time, of degree 2 at most. So all the moments
// and Gram matrices follow from sums over the atoms times 1, t and t², and no derivative need be formed.

// Powers is the number of those.
const Powers = 3

// FromPowers turns the sums Σ conj(a)·tᵖ·x into moments by the frequency. They are in Storage a power at a time, and
// then a snapshot at a time.
func (m *Moments) FromPowers() {
	n := len(m.Storage) / Powers
	m.Plain, m.First, m.Second = m.Storage[:n], m.Storage[n:2*n], m.Storage[2*n:]
	vec.Turn(m.First, m.First, -2i*math.Pi)
	vec.Scale(vec.Floats(m.Second), -4*math.Pi*math.Pi)
}

// Place copies the moments by the frequency of some of a layout's atoms to those atoms' places. It derives from them
// the moments by decay and drift, given the first sample's time.
func (m *Moments) Place(l *Layout, part *Moments, places []int, first float64) {
	k, n := len(l.Atoms), len(l.Slopes)
	for at, plain := range part.Plain {
		snapshot, atom := at/len(places), places[at%len(places)]
		m.Plain[snapshot*k+atom], m.Second[snapshot*k+atom] = plain, part.Second[at]
		bySlope := [Powers]complex128{
			Frequency: part.First[at],
			Decay:     vec.Times(first, plain) - part.First[at]*(0.5i/math.Pi),
			Drift:     part.Second[at] * (0.25i / math.Pi),
		}
		for p, slope := range l.SlopesOf(atom)[:Powers] {
			if slope >= 0 {
				m.First[snapshot*n+slope] = bySlope[p]
			}
		}
	}
}

// Overlap holds Σ conj(tᵖ·a)·t^q·b for two atoms, by p and then q.
type Overlap [Powers][Powers]complex128

// Degree returns the highest power of time in an atom's slopes.
func (l *Layout) Degree(atom int) int {
	if l.Atoms[atom].Free.Has(Drift) {
		return 2
	}
	return 1
}

// Resize gives all three matrices the size of a layout, for SetPair to fill.
func (g *Gram) Resize(l *Layout) {
	k, n := len(l.Atoms), len(l.Slopes)
	g.Plain, g.Mixed, g.Derived = vec.Resize(g.Plain, k*k), vec.Resize(g.Mixed, k*n), vec.Resize(g.Derived, n*n)
	g.Complete = true
}

// SetPair sets all the entries of two atoms and of their mirror images, given the first sample's time. direct is their
// overlap, and crossed that of the first one's conjugate with the second, which only mirror images need.
func (g *Gram) SetPair(l *Layout, i, j int, direct, crossed *Overlap, first float64) {
	g.setOverlap(l, i, j, direct, first)
	left, right := l.Image(i), l.Image(j)
	if left >= 0 {
		g.setOverlap(l, left, j, crossed, first)
	}
	if right >= 0 && i != j {
		g.setOverlap(l, i, right, crossed.conjugate(), first)
	}
	if left >= 0 && right >= 0 {
		g.setOverlap(l, left, right, direct.conjugate(), first)
	}
}

func (o Overlap) conjugate() *Overlap {
	for p := range o {
		o[p] = [Powers]complex128{vec.Conj(o[p][0]), vec.Conj(o[p][1]), vec.Conj(o[p][2])}
	}
	return &o
}

func (g *Gram) setOverlap(l *Layout, i, j int, o *Overlap, first float64) {
	k, n := len(l.Atoms), len(l.Slopes)
	left, right := l.SlopesOf(i), l.SlopesOf(j)
	// derive returns the sum for an atom's slope from those for its powers. On the left, the sign is −1.
	derive := func(param int, sign float64, by0, by1, by2 complex128) complex128 {
		switch param {
		case Frequency:
			return vec.Times(2*math.Pi*sign, complex(-imag(by1), real(by1)))
		case Decay:
			return vec.Times(first, by0) - by1
		}
		return vec.Times(math.Pi*sign, complex(-imag(by2), real(by2)))
	}
	g.Plain[i*k+j], g.Plain[j*k+i] = o[0][0], vec.Conj(o[0][0])
	for p, row := range left[:Powers] {
		if row < 0 {
			continue
		}
		by0, by1 := derive(p, -1, o[0][0], o[1][0], o[2][0]), derive(p, -1, o[0][1], o[1][1], o[2][1])
		by2 := derive(p, -1, o[0][2], o[1][2], o[2][2])
		g.Mixed[j*n+row] = vec.Conj(by0)
		for q, column := range right[:Powers] {
			if column >= 0 {
				v := derive(q, 1, by0, by1, by2)
				g.Derived[row*n+column], g.Derived[column*n+row] = v, vec.Conj(v)
			}
		}
	}
	for q, column := range right[:Powers] {
		if column >= 0 {
			g.Mixed[i*n+column] = derive(q, 1, o[0][0], o[0][1], o[0][2])
		}
	}
}

// SeriesColumns gives any series the derivatives of its atoms, as Columns.
type SeriesColumns struct{ Series }

// Slope implements Columns. dst may be the atom itself.
func (c SeriesColumns) Slope(dst, atom []complex128, _ Point, p int) {
	times, _ := c.Times()
	switch p {
	case Frequency:
		vec.Weigh(dst, atom, times)
		vec.Turn(dst, dst, 2i*math.Pi)
	case Decay:
		for i, t := range times {
			dst[i] = vec.Times(times[0]-t, atom[i])
		}
	default:
		for i, t := range times {
			dst[i] = complex(0, math.Pi*t*t) * atom[i]
		}
	}
}

// Curvature implements Columns.
func (c SeriesColumns) Curvature(dst, atom []complex128, at Point, _, _ int) {
	c.Slope(dst, atom, at, Frequency)
	c.Slope(dst, dst, at, Frequency)
}
