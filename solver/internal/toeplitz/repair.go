package toeplitz

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/lapack"
	"github.com/gridless-dsp/gridless/solver/internal/linear"
)

// roundingMargin covers the error of a computed eigenvalue, relative to the largest. T gets that much
// more on its diagonal, at a price of tr W, so it is the error seen in practice and not a worst case.
const roundingMargin = 4 * 0x1p-52

// Repaired is the best feasible point whose T is α·(T(u) + δI) for a given u: δ makes T positive
// definite, and Y and X are optimal for T.
type Repaired struct {
	// Objective is tr(W·T) + tr(X).
	Objective float64

	x                   []float64 // of u, scaled to about 1
	shift, scale, sigma float64   // δ, α, and the σ for which Y° − Y_Ω = σ·(T(u)_Ω + δI + σI)⁻¹Y°
	indices             []int
	data                *mat.CDense
	values, energies    []float64   // the eigenvalues of T(u)_Ω, and the data's energy along each eigenvector
	shifted             []float64   // values, plus δ without its margin
	vectors, rotated    *mat.CDense // U and UᴴY°
	calc                linear.Calculator
}

// Repair returns that point for the cost vector Adjoint(W), the packed data Y° at indices, and
// 0 < η < ‖Y°‖. Any finite u will do.
func Repair(u []complex128, cost []float64, indices []int, data *mat.CDense, eta float64) (*Repaired, error) {
	r := &Repaired{x: Unknowns(u), indices: indices, data: data, vectors: new(mat.CDense)}
	r.calc.Backend = lapack.PureGo // so that a certificate is the same in every build
	if Normalize(r.x) == 0 {
		r.x[0] = 1
	}
	t, eigen := Fill(nil, r.x), lapack.Eigen{Backend: r.calc.Backend}
	if !r.calc.Check(eigen.Factorize(Restrict(nil, t, indices))) ||
		!r.calc.Check(eigen.VectorsTo(r.vectors, 0, len(indices))) {
		return nil, r.calc.Err
	}
	r.values = append(r.values, eigen.Values()...)
	r.rotated = r.calc.AdjointMul(nil, r.vectors, data)
	if len(indices) < len(u) {
		r.calc.Check(eigen.FactorizeValues(t))
	}
	if r.calc.Err != nil {
		return nil, r.calc.Err
	}
	for i := range indices {
		r.energies = append(r.energies, vec.Energy(linear.Row(r.rotated, i)))
	}
	least, greatest := min(eigen.Values()[0], r.values[0]), eigen.Values()[len(u)-1]
	r.chooseShift(least, max(greatest, -least), vec.DotReal(cost, r.x), cost[0], eta)
	return r, nil
}

// Normalize divides x by a power of two that brings its largest entry near 1, and returns that
// power, or 0 if x is zero.
func Normalize(x []float64) float64 {
	var largest float64
	for _, v := range x {
		largest = max(largest, math.Abs(v))
	}
	if largest == 0 {
		return 0
	}
	_, exponent := math.Frexp(largest)
	for i, v := range x {
		x[i] = math.Ldexp(v, 1-exponent)
	}
	return math.Ldexp(1, exponent-1)
}

// chooseShift minimises 2·√(tr(W·T)·tr X), the objective at the best α, which falls and then rises with δ.
func (r *Repaired) chooseShift(least, norm, price, trace, eta float64) {
	shifted := make([]float64, len(r.values))
	r.shifted = shifted
	falling := func(floor float64) bool {
		for i, value := range r.values {
			shifted[i] = (value - least) + floor
		}
		m := Secular(shifted, r.energies, eta)
		var fit, slope float64 // tr X, and minus its derivative in δ
		for i, value := range shifted {
			gain := m / (1 + m*value)
			slope += r.energies[i] * gain * gain
			fit += r.energies[i] * gain * gain * value
		}
		r.shift, r.sigma = floor-least+roundingMargin*norm, 1/m
		cost := price + r.shift*trace
		r.scale, r.Objective = math.Sqrt(fit/cost), 2*math.Sqrt(fit*cost)
		return !(cost > 0) || trace*fit < cost*slope
	}
	low, high := roundingMargin*norm/4, 1e8*norm
	if !falling(low) {
		return
	}
	for high > low*(1+1e-5) {
		if middle := math.Sqrt(low * high); falling(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	falling(high)
}

// FirstRow returns the first row of the repaired T.
func (r *Repaired) FirstRow() []complex128 {
	u := FirstRow(r.x)
	u[0] += complex(r.shift, 0)
	linear.Scale(u, r.scale)
	return u
}

// Signal returns the N×L matrix Y.
func (r *Repaired) Signal() (*mat.CDense, error) {
	weighted := linear.Clone(r.rotated)
	for i, value := range r.shifted {
		linear.Scale(linear.Row(weighted, i), 1/(value+r.sigma))
	}
	v := r.calc.Mul(nil, r.vectors, weighted)
	t := Fill(nil, r.x)
	n, _ := t.Dims()
	_, snapshots := r.data.Dims()
	spread := mat.NewCDense(n, snapshots, nil)
	for i, index := range r.indices {
		copy(linear.Row(spread, index), linear.Row(v, i))
	}
	signal := r.calc.Mul(nil, t, spread)
	for i, index := range r.indices { // the same as T·V there, without its rounding error
		copy(linear.Row(signal, index), linear.Row(r.data, i))
		linear.AddScaled(linear.Row(signal, index), -r.sigma, linear.Row(v, i))
	}
	return signal, r.calc.Err
}
