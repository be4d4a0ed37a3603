package model

import "github.com/gridless-dsp/gridless/internal/kernel/vec"

// DistanceOnSamples is Dictionary.Distance for a model whose W has a row for each sample.
func DistanceOnSamples(m Model, first, second []Line, firstRows, secondRows []complex128) (difference, energy float64) {
	if len(first)+len(second) == 0 {
		return 0, 0
	}
	snapshots := (len(firstRows) + len(secondRows)) / (len(first) + len(second))
	basis := m.Basis(nil)
	subtract := func(y []complex128, atoms []Line, rows []complex128, sign float64) []complex128 {
		amplitudes := make([]complex128, len(rows))
		for at, v := range rows {
			k := at / snapshots
			amplitudes[at%snapshots*len(atoms)+k] = vec.Times(sign, v*vec.Conj(m.Origin(atoms[k].At)))
		}
		basis.Set(atoms)
		return basis.Residual(nil, y, amplitudes)
	}
	signal := subtract(make([]complex128, snapshots*m.Shape().Samples), first, firstRows, -1)
	return vec.Energy(subtract(signal, second, secondRows, 1)), vec.Energy(signal)
}
