package lines

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// variances returns those of a line's frequency and of its amplitude's RMS, for
// unit variance in each real number of the noise, and the mean square that this
// noise adds to the amplitude. The Fisher matrix must have been factored.
func (w *fitter) variances(line int) (frequency, amplitude, added float64) {
	k := len(w.atoms)
	quadratic := func() float64 {
		for i, scale := range w.scale {
			w.trial[i] *= scale
		}
		return dense.InverseFormReal(w.cholesky, w.trial)
	}
	w.trial = vec.Zeros(w.trial, len(w.freqs))
	w.trial[line] = 1
	frequency = quadratic()

	// An amplitude errs through the noise, and through the errors of the
	// frequencies, which pull on it by its row of (AᴴA)⁻¹AᴴA′.
	w.spare = vec.Zeros(w.spare, 3*k)
	column, conjugate, pull := w.spare[:k], w.spare[k:2*k], w.spare[2*k:]
	column[line] = 1
	dense.Solve(w.factor, k, column)
	for i, v := range column {
		conjugate[i] = vec.Conj(v)
	}
	vec.AddRows(pull, conjugate, w.gram.Mixed, k)
	for term := range w.TrendTerms {
		share := vec.Dot(column, w.overlap[term*k:])
		for j, v := range w.overlap[(w.TrendTerms+term)*k:][:k] {
			pull[j] -= share * vec.Conj(v)
		}
	}
	clear(w.trial)
	energy := real(w.outer[line*k+line])
	for j, owner := range w.owners {
		outer := w.outer[min(line, j)*k+max(line, j)]
		if j < line {
			outer = vec.Conj(outer)
		}
		w.trial[owner] += w.sign(j) * real(pull[j]*outer) / math.Sqrt(energy)
	}
	direct := real(column[line])
	if w.Real { // the noise in an atom's amplitude is tied to that in its mirror image
		mirror := w.mirror(line)
		direct = (direct + vec.Inner(w.outer[line*k+mirror], column[mirror])/energy) / 2
	}
	atoms := w.multiplicity(w.freqs[line])
	return frequency, atoms * atoms * (direct + quadratic()) / float64(w.Snapshots), atoms * atoms * float64(w.parts()) * real(column[line])
}

// neighbour returns the atom nearest to a line, which may be its own mirror
// image, and their distance in Fourier bins.
func (w *fitter) neighbour(line int) (atom int, gap float64) {
	gap = math.Inf(1)
	for j, f := range w.atoms {
		if d := w.apart(w.atoms[line], f); j != line && d < gap {
			atom, gap = j, d
		}
	}
	return atom, gap
}

// checkResolved examines each line that has a close neighbour. It is resolved
// if its amplitude, and its distance from the neighbour, exceed two standard errors.
func (w *fitter) checkResolved(fit *Fit) {
	const (
		resolved, beyondDoubt = 2, 6 // in standard errors
		mergingGap            = 0.05
		// Of two lines' own energies over that of their sum.
		mergingExcess, absurdExcess = 25, 400
	)
	k, factored, worst := len(w.atoms), false, math.Inf(1)
	for i, f := range fit.Freqs {
		j, gap := w.neighbour(i)
		if gap > 1 {
			continue
		}
		for damping := 1e-14; !factored && damping < 1e4; damping *= 100 {
			factored = w.factorFisher(damping)
		}
		variance := fit.variance
		if w.floor.coloured {
			variance = w.floor.at(f)
		}
		frequency, amplitude, _ := w.variances(i)
		// Close lines err in opposite directions, or together; either way twice one
		// line's error bounds that of their distance.
		certainty := min(gap/(2*w.Aperture*math.Sqrt(variance*frequency)), math.Sqrt(fit.strength(i)/float64(w.Snapshots)/(variance*amplitude)))
		own := real(w.outer[i*k+i]+w.outer[j*k+j]) * float64(w.Count())
		joint := own + 2*real(w.outer[min(i, j)*k+max(i, j)]*w.gram.Plain[min(i, j)*k+max(i, j)])
		// Several lines can cancel too, and so near a singularity the bound does not hold.
		absurd := !fit.Exact && (own > absurdExcess*joint || own > 4*mergingExcess*w.total)
		if absurd {
			certainty = 0
		}
		if certainty > beyondDoubt {
			continue
		}
		fit.doubtful = append(fit.doubtful, i)
		if certainty > resolved {
			continue
		}
		merging := absurd || gap < mergingGap || own > mergingExcess*joint
		if merging && !fit.merging || merging == fit.merging && gap < worst {
			fit.unresolved, fit.merging, worst = i, merging, gap
			if other := w.owners[j]; fit.strength(other) < fit.strength(i) {
				fit.unresolved = other
			}
		}
	}
}

// revisit makes a fit of the whole data the last one evaluated.
func (w *fitter) revisit(fit *Fit) bool {
	return w.freedom(w.census(fit.Freqs)) >= 1 && w.evaluate(w.detrended, fit.Freqs)
}

// mirror returns the atom that is the mirror image of a line's own.
func (w *fitter) mirror(line int) int {
	if at := slices.Index(w.owners[line+1:], line); at >= 0 {
		return line + 1 + at
	}
	return line
}

// worth returns, for each line, the energy that the residual would gain without
// it if the others stayed where they are.
func (w *fitter) worth(fit *Fit) []float64 {
	if fit.worth != nil || len(fit.Freqs) == 0 {
		return fit.worth
	}
	fit.worth = make([]float64, len(fit.Freqs))
	if !slices.Equal(w.freqs, fit.Freqs) && !w.revisit(fit) {
		return fit.worth
	}
	k := len(w.atoms)
	w.spare = vec.Resize(w.spare, k*k)
	dense.InverseFactor(w.spare, w.factor, k)
	inverse := func(i, j int) (sum complex128) { // of AᴴA
		for row := max(i, j) * k; row < k*k; row += k {
			sum += vec.Conj(w.spare[row+i]) * w.spare[row+j]
		}
		return sum
	}
	for i := range fit.Freqs {
		own := real(inverse(i, i))
		fit.worth[i] = fit.strength(i) / own
		if j := w.mirror(i); j != i {
			cross := inverse(i, j)
			fit.worth[i] = (own*fit.strength(i) - vec.Inner(fit.squares(i), cross)) / (2 * (own*own - vec.Abs2(cross)))
		}
	}
	return fit.worth
}

// squares returns Σ s² over a line's amplitudes.
func (fit *Fit) squares(line int) (sum complex128) {
	for at := line; at < len(fit.Amplitudes); at += len(fit.Freqs) {
		sum += fit.Amplitudes[at] * fit.Amplitudes[at]
	}
	return sum
}
