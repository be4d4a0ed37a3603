package tensor

import (
	"math"
	"slices"
	"sync"

	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// atomCost is the cost of W = (APAᴴ + εI)⁻¹ on a grid, at a price that does not depend on the number of cells.
//
// By Woodbury's identity q(f) = (N − dᵀS⁻¹d)/ε, where S = AᴴA + εP⁻¹ and d = Aᴴa(f). With the atoms centred on the
// grid, each entry of d is real: the product of a Dirichlet kernel for each axis.
type atomCost struct {
	rows    *Model
	atoms   []model.Line
	powers  []float64
	epsilon float64
	// factor is the Cholesky factor of S.
	factor    []float64
	onLattice func() latticeKernels
}

// latticeKernels has each atom's Dirichlet kernels at the points of a scan, and a bound on dᵀS⁻¹d there.
type latticeKernels struct {
	// kernels has, for each axis, a row of atoms for each point.
	kernels [model.MaxDims][]float64
	// The bound is the product of two matrices. leading has a row of atoms for each point of the first axis, and
	// trailing has a row for each atom, over the points of the other axes.
	leading, trailing []float64
}

func (m *Model) newAtomCost(atoms []model.Line, powers []float64, epsilon float64) (*atomCost, bool) {
	k := len(atoms)
	c := &atomCost{rows: m.rows, atoms: slices.Clone(atoms), powers: slices.Clone(powers), epsilon: epsilon}
	c.factor, c.onLattice = make([]float64, k*k), sync.OnceValue(c.tabulate)
	for i, atom := range atoms {
		for j := i; j < k; j++ {
			c.factor[i*k+j] = 1
			for axis, n := range m.lengths {
				c.factor[i*k+j] *= trig.Dirichlet(atom.At[axis]-atoms[j].At[axis], float64(n)).Value
			}
		}
		c.factor[i*k+i] += epsilon / powers[i]
	}
	return c, dense.CholeskyReal(c.factor, k)
}

// Order implements model.Cost.
func (c *atomCost) Order() int { return c.rows.shape.Order }

// Trace implements model.Cost.
func (c *atomCost) Trace() float64 { return float64(c.Order()) / c.epsilon }

// IsConstant implements model.Cost.
func (c *atomCost) IsConstant() bool { return len(c.atoms) == 0 }

// Matrix implements model.Cost.
func (c *atomCost) Matrix() []complex128 {
	w, _ := c.rows.inverseOfAtoms(c.atoms, c.powers, c.epsilon)
	return w.Matrix()
}

func (c *atomCost) grid() *Model { return c.rows }

func (c *atomCost) minima() []model.Line { return c.atoms }

// Jets implements model.Cost.
func (c *atomCost) Jets(dst []model.Jet, atoms []model.Line, scratch *model.Scratch) {
	dims, k, work := c.rows.shape.Dims, len(c.atoms), model.State[[]float64](scratch)
	terms := 1 + dims + model.Pairs(dims)
	width := terms * len(atoms)
	*work = vec.Resize(*work, k*width)
	for i := range c.atoms {
		for j := range atoms {
			c.overlap((*work)[i*width+j*terms:][:terms], &atoms[j].At, &c.atoms[i].At)
		}
	}
	dense.ForwardReal(c.factor, k, *work, width)
	for j := range atoms {
		var form model.Jet
		for i := range k {
			z := (*work)[i*width+j*terms:][:terms]
			slopes, curvatures := z[1:], z[1+dims:]
			form.Value += z[0] * z[0]
			for p := range dims {
				form.Slope[p] += 2 * z[0] * slopes[p]
				for q := range p + 1 {
					pair := model.Pair(p, q, dims)
					form.Curvature[pair] += 2 * (z[0]*curvatures[pair] + slopes[p]*slopes[q])
				}
			}
		}
		dst[j] = model.Jet{Value: float64(c.Order())}.Plus(-1, form)
		dst[j] = model.Jet{}.Plus(1/c.epsilon, dst[j])
	}
}

// overlap sets dst to the inner product of the atoms at a point and at a centre, then to its slopes by that point, and
// then to its second derivatives in the order of model.Pair.
func (c *atomCost) overlap(dst []float64, at, centre *model.Point) {
	dims := c.rows.shape.Dims
	var kernels [model.MaxDims][orders]float64
	for axis, n := range c.rows.lengths {
		d := trig.Dirichlet(at[axis]-centre[axis], float64(n))
		kernels[axis] = [orders]float64{d.Value, d.Slope, d.Curvature}
	}
	derivative := func(along ...int) float64 {
		var order [model.MaxDims]int
		for _, axis := range along {
			order[axis]++
		}
		product := 1.0
		for axis := range dims {
			product *= kernels[axis][order[axis]]
		}
		return product
	}
	dst[0] = derivative()
	for p := range dims {
		dst[1+p] = derivative(p)
		for q := range p + 1 {
			dst[1+dims+model.Pair(p, q, dims)] = derivative(p, q)
		}
	}
}

// tabulate bounds dᵀS⁻¹d by Σ w·d², where each w is the sum of the sizes in a row of S⁻¹. The difference of those two
// forms is diagonally dominant, and so never negative.
func (c *atomCost) tabulate() (t latticeKernels) {
	l, k := c.rows.lattice(), len(c.atoms)
	for axis, size := range l.sizes {
		t.kernels[axis] = make([]float64, size*k)
		for at := range t.kernels[axis] {
			offset := l.frequency(axis, float64(at/k)) - c.atoms[at%k].At[axis]
			t.kernels[axis][at] = trig.Dirichlet(offset, float64(c.rows.lengths[axis])).Value
		}
	}
	rest, inverse := Cells(l.sizes[1:]), make([]float64, k)
	t.leading, t.trailing = make([]float64, l.sizes[0]*k), make([]float64, k*rest)
	for atom := range k {
		clear(inverse)
		inverse[atom] = 1
		dense.SolveReal(c.factor, inverse)
		for at := atom; at < len(t.leading); at += k {
			t.leading[at] = t.kernels[0][at] * t.kernels[0][at]
		}
		row := t.trailing[atom*rest:][:rest]
		for _, entry := range inverse {
			row[0] += math.Abs(entry)
		}
		for axis, size := len(l.sizes)-1, 1; axis > 0; axis, size = axis-1, size*l.sizes[axis] {
			for j := l.sizes[axis] - 1; j >= 0; j-- {
				kernel := t.kernels[axis][j*k+atom]
				copy(row[j*size:][:size], row)
				vec.Scale(row[j*size:][:size], kernel*kernel)
			}
		}
	}
	return t
}

// divide implements weight. It works out q only where the bound lets the ratio pass least, and takes it elsewhere to be
// the trace, which it nearly is away from the atoms.
func (c *atomCost) divide(power []float64, least float64) {
	t, sizes, k := c.onLattice(), c.rows.lattice().sizes, len(c.atoms)
	rest, cells := Cells(sizes[1:]), float64(c.Order())
	excess, d := make([]float64, rest), make([]float64, k)
	for first := range sizes[0] {
		row := power[first*rest:][:rest]
		// The ratio can pass least only where power·ε/least + bound > N.
		clear(excess)
		vec.AddRowsReal(excess, t.leading[first*k:][:k], t.trailing, rest)
		vec.AddRowsReal(excess, []float64{c.epsilon / least}, row, 0)
		vec.Scale(row, 1/c.Trace())
		for at := vec.Above(excess, cells); at < rest; at += 1 + vec.Above(excess[at+1:], cells) {
			copy(d, t.kernels[0][first*k:])
			for axis, place := len(sizes)-1, at; axis > 0; axis, place = axis-1, place/sizes[axis] {
				for atom, kernel := range t.kernels[axis][place%sizes[axis]*k:][:k] {
					d[atom] *= kernel
				}
			}
			row[at] /= max(1-dense.InverseFormReal(c.factor, d)/cells, smallestCost)
		}
	}
}
