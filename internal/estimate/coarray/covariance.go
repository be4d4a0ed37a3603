package coarray

import (
	"context"
	"math"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// fitter maximises the Gaussian likelihood by Fisher scoring.
type fitter struct {
	stepper
	array   sparse
	scanner model.RatioScanner
	scratch model.Scratch
	// root is M×M by rows, with root·rootᴴ = R̂.
	root []complex128
	// factor is U, with UᴴU = R, and whitened is U⁻ᴴ·root.
	factor, whitened []complex128
	// derivatives holds U⁻ᴴ·∂R·U⁻¹ for each slope, each power and the noise.
	derivatives []complex128
}

func newFitter(d *fit.Data) *fitter {
	root, array := model.Matrix(d.Raw, d.Samples).RawCMatrix().Data, d.Model.(sparse)
	vec.Scale(vec.Floats(root), 1/math.Sqrt(float64(d.Snapshots)))
	return &fitter{
		stepper: stepper{Data: d, basis: array.Basis(nil)}, array: array, scanner: array.RatioScanner(nil), root: root,
	}
}

// evaluate sets x.cost, and reports whether R is positive definite.
func (c *fitter) evaluate(x *sources) bool {
	m := c.Samples
	var ok bool
	if c.factor, ok = c.factorOf(c.factor, x); !ok {
		return false
	}
	c.whitened = append(c.whitened[:0], c.root...)
	dense.Forward(c.factor, m, c.whitened, m)
	x.cost = logDet(c.factor, m) + vec.Energy(c.whitened)
	return true
}

// linearise sets the Fisher matrix and the descent direction at x, which was evaluated last.
func (c *fitter) linearise(x *sources) {
	m, k, slopes := c.Samples, len(x.lines), c.basis.Layout().Slopes
	width, size := k+len(slopes), m*m
	n := width + 1
	both, inverse := c.basis.Jacobian(nil), make([]complex128, size)
	dense.Forward(c.factor, m, both, width)
	dense.InverseFactor(inverse, c.factor, m)
	c.derivatives = vec.Resize(c.derivatives, (n+1)*size)
	for i := range m {
		for j := range m {
			entry, left, right := c.derivatives[i*m+j:], both[i*width:], both[j*width:]
			for s, slope := range slopes {
				a := slope.Atom
				entry[s*size] = vec.Times(x.powers[a], left[k+s]*vec.Conj(right[a])+left[a]*vec.Conj(right[k+s]))
			}
			for a := range k {
				entry[(len(slopes)+a)*size] = left[a] * vec.Conj(right[a])
			}
			entry[width*size] = vec.Dot(inverse[j*m:][:m], inverse[i*m:])
			entry[n*size] = vec.Dot(c.whitened[j*m:][:m], c.whitened[i*m:]) // the misfit
		}
		c.derivatives[n*size+i*m+i]--
	}
	part := func(i int) []float64 { return vec.Floats(c.derivatives[i*size:][:size]) }
	c.system.Reset(n)
	c.system.Descent = vec.Resize(c.system.Descent, n)
	for i := range n {
		c.system.Descent[i] = vec.DotReal(part(i), part(n))
		for j := i; j < n; j++ {
			c.system.Matrix[i*n+j] = vec.DotReal(part(i), part(j))
		}
	}
}

// fit improves x until a step gains less than accuracy in the log-likelihood of all the snapshots. It returns nil
// if x cannot be evaluated.
func (c *fitter) fit(ctx context.Context, x *sources, accuracy float64) *sources {
	return c.descend(ctx, c, x, accuracy/float64(c.Snapshots))
}
