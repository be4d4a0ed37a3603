package fit

import (
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Candidates ranks lines that might join a fit by the energy that each would really remove, once the fit's
// amplitudes have adjusted: the orthogonal least squares of S. Chen, S. Billings and W. Luo, Int. J. Control 50(5),
// 1989. A peak's height says the same only where atoms are nearly orthogonal.
type Candidates struct {
	// gram is that of the candidates' atoms outside the span of the lines so far, and correlation theirs with the
	// residual, a snapshot at a time.
	gram, correlation []complex128
	atoms             [][]int
	energies          []float64
}

// Candidates returns the ranking of some lines beside a fit.
func (d *Data) Candidates(f *Fit, lines []model.Line) *Candidates {
	w, fitted := &d.fitter, d.coupled(f.Lines, lines)
	basis := d.basisOf(slices.Concat(fitted, lines))
	owners := basis.Layout().Owners
	w.gram.Approximate = false
	w.formGram()
	d.chargeSums(basis.Layout().Atoms)
	d.chargeProducts(len(owners) * len(owners) * (len(owners) + 100))
	c := &Candidates{gram: slices.Clone(w.factor), correlation: basis.Correlate(nil, f.Residual)}
	c.atoms = make([][]int, len(fitted)+len(lines))
	for atom, owner := range owners {
		c.atoms[owner], c.energies = append(c.atoms[owner], atom), append(c.energies, w.atomEnergy(atom))
	}
	for line := range fitted {
		c.Take(line)
	}
	c.atoms = c.atoms[len(fitted):]
	return c
}

// Gain returns the energy that a candidate would remove.
func (c *Candidates) Gain(line int) (gain float64) {
	k, i := len(c.energies), c.atoms[line][0]
	own := real(c.gram[i*k+i])
	if !c.independent(i, own) {
		return 0
	}
	gain = model.RowEnergy(c.correlation, i, k) / own
	for _, j := range c.atoms[line][1:] {
		share := vec.Times(1/own, c.gram[j*k+i])
		rest := real(c.gram[j*k+j] - share*c.gram[i*k+j])
		for at := 0; at < len(c.correlation) && c.independent(j, rest); at += k {
			gain += vec.Abs2(c.correlation[at+j]-share*c.correlation[at+i]) / rest
		}
	}
	return gain
}

// independent reports whether so much of an atom's energy is enough for it not to stand in for a derivative.
func (c *Candidates) independent(atom int, energy float64) bool {
	return energy > tuning.LeastNovelty*c.energies[atom]
}

// Take adds a candidate to the lines so far.
func (c *Candidates) Take(line int) {
	k := len(c.energies)
	pivot := make([]complex128, k)
	for _, i := range c.atoms[line] {
		own := real(c.gram[i*k+i])
		if !(own > tuning.LeastPivot*c.energies[i]) {
			continue
		}
		copy(pivot, c.gram[i*k:])
		for j, g := range pivot {
			vec.AddRows(c.gram[j*k:][:k], []complex128{vec.Times(-1/own, vec.Conj(g))}, pivot, 0)
		}
		vec.Conjugate(pivot)
		for row := range slices.Chunk(c.correlation, k) {
			vec.AddRows(row, []complex128{vec.Times(-1/own, row[i])}, pivot, 0)
		}
	}
}
