package scattered

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/parallel"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// atomCost is the cost of W = (APAᴴ + εI)⁻¹ = (I − AS⁻¹Aᴴ)/ε, where S = AᴴA + εP⁻¹, by Woodbury's identity.
type atomCost struct {
	*sampling
	epsilon float64
	atoms   []model.Line
	factor  []complex128 // U, where UᴴU = S
	// norm is ‖a‖², with the same error as the products that are subtracted from it.
	norm float64
	// columns is AU⁻¹, a column at a time, if the model is small.
	columns []complex128
}

// rowCost is the cost of a W that is given entry by entry.
type rowCost struct {
	*sampling
	matrix []complex128
	trace  float64
}

// CostOfAtoms implements model.Dictionary.
func (m *Model) CostOfAtoms(atoms []model.Line, powers []float64, epsilon float64) (model.Cost, bool) {
	k, samples := len(atoms), len(m.times)
	c := &atomCost{sampling: m.sampling, epsilon: epsilon, atoms: slices.Clone(atoms), norm: float64(samples)}
	if k == 0 {
		return c, true
	}
	var gram model.Gram
	basis := m.Basis(nil)
	basis.Set(atoms)
	basis.Gram(&gram)
	c.factor, c.norm = gram.Plain, real(gram.Plain[0])
	for i, power := range powers {
		c.factor[i*k+i] += complex(epsilon/power, 0)
	}
	if !dense.Cholesky(c.factor, k) {
		return nil, false
	}
	if m.small() {
		c.columns = c.whitened()
		vec.Conjugate(c.columns)
	}
	return c, true
}

// CostOfRows implements model.Dictionary.
func (m *Model) CostOfRows(w []complex128) model.Cost {
	c := &rowCost{sampling: m.sampling, matrix: w}
	for i := range m.times {
		c.trace += real(w[i*(len(m.times)+1)])
	}
	return c
}

// Accepts implements model.Dictionary.
func (m *Model) Accepts(cost model.Cost) bool {
	switch c := cost.(type) {
	case *atomCost:
		return m.same(c.sampling)
	case *rowCost:
		return m.same(c.sampling)
	}
	return cost != nil && cost.IsConstant() && cost.Order() == len(m.times)
}

func (s *sampling) same(other *sampling) bool {
	return s == other || slices.Equal(s.times, other.times) && slices.Equal(s.scales, other.scales)
}

// Shortfall implements model.Dictionary. A band's atoms need not span the samples, and never do where times repeat.
func (*Model) Shortfall(model.Cost) float64 { return math.Inf(1) }

// Distance implements model.Dictionary.
func (m *Model) Distance(first, second []model.Line, firstRows, secondRows []complex128) (difference, energy float64) {
	if len(first)+len(second) == 0 {
		return 0, 0
	}
	snapshots := (len(firstRows) + len(secondRows)) / (len(first) + len(second))
	basis := m.Basis(nil)
	subtract := func(y []complex128, atoms []model.Line, rows []complex128, sign float64) []complex128 {
		amplitudes := make([]complex128, len(rows))
		for at, v := range rows {
			k := at / snapshots
			amplitudes[at%snapshots*len(atoms)+k] = vec.Times(sign, v*vec.Conj(m.Origin(atoms[k].At)))
		}
		basis.Set(atoms)
		return basis.Residual(nil, y, amplitudes)
	}
	signal := subtract(make([]complex128, snapshots*len(m.times)), first, firstRows, -1)
	return vec.Energy(subtract(signal, second, secondRows, 1)), vec.Energy(signal)
}

func (c *atomCost) Order() int       { return len(c.times) }
func (c *atomCost) Trace() float64   { return float64(len(c.times)) / c.epsilon }
func (c *atomCost) IsConstant() bool { return len(c.atoms) == 0 }

// whitened returns U⁻ᴴAᴴ, by rows.
func (c *atomCost) whitened() []complex128 {
	m := len(c.times)
	a := make([]complex128, len(c.atoms)*m)
	for k, atom := range c.atoms {
		c.Atom(a[k*m:][:m], atom.At)
	}
	vec.Conjugate(a)
	dense.Forward(c.factor, len(c.atoms), a, m)
	return a
}

func (c *atomCost) Matrix() []complex128 {
	m, k := len(c.times), len(c.atoms)
	w, whitened := make([]complex128, m*m), c.whitened()
	dense.AddGram(w, -1/c.epsilon, whitened, whitened, k, m)
	for i := range m {
		w[i*m+i] = complex(real(w[i*m+i])+1/c.epsilon, 0)
	}
	dense.Mirror(w, m)
	return w
}

type costScratch struct{ products, columns []complex128 }

// Jets takes a few points at a time, so that their work stays in one core's cache.
func (c *atomCost) Jets(dst []model.Jet, points []model.Line, scratch *model.Scratch) {
	const batch = 16
	s, k, n := model.State[costScratch](scratch), len(c.atoms), len(points)
	batches, room := (n+batch-1)/batch, 0
	if c.small() {
		room = 3*len(c.times) + k
	}
	s.products, s.columns = vec.Resize(s.products, 3*k*n), vec.Resize(s.columns, batches*room)
	parallel.ForWork(batches, k*(k+200)*n, func(b int) {
		from, to := b*batch, min(n, (b+1)*batch)
		products := s.products[3*k*from : 3*k*to]
		if c.small() {
			c.sumProducts(products, points[from:to], s.columns[b*room:][:room])
		} else {
			c.readProducts(products, points[from:to])
			dense.Forward(c.factor, k, products, 3*(to-from))
		}
		c.jetsOf(dst[from:to], products)
	})
}

// readProducts sets row k of dst to a_kᴴ[a a′ a″] for each point in turn, from the window.
func (c *atomCost) readProducts(dst []complex128, points []model.Line) {
	r := c.window.reader()
	for _, atom := range c.atoms {
		for _, p := range points {
			w, w1, w2 := r.at(atom.At[0] - p.At[0])
			dst[0], dst[1], dst[2], dst = w, -w1, w2, dst[3:]
		}
	}
}

// sumProducts is readProducts for the columns of AU⁻¹, by sums over the samples. It needs room for three columns
// and a row.
func (c *atomCost) sumProducts(dst []complex128, points []model.Line, room []complex128) {
	m, row := len(c.times), room[3*len(c.times):]
	for j, p := range points {
		c.derivatives(room, p.At)
		for order := range 3 {
			vec.Dots(row, room[order*m:][:m], c.columns, m)
			for k, v := range row {
				dst[3*(k*len(points)+j)+order] = v
			}
		}
	}
}

// derivatives sets dst to a, a′ and a″, one after the other.
func (s *sampling) derivatives(dst []complex128, at model.Point) {
	m := len(s.times)
	s.Atom(dst[:m], at)
	for order := 1; order < 3; order++ {
		derived := dst[order*m:][:m]
		vec.Weigh(derived, dst[(order-1)*m:], s.times)
		vec.Turn(derived, derived, 2i*math.Pi)
	}
}

// jetsOf sets the jets of some points from their products with the columns of AU⁻¹.
func (c *atomCost) jetsOf(dst []model.Jet, products []complex128) {
	width := 3 * len(dst)
	for j := range dst {
		var inside trig.Jet // of the energy that the atoms explain
		for at := 3 * j; at < len(products); at += width {
			inside.AddSquare(products[at], products[at+1], products[at+2])
		}
		dst[j] = model.Jet{Value: (c.norm - inside.Value) / c.epsilon}
		dst[j].Slope[0], dst[j].Curvature[0] = -inside.Slope/c.epsilon, -inside.Curvature/c.epsilon
	}
}

func (c *rowCost) Order() int           { return len(c.times) }
func (c *rowCost) Trace() float64       { return c.trace }
func (c *rowCost) IsConstant() bool     { return false }
func (c *rowCost) Matrix() []complex128 { return slices.Clone(c.matrix) }

func (c *rowCost) Jets(dst []model.Jet, points []model.Line, scratch *model.Scratch) {
	s, m := model.State[costScratch](scratch), len(c.times)
	s.columns, s.products = vec.Resize(s.columns, 3*m), vec.Resize(s.products, 2*m)
	a, a1, a2 := s.columns[:m], s.columns[m:2*m], s.columns[2*m:]
	for j, p := range points {
		c.derivatives(s.columns, p.At)
		// The conjugate of a column times W's rows is the conjugate of W times that column.
		vec.Conjugate(s.columns)
		u, u1 := s.products[:m], s.products[m:]
		vec.Dots(u, a, c.matrix, m)
		vec.Dots(u1, a1, c.matrix, m)
		dst[j] = model.Jet{Value: real(vec.Dot(a, u))}
		dst[j].Slope[0], dst[j].Curvature[0] = 2*real(vec.Dot(a1, u)), 2*real(vec.Dot(a2, u)+vec.Dot(a1, u1))
	}
}
