package fit

import "github.com/gridless-dsp/gridless/internal/estimate/noise"

// Remember returns the history of a series' noise, which may be nil, after a fit's residual is added to it.
func (d *Data) Remember(history *noise.History, f *Fit) *noise.History {
	r, ok := d.residualOf(f)
	if !ok {
		return history
	}
	return history.With(r, d.FloorOf(f))
}
