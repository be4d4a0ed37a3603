package search

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/propose/tones"
	"github.com/gridless-dsp/gridless/internal/estimate/score"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// view returns a search that holds the best steady lines, on data that RAM's model suits: steady lines on the rows of
// the dictionary, in white noise. That is the hypothesis's own search, unless the noise has random walks or some lines
// decay or drift, or are too many; their best estimates are then taken away.
func (h *Hypothesis) view() *tones.Search {
	best, p := h.Best(), h.problem
	checked := h.checkable(best)
	if h.Process.Walks == nil && !slices.Contains(checked, false) && p.waves == nil {
		return h.Searcher
	}
	steady := h.Select(best, func(line int) bool { return checked[line] })
	values := h.whitePart(best)
	for at, r := range h.residual(steady) {
		values[at] += p.Values[at] - r
	}
	harmonics, lines := h.checkableHarmonics(), slices.Clone(steady.Lines)
	for _, t := range harmonics {
		lines = append(lines, h.Listed(p.line(t).At, 0))
	}
	if harmonics != nil {
		add(values, 1, p.sum(harmonics, nil))
	}
	samples := h.samples(h.rescale(values, 1))
	samples.Trend, samples.White = h.rescale(samples.Trend, 1), true
	view := tones.New(h.newData(samples, h.dictionary),
		score.Test{FalseAlarm: h.FalseAlarm, Searched: h.Searched, Octaves: h.Octaves})
	view.Adopt(lines)
	return view
}

// checkableHarmonics returns the first few harmonics of each wave, which RAM is to see, and notes that it did.
func (h *Hypothesis) checkableHarmonics() (harmonics []model.Tone) {
	h.search.shown = nil
	for _, f := range h.problem.waves {
		for _, harmonic := range f.Harmonics[:min(len(f.Harmonics), tuning.FirstTerms)] {
			if t := f.Tone(harmonic.Number); h.reaches(model.Line{At: t.At, Held: true}) {
				harmonics, h.search.shown = append(harmonics, t), append(h.search.shown, t.At[model.Frequency])
			}
		}
	}
	return harmonics
}

// checkable says which of a fit's lines RAM is to see: the strongest steady ones. It sets the other steady ones aside.
func (h *Hypothesis) checkable(f *fit.Fit) []bool {
	checked, atoms := make([]bool, len(f.Lines)), 0
	most := min(tuning.CheckedAtoms, max(tuning.LeastChecked, tuning.CheckedValues/len(h.Raw)))
	h.Aside = nil
	// RAM takes the noise as white, and in a long record would take long to outline a hump of it with atoms.
	floor, highest := h.FloorOf(f), math.Inf(1)
	if floor.Coloured() && len(h.Raw) >= tuning.ManyValues {
		highest = tuning.HumpHeight * floor.Median()
	}
	for _, i := range fit.Ranked(len(f.Lines), f.Strength) {
		switch line := f.Lines[i]; {
		case h.Moves(line) || !h.reaches(line):
		case atoms < most && !(floor.Coloured() && floor.At(line.At) > highest) || line.Held:
			checked[i], atoms = true, atoms+h.Atoms(line)
		default:
			h.Aside = append(h.Aside, line)
		}
	}
	return checked
}

// reaches reports whether RAM's atoms reach a line. At uneven times, a held one may lie outside their band.
func (h *Hypothesis) reaches(line model.Line) bool {
	series, ok := h.dictionary.(model.Series)
	if !ok || !line.Held {
		return true
	}
	low, high, periodic := series.Band()
	return periodic || line.At[model.Frequency] >= low && line.At[model.Frequency] <= high
}

// whitePart returns the best estimate of the white part of a fit's noise: its variance times C⁻¹r.
func (h *Hypothesis) whitePart(f *fit.Fit) []complex128 {
	if h.Process.Walks == nil {
		return slices.Clone(h.residual(f))
	}
	values, white := slices.Clone(f.Residual), h.Process.White(h.problem.sampling)
	h.whitener.Adjoint(values)
	for at := 0; at < len(values) && white != nil; at++ {
		values[at] = vec.Times(white[at%len(white)], values[at])
	}
	return values
}
