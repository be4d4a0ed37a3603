package search

import (
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// residualPeaks returns at most count of the highest peaks of a fit's residual, among those that would remove the
// given share of what the test asks. The result is valid until the next call.
func (s *Search) residualPeaks(f *fit.Fit, count int, share float64) []model.Peak {
	var least float64
	if share > 0 && !s.FloorOf(f).Coloured() {
		least = model.GridLoss * share * s.Typical(f)
	}
	s.peaks = s.Scanner(f).Peaks(s.peaks[:0], least)
	peaks := s.peaks
	if share > 0 {
		peaks = slices.DeleteFunc(peaks, func(p model.Peak) bool {
			return p.Height < model.GridLoss*share*s.Threshold(f, s.Line(p.At))
		})
	}
	peaks = highest(peaks, count)
	if s.Long() {
		s.Scanner(f).Polish(peaks)
	}
	return peaks
}

// highest reorders some peaks, and returns at most count of them, highest first.
func highest(peaks []model.Peak, count int) []model.Peak {
	top := peaks[:min(count, len(peaks))]
	slices.SortFunc(top, model.ByHeight)
	for _, p := range peaks[len(top):] {
		if p.Height > top[count-1].Height {
			at, _ := slices.BinarySearchFunc(top, p, model.ByHeight)
			copy(top[at+1:], top[at:])
			top[at] = p
		}
	}
	return top
}

// clearPeaks returns lines at residual peaks that can be added together: they remove the given share of what the
// test asks, lie spacing bins from the lines and half that from the edges, and are not each other's sidelobes. It
// also returns the peaks that lie close to a line or an edge, which need more care.
func (s *Search) clearPeaks(f *fit.Fit, share, spacing float64) (clear, near []model.Line) {
	room := s.MostLines() - len(f.Lines)
	if f.Exact || room <= 0 {
		return nil, nil
	}
	peaks := s.residualPeaks(f, tuning.BatchPeaks, share)
	for _, p := range peaks {
		line := s.Line(p.At)
		switch _, toEdge := s.Edge(p.At); {
		case p.Height < peaks[0].Height/tuning.BatchRange || p.Height < share*s.Threshold(f, line):
		case toEdge < spacing/2 || model.Near(s.Space, p.At, f.Lines, spacing):
			near = append(near, line)
		default:
			clear = append(clear, line)
		}
	}
	clear = s.withoutSidelobes(f, clear, near)
	return clear[:min(len(clear), (room+1)/2)], near
}

// withoutSidelobes keeps each peak, highest first, only if most of it survives the removal of the higher ones that
// were kept: one sweep of J. Högbom's CLEAN, Astronomy and Astrophysics Supplement 15, 1974.
func (s *Search) withoutSidelobes(f *fit.Fit, peaks, others []model.Line) (kept []model.Line) {
	if len(peaks)+len(others) < 2 {
		return peaks
	}
	all := slices.Concat(peaks, others)
	basis := s.OwnAtoms(all)
	basis.Gram(&s.gram)
	s.correlation = basis.Correlate(s.correlation, f.Residual)
	k, heights := len(all), make([]float64, len(all))
	height := func(i int) float64 { return model.RowEnergy(s.correlation, i, k) / real(s.gram.Plain[i*k+i]) }
	for i := range heights {
		heights[i] = height(i)
	}
	for _, i := range fit.Ranked(k, func(i int) float64 { return heights[i] }) {
		if height(i) < heights[i]/2 {
			continue
		}
		if i < len(peaks) && !model.Near(s.Space, all[i].At, kept, 1) {
			kept = append(kept, all[i])
		}
		for row := range slices.Chunk(s.correlation, k) {
			amplitude := vec.Times(1/real(s.gram.Plain[i*k+i]), row[i])
			for j, g := range s.gram.Plain[i*k:][:k] {
				row[j] -= vec.Conj(g) * amplitude
			}
		}
	}
	return kept
}
