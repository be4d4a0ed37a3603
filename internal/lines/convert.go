package lines

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// FromAtoms returns the fit that a solver's atoms give, with amplitudes at index
// 0 of the grid. In real data, atoms that mirror each other become one line.
func (d *Data) FromAtoms(freqs []float64, amplitudes, trend []complex128) *Fit {
	const sameLine = 0.01
	k, columns := len(freqs), len(amplitudes)/len(freqs)
	var listed []float64
	owners := make([]int, k)
	for i, f := range freqs {
		f = d.fold(f)
		if edge, ok := d.nearEdge(f, sameLine, nil); ok {
			f = edge
		}
		owners[i] = slices.IndexFunc(listed, func(g float64) bool { return d.Real && d.apart(f, g) < sameLine })
		if owners[i] < 0 {
			owners[i], listed = len(listed), append(listed, f)
		}
	}
	centred := make([]complex128, columns*len(listed))
	for at, s := range amplitudes {
		f, owner := freqs[at%k], owners[at%k]
		s *= trig.Phasor(f, float64(d.Centre))
		if d.isEdge(listed[owner]) {
			s = complex(real(s), 0)
		} else if d.Real && f < 0 {
			s = vec.Conj(s)
		}
		centred[at/k*len(listed)+owner] += s
	}
	return d.assemble(listed, centred, trend)
}

func (d *Data) assemble(freqs []float64, amplitudes, trend []complex128) *Fit {
	fit := d.newFit(freqs, amplitudes, d.subtractLines(d.Without(trend), freqs, amplitudes))
	fit.Trend = trend
	return fit
}

// Atoms undoes FromAtoms.
func (d *Data) Atoms(fit *Fit) (freqs []float64, amplitudes []complex128) {
	freqs, owners := d.expand(nil, nil, fit.Freqs)
	for start := 0; start < len(fit.Amplitudes); start += len(fit.Freqs) {
		for i, owner := range owners {
			s := vec.Times(1/d.multiplicity(fit.Freqs[owner]), fit.Amplitudes[start+owner])
			if i != owner {
				s = vec.Conj(s)
			}
			amplitudes = append(amplitudes, d.Uncentre(s, freqs[i]))
		}
	}
	return freqs, amplitudes
}

// expand lists the atoms of some lines: the lines' own, then in real data their
// mirror images. It also returns the line that each atom belongs to.
func (d *Data) expand(freqs []float64, owners []int, lines []float64) ([]float64, []int) {
	freqs, owners = append(freqs[:0], lines...), owners[:0]
	for i := range lines {
		owners = append(owners, i)
	}
	for i, f := range lines {
		if d.multiplicity(f) == 2 {
			freqs, owners = append(freqs, -f), append(owners, i)
		}
	}
	return freqs, owners
}

// multiplicity is the number of atoms in a line.
func (d *Data) multiplicity(f float64) float64 {
	if d.Real && !d.isEdge(f) {
		return 2
	}
	return 1
}

// Lowest returns a fit's lines with amplitudes at index 0 of the grid, each
// moved by a multiple of 1/stride to lie nearest to 0. The positions must all be
// a multiple of stride apart.
func (d *Data) Lowest(fit *Fit, stride int) (freqs []float64, amplitudes []complex128) {
	freqs, amplitudes = slices.Clone(fit.Freqs), slices.Clone(fit.Amplitudes)
	for i, f := range freqs {
		var shift float64
		if stride > 1 {
			shift = math.Floor(f*float64(stride)+0.5) / float64(stride)
		}
		factor := d.Uncentre(trig.Phasor(shift, float64(d.Positions[0])), f-shift)
		for at := i; at < len(amplitudes); at += len(freqs) {
			if amplitudes[at] *= factor; d.Real && f < shift {
				amplitudes[at] = vec.Conj(amplitudes[at])
			}
		}
		freqs[i] = d.fold(f - shift)
	}
	return freqs, amplitudes
}
