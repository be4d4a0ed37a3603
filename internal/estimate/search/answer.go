package search

import (
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/propose/survey"
	"github.com/gridless-dsp/gridless/internal/estimate/propose/tones"
	"github.com/gridless-dsp/gridless/internal/estimate/score"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Answer is what a search found. Every result is made from one, whatever the method and however the search ended.
type Answer struct {
	// Lines are those to list, in no order. Candidates miss the test, but would hold much of the variance.
	Lines, Candidates []Line
	// Unit is that of all amplitudes, in the unit of the problem's values.
	Unit float64
	// Variance is the data's, and Background the part of it that no listed line holds, both as Line.Power is.
	Variance, Background   float64
	NoiseStd, ResidualNorm float64
	Coloured               bool
	// Degree is that of a trend that the data asked for.
	Degree int
	// Onset is the first row that was fitted, and Observed counts those. Spikes and Clipped are rows that were not.
	Onset, Observed int
	Spikes, Clipped []int
	// Complete says that neither the budget nor the context cut the search short, and Interrupted that the context did.
	// Draft says that the search did not even return in time.
	Complete, Interrupted, Draft bool
	Signal                       Signal
	Doubts
	// Former, where a caller has set it, is what the search leaves to that of the next frame.
	Former *Former
}

// Line is a line of an answer. What cannot be had is NaN.
type Line struct {
	// Tone counts time from the origin, or from the onset. It has no amplitudes if the line has no phase.
	model.Tone
	fit.Uncertainty
	// Mean is the frequency weighted by power, and Width is positive for a wide line.
	Mean, Width float64
	// Axis is the one along which a line on several axes is wide.
	Axis int
	// Distance is that of a near source, in wavelengths, or else 0.
	Distance, DistanceStderr float64
	// Power is the line's mean square over the samples, summed over the columns, and 0 for the offset.
	Power      float64
	FalseAlarm float64
	// Checked says that RAM was shown the line.
	Checked bool
	// Family is nil unless the line is a harmonic, of the given number.
	Family   *Family
	Harmonic int
}

// beyondDoubt is a false-alarm rate in white noise that no walks would raise to one that matters.
const beyondDoubt = 1e-30

// Answer describes a fit of the best hypothesis's data, in noise of the given deviation.
func (s *Search) Answer(ctx context.Context, f *fit.Fit, noiseStd float64) *Answer {
	h, p := s.best, s.rest
	listed := slices.DeleteFunc(h.listed(f), func(i int) bool { return s.mendsBand(f, i) })
	energy := vec.Energy(h.residual(f))
	a := &Answer{
		Unit: p.unit, NoiseStd: noiseStd * h.pooling(), ResidualNorm: math.Sqrt(energy), Degree: h.Degree,
		Onset: s.onset, Observed: p.rows(), Complete: ctx.Err() == nil && !s.meter.Stopped, Signal: s.signal(f),
		Interrupted: ctx.Err() != nil,
		Variance:    vec.Energy(s.kept.centred(s.kept.Values)) / float64(p.rows()),
	}
	if f.Energy > 0 {
		a.NoiseStd *= math.Sqrt(energy / f.Energy)
	}
	a.Coloured = (!p.Textbook || h.Gridded) && !f.Exact && (h.Process.Walks != nil || h.FloorOf(f).Coloured())
	if s.onset > 0 {
		a.Signal.Begin = s.epoch()
	}
	a.Signal = a.Signal.since(p.Origin)
	if s.screen != nil {
		a.Spikes, a.Clipped = shifted(s.screen.Spikes, s.onset), shifted(s.screen.Clipped, s.onset)
	}
	uncertainties := h.Uncertainties(f, noiseStd)
	for _, i := range listed {
		line := h.describe(f, i, uncertainties[i], s.epoch())
		if line.FalseAlarm > beyondDoubt || h.Process.Walks != nil {
			line.FalseAlarm = max(line.FalseAlarm, s.alarmBesideWalks(ctx, f, i))
		}
		line.Checked = !h.Moves(f.Lines[i]) && h.reaches(f.Lines[i]) &&
			!model.Near(h.Space, f.Lines[i].At, s.aside, 0.1)
		a.Lines = append(a.Lines, line)
	}
	h.judgeWithoutDoubtful(ctx, f, listed, a.Lines)
	for i, line := range f.Lines {
		if !h.inBand(line) && !h.isOffset(line) {
			outside, _ := p.measure(p.tone(f, i))
			a.Background += outside
		}
	}
	for _, wave := range p.waves {
		a.Lines = append(a.Lines, s.harmonics(wave)...)
	}
	for _, b := range s.bands {
		a.Lines = append(a.Lines, b.lines(context.WithoutCancel(ctx), s)...)
	}
	if p.waves != nil {
		a.ResidualNorm = math.Sqrt(vec.Energy(s.residualOn(s.kept, f)))
	}
	a.Doubts = s.doubts(ctx, f, listed, noiseStd)
	if p.Widths != NoWidths && !f.Exact && !a.Complete {
		fitted := Power(a.Lines)
		a.Lines = s.kept.withPeaks(a.Lines, s.survey(h.residual(f)))
		a.Background -= Power(a.Lines) - fitted
	}
	// Close lines partly cancel, so the background is measured, and not taken as what their powers leave.
	all, left := Power(a.Lines), h.residual(f)
	if len(s.bands) > 0 {
		left = add(slices.Clone(left), -1, p.sum(nil, fillings(s.bands)))
	}
	if a.Lines = s.kept.worthListing(a.Lines); h.TrendTerms > 0 {
		left = add(Signal{Trend: h.trend(f), Columns: p.columns()}.At(p.series(), p.Groups), 1, left)
	}
	a.Background = max(0, a.Background+vec.Energy(p.centred(left))/float64(p.rows())+all-Power(a.Lines))
	if !p.Textbook && !f.Exact && a.Complete && p.Test.Lines == 0 && a.Background > tuning.CandidateShare*a.Variance {
		a.Candidates = s.candidates(ctx, f, a.Variance)
	}
	return a
}

// judgeWithoutDoubtful raises each line's false-alarm rate to what it is in a fit without the more doubtful lines. A
// loose test lists peaks of the noise as lines. That makes the noise seem weaker, and so the other lines seem surer.
func (h *Hypothesis) judgeWithoutDoubtful(ctx context.Context, f *fit.Fit, listed []int, lines []Line) {
	const doubtful = 0.01 // the default test lists no such line
	if h.FalseAlarm <= doubtful || f.Stated != nil {
		return
	}
	order, kept := fit.Ranked(len(lines), func(n int) float64 { return lines[n].FalseAlarm }), slices.Clone(f.Lines)
	for rank, n := range order {
		if !(lines[n].FalseAlarm > doubtful) || rank == tuning.MostModes {
			return
		}
		kept = slices.DeleteFunc(kept, func(l model.Line) bool { return l == f.Lines[listed[n]] && !l.Held })
		fewer := h.Fit(ctx, kept, tuning.Effort{})
		if fewer == nil {
			return
		}
		for _, other := range order[rank+1:] {
			if i := slices.Index(kept, f.Lines[listed[other]]); i >= 0 {
				alarm := h.FalseAlarmOf(fewer, kept[i], h.Contributions(fewer)[i])
				lines[other].FalseAlarm = max(lines[other].FalseAlarm, alarm)
			}
		}
	}
}

func shifted(rows []int, by int) []int {
	rows = slices.Clone(rows)
	for i := range rows {
		rows[i] += by
	}
	return rows
}

// AnyWide reports whether one of some lines is wide.
func AnyWide(lines []Line) bool {
	return slices.ContainsFunc(lines, func(l Line) bool { return l.Width > 0 })
}

// Power returns the sum of some lines' powers.
func Power(lines []Line) (sum float64) {
	for _, l := range lines {
		sum += l.Power
	}
	return sum
}

// epoch returns the time from which an answer counts.
func (s *Search) epoch() float64 {
	if s.onset == 0 {
		return s.given.Origin
	}
	return s.given.timeOf(s.onset)
}

// pooling returns the factor that takes an RMS over the independent channels to one over all of them.
func (h *Hypothesis) pooling() float64 {
	return math.Sqrt(float64(h.Snapshots) / float64(h.problem.Snapshots))
}

// describe returns a line of a fit, with its time counted from an epoch.
func (h *Hypothesis) describe(f *fit.Fit, i int, u fit.Uncertainty, epoch float64) Line {
	p := h.problem
	u.RMS, u.Amplitude = u.RMS*h.pooling(), u.Amplitude*h.pooling()
	line := p.describe(p.tone(f, i), u, epoch)
	if h.isOffset(f.Lines[i]) {
		line.Power = 0
	}
	// A fit of the covariance states each line's power, and judges it by a test of its own.
	if f.Stated != nil {
		line.Power, line.FalseAlarm = u.RMS*u.RMS*float64(p.Snapshots), h.FalseAlarmOfSNR(f.Lines[i], u.SNR)
	} else {
		line.FalseAlarm = h.FalseAlarmOf(f, f.Lines[i], h.Contributions(f)[i])
	}
	return line
}

// describe carries a tone, and its uncertainty, from the problem's first sample to an epoch.
func (p *Problem) describe(t model.Tone, u fit.Uncertainty, epoch float64) Line {
	line := Line{Tone: t, Uncertainty: u, Mean: t.At[model.Frequency], Power: vec.Energy(t.Amplitudes)}
	series, ok := p.Model.(model.Series)
	if !ok {
		if uneven, ok := p.Model.(interface{ Power(model.Point) float64 }); ok {
			line.Power *= uneven.Power(t.At)
		}
		return line
	}
	line.Power, line.Mean = p.measure(t)
	// The errors of the amplitude and of the decay have the same sign, as a rule.
	_, middle := series.Times()
	back, growth := t.Epoch-epoch, math.Exp(t.At[model.Decay]*(t.Epoch-epoch))
	line.RMS *= growth
	line.Amplitude = growth*u.Amplitude + line.RMS*u.Params[model.Decay]*math.Abs(back)
	if frequency, drift := u.Params[model.Frequency], u.Params[model.Drift]*(epoch-middle); drift != 0 {
		line.Params[model.Frequency] = math.Sqrt(frequency*frequency + 2*(epoch-middle)*u.Covariance + drift*drift)
	}
	line.Tone = p.lowest(t).From(epoch)
	return p.folded(line)
}

// measure returns a tone's Power and Mean frequency over the samples.
func (p *Problem) measure(t model.Tone) (power, mean float64) {
	times, middle := p.series().Times()
	lone := !p.Real || p.plain().Apart(t.At, model.Mirror(t.At)) > tuning.Skirt
	if t.At.Steady() && lone {
		return vec.Energy(t.Amplitudes) * float64(p.parts()) / 2, p.lowest(t).At[model.Frequency]
	}
	values := p.centred(sumAt(p.series(), []model.Tone{t}, nil, len(t.Amplitudes), p.Real))
	var sum, weight float64
	for i := 0; i < len(times) && t.At[model.Drift] != 0; i++ {
		w := math.Exp(-2 * t.At[model.Decay] * (times[i] - times[0]))
		sum, weight = sum+w*(middle+times[i]-t.Epoch), weight+w
	}
	return vec.Energy(values) / float64(len(times)),
		p.lowest(t).At[model.Frequency] + t.At[model.Drift]*sum/max(1, weight)
}

// lowest returns the image of a tone that is nearest to 0. Samples that are all a multiple of some stride apart cannot
// tell those images apart, but a frequency that was given stays. The tone's epoch must be one of the samples.
func (p *Problem) lowest(t model.Tone) model.Tone {
	if stride := float64(p.Stride); stride > 1 && !t.Held {
		t.At[model.Frequency] -= math.Floor(t.At[model.Frequency]*stride+0.5) / stride
	}
	return t
}

func (p *Problem) folded(line Line) Line {
	if _, isSeries := p.Model.(model.Series); !isSeries {
		return line
	}
	return line.Folded(p.cell() > 0, p.Real)
}

// Folded returns a line in the form in which it is listed: on a grid from −½ up to ½, and in real data not below 0. On
// a grid its epoch must be a whole number.
func (l Line) Folded(onGrid, isReal bool) Line {
	fold := func(f float64) float64 {
		if onGrid && (f < -0.5 || f > 0.5 || f == 0.5 && !isReal) {
			return f - math.Floor(f+0.5)
		}
		return f
	}
	l.At[model.Frequency], l.Mean = fold(l.At[model.Frequency]), fold(l.Mean)
	if isReal && l.At[model.Frequency] < 0 {
		l.At, l.Amplitudes = model.Mirror(l.At), slices.Clone(l.Amplitudes)
		vec.Conjugate(l.Amplitudes)
	}
	if isReal {
		l.Mean = math.Abs(l.Mean)
	}
	return l
}

// Surveyed returns the line for a peak that was not resolved, in data of so many snapshots. It is wide if the peak is
// wider than a taper makes a tone, whose middle half covers about one bin.
func Surveyed(peak survey.Peak, bin float64, snapshots int, isReal bool) Line {
	nan := math.NaN()
	line := Line{Mean: peak.Frequency, Power: peak.Power, FalseAlarm: nan}
	line.At[model.Frequency] = peak.Frequency
	line.Uncertainty = fit.Uncertainty{RMS: amplitudeOf(peak.Power, snapshots, isReal), SNR: nan, Amplitude: nan}
	if line.Params[model.Frequency] = nan; peak.Width > 2*bin {
		line.Width = peak.Width
	}
	return line
}

// amplitudeOf returns the RMS amplitude of a steady line of the given Power.
func amplitudeOf(power float64, snapshots int, isReal bool) float64 {
	if isReal {
		power *= 2
	}
	return math.Sqrt(power / float64(snapshots))
}

// withPeaks adds a line for each peak that no line accounts for, by lying in it or by having it as an alias.
func (p *Problem) withPeaks(lines []Line, peaks []survey.Peak) []Line {
	shape, lobe := p.Model.Shape(), 0.0
	bin := 1 / shape.Aperture[model.Frequency]
	if shape.Fill < 1 && len(peaks) > 0 {
		lobe = 4 * math.Pow(p.Model.Sidelobe().Height, 2)
	}
	for _, i := range fit.Ranked(len(peaks), func(i int) float64 { return peaks[i].Power }) {
		peak := peaks[i]
		if !slices.ContainsFunc(lines, func(l Line) bool {
			distance := p.Model.Apart(model.Point{l.Mean}, model.Point{peak.Frequency}) * bin
			return distance < 1.5*max(peak.Width, l.Width)+tuning.RunGap*bin && l.Power > peak.Power/tuning.Scrutiny ||
				math.IsNaN(l.FalseAlarm) && peak.Power < lobe*l.Power
		}) {
			lines = append(lines, p.folded(Surveyed(peak, bin, p.Snapshots, p.Real)))
		}
	}
	return lines
}

// worthListing returns the lines that are known, or lie in the band and the range, and among the count, that were asked
// for.
func (p *Problem) worthListing(lines []Line) []Line {
	var strongest float64
	for _, l := range lines {
		strongest = max(strongest, l.Power)
	}
	lines = slices.DeleteFunc(lines, func(l Line) bool {
		return !l.Held && (l.Power < p.Range*strongest || p.Band != nil && !p.Band(l.Mean))
	})
	if count := max(p.Test.Lines, p.Most); count > 0 && len(lines) > count {
		return vec.Pick(lines, fit.Ranked(len(lines), func(i int) float64 {
			if lines[i].Held {
				return math.Inf(1)
			}
			return lines[i].Power
		})[:count])
	}
	return lines
}

// candidates returns the line that would hold most of what the listed lines leave, if that is much of the variance.
// The noise's walks or a trend explain it as well, or else it is too faint, but white noise would seldom give it.
func (s *Search) candidates(ctx context.Context, f *fit.Fit, variance float64) []Line {
	h, p := s.best, s.rest
	left := h.residual(f)
	if h.Degree > 0 {
		left = add(Signal{Trend: h.trend(f), Columns: p.columns()}.At(p.series(), nil), 1, left)
	} else if h.whitener == nil && slices.Max(h.Scanner(f).Periodogram().Power)*2/float64(p.parts()) <
		model.GridLoss*tuning.CandidateShare*variance*math.Pow(float64(p.rows()), 2) {
		return nil
	}
	line, share := s.strongestLeft(left)
	if share*vec.Energy(p.centred(left)) < model.GridLoss*tuning.CandidateShare*variance*float64(p.rows()) {
		return nil
	}
	start := []model.Line{line}
	if p.Real {
		start = append(start, model.Line{Held: true})
	}
	white := tones.New(h.newData(fit.Samples{Values: left, Snapshots: h.Snapshots, White: true},
		p.shaped(p.Model, nil)),
		score.Test{FalseAlarm: h.FalseAlarm})
	defer white.Release()
	alone := white.Fit(ctx, start, tuning.Loose)
	if alone == nil || h.cycles(alone.Lines[0]) < tuning.SlowLine/2 ||
		white.FalseAlarmOf(alone, alone.Lines[0], white.Contributions(alone)[0]) > 0.5 {
		return nil
	}
	u := white.Uncertainties(alone, alone.NoiseStd)[0]
	u.RMS, u.Amplitude = u.RMS*h.pooling(), u.Amplitude*h.pooling()
	candidate := p.describe(p.tone(alone, 0), u, s.epoch())
	if candidate.Power < tuning.CandidateShare*variance || p.Band != nil && !p.Band(candidate.Mean) {
		return nil
	}
	// Its chance is that under the noise that was fitted.
	candidate.FalseAlarm = 1
	if with := h.Fit(ctx, append(slices.Clone(f.Lines), alone.Lines[0]), tuning.Effort{}); with != nil {
		candidate.FalseAlarm = h.FalseAlarmOf(with.KeepFloor(f), alone.Lines[0], f.Energy-with.Energy)
	}
	return []Line{candidate}
}
