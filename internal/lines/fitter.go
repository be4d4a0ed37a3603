package lines

import (
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/atoms"
	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// effort says when a fit stops: after so many steps, or when the next would
// remove less than so many times the variance.
type effort struct {
	steps int
	gain  float64
}

var (
	rough = effort{8, 0.3}
	loose = effort{20, 0.05}
	tight = effort{100, 1e-6}
)

// fitter minimises the residual over the frequencies, with the amplitudes
// eliminated by least squares: variable projection, by Levenberg-Marquardt steps.
type fitter struct {
	*Data
	basis atoms.Basis

	// The last lines evaluated, their atoms, and the line that owns each atom.
	freqs, atoms []float64
	owners       []int
	// finished is the fit whose linearisation the workspace still holds, if any.
	finished *Fit
	data     *complex128 // identifies the samples last evaluated

	gram                 atoms.Gram
	overlap              []complex128 // the moments of the trend's polynomials
	factor               []complex128 // of AᴴA
	amplitudes, residual []complex128
	energy               float64

	// A step δ in the frequencies changes the energy by δᵀ·fisher·δ − 2·δᵀ·descent.
	fisher, descent []float64
	scale, cholesky []float64
	step, trial     []float64

	// floor, if coloured, replaces a fit's variance in judging whether lines are resolved.
	floor *noiseFloor

	moments, mixed, projected, outer, spare []complex128
}

// evaluate fits the amplitudes of some lines to y, which must be free of trend.
// It fails if the lines are too close for double precision.
func (w *fitter) evaluate(y []complex128, freqs []float64) bool {
	w.freqs, w.finished, w.data = w.freqs[:0], nil, &y[0]
	w.atoms, w.owners = w.expand(w.atoms, w.owners, freqs)
	k := len(w.atoms)
	w.basis.Set(w.atoms)
	w.basis.Gram(&w.gram)
	w.factor = append(w.factor[:0], w.gram.Plain...)
	if w.TrendTerms > 0 {
		w.overlap = w.basis.Moments(w.overlap, w.trend.values)
		w.removeOverlap(w.factor, 0, 0)
	}
	if !dense.Cholesky(w.factor, k) {
		return false
	}
	for i := range k {
		if pivot := real(w.factor[i*k+i]); pivot*pivot < 1e-10*float64(w.Count()) {
			return false
		}
	}
	w.amplitudes = w.basis.Correlate(w.amplitudes, y)
	dense.Solve(w.factor, k, w.amplitudes)
	w.residual = w.basis.Residual(w.residual, y, w.amplitudes)
	w.trend.remove(w.residual)
	if w.energy = vec.Energy(w.residual); w.energy < 1e-12*w.total { // refine away the normal equations' error
		w.moments = w.basis.Correlate(w.moments, w.residual)
		dense.Solve(w.factor, k, w.moments)
		vec.AddRows(w.amplitudes, []complex128{1}, w.moments, 0)
		w.spare = w.basis.Residual(w.spare, w.residual, w.moments)
		w.residual, w.spare = w.spare, w.residual
		w.trend.remove(w.residual)
		w.energy = vec.Energy(w.residual)
	}
	w.freqs = append(w.freqs, freqs...)
	return true
}

// removeOverlap projects the trend out of the Gram matrix of two derivatives of A.
func (w *fitter) removeOverlap(gram []complex128, left, right int) {
	k := len(w.atoms)
	for term := range w.TrendTerms {
		a, b := w.overlap[(left*w.TrendTerms+term)*k:][:k], w.overlap[(right*w.TrendTerms+term)*k:][:k]
		for i, u := range a {
			for j, v := range b {
				gram[i*k+j] -= u * vec.Conj(v)
			}
		}
	}
}

// linearise sets the Gauss-Newton system at the last lines evaluated.
func (w *fitter) linearise() {
	k, lines, n := len(w.atoms), len(w.freqs), len(w.amplitudes)
	w.basis.Derive(&w.gram)
	w.mixed, w.projected = append(w.mixed[:0], w.gram.Mixed...), append(w.projected[:0], w.gram.Derived...)
	w.removeOverlap(w.mixed, 0, 1)
	w.removeOverlap(w.projected, 1, 1)
	dense.Forward(w.factor, k, w.mixed, k)
	dense.AddGram(w.projected, -1, w.mixed, w.mixed, k, k)
	w.outer = vec.Zeros(w.outer, k*k)
	dense.AddGram(w.outer, 1, w.amplitudes, w.amplitudes, n/k, k)
	w.differentiate()

	w.fisher = vec.Zeros(w.fisher, lines*lines)
	for i, a := range w.owners {
		sign := w.sign(i)
		for j := i; j < k; j++ {
			b, h := w.owners[j], sign*w.sign(j)*real(w.projected[i*k+j]*w.outer[i*k+j])
			if a == b && i != j {
				h *= 2
			}
			w.fisher[min(a, b)*lines+max(a, b)] += h
		}
	}
	w.scale = vec.Resize(w.scale, lines)
	for i := range lines {
		w.scale[i] = 0 // holds edge lines, and lines of no amplitude, where they are
		if h := w.fisher[i*lines+i]; h > 0 && !w.isEdge(w.freqs[i]) {
			w.scale[i] = 1 / math.Sqrt(h)
		}
	}
}

// differentiate sets the descent direction alone.
func (w *fitter) differentiate() {
	k, n := len(w.atoms), len(w.amplitudes)
	w.moments, w.descent = w.basis.Moments(w.moments, w.residual), vec.Zeros(w.descent, len(w.freqs))
	for i, owner := range w.owners {
		for at := i; at < n; at += k {
			w.descent[owner] += w.sign(i) * vec.Inner(w.amplitudes[at], w.moments[n+at])
		}
	}
}

// sign is the way an atom moves with its line.
func (w *fitter) sign(atom int) float64 {
	if atom != w.owners[atom] {
		return -1
	}
	return 1
}

// factorFisher factors the scaled system with the given damping.
func (w *fitter) factorFisher(damping float64) bool {
	k := len(w.scale)
	w.cholesky = vec.Resize(w.cholesky, k*k)
	for i, scale := range w.scale {
		for j := i + 1; j < k; j++ {
			w.cholesky[i*k+j] = w.fisher[i*k+j] * scale * w.scale[j]
		}
		w.cholesky[i*k+i] = 1 + damping
	}
	return dense.CholeskyReal(w.cholesky, k)
}

// solveFisher overwrites x with fisher⁻¹·x.
func (w *fitter) solveFisher(x []float64) {
	for i, scale := range w.scale {
		x[i] *= scale
	}
	dense.SolveReal(w.cholesky, x)
	for i, scale := range w.scale {
		x[i] *= scale
	}
}

// fit returns the best lines near start, or nil if start is too many lines or
// has two alike. If ctx ends, it returns what it has.
func (w *fitter) fit(ctx context.Context, y []complex128, start []float64, e effort) *Fit {
	const leastDamping = 1e-9
	if len(start) == 0 {
		return w.newFit(nil, nil, y)
	}
	freedom := w.freedom(w.census(start))
	// A fit that goes on from the last one finds its lines already linearised.
	fresh := w.finished != nil && w.data == &y[0] && slices.Equal(w.freqs, start)
	if freedom < 1 || len(start) > maxLines || !fresh && !w.evaluate(y, start) {
		return nil
	}
	freqs, damping := slices.Clone(start), leastDamping
	for step := 0; ; step++ {
		if fresh {
			w.differentiate()
		} else {
			w.linearise()
		}
		energy := w.energy
		if step >= e.steps || ctx.Err() != nil || energy < 1e-31*w.total {
			break
		}
		accepted := false
		for ; damping < 1e4; damping = max(10*damping, 1e-3) {
			if !w.factorFisher(damping) {
				continue
			}
			w.step = append(w.step[:0], w.descent...)
			w.solveFisher(w.step)
			if gain := vec.DotReal(w.step, w.descent); gain < e.gain*energy/freedom || gain < 1e-14*energy || !w.propose(freqs) {
				break
			}
			if accepted = w.evaluate(y, w.trial) && w.energy < energy; accepted {
				break
			}
		}
		if !accepted {
			if !slices.Equal(w.freqs, freqs) && w.evaluate(y, freqs) {
				w.linearise()
			}
			break
		}
		// After a tiny step the Fisher matrix, the costly part, still serves.
		fresh = max(slices.Max(w.step), -slices.Min(w.step))*w.Aperture < 1e-3 && !fresh
		copy(freqs, w.trial)
		damping = max(damping/10, leastDamping)
		if w.energy < energy/2 && step < 10*e.steps { // the residual is collapsing, so see it through
			e.steps++
		}
	}
	return w.finish(freqs)
}

// propose sets the trial frequencies, and reports whether they differ from freqs.
func (w *fitter) propose(freqs []float64) bool {
	reach := 0.5 / w.Aperture
	w.trial = w.trial[:0]
	for i, f := range freqs {
		moved := w.fold(f + max(-reach, min(reach, w.step[i])))
		if w.isEdge(moved) {
			moved = f
		}
		w.trial = append(w.trial, moved)
	}
	return !slices.Equal(w.trial, freqs)
}

// finish copies out the linearised state.
func (w *fitter) finish(freqs []float64) *Fit {
	k, n := len(w.atoms), len(w.amplitudes)
	amplitudes := make([]complex128, 0, n/k*len(freqs))
	for start := 0; start < n; start += k {
		for i, f := range freqs {
			s := vec.Times(w.multiplicity(f), w.amplitudes[start+i])
			if w.isEdge(f) {
				s = complex(real(s), 0)
			}
			amplitudes = append(amplitudes, s)
		}
	}
	fit := w.newFit(freqs, amplitudes, slices.Clone(w.residual))

	// Two close lines span a′ and a″ as well as a. For evenly spread samples,
	// the part of a″ outside a has the energy 0.8·M·(mean ω²)².
	spread := math.Pi * math.Pi * w.Aperture * w.Aperture / 3
	fit.unevenness = make([]float64, len(freqs))
	for i, f := range freqs {
		first := atoms.RowEnergy(w.moments[n:2*n], i, k) / max(real(w.projected[i*k+i]), 1e-9*spread)
		second := atoms.RowEnergy(w.moments[2*n:], i, k) / (0.8 * float64(w.Count()) * spread * spread)
		fit.unevenness[i] = w.multiplicity(f) * (first + second)
	}
	w.checkResolved(fit)
	w.finished = fit
	return fit
}
