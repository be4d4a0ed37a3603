package lines

import (
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// peakiness measures how much more a residual's periodogram varies than that of
// white noise, in standard deviations. It shows many lines of like strength,
// none of which stands out from the rest.
func (d *Data) peakiness(fit *Fit) float64 {
	if fit.Exact || fit.peakiness != 0 {
		return fit.peakiness
	}
	power := d.spectrum(fit)
	snapshots := float64(d.Snapshots)
	// The relative variance is the sum of the squared autocorrelations. For noise
	// its mean is 1/L and its variance about 4/(3NL²), or twice that in real data.
	// Each fitted atom, with its frequency, empties a bin or a little more.
	free, edge := d.census(fit.Freqs)
	open := 1 - (float64(free*2/d.parts())*(1+0.5/snapshots)+float64(edge+d.TrendTerms))/d.Aperture
	variance := open*vec.DotReal(power, power)/float64(len(power))/(fit.Energy*fit.Energy) - 1
	fit.peakiness = (variance*snapshots - 1) / math.Sqrt(8/(3*d.Aperture*float64(d.parts())))
	return fit.peakiness
}

// flood adds the residual's highest peaks in batches, significant or not, and
// returns the last fit. Lines that mask each other show themselves when most
// are in, and the residual collapses.
func (s *Search) flood(ctx context.Context, fit *Fit) *Fit {
	const spacing = 0.6 // in Fourier bins
	most := min(maxLines, s.values()/(2*s.Snapshots+1)*3/5)
	for len(fit.Freqs) < most && !fit.Exact && ctx.Err() == nil {
		batch, _ := s.clearPeaks(fit, 0, spacing)
		batch = batch[:min(len(batch), most-len(fit.Freqs), max(2, most/8))]
		next := s.fit(ctx, slices.Concat(fit.Freqs, batch), rough)
		if len(batch) == 0 || next == nil {
			break
		}
		fit = next
		// A long record is too costly to flood on a false alarm.
		if s.score(fit) < s.bestScore || s.long() && s.peakiness(fit) < 0 {
			break
		}
	}
	return fit
}

// masked reports whether the best fit's residual seems to hold lines that mask each other.
func (s *Search) masked() bool {
	switch {
	case !s.long():
		return s.peakiness(s.best) > 2
	case s.floorOf(s.best).coloured: // a dense comb looks coloured, but so does red noise, which is costly to flood
		return s.Count() <= 4*longRecord && !s.explained()
	}
	return s.peakiness(s.best) > 4
}

// unmask searches on from a flood, if there is reason to.
func (s *Search) unmask(ctx context.Context) {
	// Evenly spaced lines are no peakier than noise, and a few samples are cheap to flood.
	if !s.masked() && (s.Count() > fewSamples || s.explained()) {
		return
	}
	fit := s.flood(ctx, s.best)
	if !s.long() && s.score(fit) >= s.bestScore {
		return
	}
	// Only a collapse to white noise shows that the lines are real.
	fit = s.settle(ctx, s.prune(ctx, s.settle(ctx, fit)))
	if s.considerIfWhite(fit) && !s.long() {
		s.sweep(ctx)
	}
}
