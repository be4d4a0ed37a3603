package ram

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/model"
)

// warnAboutFit says where a maximum-likelihood fit does not suit the data.
func (e *estimator) warnAboutFit(f *fit.Fit) {
	listed := e.hypothesis.Listed(f)
	if e.inBand == nil {
		e.warnAboutCount(len(listed), e.reduced.unit)
	}
	if len(f.Lines) >= max(MaxLines, e.data.MostLines()) && e.Lines == 0 {
		e.warn("the search stopped at its limit of %d lines; there may be more", MaxLines)
	}
	if f.Stated != nil {
		e.warn("the sources were found from the covariance, which is right only if they are uncorrelated")
		return
	}
	if !e.isArray {
		e.warnAboutSeries(f, listed)
	}
	if slices.Contains(listed, f.Unresolved) && !f.Cancelling {
		e.warn("the line at %s is barely resolved from its neighbour; mind their standard errors",
			e.name(f.Lines[f.Unresolved].At))
	}
	if e.Noise.known && e.data.Exceeds(f, e.noiseStd) {
		e.warn("the fit leaves a deviation of %.3g, more than the %.3g given for the noise: either that is too low, "+
			"or the data holds more lines than it can identify", f.NoiseStd*e.reduced.unit, e.noiseStd*e.reduced.unit)
	}
}

// warnAboutCount says why there are no lines, or too few. The noise level is in the given unit.
func (e *estimator) warnAboutCount(listed int, unit float64) {
	switch {
	case listed < e.Lines:
		e.warn("%d lines were asked for, but the data holds only %d that can be told apart", e.Lines, listed)
	case listed == 0 && !e.Noise.known:
		e.warn("there are no lines: none passes the test at a false-alarm rate of %g; "+
			"the data is noise, or holds more lines than it can identify", e.FalseAlarm)
	case listed == 0:
		e.warn("there are no lines: none stands out from noise of deviation %.4g at a false-alarm rate of %g",
			e.noiseStd*unit, e.FalseAlarm)
	}
}

// warnAboutSeries names what the models of a series' lines and noise were not allowed to, or could not, explain.
func (e *estimator) warnAboutSeries(f *fit.Fit, listed []int) {
	if e.Model == Steady && e.hypothesis.SeemsUnsteady(f) {
		e.warn("the lines were taken as steady, but some seem to be damped or drifting; leave the model to be decided")
	}
	if e.real && !e.inBand.shifted() && slices.ContainsFunc(listed, func(i int) bool {
		return !f.Lines[i].Held && f.Lines[i].At[0] > 0 &&
			e.data.Apart(model.Point{f.Lines[i].At[0]}, model.Point{}) < 0.25
	}) {
		e.warn("the lowest line turns less than a quarter of a cycle in the record, so it may be a trend; " +
			"try detrending")
	}
	if at, ok := e.hypothesis.Swallowed(f); ok {
		e.warn("most of what was taken as coloured noise would fit a line near frequency %.2g, which turns too few "+
			"times to be told from it; if it is one, take the noise as white, or give it as known",
			e.inBand.outer(at*e.Rate))
	}
	if at, ok := e.hypothesis.Hump(f); ok {
		e.warn("much of the energy lies in a hump near frequency %.4g, which was taken as noise, so lines there only "+
			"outline it; if it is a tone that wanders or sweeps, follow it in shorter frames",
			e.inBand.outer(at*e.Rate))
	}
	if (e.NoiseModel == WhiteNoise || e.Noise.known) && !e.inBand.shifted() && e.hypothesis.SeemsColoured() {
		e.warn("the noise was taken as white, but it seems to be stronger at low frequencies, " +
			"so slow lines may be false; leave the noise's model and level to be estimated")
	}
}

// warnAboutSampling says where the samples cannot support the answer, whatever the method.
func (e *estimator) warnAboutSampling(f *fit.Fit, listed []int) {
	k, most, stride := len(listed), e.data.Identifiable(), e.stride()
	switch {
	case f.Stated != nil || k == 0:
	case k > most:
		e.warn("%d lines are more than the data can identify: %d×%d samples fix at most %d, and other sets fit as well",
			k, len(e.rows), e.snapshots, most)
	case k == most && k > 1 && e.Lines == 0 && !f.Exact:
		e.warn("there may be more lines than the data can identify: %d×%d samples fix at most the %d found",
			len(e.rows), e.snapshots, most)
	}
	if line, ok := e.data.Cancels(f); ok && k > 0 {
		e.warn("the line at %s and its neighbours have amplitudes that largely cancel, so they may describe "+
			"one line whose amplitude varies; trust their sum, not each", e.name(f.Lines[line].At))
	}
	if stride == 1 && f.Stated == nil && e.sensors == nil {
		e.warnAboutAliases(f, listed)
	}
	if stride > 1 && k > 0 && !e.isArray {
		e.warn("the samples are all a multiple of %d positions apart, so each line has aliases every %.6g; "+
			"the lowest is listed", stride, e.Rate/float64(stride))
	}
}

// warnAboutAliases names the other frequencies at which lines would fit about as well.
func (e *estimator) warnAboutAliases(f *fit.Fit, listed []int) {
	const named = 4
	aliases := e.data.NearAliases(f, listed)
	if len(aliases) == 0 {
		return
	}
	var pairs []string
	for _, a := range aliases[:min(named, len(aliases))] {
		pairs = append(pairs, fmt.Sprintf("%.6g at %.6g", f.Lines[a.Line].At[0]*e.rate(), a.At[0]*e.rate()))
	}
	e.warn("the pattern of the samples makes near aliases: %d of the lines would fit about as well %.6g higher "+
		"or lower in frequency (%s); choose by what else you know, or sample less regularly",
		len(aliases), e.data.Model.Sidelobe().At[0]*e.rate(), strings.Join(pairs, ", "))
}

// rate takes cycles per sample to the unit in which frequencies are reported.
func (e *estimator) rate() float64 {
	if e.isArray {
		return 1
	}
	return e.Rate
}
