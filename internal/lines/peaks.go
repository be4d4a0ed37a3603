package lines

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/atoms"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// closeBy is the distance, in Fourier bins, within which lines affect each other strongly.
const closeBy = 1.5

// residualPeaks returns at most count of the highest peaks of a fit's residual,
// among those that would remove the given share of what the test asks. Their
// heights are the energy that a line there would remove. The result is valid
// until the next call.
func (s *Search) residualPeaks(fit *Fit, count int, share float64) []atoms.Peak {
	const gridLoss = 0.85 // the most by which the grid understates a peak
	power := s.spectrum(fit)
	toEnergy := 2 / float64(s.parts()*s.Count())
	var least float64
	if share > 0 && !s.floorOf(fit).coloured {
		least = gridLoss * share * s.bar(fit, 0.25) / toEnergy
	}
	s.peaks = atoms.GridPeaks(s.peaks[:0], power, least)
	peaks := slices.DeleteFunc(s.peaks, func(p atoms.Peak) bool {
		mirrored := s.Real && p.Frequency < 0 && p.Frequency > -0.5
		return mirrored || share > 0 && p.Height*toEnergy < gridLoss*share*s.bar(fit, s.fold(p.Frequency))
	})
	slices.SortFunc(peaks, atoms.ByHeight)
	peaks = peaks[:min(count, len(peaks))]
	if s.long() {
		s.scanner.Polish(peaks)
	}
	for i, p := range peaks {
		peaks[i] = atoms.Peak{Frequency: s.fold(p.Frequency), Height: p.Height * toEnergy}
	}
	return peaks
}

// clearPeaks returns residual peaks that can be added together: they remove the
// given share of what the test asks, lie spacing bins from the lines and half
// that from the edges, and are not each other's sidelobes. It also returns the peaks that lie close
// to a line or an edge, which need more care.
func (s *Search) clearPeaks(fit *Fit, share, spacing float64) (clear, near []float64) {
	const most, dynamicRange = 256, 100
	room := s.MostLines() - len(fit.Freqs)
	if fit.Exact || room <= 0 {
		return nil, nil
	}
	peaks := s.residualPeaks(fit, most, share)
	for _, p := range peaks {
		f := p.Frequency
		switch {
		case p.Height < peaks[0].Height/dynamicRange || p.Height < share*s.bar(fit, f):
		case s.Real && min(f, 0.5-f)*s.Aperture < spacing/2,
			slices.ContainsFunc(fit.Freqs, func(g float64) bool { return s.apart(f, g) < spacing }):
			near = append(near, f)
		default:
			clear = append(clear, f)
		}
	}
	clear = s.withoutSidelobes(fit, clear, near)
	return clear[:min(len(clear), (room+1)/2)], near
}

// withoutSidelobes keeps each peak, highest first, only if most of it survives
// the removal of the higher ones that were kept.
func (s *Search) withoutSidelobes(fit *Fit, peaks, others []float64) (kept []float64) {
	if len(peaks)+len(others) < 2 {
		return peaks
	}
	w := &s.fitter
	w.freqs = w.freqs[:0]
	all := slices.Concat(peaks, others)
	k := len(all)
	w.basis.Set(all)
	w.basis.Gram(&w.gram)
	w.moments = w.basis.Correlate(w.moments, fit.residual)
	heights := make([]float64, k)
	for i := range heights {
		heights[i] = atoms.RowEnergy(w.moments, i, k)
	}
	for _, i := range ranked(k, func(i int) float64 { return heights[i] }) {
		if atoms.RowEnergy(w.moments, i, k) < heights[i]/2 {
			continue
		}
		crowds := func(g float64) bool { return s.apart(all[i], g) < 1 }
		if i < len(peaks) && !slices.ContainsFunc(kept, crowds) {
			kept = append(kept, all[i])
		}
		for start := 0; start < len(w.moments); start += k {
			amplitude := vec.Times(1/math.Abs(real(w.gram.Plain[0])), w.moments[start+i])
			for j, g := range w.gram.Plain[i*k:][:k] {
				w.moments[start+j] -= vec.Conj(g) * amplitude
			}
		}
	}
	return kept
}
