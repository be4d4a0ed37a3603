package ram

import (
	"math/cmplx"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate"
	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/outlier"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// screen decides which rows of a series are left out as outliers. Its numbers count the observed rows.
type screen struct {
	all *input
	// atoms is the geometry of all the rows.
	atoms geometry
	// limits has each channel's clipping levels that no fit has disproved.
	limits [][]outlier.Limit
	// spikes and clipped are ascending, and have no row in common.
	spikes, clipped []int
	channel         []complex128
}

// newScreen looks for outliers in the samples themselves, before any line is known.
func (e *estimator) newScreen(atoms geometry) *screen {
	s := &screen{all: e.input, atoms: atoms, limits: make([][]outlier.Limit, e.snapshots)}
	d := s.detector()
	if e.Errors != nil {
		d.Sampling.Variances = estimate.Variances(pick(e.Errors, e.rows), e.Errors[e.rows[0]])
	}
	s.channel = make([]complex128, len(e.rows))
	var spikes []int
	for l := range s.limits {
		s.all.load(s.channel, l, 1, s.all.largest)
		s.limits[l] = outlier.Limits(s.channel, e.real)
		outlier.Centre(s.channel)
		spikes = append(spikes, d.Spikes(s.channel)...)
	}
	s.set(spikes)
	return s
}

func (s *screen) detector() *outlier.Detector {
	return &outlier.Detector{Model: s.atoms.search.(model.Series), Channels: s.all.snapshots, Real: s.all.real}
}

// set takes some spikes, and the samples at the limits, unless they are too many to be faults.
func (s *screen) set(spikes []int) {
	s.clipped = nil
	for _, limits := range s.limits {
		for _, limit := range limits {
			s.clipped = append(s.clipped, limit.Samples...)
		}
	}
	slices.Sort(s.clipped)
	s.clipped = slices.Compact(s.clipped)
	m := len(s.all.rows)
	most := min(int(tuning.MostLeftOut*float64(m)), m-tuning.LeastSamples/2)
	if len(s.clipped) > most {
		s.clipped = nil
		clear(s.limits)
	}
	slices.Sort(spikes)
	s.spikes = slices.DeleteFunc(slices.Compact(spikes), func(i int) bool { return contains(s.clipped, i) })
	if len(s.spikes)+len(s.clipped) > most {
		s.spikes = nil
	}
}

func contains(ascending []int, i int) bool {
	_, found := slices.BinarySearch(ascending, i)
	return found
}

func (s *screen) leftOut() []int {
	return slices.Sorted(slices.Values(slices.Concat(s.spikes, s.clipped)))
}

// review judges every row by the best fit of the others. It reports whether the rows to leave out have changed, and
// whether by too little for the search to start afresh.
func (s *screen) review(e *estimator) (changed, minor bool) {
	h, before := e.hypothesis, s.leftOut()
	best, d := h.Best(), s.detector()
	d.Process, d.LeftOut = h.Process, before
	d.Leverage = 1 - best.Freedom/float64(h.Parts*h.Samples*h.Snapshots)
	d.Negligible = 10 * h.Negligible / float64(h.Samples)
	if h.Process.Params() > 0 {
		times, _ := d.Model.Times()
		d.Sampling = h.Sampling(times, pick(e.Errors, s.all.rows), pick(e.groups, s.all.rows))
	}
	var spikes []int
	residual, minor := h.Residual(best), true
	for l := range s.limits {
		s.fill(e, best, residual, before, l)
		s.limits[l] = slices.DeleteFunc(s.limits[l], func(limit outlier.Limit) bool {
			disproved := !limit.Exceeded(s.channel)
			minor = minor && !disproved
			return disproved
		})
		for _, i := range s.clipped {
			s.channel[i] = cmplx.NaN()
		}
		found, share := d.Spikes(s.channel), 0.0
		for _, i := range found {
			if !contains(before, i) {
				share += vec.Abs2(s.channel[i])
			}
		}
		spikes, minor = append(spikes, found...), minor && share < 0.2*vec.Energy(residual)/float64(len(s.limits))
	}
	s.set(spikes)
	return !slices.Equal(before, s.leftOut()), minor
}

// fill sets the channel to one snapshot's residual on all the rows, given the reduced residual on those not left out.
func (s *screen) fill(e *estimator, f *fit.Fit, residual []complex128, leftOut []int, snapshot int) {
	kept := len(e.rows)
	mixture := make([]complex128, len(residual)/kept)
	e.reduced.mixture(mixture, e.input, snapshot)
	clear(s.channel)
	vec.AddRows(s.channel[:kept], mixture, residual, kept)
	if len(leftOut) == 0 {
		return
	}
	rows := pick(s.all.rows, leftOut)
	predicted := e.newSignal(f).at(mixture, rows)
	for i, n := len(s.channel)-1, len(leftOut)-1; n >= 0; i-- {
		if i != leftOut[n] {
			s.channel[i] = s.channel[i-n-1]
			continue
		}
		const huge = 1e100 // whose square still is a number
		v := e.at(rows[n], snapshot) - predicted[n]
		s.channel[i] = complex(max(-huge, min(huge, real(v))), max(-huge, min(huge, imag(v))))
		n--
	}
}

// reportOutliers lists the rows that were left out.
func (e *estimator) reportOutliers() {
	s := e.screen
	if s == nil || len(s.spikes)+len(s.clipped) == 0 {
		return
	}
	e.result.Outliers = pick(s.all.rows, s.leftOut())
	slices.Sort(e.result.Outliers)
	if n := len(s.clipped); n > 0 {
		e.warn("%d of the %d rows are stuck at a clipping level, and were left out; "+
			"if the signal really is flat there, keep the outliers", n, len(s.all.rows))
	}
	if n := len(s.spikes); n > 0 {
		e.warn("spikes were left out in %d of the %d rows, the first being row %d; "+
			"if they are signal, keep the outliers", n, len(s.all.rows), s.all.rows[s.spikes[0]])
	}
}
