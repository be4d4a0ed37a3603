package fit

import (
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// toLines turns the amplitudes of some lines' atoms into the lines' own.
func (d *Data) toLines(l *model.Layout, lines []model.Line, amplitudes []complex128) []complex128 {
	k := len(l.Atoms)
	out := make([]complex128, len(amplitudes)/k*len(lines))
	for i, line := range lines {
		atoms := d.Atoms(line)
		for column := range len(amplitudes) / k {
			out[column*len(lines)+i] = d.admissible(atoms, vec.Times(float64(atoms), amplitudes[column*k+i]))
		}
	}
	return out
}

// admissible drops the imaginary part of an amplitude that is one real number.
func (d *Data) admissible(atoms int, s complex128) complex128 {
	if atoms*d.Parts == 1 {
		return complex(real(s), 0)
	}
	return s
}

// toAtoms undoes toLines.
func (d *Data) toAtoms(l *model.Layout, lines []model.Line, amplitudes []complex128) []complex128 {
	out := make([]complex128, 0, len(amplitudes)/len(lines)*len(l.Atoms))
	for row := range slices.Chunk(amplitudes, len(lines)) {
		for atom, owner := range l.Owners {
			s := vec.Times(1/float64(d.Atoms(lines[owner])), row[owner])
			if atom != owner {
				s = vec.Conj(s)
			}
			out = append(out, s)
		}
	}
	return out
}

// AtomsOf returns a fit's atoms, and their amplitudes at the origin.
func (d *Data) AtomsOf(f *Fit) (atoms []model.Line, amplitudes []complex128) {
	if len(f.Lines) == 0 {
		return nil, nil
	}
	layout := new(model.Layout)
	layout.Expand(d.Space, f.Lines)
	amplitudes = d.toAtoms(layout, f.Lines, f.Amplitudes)
	for at := range amplitudes {
		amplitudes[at] *= d.Model.Origin(layout.Atoms[at%len(layout.Atoms)].At)
	}
	return layout.Atoms, amplitudes
}

// FromAtoms undoes AtomsOf for a solver's atoms. Those that mirror each other become one line. The fit also has
// the lines and the trend of a given one.
func (d *Data) FromAtoms(atoms []model.Line, amplitudes []complex128, given *Fit) *Fit {
	const sameLine = 0.01 // bins
	k := len(atoms)
	lines := slices.Clone(given.Lines)
	owners, mirrored := make([]int, k), make([]bool, k)
	for i, atom := range atoms {
		line := d.Listed(atom.At, sameLine)
		mirrored[i] = d.Atoms(line) == 2 && line.At != atom.At
		owners[i] = slices.IndexFunc(lines, func(l model.Line) bool {
			return d.Parts == 1 && d.Apart(line.At, l.At) < sameLine
		})
		if owners[i] < 0 {
			owners[i], lines = len(lines), append(lines, line)
		}
	}
	centred := make([]complex128, len(amplitudes)/k*len(lines))
	for at, s := range given.Amplitudes {
		centred[at/len(given.Lines)*len(lines)+at%len(given.Lines)] = s
	}
	for at, s := range amplitudes {
		owner := owners[at%k]
		if s *= vec.Conj(d.Model.Origin(atoms[at%k].At)); mirrored[at%k] {
			s = vec.Conj(s)
		}
		centred[at/k*len(lines)+owner] += d.admissible(d.Atoms(lines[owner]), s)
	}
	return d.Assemble(lines, centred, given.Trend)
}

// Listed returns the line that an atom belongs to, which is an edge line if one is within so many bins.
func (d *Data) Listed(atom model.Point, bins float64) model.Line {
	at := d.Move(atom, model.Point{})
	if edge, ok := d.NearEdge(at, bins, nil); ok {
		return edge
	}
	return d.Line(at)
}
