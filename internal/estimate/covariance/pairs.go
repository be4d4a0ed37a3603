package covariance

import (
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// alike is the distance in bins within which two fits have found the same direction.
const alike = 0.1

// repair seeks a coherent pair afresh, beside the sources that lie most nearly in the signal's subspace, one for each
// of its dimensions but the last. If that leaves a misfit, it tries the next source in place of the last of those.
func (s *Search) repair(ctx context.Context) {
	signal, lines := s.data.vectors[:s.rank*s.Samples], s.linesOf(s.best)
	lines = vec.Pick(lines, fit.Ranked(len(lines), func(k int) float64 { return powerIn(signal, s.wave(lines[k].At)) }))
	kept := slices.Clone(lines[:max(0, min(len(lines), s.rank-1))])
	s.climb(ctx, s.best, s.pairings(ctx, kept)...)
	if last := len(kept) - 1; last >= 0 && len(lines) > len(kept) && s.Dims == 2 && s.best.rough() {
		kept[last] = lines[last+1]
		s.climb(ctx, s.best, s.pairings(ctx, kept)...)
	}
}

// pairings proposes pairs of directions for the one signal that some lines lack. Two coherent sources can cancel on
// part of an array, and then neither has a peak until the other is in place. At an L, the pair with its cosines
// exchanged fits nearly as well.
func (s *Search) pairings(ctx context.Context, kept []model.Line) (starts []*hypothesis) {
	if len(kept) != s.rank-1 || s.rank > s.Samples-3 || s.Snapshots == 1 {
		return nil
	}
	signal, lattice := s.data.vectors[:s.rank*s.Samples], s.lattice()
	var spanned, rest spectrum
	if !spanned.decompose(ctx, s.waves(kept), s.Samples) ||
		!rest.decompose(ctx, spanned.without(signal), s.Samples) || len(rest.energies) == 0 {
		return nil
	}
	var tried, fitted []model.Line
	var fits []*fit.Fit
	s.paired = true
	for _, pair := range bestPairs(rest.vector(0), spanned.without(s.waves(lattice))) {
		a, b := lattice[pair[0]], lattice[pair[1]]
		if len(tried) == 2*tuning.Pairings || s.hasPair(tried, a, b, 2*alike) {
			continue
		}
		if tried = append(tried, a, b); len(tried) == 2 { // least squares can lead away from it, for want of structure
			starts = append(starts, s.startAt(ctx, slices.Concat(kept, tried)))
		}
		f := s.Data.Fit(ctx, append(slices.Clip(kept), a, b), tuning.Loose)
		if f != nil && !f.Cancelling && !s.hasPair(fitted, f.Lines[len(kept)], f.Lines[len(kept)+1], alike) {
			fitted, fits = append(fitted, f.Lines[len(kept):]...), append(fits, f)
		}
	}
	order := fit.Ranked(len(fits), func(i int) float64 { return -fits[i].Energy })
	for _, i := range order[:min(len(order), tuning.Choices+1)] {
		starts = append(starts, s.startAt(ctx, fits[i].Lines))
	}
	return starts
}

// lattice returns directions a few to a beam, or nil if they would be too many.
func (s *Search) lattice() (lines []model.Line) {
	const perBin = 4
	if scanned, ok := s.Model.(interface{ Lattice(most int) []model.Line }); ok {
		return scanned.Lattice(tuning.LatticePoints)
	}
	for i := 0; i < perBin*s.Cells && perBin*s.Cells*s.Samples <= tuning.FewSensors*tuning.LatticePoints; i++ {
		lines = append(lines, s.Line(model.Point{float64(i)/float64(perBin*s.Cells) - 0.5}))
	}
	return lines
}

// hasPair reports whether one of some pairs of lines is within so many bins of two lines.
func (s *Search) hasPair(pairs []model.Line, a, b model.Line, bins float64) bool {
	for pair := range slices.Chunk(pairs, 2) {
		if model.Near(s.Space, a.At, pair, bins) && model.Near(s.Space, b.At, pair, bins) {
			return true
		}
	}
	return false
}

// waves returns those of some lines, one after another.
func (f *fitter) waves(lines []model.Line) (columns []complex128) {
	for _, line := range lines {
		columns = f.Waves.AppendRays(columns, line.At, model.Point{})
	}
	return columns
}

// without returns some columns less their parts along the spectrum's eigenvectors.
func (s spectrum) without(columns []complex128) []complex128 {
	columns, along := slices.Clone(columns), make([]complex128, len(s.energies))
	for column := range slices.Chunk(columns, s.rows) {
		s.split(along, column)
	}
	return columns
}

// bestPairs returns pairs of some columns, which it overwrites, in order of how much of a vector they span. Each is one
// of the eighth of the columns that are most like the vector, with its best partner.
func bestPairs(v, columns []complex128) [][2]int {
	m := len(v)
	alone, products := make([]complex128, len(columns)/m), make([]complex128, len(columns)/m)
	for column := range slices.Chunk(columns, m) {
		vec.Scale(vec.Floats(column), 1/math.Sqrt(vec.Energy(column)+tuning.LeastPivot))
	}
	vec.Dots(alone, v, columns, m)
	firsts := fit.Ranked(len(alone), func(i int) float64 { return vec.Abs2(alone[i]) })[:len(alone)/8]
	pairs, gains := make([][2]int, len(firsts)), make([]float64, len(firsts))
	for n, i := range firsts {
		vec.Dots(products, columns[i*m:][:m], columns, m)
		for j, product := range products {
			gain := vec.Abs2(alone[i]) + vec.Abs2(alone[j]-product*alone[i])/(1-vec.Abs2(product)+tuning.TinyStep)
			if gain > gains[n] {
				pairs[n], gains[n] = [2]int{i, j}, gain
			}
		}
	}
	return vec.Pick(pairs, fit.Ranked(len(pairs), func(n int) float64 { return gains[n] }))
}
