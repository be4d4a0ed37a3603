package ram

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/gridless-dsp/gridless/internal/estimate/covariance"
	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/propose/tones"
	"github.com/gridless-dsp/gridless/internal/estimate/score"
	"github.com/gridless-dsp/gridless/internal/estimate/search"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/array"
)

// wavefronts returns those of the sources at an array.
func (t *task) wavefronts() *array.Wavefronts {
	if t.sensors != nil {
		return t.sensors.Geometry.Wavefronts()
	}
	places, _ := t.problem.Model.(model.Series).Times()
	return array.RowWavefronts(places, t.Spacing)
}

// covarianceOf returns the problem of an array's data.
func (t *task) covarianceOf(d *fit.Data) covariance.Problem {
	// Dividing by a calibration makes the noise unequal, however exact the gains then are.
	perfect := t.ArrayError != nil && *t.ArrayError == 0 && !t.calibrated
	return covariance.Problem{
		Data: d, Waves: t.wavefronts(), Test: t.problem.Test, Error: t.ArrayError, EqualNoise: perfect,
	}
}

// refineArray runs the method Refined at an array with several snapshots, or with positions. Least squares and RAM
// propose sources, and the likelihood of the covariance decides.
func (t *task) refineArray(ctx context.Context) (*fit.Fit, error) {
	plain := tones.New(t.data, t.problem.Test)
	if t.data.TrendTerms > 0 || t.data.Snapshots == 1 && (t.ArrayError == nil || *t.ArrayError == 0) {
		t.runSearch(ctx, plain)
		return t.finishPlain(ctx, plain)
	}
	sources := covariance.New(ctx, t.covarianceOf(t.data))
	defer sources.Release()
	consulted := sources.Run(ctx, plain, t.runSearch)
	found, ok := sources.Found()
	if !ok || consulted && t.isExact(plain.Best()) {
		return t.finishPlain(ctx, plain)
	}
	if view := t.viewOf(ctx, sources, found, plain); view != nil {
		shown, noise := view.Best(), t.Noise
		if view != plain {
			t.Noise = Noise{} // the level that was given is that of the data, and not of its eigenvectors
		}
		err := t.Check(ctx, t.atoms, view, view)
		if t.Noise = noise; err != nil {
			return nil, err
		}
		if view.Best() != shown {
			sources.Offer(ctx, view.Best().Lines)
			found, _ = sources.Found()
		}
	}
	if len(found.Aliases) > 0 {
		t.warnAboutOtherSets(found.Aliases)
	}
	// Least squares assumes nothing of the signals, so where it can hold the same sources, it makes the list.
	if found.Plain() && settle(ctx, plain, found.Lines) {
		return t.stated(plain.Finish(ctx)), nil
	}
	f := sources.Fit(ctx)
	found, _ = sources.Found()
	t.reportSources(ctx, found, f)
	return t.stated(f), nil
}

// isExact reports whether a fit leaves nothing although it has fewer unknowns than the data has independent values.
func (t *task) isExact(f *fit.Fit) bool {
	d, columns := t.data, len(t.data.Raw)/t.data.Samples
	return f.Exact && len(f.Lines)*(2*columns+d.Dims) < 2*columns*d.Samples
}

func (t *task) finishPlain(ctx context.Context, s *tones.Search) (*fit.Fit, error) {
	if err := t.Check(ctx, t.atoms, s, s); err != nil {
		return nil, err
	}
	return t.stated(s.Finish(ctx)), nil
}

// stated takes the noise's level from a fit, unless it was given, and returns the fit.
func (t *task) stated(f *fit.Fit) *fit.Fit {
	if !t.Noise.known {
		t.noiseStd = f.NoiseStd
	}
	t.rippled = t.isArray && f.Stated == nil && len(f.Lines) > 1 && t.data.Dispersion(f) > tuning.VeryDispersed
	return f
}

// settle gives a least-squares search some lines, unless it has them, and reports whether it could hold them.
func settle(ctx context.Context, s *tones.Search, lines []model.Line) bool {
	holds := func(f *fit.Fit) bool {
		lost := func(l model.Line) bool { return !model.Near(s.Space, l.At, f.Lines, tuning.Reach/2) }
		return f != nil && !f.Cancelling && len(f.Lines) == len(lines) && !slices.ContainsFunc(lines, lost)
	}
	if holds(s.Best()) {
		return true
	}
	f := s.Fit(ctx, lines, tuning.Loose)
	if holds(f) {
		s.Settle(f)
	}
	return holds(f)
}

// viewOf returns the search on whose data RAM can check the sources, or nil if they are not a few plane waves. At an
// imperfect array that has the weighted eigenvectors, since on the data itself RAM would fit the array's errors too.
func (t *task) viewOf(ctx context.Context, s *covariance.Search, found covariance.Found, plain *tones.Search,
) *tones.Search {
	if found.Plain() && settle(ctx, plain, found.Lines) {
		return plain
	}
	if !found.Points || found.Diffuse || len(found.Lines) == 0 {
		return nil
	}
	view := tones.New(s.Subspace(), score.Test{FalseAlarm: t.FalseAlarm, Lines: t.Lines})
	f := view.Fit(ctx, found.Lines, tuning.Effort{})
	if f == nil {
		return nil
	}
	view.Settle(f)
	return view
}

// reportSources sets the array's error, and says what was assumed of the sources or does not suit them.
func (t *task) reportSources(ctx context.Context, found covariance.Found, f *fit.Fit) {
	const understated = 2 // an estimate from a few sensors is seldom off by this factor
	shown := found.Error
	if t.arrayError = found.Error; t.ArrayError != nil && found.Error > 0 {
		t.arrayError, shown = *t.ArrayError, t.shownError(ctx)
	}
	switch {
	case shown > tuning.MostError:
		t.warn(WarnNotPlaneWaves, "the sources differ from plane waves by %.0f%%, which is more than errors of gain "+
			"explain: check the sensors' order and positions, look for a dead sensor or echoes, or calibrate the "+
			"array; if it is well calibrated, the cause may be many coherent sources, so set its error to 0", 100*shown)
	case shown > understated*found.Error:
		t.warn(WarnGhosts, "the data shows an array error of %.2g, more than the %.2g given, so some sources may be "+
			"ghosts; leave the error unset to have it estimated", shown, found.Error)
	case found.Rival > 0:
		t.warn(WarnMaybeCoherent, "a perfect array with %d sources, some of them coherent, would fit about as well; "+
			"if the array is well calibrated, set its error to 0", found.Rival)
	}
	if found.Diffuse {
		t.warn(WarnDiffusePower, "power comes from more directions than the array can separate, or reaches the "+
			"sensors as no plane wave does, so only the sources that stand out of it are listed; the weaker may be "+
			"patches of it")
	}
	if len(found.Lines) >= t.data.Samples-1 && !found.Correlated && len(found.Lines) > 1 {
		t.warnUncorrelated()
	}
	if t.Noise.known && found.Unequal && f.NoiseStd > t.noiseStd*(1+tuning.Plain/math.Sqrt(float64(t.data.Snapshots))) {
		t.warn(WarnNoiseUnderstated, "the sensors show a deviation of %.3g, more than the %.3g given for the noise",
			f.NoiseStd*t.unit, t.noiseStd*t.unit)
	}
	if f.Unresolved >= 0 {
		t.warn(WarnBarelyResolved,
			"two sources are barely resolved; mind their standard errors, or calibrate the array")
	}
}

func (t *task) warnUncorrelated() {
	t.warn(WarnAssumedUncorrelated,
		"the sources were found from the covariance, which is right only if they are uncorrelated")
}

// warnAboutOtherSets names the directions that would fit about as well in place of some coherent sources.
func (t *task) warnAboutOtherSets(aliases []model.Line) {
	namer, names := estimator{Settings: t.Settings, isArray: true, sensors: t.sensors}, make([]string, len(aliases))
	for i, alias := range aliases {
		names[i] = namer.name(alias.At)
	}
	t.warn(WarnAliases, "some sources are coherent, and would fit about as well at %s: the array cannot tell these "+
		"sets of directions apart", strings.Join(names, " and "))
}

// shownError returns the array's error as it would be estimated if it were not given.
func (t *task) shownError(ctx context.Context) float64 {
	p := t.covarianceOf(t.data)
	p.Error = nil
	sources := covariance.New(ctx, p)
	defer sources.Release()
	sources.Run(ctx, nil, nil)
	found, _ := sources.Found()
	return found.Error
}

// nearSources returns the sources of one snapshot if some are near, or nil. The search of a series is better at distant
// ones, and its lone lines are kept. A near source is spelled out there as a wide line, or as a run of close ones.
func (t *task) nearSources(ctx context.Context, far []search.Line) *fit.Fit {
	var lone []model.Line
	for i, line := range far {
		others := slices.Concat(far[:i], far[i+1:])
		beside := func(other search.Line) bool { return t.data.Apart(line.At, other.At) < tuning.RunGap }
		if line.Width == 0 && !slices.ContainsFunc(others, beside) {
			lone = append(lone, line.Line)
		}
	}
	d := fit.NewData(fit.Samples{Model: t.problem.Model, Values: t.problem.Values, Snapshots: 1})
	defer d.Release()
	p := t.covarianceOf(d)
	p.Most = len(far) + 1
	sources := covariance.New(ctx, p)
	defer sources.Release()
	sources.Offer(ctx, lone)
	if found, _ := sources.Found(); !found.Near || len(found.Lines) > len(far) || ctx.Err() != nil {
		return nil
	}
	return sources.Fit(ctx)
}

// finishArray returns an array's answer, or that of the near sources which replace it.
func (t *task) finishArray(ctx context.Context, a *search.Answer) *search.Answer {
	if t.problem.Snapshots == 1 && t.TrendTerms == 0 && !a.Stated && len(a.Lines) > 0 && t.data.Samples <= maxSensors {
		if f := t.nearSources(ctx, a.Lines); f != nil {
			s, _ := search.New(ctx, t.problem) // it fails only for known lines, of which an array has none
			defer s.Release()
			// RAM's passes were on plane waves, so they certify nothing of this answer.
			t.outcome = outcome{}
			a = t.answer(ctx, s, t.stated(f))
		}
	}
	if (t.rippled || search.AnyWide(a.Lines)) && ctx.Err() == nil {
		t.warnAboutGhosts(a.Lines)
	}
	t.describeWaves(a.Lines)
	return a
}

// describeWaves gives the lines of an answer their distances and their widths.
func (t *task) describeWaves(lines []search.Line) {
	for i := range lines {
		l := &lines[i]
		if curvature := l.At[array.Curvature]; curvature > 0 {
			l.Distance, l.DistanceStderr = 1/curvature, l.Params[array.Curvature]/(curvature*curvature)
		}
		if l.At[array.Spread] > 0 || l.At[array.Rise] > 0 {
			l.Width, l.Amplitudes = t.wavefronts().Width(l.At), nil
		}
	}
}

// warnAboutGhosts covers what the estimate cannot: errors that neighbouring sensors share leave a residual that comes
// from some directions more than others, and in few snapshots its peaks pass for weak sources.
func (t *task) warnAboutGhosts(lines []search.Line) {
	var strongest float64
	for _, l := range lines {
		strongest = max(strongest, l.Power)
	}
	weak := slices.DeleteFunc(slices.Clone(lines),
		func(l search.Line) bool { return l.Power >= tuning.GhostPower*strongest })
	if len(weak) > 0 {
		t.warn(WarnGhosts, "the weakest %d of the sources may be ghosts of the strongest, made by errors that "+
			"neighbouring sensors share; calibrate the array, give its error, or give the number of sources", len(weak))
	}
}
