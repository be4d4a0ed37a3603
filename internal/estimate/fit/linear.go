package fit

import (
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/newton"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// fitter holds the last lines that were evaluated, and what follows from them.
type fitter struct {
	*Data
	basis  model.Basis
	layout *model.Layout
	lines  []model.Line
	// finished is the fit whose linearisation the workspace still holds, if any.
	finished *Fit
	data     *complex128 // identifies the samples last evaluated

	gram                 model.Gram
	overlap              model.Moments // of the trend's columns
	factor               []complex128  // of AᴴA
	amplitudes, residual []complex128
	energy               float64
	// independence is the least share of an atom's energy that lies outside the span of those before it.
	independence float64

	// unknowns lists the parameters that the system solves for, and unknownOf has the one that each slope serves.
	system    newton.System
	unknowns  []unknown
	unknownOf []int
	own       [][model.MaxParams]int // each line's unknowns
	steps     []model.Point
	trial     []model.Line

	moments                                    model.Moments
	correction, mixed, projected, outer, spare []complex128
	gradient                                   []float64

	// blocks is empty unless the matrices above are left to them.
	blocks, spareBlocks []*block
	blockBasis          model.Basis
	// all counts from 0, and count is the number of lines.
	all   []int
	count int
}

// unknown is a parameter of a line, and the slope of the line's own atom along it.
type unknown struct{ line, param, slope int }

func (w *fitter) reset(d *Data) {
	w.Data, w.basis, w.lines, w.finished = d, d.Model.Basis(w.basis), w.lines[:0], nil
}

// evaluate fits the amplitudes of some lines to y, which must be free of trend, by the normal equations. It fails
// if the lines are too close for double precision.
func (w *fitter) evaluate(y []complex128, lines []model.Line) bool {
	w.blocks, w.count, w.amplitudes = w.blocks[:0], len(lines), w.amplitudes[:0]
	if w.divides(lines) {
		w.partition(lines)
	}
	return w.evaluateStep(y, lines)
}

// evaluateStep is evaluate for the same lines a step further on. They keep their blocks, and any iteration starts
// from their last amplitudes.
func (w *fitter) evaluateStep(y []complex128, lines []model.Line) bool {
	w.lines, w.finished, w.data = w.lines[:0], nil, &y[0]
	w.basis.Set(lines)
	w.chargeSums(w.basis.Layout().Atoms)
	if w.gram.Approximate = len(w.blocks) > 0; w.gram.Approximate {
		if !w.factorBlocks(lines) {
			return false
		}
	} else if w.formGram(); !w.factorGram() {
		return false
	}
	if len(w.amplitudes) == 0 || !w.gram.Approximate {
		w.amplitudes = w.basis.Correlate(w.amplitudes, y)
		w.solve(w.amplitudes)
	}
	w.residual = w.basis.Residual(w.residual, y, w.amplitudes)
	w.trend.remove(w.residual)
	if w.energy = vec.Energy(w.residual); w.gram.Approximate {
		w.iterate()
	} else if w.energy < tuning.RefineShare*w.Total {
		w.refine()
	}
	w.lines = append(w.lines, lines...)
	return true
}

// formGram sets the factor to the Gram matrix of the basis's atoms, outside the span of the trend.
func (w *fitter) formGram() {
	w.layout = w.basis.Layout()
	w.basis.Gram(&w.gram)
	w.factor = append(w.factor[:0], w.gram.Plain...)
	switch {
	case w.TrendTerms == 0:
		return
	case w.gram.Approximate: // exact terms could make it indefinite
		w.overlap.Cut(w.layout, w.Dims, w.TrendTerms)
		clear(w.overlap.Storage)
	default:
		w.basis.Moments(&w.overlap, w.trend.values)
	}
	w.removeOverlap(w.factor, w.overlap.Plain, w.overlap.Plain)
}

// factorGram factors that matrix, and reports whether its atoms are independent enough.
func (w *fitter) factorGram() bool {
	k := len(w.layout.Atoms)
	if w.chargeProducts((k + 200) * k * k / 6); !dense.Cholesky(w.factor, k) {
		return false
	}
	w.independence = 1
	for i := range k {
		pivot := real(w.factor[i*k+i])
		w.independence = min(w.independence, pivot*pivot/w.atomEnergy(i))
	}
	return w.independence >= tuning.LeastPivot
}

// iterate finishes the amplitudes by conjugate gradients, with the approximate Gram matrix as their preconditioner.
func (w *fitter) iterate() {
	const maxSteps = 30
	var direction, gradient []complex128
	least := tuning.IterationGain * w.crowding(w.count) / float64(len(w.residual))
	for step, last := 0, 0.0; step < maxSteps; step++ {
		gradient = w.basis.Correlate(gradient, w.residual)
		w.correction = append(w.correction[:0], gradient...)
		w.solve(w.correction)
		w.chargeSums(w.layout.Atoms)
		promise := real(vec.Dot(gradient, w.correction))
		if !(promise > max(least*w.energy, 1e-24*w.Total)) {
			return
		}
		if step > 0 {
			vec.AddRows(w.correction, []complex128{complex(promise/last, 0)}, direction, 0)
		}
		direction, last = append(direction[:0], w.correction...), promise
		w.spare = w.basis.Residual(w.spare, w.residual, direction)
		w.trend.remove(w.spare)
		vec.AddRows(w.spare, []complex128{-1}, w.residual, 0) // the change of the residual for a whole step
		length := []complex128{complex(promise/vec.Energy(w.spare), 0)}
		vec.AddRows(w.amplitudes, length, direction, 0)
		vec.AddRows(w.residual, length, w.spare, 0)
		w.energy = vec.Energy(w.residual)
	}
}

// refine takes a step of iterative refinement.
func (w *fitter) refine() {
	w.correction = w.basis.Correlate(w.correction, w.residual)
	dense.Solve(w.factor, len(w.layout.Atoms), w.correction)
	vec.AddRows(w.amplitudes, []complex128{1}, w.correction, 0)
	w.spare = w.basis.Residual(w.spare, w.residual, w.correction)
	w.residual, w.spare = w.spare, w.residual
	w.trend.remove(w.residual)
	w.energy = vec.Energy(w.residual)
}

func (w *fitter) atomEnergy(atom int) float64 {
	return real(w.gram.Plain[atom*(len(w.layout.Atoms)+1)])
}

// removeOverlap projects the trend out of a Gram matrix, given the trend's moments with its rows and its columns.
func (w *fitter) removeOverlap(gram, left, right []complex128) {
	for term := range w.TrendTerms {
		rows, columns := len(left)/w.TrendTerms, len(right)/w.TrendTerms
		for i, u := range left[term*rows:][:rows] {
			for j, v := range right[term*columns:][:columns] {
				gram[i*columns+j] -= u * vec.Conj(v)
			}
		}
	}
}

// revisit makes a fit of the whole data the last one evaluated.
func (w *fitter) revisit(f *Fit) bool { return f.Freedom >= 1 && w.evaluate(w.Detrended, f.Lines) }

// twin returns the other atom of a line, or its own if it has one only.
func (w *fitter) twin(line int) int {
	if at := slices.Index(w.layout.Owners[len(w.lines):], line); at >= 0 {
		return len(w.lines) + at
	}
	return line
}

// Contributions returns each line's extra sum of squares: the energy that the residual would gain without it, if
// the others stayed where they are.
func (d *Data) Contributions(f *Fit) []float64 {
	if f.contributions != nil || len(f.Lines) == 0 {
		return f.contributions
	}
	w := &d.fitter
	f.contributions, f.energies = make([]float64, len(f.Lines)), make([]float64, len(f.Lines))
	if !slices.Equal(w.lines, f.Lines) && !w.revisit(f) {
		return f.contributions
	}
	novelty := w.novelty()
	w.parts(func(part *fitter, members []int) { part.contribute(f, members, novelty) })
	return f.contributions
}

// contribute sets the contributions and the energies of the lines that a fitter has of a fit.
func (w *fitter) contribute(f *Fit, members []int, novelty float64) {
	k := len(w.layout.Atoms)
	w.spare = vec.Resize(w.spare, k*k)
	dense.InverseFactor(w.spare, w.factor, k)
	inverse := func(i, j int) (sum complex128) { // of AᴴA
		for row := max(i, j) * k; row < k*k; row += k {
			sum += vec.Conj(w.spare[row+i]) * w.spare[row+j]
		}
		return sum
	}
	for i, line := range members {
		own, strength := real(inverse(i, i)), f.Strength(line)
		contribution := strength / own
		if j := w.twin(i); j != i { // the same form for a 2×2 block, whose two amplitudes are conjugates
			cross := inverse(i, j)
			contribution = (own*strength - vec.Inner(f.squares(line), cross)) / (2 * (own*own - vec.Abs2(cross)))
		}
		f.contributions[line] = novelty * contribution
		f.energies[line] = strength * w.atomEnergy(i) / float64(w.Atoms(w.lines[i]))
	}
}

// Energies returns about the energy that each line of a fit has by itself.
func (d *Data) Energies(f *Fit) []float64 {
	d.Contributions(f)
	return f.energies
}

// squares returns Σ s² over a line's amplitudes.
func (f *Fit) squares(line int) (sum complex128) {
	for at := line; at < len(f.Amplitudes); at += len(f.Lines) {
		sum += f.Amplitudes[at] * f.Amplitudes[at]
	}
	return sum
}

// GramFactor returns the Cholesky factor of AᴴA for a fit's lines, valid until the next fit, or nil if it has none.
func (d *Data) GramFactor(f *Fit) []complex128 {
	if len(f.Lines) == 0 || !d.fitter.revisit(f) || d.fitter.gram.Approximate {
		return nil
	}
	return d.fitter.factor
}
