package model

import (
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// Basis is the M×K matrix A of some lines' atoms, and the M×J matrix A′ of their derivatives. It is not safe for
// concurrent use.
type Basis interface {
	// Set changes the lines.
	Set(lines []Line)
	// Layout describes the columns. It is valid until the next Set.
	Layout() *Layout
	// Correlate returns Aᴴx for each snapshot of x, in dst if it fits.
	Correlate(dst, x []complex128) []complex128
	// Moments correlates x with A and its derivatives.
	Moments(dst *Moments, x []complex128)
	// Residual returns y − As for each snapshot, in dst if it fits. dst must not be y.
	Residual(dst, y, s []complex128) []complex128
	// Gram sets g.Plain. Derive then sets the other two.
	Gram(g *Gram)
	Derive(g *Gram)
	// Conjugate returns the conjugate of A by rows, valid until the next Set.
	Conjugate() []complex128
	// Jacobian returns [A A′] by rows, in dst if it fits.
	Jacobian(dst []complex128) []complex128
}

// Layout describes the columns of a Basis.
type Layout struct {
	// Atoms has each line's own atom, in the lines' order, and then any others. Owners has each one's line.
	Atoms  []Line
	Owners []int
	// Slopes describes A′: every atom along the first scanned parameter, then along each further one, and then the
	// other free parameters. A derivative is along the step that Move takes from the atom's line.
	Slopes []Slope

	// slopesOf has each atom's places among the slopes, and images has the place of its mirror image. −1 is none. They
	// are empty until they are needed.
	slopesOf [][MaxParams]int
	images   []int
}

// SlopesOf returns the places among the Slopes of an atom's own, by parameter, with −1 for those that it lacks.
func (l *Layout) SlopesOf(atom int) *[MaxParams]int {
	if len(l.images) == 0 {
		l.index()
	}
	return &l.slopesOf[atom]
}

// Image returns the place of the mirror image of a line's own atom, or −1 if it has none.
func (l *Layout) Image(line int) int {
	if len(l.images) == 0 {
		l.index()
	}
	return l.images[line]
}

func (l *Layout) index() {
	l.slopesOf = vec.Resize(l.slopesOf, len(l.Atoms))
	for atom, owner := range l.Owners {
		l.slopesOf[atom] = [MaxParams]int{-1, -1, -1, -1, -1, -1, -1, -1}
		if l.images = append(l.images, -1); owner != atom {
			l.images[owner] = atom
		}
	}
	for j, s := range l.Slopes {
		l.slopesOf[s.Atom][s.Param] = j
	}
}

// Slope is an atom's derivative along one parameter.
type Slope struct{ Atom, Param int }

// Set makes the layout that of one atom for each line.
func (l *Layout) Set(lines []Line, dims int) {
	l.Atoms, l.Owners = append(l.Atoms[:0], lines...), slices.Grow(l.Owners[:0], len(lines))
	for i := range lines {
		l.Owners = append(l.Owners, i)
	}
	l.setSlopes(dims)
}

func (l *Layout) setSlopes(dims int) {
	l.Slopes, l.images = slices.Grow(l.Slopes[:0], len(l.Atoms)), l.images[:0]
	free := Params(1<<dims - 1)
	for i := range l.Atoms {
		free |= l.Atoms[i].Free
	}
	for p := 0; free>>p != 0; p++ {
		for i := range l.Atoms {
			if p < dims || l.Atoms[i].Free.Has(p) {
				l.Slopes = append(l.Slopes, Slope{i, p})
			}
		}
	}
}

// Moments holds Aᴴx, A′ᴴx and A″ᴴx, each a snapshot at a time. A″ has every atom's second derivative in each
// Pair of scanned parameters in turn.
type Moments struct {
	Plain, First, Second []complex128
	// Storage backs the three.
	Storage []complex128
}

// Cut makes the three moments of so many snapshots follow each other in Storage.
func (m *Moments) Cut(l *Layout, dims, snapshots int) {
	plain, first := snapshots*len(l.Atoms), snapshots*len(l.Slopes)
	m.Storage = vec.Resize(m.Storage, plain+first+plain*Pairs(dims))
	m.Plain, m.First, m.Second = m.Storage[:plain], m.Storage[plain:plain+first], m.Storage[plain+first:]
}

// Jets sets dst[k] to the jet of ‖a_kᴴx‖², for a basis with no other slopes than the scanned ones.
func (m *Moments) Jets(dst []Jet, dims int) {
	clear(dst)
	k := len(dst)
	for l := 0; l*k < len(m.Plain); l++ {
		first, second := m.First[l*dims*k:], m.Second[l*Pairs(dims)*k:]
		for i, b := range m.Plain[l*k:][:k] {
			jet := &dst[i]
			jet.Value += vec.Abs2(b)
			for p := range dims {
				b1 := first[p*k+i]
				jet.Slope[p] += 2 * vec.Inner(b, b1)
				jet.Curvature[p] += 2 * (vec.Inner(b, second[p*k+i]) + vec.Abs2(b1))
			}
			for p := range dims {
				for q := range p {
					pair := Pair(p, q, dims)
					jet.Curvature[pair] += 2 * (vec.Inner(b, second[pair*k+i]) + vec.Inner(first[q*k+i], first[p*k+i]))
				}
			}
		}
	}
}

// Gram holds AᴴA, AᴴA′ and A′ᴴA′ in full, by rows.
type Gram struct {
	Plain, Mixed, Derived []complex128
	// Complete says that all three are set, so that Derive has nothing to do.
	Complete bool
	// Approximate says that they are only near the true ones, so that amplitudes need iteration. A caller sets it
	// to allow that, and so may a Basis whose exact matrices would cost too much.
	Approximate bool
}

// Cut sets all three from the Gram matrix of [A A′], which has the given size, for k atoms.
func (g *Gram) Cut(whole []complex128, k, size int) {
	g.Plain, g.Mixed, g.Derived, g.Complete = g.Plain[:0], g.Mixed[:0], g.Derived[:0], true
	for i := range size {
		if row := whole[i*size:][:size]; i < k {
			g.Plain, g.Mixed = append(g.Plain, row[:k]...), append(g.Mixed, row[k:]...)
		} else {
			g.Derived = append(g.Derived, row[k:]...)
		}
	}
}
