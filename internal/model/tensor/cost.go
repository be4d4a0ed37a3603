package tensor

import (
	"math"
	"slices"
	"sync"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// weight is a model.Cost that a scanner can divide by.
type weight interface {
	model.Cost
	// grid returns the model on the rows of W.
	grid() *Model
	// minima returns points near which q has its narrow minima.
	minima() []model.Line
	// divide turns a power at each point of a scan into its ratio to q. Ratios that are below least may be rough.
	divide(power []float64, least float64)
}

// smallestCost is the share of its trace below which q, a difference of such terms, is rounding error.
const smallestCost = 1e-16

// cost is the weight of a model.LowRank matrix.
type cost struct {
	model.LowRank
	// rows is the model on the rows of W.
	rows *Model
	// dips lists the points near which q has its narrow minima. If it is nil they must be sought.
	dips []model.Line
	// onLattice has q at each point of a scan, unless it is constant.
	onLattice func() []float64
}

func (m *Model) newCost(w model.LowRank, dips []model.Line) *cost {
	c := &cost{LowRank: w, rows: m.rows, dips: dips}
	c.onLattice = sync.OnceValue(func() []float64 {
		q := m.lattice().spectrum(nil, c.G, new(workspace))
		for i, power := range q {
			q[i] = max(c.Level*float64(c.Rows)+c.Weight*power, smallestCost*c.Trace())
		}
		return q
	})
	return c
}

func (c *cost) grid() *Model { return c.rows }

func (c *cost) minima() (dips []model.Line) {
	if c.dips != nil || c.IsConstant() {
		return c.dips
	}
	inverses := slices.Clone(c.onLattice())
	for i, q := range inverses {
		inverses[i] = 1 / q
	}
	c.rows.lattice().maxima(inverses, 2/c.Trace(), func(p model.Peak) { dips = append(dips, model.Line{At: p.At}) })
	return dips
}

func (c *cost) divide(power []float64, _ float64) {
	if c.IsConstant() {
		vec.Scale(power, 1/c.Trace())
		return
	}
	for i, q := range c.onLattice() {
		power[i] /= q
	}
}

// newNorm returns the cost whose q is an atom's energy in the samples.
func (m *Model) newNorm() *cost {
	w := model.LowRank{Rows: m.shape.Order, Level: float64(m.shape.Samples) / float64(m.shape.Order)}
	if m.sensing != nil {
		w.Level, w.Weight, w.G = 0, 1, slices.Clone(m.sensing)
		vec.Conjugate(w.G)
	}
	return m.newCost(w, []model.Line{})
}

// CostOfAtoms implements model.Dictionary.
func (m *Model) CostOfAtoms(atoms []model.Line, powers []float64, epsilon float64) (model.Cost, bool) {
	if m.lengths != nil {
		return m.newAtomCost(atoms, powers, epsilon)
	}
	w, ok := m.inverseOfAtoms(atoms, powers, epsilon)
	return m.newCost(w, append([]model.Line{}, atoms...)), ok
}

func (m *Model) inverseOfAtoms(atoms []model.Line, powers []float64, epsilon float64) (model.LowRank, bool) {
	basis := model.NewExplicit(&columns{Model: m.rows}, m.rows.shape, nil)
	basis.Set(atoms)
	return model.InverseOfAtoms(basis.Atoms(), m.shape.Order, powers, epsilon)
}

// CostOfRows implements model.Dictionary.
func (m *Model) CostOfRows(w []complex128) model.Cost {
	low := model.Factored(w, m.shape.Samples)
	low.G, low.Rows = m.lift(new([]complex128), low.G), m.shape.Order
	return m.newCost(low, nil)
}

// Accepts implements model.Dictionary.
func (m *Model) Accepts(q model.Cost) bool {
	if w, ok := q.(weight); ok {
		return w.grid() == m.rows || m.lengths != nil && slices.Equal(w.grid().lengths, m.lengths)
	}
	return q != nil && q.IsConstant() && q.Order() == m.shape.Order
}

// Shortfall implements model.Dictionary. The atoms of a grid's discrete Fourier transform fit any of its cells, and
// the inequality of Cauchy and Schwarz bounds their cost.
func (m *Model) Shortfall(q model.Cost) float64 {
	if m.lengths == nil || m.sensing != nil {
		return math.Inf(1)
	}
	return math.Sqrt(q.Trace())
}

// Distance implements model.Dictionary.
func (m *Model) Distance(first, second []model.Line, firstRows, secondRows []complex128) (difference, energy float64) {
	return model.DistanceOnSamples(m.rows, first, second, firstRows, secondRows)
}

// Jets implements model.Cost.
func (c *cost) Jets(dst []model.Jet, atoms []model.Line, scratch *model.Scratch) {
	p := model.State[probe](scratch)
	p.set(c.rows, atoms)
	dst = dst[:len(atoms)]
	p.spectrum(dst, c.G)
	for k, jet := range dst {
		dst[k] = model.Jet{Value: c.Level * float64(c.Rows)}.Plus(c.Weight, jet)
	}
}

// probe evaluates spectra on the rows of W at some atoms.
type probe struct {
	rows    *Model
	basis   model.Basis
	moments model.Moments
}

func (p *probe) set(rows *Model, atoms []model.Line) {
	if p.rows != rows {
		p.rows, p.basis = rows, rows.Basis(p.basis)
	}
	p.basis.Set(atoms)
}

// spectrum sets the jets of ‖aᴴv‖².
func (p *probe) spectrum(dst []model.Jet, v []complex128) {
	if clear(dst); len(v) > 0 && len(dst) > 0 {
		p.basis.Moments(&p.moments, v)
		p.moments.Jets(dst, p.rows.shape.Dims)
	}
}
