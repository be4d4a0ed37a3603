package trig

import (
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/fft"
	"github.com/gridless-dsp/gridless/internal/kernel/parallel"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// coefficientLimit is the largest order at which q's coefficients, O(n²) to
// form and O(n) to evaluate, beat working on the atoms.
const coefficientLimit = 128

// woodbury is W = (APAᴴ + εI)⁻¹ = (I − A(AᴴA + εP⁻¹)⁻¹Aᴴ)/ε. The atoms in A
// are centred on (n−1)/2, which makes AᴴA real.
type woodbury struct {
	n      int
	eps    float64
	freqs  []float64
	factor []float64 // Cholesky factor of AᴴA + εP⁻¹
}

// FromAtoms returns the cost of W = (Σ powers[k]·a(freqs[k])a(freqs[k])ᴴ + eps·I)⁻¹,
// or false if eps is too small beside the powers for double precision.
func FromAtoms(n int, freqs, powers []float64, eps float64) (*Cost, bool) {
	k := len(freqs)
	if k == 0 {
		return Constant(n, eps), true
	}
	w := &woodbury{n: n, eps: eps, freqs: slices.Clone(freqs), factor: make([]float64, k*k)}
	for i, f := range freqs {
		w.factor[i*k+i] = float64(n) + eps/powers[i]
		for j := i + 1; j < k; j++ {
			w.factor[i*k+j] = Dirichlet(f-freqs[j], float64(n)).Value
		}
	}
	if !dense.CholeskyReal(w.factor, k) {
		return nil, false
	}
	// The trace of W is at most n/ε; the bound is close where atoms are few.
	c := &Cost{n: n, trace: float64(n) / eps, dips: w.freqs, woodbury: w}
	if n <= coefficientLimit {
		c.polynomial = new(Polynomial)
		c.polynomial.set(w.coefficients())
		c.trace = real(c.polynomial.coef[0])
	}
	return c, true
}

// column sets dst to column j of W.
func (w *woodbury) column(dst []complex128, j int) {
	k, centre := len(w.freqs), float64(w.n-1)/2
	parts, c := make([]float64, 2*k), make([]complex128, k)
	for i, f := range w.freqs {
		z := Phasor(f, centre-float64(j))
		parts[i], parts[k+i] = real(z), imag(z)
	}
	dense.SolveReal(w.factor, parts[:k])
	dense.SolveReal(w.factor, parts[k:])
	for i, f := range w.freqs {
		c[i] = vec.Times(-1/w.eps, complex(parts[i], parts[k+i])*Phasor(f, -centre))
	}
	Synthesize(dst, w.freqs, c)
	dst[j] = complex(real(dst[j])+1/w.eps, 0)
}

func (w *woodbury) matrix() []complex128 {
	n := w.n
	matrix := make([]complex128, n*n)
	for j := range n {
		row := matrix[j*n:][:n]
		w.column(row, j)
		for i, v := range row {
			row[i] = vec.Conj(v)
		}
	}
	dense.Mirror(matrix, n)
	return matrix
}

// generators fills the two sequences whose transforms X and Z give
// q = Re(conj(X)·Z). The inverse of a Toeplitz matrix follows from its first
// column, by the Christoffel-Darboux identity.
func (w *woodbury) generators(x, z []complex128) {
	w.column(x, 0)
	inverse := 1 / real(x[0])
	for j, v := range x {
		z[j] = vec.Times(float64(w.n-2*j)*inverse, v)
	}
}

func (w *woodbury) coefficients() []complex128 {
	n := w.n
	loan := vec.Borrow(5 * n)
	defer loan.Return()
	clear(loan.Values)
	x, z, other := loan.Values[:2*n], loan.Values[2*n:4*n], loan.Values[4*n:]
	w.generators(x[:n], z[:n])
	coef := make([]complex128, n)
	const lags = 16 // at a time, so that few of the products are with the padding
	for first := 0; first < n; first += lags {
		end := min(n, first+lags)
		vec.Dots(coef[first:end], z[:n-first], x[first:], 1)
		vec.Dots(other[first:end], x[:n-first], z[first:], 1)
	}
	for j := 1; j < n; j++ {
		coef[j] += other[j]
	}
	return coef
}

func (w *woodbury) grid(dst []float64, plan *fft.Plan) {
	n, size := w.n, plan.Len()
	loan := vec.Borrow(2 * (size + n))
	defer loan.Return()
	first, second := loan.Values[:size+n], loan.Values[size+n:]
	w.generators(first[size:], second[size:])
	plan.Transform(first[:size], first[size:])
	plan.Transform(second[:size], second[size:])
	for j := range dst {
		dst[j] = vec.Inner(first[j], second[j])
	}
}

// eval takes a few points at a time, so that their work stays in one core's cache.
func (w *woodbury) eval(dst []Jet, freqs []float64, s *Scratch) {
	const batch = 21
	k := len(w.freqs)
	s.real = vec.Resize(s.real, 3*k*len(freqs))
	task := func(b int) {
		from, to := b*batch, min(len(freqs), (b+1)*batch)
		w.evalBatch(dst[from:to], freqs[from:to], s.real[3*k*from:3*k*to])
	}
	parallel.ForWork((len(freqs)+batch-1)/batch, k*k*len(freqs)/2, task)
}

func (w *woodbury) evalBatch(dst []Jet, freqs, work []float64) {
	k, n, width := len(w.freqs), float64(w.n), 3*len(freqs)
	for i, atom := range w.freqs {
		row := work[i*width:]
		for j, f := range freqs {
			d := Dirichlet(f-atom, n)
			row[3*j], row[3*j+1], row[3*j+2] = d.Value, d.Slope, d.Curvature
		}
	}
	dense.ForwardReal(w.factor, k, work, width)
	clear(dst)
	for i := range k {
		row := work[i*width:]
		for j := range freqs {
			z, z1, z2 := row[3*j], row[3*j+1], row[3*j+2]
			dst[j].Value += z * z
			dst[j].Slope += z * z1
			dst[j].Curvature += z*z2 + z1*z1
		}
	}
	for j, q := range dst {
		dst[j] = Jet{(n - q.Value) / w.eps, -2 * q.Slope / w.eps, -2 * q.Curvature / w.eps}
	}
}
