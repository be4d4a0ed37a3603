package array

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// cost is the model.Cost of W = level·I + weight·GGᴴ.
type cost struct {
	array         *Model
	level, weight float64
	// g is G, a column at a time.
	g []complex128
	// dips lists the points near which q has its narrow minima. If it is nil they must be sought.
	dips []model.Line
}

// CostOfAtoms implements model.Dictionary. By Woodbury's identity W = (I − AS⁻¹Aᴴ)/ε, where S = AᴴA + εP⁻¹.
func (m *Model) CostOfAtoms(atoms []model.Line, powers []float64, epsilon float64) (model.Cost, bool) {
	k, samples := len(atoms), m.shape.Samples
	c := &cost{array: m, level: 1 / epsilon, weight: -1 / epsilon, dips: slices.Clone(atoms)}
	c.g = make([]complex128, k*samples)
	columns, inner := columns{Model: m}, make([]complex128, k*k)
	for i, atom := range atoms {
		columns.Atom(c.g[i*samples:][:samples], atom.At)
	}
	// With the atoms as rows, this is the conjugate of S, which suits G's columns as rows too.
	for i, power := range powers {
		vec.Dots(inner[i*k+i:(i+1)*k], c.g[i*samples:][:samples], c.g[i*samples:], samples)
		inner[i*k+i] += complex(epsilon/power, 0)
	}
	if !dense.Cholesky(inner, k) {
		return nil, false
	}
	dense.Forward(inner, k, c.g, samples)
	return c, true
}

// CostOfRows implements model.Dictionary. It finds G by Cholesky's method with pivoting, since w may be singular.
func (m *Model) CostOfRows(w []complex128) model.Cost {
	n, c := m.shape.Samples, &cost{array: m, weight: 1}
	w = slices.Clone(w)
	row, floor := make([]complex128, n), 0.0
	for range n {
		pivot := 0
		for i := range n {
			if real(w[i*(n+1)]) > real(w[pivot*(n+1)]) {
				pivot = i
			}
		}
		size := real(w[pivot*(n+1)])
		if floor = max(floor, 1e-15*size); !(size > floor) {
			break
		}
		copy(row, w[pivot*n:])
		vec.Scale(vec.Floats(row), 1/math.Sqrt(size))
		for i, v := range row {
			c.g = append(c.g, vec.Conj(v))
			vec.AddRows(w[i*n:][:n], []complex128{-vec.Conj(v)}, row, 0)
		}
	}
	return c
}

// Accepts implements model.Dictionary.
func (m *Model) Accepts(q model.Cost) bool {
	if c, ok := q.(*cost); ok {
		return c.array == m || slices.Equal(c.array.Geometry.Sensors, m.Geometry.Sensors)
	}
	return q != nil && q.IsConstant() && q.Order() == m.shape.Order
}

// Shortfall implements model.Dictionary. The visible atoms of a dense array span its samples only in theory.
func (*Model) Shortfall(model.Cost) float64 { return math.Inf(1) }

// Distance implements model.Dictionary.
func (m *Model) Distance(first, second []model.Line, firstRows, secondRows []complex128) (difference, energy float64) {
	return model.DistanceOnSamples(m, first, second, firstRows, secondRows)
}

func (c *cost) Order() int       { return c.array.shape.Order }
func (c *cost) IsConstant() bool { return len(c.g) == 0 }

func (c *cost) Trace() float64 { return c.level*float64(c.Order()) + max(0, c.weight)*vec.Energy(c.g) }

func (c *cost) Matrix() []complex128 {
	n := c.Order()
	w := make([]complex128, n*n)
	dense.AddGram(w, c.weight, c.g, c.g, len(c.g)/n, n)
	for i := range n {
		w[i*(n+1)] = complex(real(w[i*(n+1)])+c.level, 0)
	}
	dense.Mirror(w, n)
	vec.Conjugate(w)
	return w
}

func (c *cost) Jets(dst []model.Jet, atoms []model.Line, scratch *model.Scratch) {
	p := model.State[probe](scratch)
	p.Model = c.array
	for k, atom := range atoms {
		p.set(atom.At)
		dst[k] = c.at(p)
	}
}

// at returns the jet of q at a probe's point.
func (c *cost) at(p *probe) model.Jet {
	return combine(model.Jet{Value: c.level * float64(c.Order())}, c.weight, p.spectrum(c.g))
}

// combine returns a + weight·b.
func combine(a model.Jet, weight float64, b model.Jet) model.Jet {
	a.Value += weight * b.Value
	for i := range a.Slope {
		a.Slope[i] += weight * b.Slope[i]
	}
	for i := range a.Curvature {
		a.Curvature[i] += weight * b.Curvature[i]
	}
	return a
}
