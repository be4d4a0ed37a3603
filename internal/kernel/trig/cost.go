package trig

import (
	"github.com/gridless-dsp/gridless/internal/kernel/fft"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// Cost is q(f) = a(f)ᴴW a(f) for a Hermitian W of order n. It does not change
// once made.
type Cost struct {
	n     int
	trace float64
	dips  []float64

	block    []complex128 // W on rows, if it was given entry by entry
	rows     []int
	woodbury *woodbury // W, if it was given by atoms

	// polynomial is nil where q is constant, or where n is so large that woodbury
	// is the cheaper way.
	polynomial *Polynomial
}

// Constant returns the cost of W = I/eps.
func Constant(n int, eps float64) *Cost { return &Cost{n: n, trace: float64(n) / eps} }

// FromMatrix returns the cost of the Hermitian n×n matrix w, which it keeps.
func FromMatrix(w []complex128, n int) *Cost {
	rows := make([]int, n)
	for i := range rows {
		rows[i] = i
	}
	return FromBlock(w, rows, n)
}

// FromBlock returns the cost of the n×n matrix that is w on the given ascending
// rows and columns, and zero elsewhere. It keeps both slices.
func FromBlock(w []complex128, rows []int, n int) *Cost {
	c := &Cost{n: n, block: w, rows: rows, polynomial: new(Polynomial)}
	c.polynomial.SetQuadraticForm(w, rows, n)
	c.trace = real(c.polynomial.coef[0])
	c.dips = c.findDips()
	return c
}

// findDips returns the local minima that lie well below the mean.
func (c *Cost) findDips() []float64 {
	var scratch Scratch
	grid := c.Grid(nil, fft.For(max(8*c.n, min(16*c.n, 1<<16))), &scratch)
	cell := 1 / float64(len(grid))
	var dips []float64
	for j, q := range grid {
		if q < c.trace/4 && q <= grid[(j+len(grid)-1)%len(grid)] && q < grid[(j+1)%len(grid)] {
			dips = append(dips, Wrap(float64(j)*cell))
		}
	}
	jets := make([]Jet, len(dips))
	for range 6 {
		c.Eval(jets, dips, &scratch)
		for k, q := range jets {
			if q.Curvature > 0 {
				dips[k] -= max(-cell, min(cell, q.Slope/q.Curvature))
			}
		}
	}
	return dips
}

// Order returns n.
func (c *Cost) Order() int { return c.n }

// Trace returns tr W, which is the mean of q.
func (c *Cost) Trace() float64 { return c.trace }

// IsConstant reports whether W is known to be a multiple of I.
func (c *Cost) IsConstant() bool { return c.polynomial == nil && c.woodbury == nil }

// Dips returns the places where q may have minima too narrow for a grid.
func (c *Cost) Dips() []float64 { return c.dips }

// Matrix returns a new copy of W.
func (c *Cost) Matrix() []complex128 {
	if c.woodbury != nil {
		return c.woodbury.matrix()
	}
	w := make([]complex128, c.n*c.n)
	for at, v := range c.block {
		w[c.rows[at/len(c.rows)]*c.n+c.rows[at%len(c.rows)]] = v
	}
	if c.block == nil {
		for i := range c.n {
			w[i*c.n+i] = complex(c.trace/float64(c.n), 0)
		}
	}
	return w
}

// Scratch is the working memory of one caller of a Cost.
type Scratch struct {
	real  []float64
	first []complex128
}

// Eval sets dst[k] to the jet of q at freqs[k].
func (c *Cost) Eval(dst []Jet, freqs []float64, s *Scratch) {
	switch {
	case c.polynomial != nil:
		c.polynomial.Eval(dst, freqs, s)
	case c.woodbury != nil:
		c.woodbury.eval(dst, freqs, s)
	default:
		for k := range freqs {
			dst[k] = Jet{Value: c.trace}
		}
	}
}

// Grid returns q(j/size) for each j below the plan's size, in dst if it fits.
func (c *Cost) Grid(dst []float64, plan *fft.Plan, s *Scratch) []float64 {
	size := plan.Len()
	dst = vec.Resize(dst, size)
	switch {
	case c.polynomial != nil:
		c.polynomial.Grid(dst, plan, s)
	case c.woodbury != nil:
		c.woodbury.grid(dst, plan)
	default:
		for j := range dst {
			dst[j] = c.trace
		}
	}
	return dst
}
