package ram

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/gridless-dsp/gridless/internal/estimate/detect"
	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model"
)

// describeShape adds a line's decay and drift, and carries its frequency and amplitude back to time 0.
func (e *estimator) describeShape(line *Line, fitted model.Line, u fit.Uncertainty) {
	decay, drift, middle := u.Params[model.Decay], u.Params[model.Drift], e.middle()
	line.Decay, line.DecayStderr = fitted.At[model.Decay]*e.Rate, decay*e.Rate
	line.Drift, line.DriftStderr = fitted.At[model.Drift]*e.Rate*e.Rate, drift*e.Rate*e.Rate
	frequency := u.Params[model.Frequency]
	line.FrequencyStderr = e.Rate * math.Sqrt(frequency*frequency-2*middle*u.Covariance+middle*middle*drift*drift)

	// The model's amplitude is that at the first sample. Its error and the decay's have the same sign, as a rule.
	growth := cmplx.Abs(e.data.Model.Origin(fitted.At))
	line.Amplitude *= growth
	line.AmplitudeStderr = growth*line.AmplitudeStderr + line.Amplitude*decay*e.timeOf(e.rows[0])
	line.setQ()
}

// setQ derives the quality factor of a line that decays.
func (l *Line) setQ() {
	if l.Decay != 0 {
		l.Q = math.Pi * l.Frequency / l.Decay
		l.QStderr = math.Hypot(math.Pi*l.FrequencyStderr, l.Q*l.DecayStderr) / math.Abs(l.Decay)
	}
}

// warnAboutPulses names a real line that hardly oscillates before it dies. One such line can follow any smooth bump
// near the record's start, so the data cannot show that it is a mode.
func (e *estimator) warnAboutPulses() {
	at := slices.IndexFunc(e.result.Lines, func(l Line) bool { return l.Q > 0 && l.Q < tuning.LeastQ })
	if e.real && at >= 0 {
		e.warn("the line at frequency %.6g dies away in about one cycle, so it may be any pulse near the start, "+
			"and not a mode", e.result.Lines[at].Frequency)
	}
}

// markEnvelopes finds the runs of listed lines that describe one gated or wavering tone. It marks all but the main line
// of each, and widens that one's standard error to cover the tone's wander.
func (e *estimator) markEnvelopes(f *fit.Fit, order []int) {
	if f.Exact {
		return
	}
	var runs []detect.Run
	for _, lines := range detect.Runs(e.data, f) {
		if len(lines) >= tuning.LeastRun || e.data.Moves(f.Lines[lines[0]]) || e.data.Moves(f.Lines[lines[1]]) {
			runs = append(runs, detect.Describe(e.data, f, lines))
		}
	}
	energies := e.data.Energies(f)
	slices.SortFunc(runs, func(a, b detect.Run) int { return cmp.Compare(energies[b.Main], energies[a.Main]) })
	var tones []string
	for _, run := range runs {
		at := slices.Index(order, run.Main)
		if !run.Modulated || at < 0 || !math.IsNaN(e.result.Lines[at].EnvelopeOf) {
			continue
		}
		main := &e.result.Lines[at]
		main.FrequencyStderr = math.Hypot(main.FrequencyStderr, run.Wander*e.Rate)
		for _, i := range run.Sidebands(e.data, f) {
			if n := slices.Index(order, i); n >= 0 && math.IsNaN(e.result.Lines[n].EnvelopeOf) {
				e.result.Lines[n].EnvelopeOf = main.Frequency
			}
		}
		tones = append(tones, fmt.Sprintf("%.6g", e.inBand.outer(main.Frequency)))
	}
	if len(tones) > 0 {
		e.warn("the tone at frequency %s is gated, wavers or loses phase, and lines beside it only describe that; "+
			"follow it in shorter frames", strings.Join(tones[:min(len(tones), 6)], ", and that at "))
	}
}
