package ram

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/model"
)

// report turns a fit of the reduced data into the result, in the caller's units.
func (e *estimator) report(f *fit.Fit) {
	h, unit := e.hypothesis, e.reduced.unit
	e.result.NoiseStd, e.result.ResidualNorm = e.noiseStd*unit*h.Pooling(), math.Sqrt(f.Energy)*unit
	if ratio := h.Unwhitening(f); ratio != 1 {
		e.result.NoiseStd, e.result.ResidualNorm = ratio*e.result.NoiseStd, ratio*e.result.ResidualNorm
	}
	if e.Noise.known && !e.Noise.isNorm {
		e.result.NoiseStd = e.Noise.level
	}
	if e.Method == Refined && !e.isArray && h.Coloured(f) {
		e.result.NoiseModel = ColouredNoise
	}
	e.result.TrendDegree = h.Degree
	order := h.Listed(f)
	uncertainties, s := e.data.Uncertainties(f, e.noiseStd), e.newSignal(f)
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(e.rank(s.lines[i].At), e.rank(s.lines[j].At)) })
	mixture := make([]complex128, len(e.reduced.values)/len(e.rows))
	if e.Covariance == 0 {
		e.reduced.mixture(mixture, e.input, 0)
	}
	first := s.mix(mixture)
	for _, i := range order {
		uncertainties[i].RMS *= h.Pooling()
		uncertainties[i].Amplitude *= h.Pooling()
		line := e.describe(s.lines[i], first[i], uncertainties[i])
		if e.data.Moves(f.Lines[i]) {
			e.describeShape(&line, s.lines[i], uncertainties[i])
		}
		line.Certified = len(e.result.Passes) > 0 && h.Checked(f.Lines[i])
		e.result.Lines = append(e.result.Lines, line)
	}
	if e.Method == Refined && !e.isArray && f.Stated == nil {
		e.markEnvelopes(f, order)
		e.warnAboutPulses()
	}
	e.warnAboutSampling(f, order)
	if e.KeepSignal {
		s.keep(order)
	}
}

// describe returns a line, given its amplitude in the first snapshot.
func (e *estimator) describe(l model.Line, first complex128, u fit.Uncertainty) Line {
	unit := e.reduced.unit
	line := Line{
		Frequency: l.At[model.Frequency], FrequencyStderr: u.Params[model.Frequency],
		Amplitude: u.RMS * unit, AmplitudeStderr: u.Amplitude * unit,
		Phase: cmplx.Phase(first), SNR: 10 * math.Log10(u.SNR), Angle: math.NaN(), AngleStderr: math.NaN(),
		Azimuth: math.NaN(), AzimuthStderr: math.NaN(), Elevation: math.NaN(), ElevationStderr: math.NaN(),
		Q: math.NaN(), QStderr: math.NaN(), EnvelopeOf: math.NaN(),
	}
	if e.Covariance > 0 {
		line.Phase = math.NaN()
	}
	if e.sensors != nil {
		e.direct(&line, l.At, u)
		return line
	}
	if e.isArray {
		e.locate(&line, e.stride())
		return line
	}
	line.Frequency, line.FrequencyStderr = line.Frequency*e.Rate, line.FrequencyStderr*e.Rate
	if at := slices.Index(e.problem.Known, l.At[model.Frequency]); at >= 0 && l.Held {
		line.Frequency = e.Known[at] // to the last digit
	}
	return line
}
