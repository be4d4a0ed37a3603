package estimate

import "github.com/gridless-dsp/gridless/internal/estimate/fit"

// Show passes a fit to the problem's Watch, if it has one, with the numbers of the lines that might be listed.
func (h *Hypothesis) Show(f *fit.Fit) {
	if h.problem.Watch == nil {
		return
	}
	var listed []int
	for i, line := range f.Lines {
		if h.inBand(line) && !h.isOffset(line) {
			listed = append(listed, i)
		}
	}
	h.problem.Watch(h.Model, f, listed)
}
