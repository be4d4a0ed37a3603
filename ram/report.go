package ram

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/search"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/solver"
)

// reportOutcome puts a task's passes and warnings in the result.
func (e *estimator) reportOutcome(o outcome) {
	r := e.result
	if r.Passes, r.ArrayError = o.passes, o.arrayError; o.limited {
		r.Status = PassLimit
	}
	for n, pass := range o.passes {
		if pass.Status != solver.Solved && pass.Status != solver.Interrupted {
			r.Status = ToleranceMissed
			e.warn(WarnToleranceMissed,
				"pass %d missed its tolerance: %s ended as %s after %d iterations, with a gap of %.2g",
				n+1, pass.Solver, pass.Status, pass.Iterations, pass.Gap)
		}
	}
	r.Warnings, r.WarningCodes = append(r.Warnings, o.warnings...), append(r.WarningCodes, o.codes...)
}

// report turns an answer into the result, in the caller's units.
func (e *estimator) report(a *search.Answer) {
	if e.axes != nil {
		e.restate(a)
	}
	r, unit := e.result, e.reduced.unit*a.Unit
	r.NoiseStd, r.ResidualNorm, r.Observed = a.NoiseStd*unit, a.ResidualNorm*unit, a.Observed
	if e.Noise.known && !e.Noise.isNorm {
		r.NoiseStd = e.Noise.level
	}
	if a.Coloured {
		r.NoiseModel = ColouredNoise
	}
	r.TrendDegree, r.SearchComplete = a.Degree, a.Complete
	r.Outliers = slices.Sorted(slices.Values(slices.Concat(e.spikes,
		vec.Pick(e.rows, slices.Concat(a.Spikes, a.Clipped)))))
	if a.Onset > 0 {
		r.Onset = e.rows[a.Onset]
	}
	if r.BackgroundShare = 0; a.Variance != 0 {
		r.BackgroundShare = min(1, a.Background/a.Variance)
	}
	// Close lines that partly cancel hold more power each than their sum does.
	var power float64
	for _, l := range a.Lines {
		power += l.Power
	}
	variance := max(a.Variance, power, math.SmallestNonzeroFloat64)
	slices.SortStableFunc(a.Lines, func(a, b search.Line) int { return cmp.Compare(e.rank(a.At), e.rank(b.At)) })
	first := make([]complex128, len(e.reduced.values)/len(e.rows))
	if e.Covariance == 0 {
		e.reduced.mixture(first, e.input, 0)
	}
	for _, l := range a.Lines {
		r.Lines = append(r.Lines, e.describe(l, first, unit, variance))
	}
	for _, l := range a.Candidates {
		r.Candidates = append(r.Candidates, e.describe(l, first, unit, a.Variance))
	}
	e.reportPurity(a)
	e.warnAbout(a, unit)
	e.reportFamilies(a)
	if e.KeepSignal && !a.Draft {
		e.keepSignal(a, unit)
	}
}

// blankLine returns a steady line of which nothing is known.
func blankLine() Line {
	nan := math.NaN()
	return Line{
		Frequency: nan, FrequencyStderr: nan, Amplitude: nan, AmplitudeStderr: nan, Phase: nan, SNR: nan,
		Angle: nan, AngleStderr: nan, Azimuth: nan, AzimuthStderr: nan, Elevation: nan, ElevationStderr: nan,
		Q: nan, QStderr: nan, EnvelopeOf: nan, Distance: nan, DistanceStderr: nan,
		ApparentSpeed: nan, ApparentSpeedStderr: nan,
		Kind: SteadyLine, MeanFrequency: nan, Width: nan, Share: nan, FalseAlarm: nan, Family: -1,
	}
}

// describe returns a line in the caller's units, given the mixture of the columns that is the first snapshot.
func (e *estimator) describe(l search.Line, first []complex128, unit, variance float64) Line {
	line, rate := blankLine(), e.rate()
	line.Frequency, line.FrequencyStderr = l.At[model.Frequency]*rate, l.Params[model.Frequency]*rate
	line.Amplitude, line.AmplitudeStderr, line.SNR = l.RMS*unit, l.Amplitude*unit, 10*math.Log10(l.SNR)
	line.MeanFrequency, line.Share, line.FalseAlarm = l.Mean*rate, min(1, l.Power/variance), l.FalseAlarm
	if line.Certified = l.Checked; l.Amplitudes != nil && e.Covariance == 0 {
		line.Phase = cmplx.Phase(mix(l.Amplitudes, first))
	}
	switch {
	case e.sensors != nil:
		e.direct(&line, l.At, l.Uncertainty)
		if line.MeanFrequency = line.Frequency; l.Width > 0 {
			line.Kind, line.Width = WideLine, l.Width
		}
	case e.axes != nil:
		e.placeLine(&line, l)
	case l.Width > 0:
		line.Kind, line.Width = WideLine, l.Width*rate
	default:
		line.setShape(l, rate)
	}
	if e.isArray && e.sensors == nil && !isSet(e.Manifold) {
		e.locate(&line, e.stride())
	}
	if l.Distance > 0 {
		line.Distance, line.DistanceStderr = l.Distance*e.metres(), l.DistanceStderr*e.metres()
	}
	if l.Held && len(e.Known) > 0 { // to the last digit
		distance := func(f float64) float64 { return math.Abs(e.knownFrequency(f) - l.At[model.Frequency]) }
		f := slices.MinFunc(e.Known, func(a, b float64) int { return cmp.Compare(distance(a), distance(b)) })
		if distance(f) <= 1e-12*math.Abs(l.At[model.Frequency]) {
			line.Frequency, line.MeanFrequency = f, f
		}
	}
	return line
}

// setShape adds a line's decay and drift.
func (line *Line) setShape(l search.Line, rate float64) {
	if l.Free.Has(model.Decay) {
		line.Kind, line.Decay, line.DecayStderr = DampedLine, l.At[model.Decay]*rate, l.Params[model.Decay]*rate
	}
	if l.Free.Has(model.Drift) {
		line.Kind, line.Drift, line.DriftStderr = DriftingLine, l.At[model.Drift]*rate*rate,
			l.Params[model.Drift]*rate*rate
	}
	if line.Decay != 0 {
		line.Q = math.Pi * line.Frequency / line.Decay
		line.QStderr = math.Hypot(math.Pi*line.FrequencyStderr, line.Q*line.DecayStderr) / math.Abs(line.Decay)
	}
}

// mix returns a line's amplitude in a mixture of the columns.
func mix(amplitudes, mixture []complex128) (sum complex128) {
	for column, amplitude := range amplitudes {
		sum += amplitude * mixture[column]
	}
	return sum
}

// rate takes cycles per sample to the unit in which frequencies are reported.
func (e *estimator) rate() float64 {
	if e.isArray {
		return 1
	}
	return e.Rate
}
