package search

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/noise"
	"github.com/gridless-dsp/gridless/internal/estimate/propose/survey"
	"github.com/gridless-dsp/gridless/internal/estimate/propose/tones"
	"github.com/gridless-dsp/gridless/internal/estimate/score"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/band"
)

// wide is the band of a peak, as a small problem of its own. Moved down to 0, a wide line is a random walk, so the
// same search and the same score decide between it and tones.
type wide struct {
	band.Band
	peaks []survey.Peak
	// handed is as in a Problem.
	handed int

	// tones and halo are its estimate, in the record's terms. The halo is the part that varies at random, and smooth
	// has it at the band's own samples.
	tones  []model.Tone
	halo   band.Signal
	smooth []complex128
	// The halo takes most of the band's noise with it. filling puts white noise back, so that the record has no hole.
	filling band.Signal

	// inner is the band's last search, and rows the record's problem at the time. A sample of the band stands for
	// weight of the record's.
	inner  *Search
	rows   *Problem
	weight float64
}

func newWide(p *Problem, peaks []survey.Peak, low, high float64) *wide {
	first, last := p.timeOf(0), p.timeOf(p.rows()-1)
	margin := max(p.cell(), (last-first)/float64(p.rows())/8) / 2
	b := &wide{Band: band.New(low, high, first-margin, last+margin), peaks: peaks}
	var sum, power float64
	for _, peak := range peaks {
		sum, power = sum+peak.Power*peak.Frequency, power+peak.Power
	}
	b.Centre = sum / power
	return b
}

// cell returns the length of time that a sample fills: the step of a grid, or else 0.
func (p *Problem) cell() float64 {
	if _, _, periodic := p.series().Band(); periodic {
		return 1
	}
	return 0
}

func (b *wide) release() {
	if b.inner != nil {
		b.inner.discard()
	}
}

func (b *wide) hasHalo() bool { return b.smooth != nil }

func (b *wide) swings() bool { return len(b.peaks) == 1 && b.peaks[0].Swings }

// power returns the mean square of the band's samples, summed over the columns.
func (b *wide) power() float64 { return vec.Energy(b.inner.rest.Values) / float64(b.inner.rest.rows()) }

// height returns that of the band's highest peak.
func (b *wide) height() (top float64) {
	for _, peak := range b.peaks {
		top = max(top, peak.Height)
	}
	return top
}

// bins returns the number of the record's Fourier bins that the middle half of the peaks' power covers.
func (b *wide) bins() float64 {
	var sum, power float64
	for _, peak := range b.peaks {
		sum, power = sum+peak.Power*(peak.Width+2*math.Abs(peak.Frequency-b.Centre)), power+peak.Power
	}
	return sum / power * b.Step * float64(b.Len)
}

func (b *wide) holds(p *Problem, f float64) bool {
	f = p.unwrapped(f, (b.Low+b.High)/2)
	return f >= b.Low && f <= b.High
}

// bandDecay is the most e-folds by which a band's tone decays from one sample to the next. A faster one would have over
// 2% of its energy outside the band, where nothing holds it to the record.
const bandDecay = 0.1

// takes reports whether a line of the record lies so far inside the band that the band can fit it.
func (b *wide) takes(h *Hypothesis, line model.Line) bool {
	f, sweep := line.At[model.Frequency], math.Abs(line.At[model.Drift])*b.Step*float64(b.Len)/2
	return b.holds(h.problem, f-sweep) && b.holds(h.problem, f+sweep) && line.At[model.Decay]*b.Step < bandDecay &&
		!h.isOffset(line)
}

func (b *wide) take(p *Problem, f *fit.Fit, i int) {
	t := p.tone(f, i)
	t.At[model.Frequency] += p.unwrapped(f.Lines[i].At[model.Frequency],
		(b.Low+b.High)/2) - f.Lines[i].At[model.Frequency]
	b.tones = append(b.tones, t)
}

// harmonicsIn returns what a problem's families took out of the record inside the band, as tones.
func (b *wide) harmonicsIn(p *Problem) (tones []model.Tone) {
	axis := p.Axis()
	for _, f := range p.waves {
		for _, h := range f.Harmonics {
			if b.holds(p, axis.Fold(float64(h.Number)*f.Fundamental)) {
				t := p.folded(Line{Tone: p.lowest(f.Removed.Tone(h.Number).From(p.timeOf(0)))}).Tone
				t.At[model.Frequency], t.Free = p.unwrapped(t.At[model.Frequency], (b.Low+b.High)/2), 1<<model.Frequency
				tones = append(tones, t)
			}
		}
	}
	return tones
}

// solve estimates the band, given its cuts of what all the estimates leave of the record. It reports whether the band's
// samples had changed enough to be worth that.
//
// The tapered cut decides the tones and the walks. The first time, it is rough where a tone is strong, so only the lone
// tones are sought. The whole cut then carries the halo to the record's ends.
func (b *wide) solve(ctx context.Context, outer *Search, tapered []complex128, whole func() []complex128) bool {
	p := b.problem(outer, tapered, true)
	if b.rows = outer.kept; p == nil {
		return false
	}
	s := &Search{given: p, begun: p, kept: p, rest: p, independent: outer.independent, hasty: true}
	s.meter, s.scans = outer.meter.Part(len(p.Values)), outer.scans
	defer outer.meter.Absorb(s.meter, tuning.HastyWork)
	var process noise.Process
	moves := []move{(*Search).findTones, (*Search).countChannels, (*Search).steadyTones, (*Search).addHalo,
		(*Search).dropWalks}
	switch last := b.inner; {
	case last == nil:
		if s.sketchy, moves = true, moves[:2]; outer.best.Fill < 1 {
			b.handed = len(b.tones)
		}
	case !last.sketchy && last.change(p) < 1:
		return false
	case b.hasHalo():
		process, moves = last.best.Process, []move{(*Search).fitNoise, (*Search).dropWalks}
		fallthrough
	default:
		s.independent = last.independent
	}
	var lines []model.Line
	for _, t := range b.tones {
		lines = append(lines, p.line(b.In(t)))
	}
	if s.best = s.try(ctx, process, 0, lines); s.best == nil {
		return false
	}
	for _, m := range moves {
		m(s, ctx)
	}
	var all *Problem
	if s.best.Process.Walks != nil {
		all = b.problem(outer, whole(), false)
	}
	b.release()
	b.inner, b.tones, b.smooth = s, nil, nil
	f := s.best.Kept()
	for i, line := range f.Lines {
		b.tones = append(b.tones, b.Out(b.unfolded(p.tone(f, i), line)))
	}
	if all != nil {
		b.smoothOver(all)
	}
	return true
}

// change returns by how much a band's samples differ from those that a search had, in what its noise does by chance.
func (s *Search) change(p *Problem) float64 {
	h := s.best
	if len(p.Values) != len(s.rest.Values) {
		return math.Inf(1)
	}
	difference := h.whiten(add(slices.Clone(p.Values), -1, s.rest.Values))
	return vec.Energy(difference) / max(h.Kept().Energy, h.Negligible) * math.Sqrt(h.values())
}

// problem returns the band's samples: its last estimate plus a cut of the residual. It is nil if they are too few.
func (b *wide) problem(outer *Search, cut []complex128, tapered bool) *Problem {
	record := outer.rest
	weights := b.Weights(record.series(), outer.best.scales, record.cell(), tapered)
	// The samples of the band count alike, so those that few of the record's fall to are left out.
	least := floats.Dot(weights, weights) / floats.Sum(weights) / 4
	indices := slices.DeleteFunc(Rows(0, b.Len, nil), func(j int) bool { return weights[j] < least })
	if tapered && len(indices) < tuning.LeastSamples {
		return nil
	}
	edge := 1 / float64(b.Len)
	p := &Problem{
		Snapshots: record.Snapshots, Widths: record.Widths, Optional: record.Optional, Range: record.Range,
		Test:      score.Test{FalseAlarm: record.Test.FalseAlarm, Searched: max(outer.best.Bins, record.Test.Searched)},
		peakWidth: b.bins(), handed: b.handed, unit: 1,
		Band: func(f float64) bool {
			return math.Abs(math.Remainder(f-((b.Low+b.High)/2-b.Centre)*b.Step, 1)) < 0.5-edge
		},
	}
	p.OnGrid(b.Len, indices)
	p.Values, b.weight = b.tonesAt(p, record.columns()), floats.Sum(weights)/float64(len(indices))
	for at := range p.Values {
		column, j := at/len(indices), indices[at%len(indices)]
		// A real sample shows only half of a line, and a lone one cannot tell the line from its mirror image.
		factor := 1 / weights[j]
		if record.Real {
			factor = 2 / max(weights[j], 1.5)
		}
		if p.Values[at] += vec.Times(factor, cut[column*b.Len+j]); b.smooth != nil {
			p.Values[at] += b.smooth[column*b.Len+j]
		}
	}
	return p.prepare()
}

// tonesAt returns the sum of the band's tones at the samples of one of its problems.
func (b *wide) tonesAt(p *Problem, columns int) []complex128 {
	var own []model.Tone
	for _, t := range b.tones {
		own = append(own, b.In(t))
	}
	return sumAt(p.series(), own, nil, columns, false)
}

// smoothOver sets the halo and the filling, from what the tones leave of all the band's samples.
func (b *wide) smoothOver(p *Problem) {
	process := b.inner.best.Process
	times, middle := p.series().Times()
	margin := b.Margin()
	all := make([]float64, b.Len+2*margin)
	for n := range all {
		all[n] = float64(n-margin) - middle
	}
	var whitener noise.Whitener
	whitener.Reset(process, noise.Sampling{Times: times})
	white := add(p.Values, -1, b.tonesAt(p, p.columns()))
	whitener.Apply(white)
	weighted := slices.Clone(white)
	whitener.Adjoint(weighted)
	var halo []complex128
	for column := range slices.Chunk(weighted, len(times)) {
		predicted := process.Predict(column, times, all)
		halo, b.smooth = append(halo, predicted...), append(b.smooth, predicted[margin:][:b.Len]...)
	}
	padded := func(x []complex128) band.Signal {
		values := make([]complex128, len(halo))
		for at, v := range x {
			values[at/len(times)*len(all)+int(middle+times[at%len(times)])+margin] = v
		}
		return b.Signal(values)
	}
	// The filling is the whitened noise, tilted to meet the rest of the record at both edges.
	edge := func(f float64) float64 {
		return math.Sqrt(process.Density(2 * math.Pi * (f - b.Centre) * b.Step))
	}
	b.halo, b.filling = b.Signal(halo), padded(white).Tilted(edge(b.Low), edge(b.High))
	add(b.filling.Amplitudes, -1, padded(weighted).Amplitudes)
}

// unfolded returns one of the band's tones at the frequency that lies between the band's edges. The line is the same as
// the band's model has it.
func (b *wide) unfolded(t model.Tone, line model.Line) model.Tone {
	t.At[model.Frequency] += math.Round(((b.Low+b.High)/2-b.Centre)*b.Step - line.At[model.Frequency])
	return t
}

// steadyTones proposes steady tones in place of a few that grow or drift. A search that may reshape its lines often
// takes that for the beating of a multiplet.
func (s *Search) steadyTones(ctx context.Context) bool {
	h := s.best
	if f := h.Kept(); len(f.Lines) > tuning.MostModes || h.outlines(f) == 0 || s.rest.Widths == AllWide {
		return false
	}
	steady, inner := *s.rest, *s
	steady.Optional, inner.rest, inner.failures = 0, &steady, tones.Failures{}
	plain := inner.newHypothesis(noise.Process{}, 0)
	defer plain.release()
	plain.improve(ctx)
	return s.offer(s.settle(ctx, s.try(ctx, noise.Process{}, 0, plain.Kept().Lines)))
}

// addHalo proposes a wide line in a peak's band: alone, with the strongest tone as its carrier, and with all the tones
// that are nearly as strong. The tones that are far from the peak stay.
func (s *Search) addHalo(ctx context.Context) (changed bool) {
	h := s.best
	f := h.Kept()
	if s.rest.Widths != AllWide && (f.Exact || h.settled(f, h.suspects(f))) {
		return false
	}
	apart := func(line model.Line) bool {
		return line.Held || h.cycles(line) > tuning.Skirt+2*s.rest.peakWidth && s.rest.Widths != AllWide
	}
	others := slices.DeleteFunc(slices.Clone(f.Lines), func(line model.Line) bool { return !apart(line) })
	order := fit.Ranked(len(f.Lines), func(i int) float64 { return h.Energy(f, i) })
	order = slices.DeleteFunc(order, func(i int) bool { return apart(f.Lines[i]) })
	strong := len(slices.DeleteFunc(slices.Clone(order), func(i int) bool {
		return tuning.Scrutiny*h.Energy(f, i) < h.Energy(f, order[0])
	}))
	counts := slices.Compact([]int{0, min(1, strong), min(tuning.MostModes, strong)})
	if s.rest.Widths == AllWide {
		counts = counts[:1]
	}
	var rival *Hypothesis
	for _, count := range counts {
		lines := slices.Concat(others, vec.Pick(f.Lines, order[:count]))
		if moved := h.Fit(ctx, lines, tuning.Rough); moved != nil && !moved.Cancelling {
			lines = moved.Lines
		}
		next := s.settle(ctx, s.withWalks(ctx, lines, noise.Process{}))
		rival = rival.orBetter(next)
	}
	if rival != nil && s.rest.Widths == AllWide {
		s.adopt(rival)
		return true
	}
	return s.offer(rival)
}

// outlines returns about how many of a fit's tones only follow the shape of a wide line: close ones that largely
// cancel, or that grow by an e-fold or drift by a bin between them.
func (h *Hypothesis) outlines(f *fit.Fit) (count float64) {
	aperture := h.Aperture[model.Frequency]
	for _, run := range tones.Runs(h.Data, f) {
		var unrest float64
		for _, i := range run {
			at := f.Lines[i].At
			growth, sweep := min(0, at[model.Decay])*aperture, at[model.Drift]*aperture*aperture
			unrest += growth*growth + sweep*sweep
			if h.Energies(f)[i] > tuning.CancellingShare*h.Total {
				unrest++
			}
		}
		count += min(1, unrest) * float64(len(run))
	}
	return count
}
