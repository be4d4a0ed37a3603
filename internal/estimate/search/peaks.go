package search

import (
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/propose/survey"
	"github.com/gridless-dsp/gridless/internal/estimate/propose/tones"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// scan lends a scanner of the plain model.
func (s *Search) scan(use func(model.Series, model.Scanner)) {
	series := s.rest.plain()
	use(series, s.scans.Lend(series))
	s.best.ChargeScans(1)
}

// centred returns a copy of some values, less each column's mean if they are real.
func (p *Problem) centred(values []complex128) []complex128 {
	values = slices.Clone(values)
	for column := range slices.Chunk(values, p.rows()) {
		if p.Real {
			cmplxs.AddConst(vec.Times(-1/float64(len(column)), cmplxs.Sum(column)), column)
		}
	}
	return values
}

// strongestLeft returns the line at the highest peak of some values as they are, with its share of their variance.
func (s *Search) strongestLeft(values []complex128) (line model.Line, share float64) {
	values = s.rest.centred(values)
	energy := vec.Energy(values)
	s.scan(func(_ model.Series, scanner model.Scanner) {
		scanner.Load(values)
		for _, p := range scanner.Peaks(nil, model.GridLoss*tuning.CandidateShare*energy) {
			if next := s.best.Line(p.At); p.Height > share*energy && s.vacant(p.At) &&
				s.best.Atoms(next)*s.best.Parts == 2 {
				line, share = next, p.Height/energy
			}
		}
	})
	return line, share
}

// survey returns the peaks of some values, outside the bands.
func (s *Search) survey(values []complex128) []survey.Peak {
	var spectrum survey.Spectrum
	s.scan(func(series model.Series, scanner model.Scanner) {
		spectrum = survey.Of(series, scanner, s.best.weigh(values), s.best.gain)
	})
	// A band counts as a peak, so that what is left of its flanks is none.
	highest := slices.Max(spectrum.Power)
	for j := 0; j < len(spectrum.Power) && len(s.bands) > 0; j++ {
		if !s.vacant(model.Point{spectrum.Low + float64(j)*spectrum.Step}) {
			spectrum.Power[j] = highest
		}
	}
	return slices.DeleteFunc(spectrum.Peaks(), func(p survey.Peak) bool {
		return p.Broad || !s.vacant(model.Point{p.Frequency}) || s.isBackground(p)
	})
}

// isBackground reports whether a peak reaches 0 where that is the place of the noise's walks and of the trend.
func (s *Search) isBackground(p survey.Peak) bool {
	h := s.best
	at := s.rest.Model.Move(model.Point{p.Frequency}, model.Point{})
	return (s.rest.Real || h.Process.Walks != nil) &&
		h.cycles(model.Line{At: at}) < p.Width*h.Aperture[model.Frequency]+tuning.RunGap
}

// unsettled returns the peaks that the best fit's tones leave, or that they may only be outlining.
func (s *Search) unsettled() []survey.Peak {
	h, p := s.best, s.rest
	f := h.Kept()
	suspects := h.suspects(f)
	if h.settled(f, suspects) {
		return nil
	}
	var outlines []model.Tone
	for _, i := range suspects {
		outlines = append(outlines, p.tone(f, i))
	}
	peaks := s.survey(add(p.sum(outlines, nil), 1, h.residual(f)))
	// The survey takes the aliases of gaps or uneven times for noise, and they can hide a peak from it. The top of a
	// red background is outlined too, and is left to the walks.
	if p.Widths == AllWide {
		peaks = s.withOutlined(peaks, suspects, 0, 1)
	} else if h.Fill < 1 {
		peaks = slices.DeleteFunc(s.withOutlined(peaks, suspects, tuning.Skirt/2, tuning.LeastRun), s.isBackground)
	}
	return slices.DeleteFunc(peaks, func(peak survey.Peak) bool {
		return slices.ContainsFunc(s.refused, func(old survey.Peak) bool {
			return s.near(old, peak.Frequency) && peak.Power < tuning.Retry*old.Power
		})
	})
}

// withOutlined adds a peak for each group of at least so many of the best fit's tones, at most so many bins apart,
// whose middle is in no peak so far.
func (s *Search) withOutlined(peaks []survey.Peak, tones []int, gap float64, least int) []survey.Peak {
	f, bin := s.best.Kept(), 1/s.best.Aperture[model.Frequency]
	place := func(n int) float64 { return f.Lines[tones[n]].At[model.Frequency] }
	for order := fit.Ranked(len(tones), func(n int) float64 { return -place(n) }); len(order) > 0; {
		count := 1
		for count < len(order) && place(order[count])-place(order[count-1]) < gap*bin {
			count++
		}
		var places, powers []float64
		for _, n := range order[:count] {
			places, powers = append(places, place(n)), append(powers, f.Strength(tones[n]))
		}
		centre, spread := stat.PopMeanStdDev(places, powers)
		if order = order[count:]; count >= least &&
			!slices.ContainsFunc(peaks, func(peak survey.Peak) bool { return s.near(peak, centre) }) {
			peaks = append(peaks, survey.Peak{
				Frequency: centre, Width: max(bin, spread), Low: places[0] - bin, High: places[count-1] + bin,
				Power: floats.Sum(powers),
			})
		}
	}
	return peaks
}

// settled reports whether a fit has no suspects, and leaves white noise, which has no peaks.
func (h *Hypothesis) settled(f *fit.Fit, suspects []int) bool {
	return len(suspects) == 0 && !h.FloorOf(f).Coloured() && h.Dispersion(f) < tuning.Dispersed
}

// near reports whether a frequency is in a peak's core.
func (s *Search) near(p survey.Peak, frequency float64) bool {
	bins := s.rest.Model.Apart(model.Point{p.Frequency}, model.Point{frequency})
	return bins < 1.5*p.Width*s.best.Aperture[model.Frequency]+tuning.RunGap
}

// suspects returns the tones of a fit that may be parts of a wide line. Such a line fades into the noise, so the tones
// that outline it are many and close, or have faint neighbours, or drift and grow as no separate lines would.
func (h *Hypothesis) suspects(f *fit.Fit) (suspects []int) {
	suspect := make([]bool, len(f.Lines))
	for _, run := range tones.Runs(h.Data, f) {
		for _, i := range run {
			suspect[i] = len(run) >= tuning.LeastRun || h.restless(f, run)
		}
	}
	for i, line := range f.Lines {
		if line.Held || h.Contributions(f)[i] > tuning.Scrutiny*h.Threshold(f, line) {
			continue
		}
		for j, other := range f.Lines {
			bins := h.Apart(model.Point{line.At[model.Frequency]}, model.Point{other.At[model.Frequency]})
			if bins > 1 && bins < tuning.Skirt+h.Width(line.At)+h.Width(other.At) && !h.isOffset(other) {
				suspect[i], suspect[j] = true, true
			}
		}
	}
	for i, line := range f.Lines {
		if floor := h.FloorOf(f); floor.Coloured() && !line.Held && h.Process.Walks == nil { // it stands on a hump
			suspect[i] = suspect[i] || floor.At(line.At) > survey.Prominence*floor.Median() &&
				h.Contributions(f)[i] < tuning.Plain*tuning.Scrutiny*h.Threshold(f, line)
		}
		// A search that has paused may not have come to a line that asks for more.
		if suspect[i] || h.Paused && f.SplitGains != nil && f.SplitGains[i] > h.Threshold(f, line) && !line.Held ||
			h.problem.Widths == AllWide && !line.Held {
			suspects = append(suspects, i)
		}
	}
	return suspects
}

// restless reports whether any of a run of close tones grows or drifts.
func (h *Hypothesis) restless(f *fit.Fit, run []int) bool {
	return slices.ContainsFunc(run, func(i int) bool {
		return f.Lines[i].At[model.Drift] != 0 ||
			f.Lines[i].At[model.Decay] < 0
	})
}
