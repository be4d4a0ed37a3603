package ram

import (
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/detect"
	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/model"
)

// warnAboutFit says where a maximum-likelihood fit does not suit the data.
func (e *estimator) warnAboutFit(f *fit.Fit) {
	switch {
	case len(f.Lines) < e.Lines:
		e.warn("%d lines were asked for, but the data holds only %d that can be told apart", e.Lines, len(f.Lines))
	case len(f.Lines) == 0 && !e.Noise.known:
		e.warn("there are no lines: none passes the test at a false-alarm rate of %g; the data is noise, or holds more lines than it can identify", e.FalseAlarm)
	case len(f.Lines) == 0:
		e.warn("there are no lines: none stands out from noise of deviation %.4g at a false-alarm rate of %g", e.noiseStd*e.reduced.unit, e.FalseAlarm)
	case len(f.Lines) >= MaxLines && e.Lines == 0:
		e.warn("the search stopped at its limit of %d lines; there may be more", MaxLines)
	}
	if f.Stated != nil {
		e.warn("the sources were found from the covariance, which is right only if they are uncorrelated")
		return
	}
	for _, at := range e.modulated(f) {
		e.warn("the lines near frequency %.6g may be one damped or drifting tone, which leaves a residual far from white unless it is split", at*e.rate())
	}
	if e.real && slices.ContainsFunc(f.Lines, func(l model.Line) bool { return l.At[0] > 0 && l.At[0]*e.data.Aperture[0] < 0.25 }) {
		e.warn("the lowest line turns less than a quarter of a cycle in the record, so it may be a trend; try detrending")
	}
	if f.Unresolved >= 0 {
		e.warn("the line at frequency %.6g is barely resolved from its neighbour; mind their standard errors", f.Lines[f.Unresolved].At[0]*e.rate())
	}
	if !e.isArray && e.data.Coloured(f) {
		e.warn("the residual is far from white: the noise is coloured, tones are damped or drifting, or lines are too many to identify, so weak lines and standard errors are less sure")
	}
	if e.Noise.known && e.data.Exceeds(f, e.noiseStd) {
		e.warn("the fit leaves a deviation of %.3g, more than the %.3g given for the noise: either that is too low, or the data holds more lines than it can identify",
			f.NoiseStd*e.reduced.unit, e.noiseStd*e.reduced.unit)
	}
}

// modulated is detect.Modulated for a series. An array has no tones to decay or drift.
func (e *estimator) modulated(f *fit.Fit) []float64 {
	if e.isArray {
		return nil
	}
	return detect.Modulated(e.data, f)
}

// warnAboutSampling says where the samples cannot support the answer.
func (e *estimator) warnAboutSampling(f *fit.Fit, stride int) {
	k, most := len(f.Lines), e.data.MostLines()
	switch {
	case f.Stated != nil || k == 0:
	case k > most:
		e.warn("%d lines are more than the data can identify: %d×%d samples fix at most %d, and other sets fit as well", k, len(e.rows), e.snapshots, most)
	case k == most && k > 1 && e.Lines == 0 && !f.Exact:
		e.warn("there may be more lines than the data can identify: %d×%d samples fix at most the %d found", len(e.rows), e.snapshots, most)
	}
	if count, distance := e.data.NearAliases(f); count > 0 && stride == 1 && f.Stated == nil {
		e.warn("the pattern of gaps makes near aliases: %d of the lines would fit about as well %.6g higher or lower in frequency", count, distance[0]*e.rate())
	}
	if stride > 1 && k > 0 && !e.isArray {
		e.warn("the samples are all a multiple of %d positions apart, so each line has aliases every %.6g; the lowest is listed", stride, e.Rate/float64(stride))
	}
}

// rate takes cycles per sample to the unit in which frequencies are reported.
func (e *estimator) rate() float64 {
	if e.isArray {
		return 1
	}
	return e.Rate
}
