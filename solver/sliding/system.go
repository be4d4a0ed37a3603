package sliding

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// system is the Newton system at a point. Its unknowns are each atom's change
// of power, then each atom's moment: its power times its change of frequency.
// T is linear in these but for a diagonal term, so the Hessian stays positive
// where that in powers and frequencies would not.
type system struct {
	gradient []float64
	hessian  []float64 // upper triangle, with scale applied on both sides
	scale    []float64
	// drift is the gradient's derivative in σ, and bend is F's second derivative in σ.
	drift []float64
	bend  float64
	// stationarity measures how far the atoms are from peaks of height 1.
	stationarity float64

	spectrum []trig.Jet
	moments  []complex128 // AᴴV, A′ᴴV and A″ᴴV
	inverted []complex128 // the first two again, with C⁻¹V for V
	paired   []complex128 // for each snapshot, its AᴴV then its A′ᴴV
	metric   []complex128 // [A A′]ᴴC⁻¹[A A′]
	outer    []complex128 // pairedᴴ·paired
	work     [3][]complex128

	stepper
}

// measure sets the gradient and the stationarity.
func (y *system) measure(p *point) {
	k, n := len(p.freqs), len(p.amplitudes)
	y.moments = p.basis.Moments(y.moments, p.dual)
	y.spectrum, y.gradient = vec.Zeros(y.spectrum, k), vec.Resize(y.gradient, 2*k)
	for start := 0; start < n; start += k {
		for i := range k {
			y.spectrum[i].AddSquare(y.moments[start+i], y.moments[n+start+i], y.moments[2*n+start+i])
		}
	}
	y.stationarity = 0
	lobe := 2 * math.Pi * float64(p.basis.Length)
	for i, e := range y.spectrum {
		q := p.costs[i]
		y.gradient[i], y.gradient[k+i] = q.Value-e.Value, q.Slope-e.Slope
		unit := math.Sqrt(q.Value * max(q.Curvature-e.Curvature, q.Value*lobe*lobe))
		y.stationarity = max(y.stationarity, math.Abs(y.gradient[i])/q.Value, math.Abs(y.gradient[k+i])/unit)
	}
}

// differentiate sets the second derivatives, after measure.
func (y *system) differentiate(p *point) {
	k, n := len(p.freqs), len(p.amplitudes)
	y.metric = vec.Zeros(y.metric, 4*k*k)
	if p.crowded {
		y.invertCrowded(p)
	} else {
		y.invertFew(p)
	}
	y.drift, y.paired = vec.Zeros(y.drift, 2*k), y.paired[:0]
	for start := 0; start < n; start += k {
		b, b1, u, u1 := y.moments[start:][:k], y.moments[n+start:][:k], y.inverted[start:], y.inverted[n+start:]
		y.paired = append(append(y.paired, b...), b1...)
		for i := range k {
			y.drift[i] += 2 * vec.Inner(b[i], u[i])
			y.drift[k+i] += 2 * (vec.Inner(b[i], u1[i]) + vec.Inner(b1[i], u[i]))
		}
	}
	y.outer = vec.Zeros(y.outer, 4*k*k)
	dense.AddGram(y.outer, 1, y.paired, y.paired, n/k, 2*k)
	y.assemble(p)
}

func (y *system) invertCrowded(p *point) {
	m, k, conjugate := p.basis.Count(), len(p.freqs), p.basis.Conjugate()
	both := vec.Resize(y.work[0], 2*m*k)
	for i, omega := range p.basis.Omega {
		row := both[2*i*k:]
		for j, a := range conjugate[i*k:][:k] {
			row[j], row[k+j] = vec.Conj(a), complex(omega*imag(a), omega*real(a))
		}
	}
	dense.Forward(p.factor, m, both, 2*k)
	dense.AddGram(y.metric, 1, both, both, m, 2*k)

	u := append(y.work[1][:0], p.dual...)
	dense.Solve(p.factor, m, u)
	y.inverted = p.basis.Moments(y.inverted, u)
	y.bend = 2 * real(vec.Dot(p.dual, u))
	y.work[0], y.work[1] = both, u
}

// invertFew uses AᴴC⁻¹ = P⁻¹S⁻¹Aᴴ, with S = AᴴA + σP⁻¹, which does not cancel as σ → 0.
func (y *system) invertFew(p *point) {
	k, n := len(p.freqs), len(p.amplitudes)
	p.basis.Derive(&p.gram)
	mixed, square, inverse := vec.Resize(y.work[0], k*k), vec.Resize(y.work[1], k*k), vec.Zeros(y.work[2], k*k)
	y.work = [3][]complex128{mixed, square, inverse}
	dense.InverseFactor(square, p.factor, k)
	dense.AddGram(inverse, 1, square, square, k, k)

	copy(mixed, p.gram.Mixed)
	copy(square, p.gram.Derived)
	dense.Forward(p.factor, k, mixed, k)
	dense.AddGram(square, -1, mixed, mixed, k, k)
	dense.Backward(p.factor, k, mixed, k)
	for i, power := range p.powers {
		upper, lower := y.metric[2*i*k:][:2*k], y.metric[2*(k+i)*k+k:][:k]
		for j := i; j < k; j++ {
			upper[j] = vec.Times(-p.sigma/(power*p.powers[j]), inverse[i*k+j])
		}
		upper[i] += complex(1/power, 0)
		copy(upper[k:], mixed[i*k:])
		vec.Scale(vec.Floats(upper[k:]), 1/power)
		copy(lower[i:], square[i*k+i:])
		vec.Scale(vec.Floats(lower[i:]), 1/p.sigma)
	}

	y.inverted = append(y.inverted[:0], y.moments[:2*n]...)
	dense.Solve(p.factor, k, y.inverted[:n])
	y.bend = 2 * (vec.Energy(p.dual) - real(vec.Dot(y.moments[:n], y.inverted))) / p.sigma
	for start := 0; start < n; start += k {
		u, u1 := y.inverted[start:][:k], y.inverted[n+start:][:k]
		// AᴴA′ is skew-Hermitian, so subtracting A′ᴴA·u adds AᴴA′·u.
		for i, v := range u {
			square[i] = vec.Conj(v)
		}
		vec.Dots(inverse[:k], square[:k], p.gram.Mixed, k)
		for i, power := range p.powers {
			u[i], u1[i] = vec.Times(1/power, u[i]), vec.Times(1/p.sigma, u1[i]+vec.Conj(inverse[i]))
		}
	}
}

func realProduct(a, b complex128) float64 { return real(a)*real(b) - imag(a)*imag(b) }

func (y *system) assemble(p *point) {
	k := len(p.freqs)
	n := 2 * k
	h, g, o := vec.Resize(y.hessian, n*n), y.metric, y.outer
	for i := range k {
		for j := i; j < k; j++ {
			aa, ad, da, dd := i*n+j, i*n+k+j, j*n+k+i, (k+i)*n+k+j
			gaa, gad, gda, oaa, oad, oda := g[aa], g[ad], g[da], o[aa], o[ad], o[da]
			h[aa] = 2 * realProduct(gaa, oaa)
			h[ad] = 2 * (realProduct(gad, oaa) + realProduct(gaa, oad))
			h[da] = 2 * (vec.Inner(oaa, gda) + vec.Inner(gaa, oda))
			h[dd] = 2 * (realProduct(g[dd], oaa) + vec.Inner(gda, oad) + vec.Inner(oda, gad) + realProduct(gaa, o[dd]))
		}
	}
	y.scale = vec.Resize(y.scale, n)
	for i, power := range p.powers {
		// Away from a peak the curvature is negative; its size still suits the step.
		q := p.costs[i]
		curvature := max(math.Abs(q.Curvature-y.spectrum[i].Curvature), 1e-4*q.Value*p.basis.Aperture*p.basis.Aperture)
		h[(k+i)*(n+1)] += curvature / power
	}
	for i := range n {
		y.scale[i] = 1 / math.Sqrt(math.Abs(h[i*(n+1)])+1e-300)
	}
	for i, scale := range y.scale {
		row := h[i*n+i : (i+1)*n]
		for j, other := range y.scale[i:] {
			row[j] *= scale * other
		}
	}
	y.hessian = h
}
