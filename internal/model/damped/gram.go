package damped

import (
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// gramWorkspace is the memory in which a basis works out its Gram matrices.
type gramWorkspace struct {
	// window is the series' basis for the steady atoms and their mirror images, which have the given places.
	window       model.Basis
	windowGram   model.Gram
	windowLines  []model.Line
	windowPlaces []int
	// lent holds two atoms that are formed only for their overlap, and lentAtoms says which, from 1.
	lent       [2][]complex128
	lentAtoms  [2]int
	quadrature quadrature
}

func (b *basis) Gram(g *model.Gram) {
	if !b.MirroredGram(g, &b.layout) {
		b.steady.Gram(g)
	}
}

func (b *basis) Derive(g *model.Gram) {
	if b.allSteady {
		b.steady.Derive(g)
	}
}

// MirroredGram implements model.Mirroring.
func (b *basis) MirroredGram(g *model.Gram, l *model.Layout) bool {
	if b.allSteady {
		return false
	}
	if b.needsQuadrature(g) {
		// Its steady atoms differ a little from the window's, and the matrices must stay positive definite.
		alone := b.model.Sidelobe().Height < lowSidelobe
		if b.quadrature.gram(b.model, l, g, alone); !alone {
			b.setSteadyPairs(g, l)
		}
		return true
	}
	g.Resize(l)
	b.setSteadyPairs(g, l)
	times, _ := b.model.Times()
	b.lentAtoms = [2]int{}
	for i, left := range b.layout.Atoms {
		for j, right := range b.layout.Atoms {
			if !isSteady(right) && (j >= i || isSteady(left)) {
				direct, crossed := b.overlap(i, j, l.Image(i) >= 0 || l.Image(j) >= 0)
				g.SetPair(l, i, j, &direct, &crossed, times[0])
			}
		}
	}
	return true
}

// needsQuadrature reports whether exact sums would cost more than quadrature with the iteration that it needs, and
// whether the gaps allow that.
func (b *basis) needsQuadrature(g *model.Gram) bool {
	m, steady := b.model, 0
	for _, atom := range b.layout.Atoms {
		if isSteady(atom) {
			steady++
		}
	}
	if m.panels == nil || len(b.formed.places) == 0 || len(b.formed.places) <= fewFormed && !g.Approximate &&
		steady*m.shape.Samples <= manyEntries {
		return false
	}
	return m.Sidelobe().Height < lowSidelobe || g.Approximate || steady*m.shape.Samples > manyEntries
}

// setSteadyPairs sets the entries of all pairs of steady atoms, which the series has at little cost.
func (b *basis) setSteadyPairs(g *model.Gram, l *model.Layout) {
	b.windowLines, b.windowPlaces = b.windowLines[:0], b.windowPlaces[:0]
	for i, atom := range l.Atoms {
		if isSteady(atom) {
			b.windowLines, b.windowPlaces = append(b.windowLines, atom), append(b.windowPlaces, i)
		}
	}
	if len(b.windowLines) == 0 {
		return
	}
	own, k, n := &b.windowGram, len(l.Atoms), len(l.Slopes)
	b.window.Set(b.windowLines)
	b.window.Gram(own)
	b.window.Derive(own)
	for row, i := range b.windowPlaces { // an atom's slope by its frequency has the atom's own number
		for column, j := range b.windowPlaces {
			at := row*len(b.windowPlaces) + column
			g.Plain[i*k+j], g.Mixed[i*n+j], g.Derived[i*n+j] = own.Plain[at], own.Mixed[at], own.Derived[at]
		}
	}
}

// overlap returns that of two atoms, and if asked that of the first one's mirror image with the second.
func (b *basis) overlap(i, j int, mirrored bool) (direct, crossed model.Overlap) {
	var dots, plain [vec.MostPowers]complex128
	count := 1 + b.layout.Degree(i) + b.layout.Degree(j)
	if count > model.Powers || !b.closedForm(dots[:], b.layout.Atoms[i].At, b.layout.Atoms[j].At) ||
		mirrored && !b.closedForm(plain[:], model.Mirror(b.layout.Atoms[i].At), b.layout.Atoms[j].At) {
		var sums [vec.MostPowers]vec.Products
		times, _ := b.model.Times()
		left := b.atom(i, 0)
		right := left
		if j != i {
			right = b.atom(j, 1)
		}
		vec.PowerSums(sums[:count], left, right, times)
		for p := range count {
			dots[p], plain[p] = sums[p].Dot(), sums[p].Plain()
		}
	}
	for p := range model.Powers {
		direct[p], crossed[p] = [model.Powers]complex128(dots[p:]), [model.Powers]complex128(plain[p:])
	}
	return direct, crossed
}

// closedForm sets the sums of two atoms' product times the powers of time, and reports whether it could.
func (b *basis) closedForm(dst []complex128, left, right model.Point) bool {
	if b.model.pieces == nil || left[model.Drift] != right[model.Drift] {
		return false
	}
	sums, ok := b.model.pieces.Overlap(left, right)
	copy(dst, sums[:])
	return ok
}

// atom returns one of the basis's own. If it has no column, it is formed in one of the two that are lent.
func (b *basis) atom(i, slot int) []complex128 {
	m := b.model.shape.Samples
	if at := slices.Index(b.formed.places, i); at >= 0 {
		return b.columns.from(at)[:m]
	}
	if b.lentAtoms[slot] != i+1 {
		b.lent[slot], b.lentAtoms[slot] = vec.Resize(b.lent[slot], m), i+1
		b.model.Atom(b.lent[slot], b.layout.Atoms[i].At)
	}
	return b.lent[slot]
}
