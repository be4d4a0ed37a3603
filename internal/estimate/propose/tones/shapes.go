package tones

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model"
)

// flexible reports whether a fit's lines may be given optional parameters: a decay or a drift.
func (s *Search) flexible(f *fit.Fit) bool {
	// Each such parameter costs a column of the samples' length.
	return s.Optional != 0 && f.Freedom >= tuning.LeastSamples &&
		s.optionalParams(f.Lines) < max(tuning.LeastParams, tuning.FlexibleValues/s.Samples)
}

func (s *Search) optionalParams(lines []model.Line) (count int) {
	for _, line := range lines {
		count += (line.Free & s.Optional).Count()
	}
	return count
}

// enriched returns a line of a fit with the first optional parameter that its score tests ask for, and whether
// there is one.
func (s *Search) enriched(f *fit.Fit, i int) (model.Line, bool) {
	line, share := f.Lines[i], tuning.LenientShape
	if s.Costly() || s.Paused { // the change will not be tried on its own
		share = tuning.Plain
	}
	for p := range model.MaxParams {
		if line.Held && p == model.Drift { // its frequency is given
			break
		}
		if s.Optional.Has(p) && !line.Free.Has(p) && s.Atoms(line)*s.Parts == 2 &&
			f.Gains[i][p] > share*s.ParamThreshold(f, line) {
			if line.Free |= 1 << p; s.Dims == 1 { // a drift waits until a decay has been tried
				break
			}
		}
	}
	return line, line != f.Lines[i]
}

// looksUnsteady reports whether the scores of a line point to a decay or a drift more than to a split. The faster a
// line dies, the more its steady fit leaves to the split's curvature, until a decay promises only 3/8 as much.
func (s *Search) looksUnsteady(f *fit.Fit, i int) bool {
	gains, split := f.Gains[i], f.SplitGains[i]
	wide := split > s.Contributions(f)[i]/2
	if s.Dims > 1 {
		return floats.Sum(gains[:]) > 0.8*split || wide && floats.Sum(gains[:]) > split/3
	}
	return max(gains[model.Decay], gains[model.Drift]) > 0.8*split || wide && gains[model.Decay] > split/3
}

// enrichments returns the start in which every line has the parameters that it asks for, if any does.
func (s *Search) enrichments(f *fit.Fit) []start {
	if !s.flexible(f) {
		return nil
	}
	var lines start
	for i := range f.Lines {
		if line, ok := s.enriched(f, i); ok {
			if lines == nil {
				lines = slices.Clone(f.Lines)
			}
			lines[i] = line
		}
	}
	if lines == nil {
		return nil
	}
	return []start{lines}
}

// plainer returns a line of a fit without each optional parameter that is doubtful by Wald's test.
func (s *Search) plainer(f *fit.Fit, i int) (lines []model.Line) {
	for p := range model.MaxParams {
		line := f.Lines[i]
		if (s.Optional & line.Free).Has(p) && f.Gains[i][p] < tuning.Marginal*s.ParamThreshold(f, line) {
			line.At[p], line.Free = 0, line.Free&^(1<<p)
			lines = append(lines, line)
		}
	}
	return lines
}

// reshape tries the moves that single steps do not reach: a short-lived or sweeping line that the steady scan cannot
// see, and one line that decays or drifts in place of several close ones. It returns the first better fit, or nil.
func (s *Search) reshape(ctx context.Context, f *fit.Fit) *fit.Fit {
	if s.Dims > 1 || s.Forced == 0 && !s.flexible(f) || ctx.Err() != nil {
		return nil
	}
	if s.Costly() { // it gets only what is plainly needed
		return s.firstBetter(ctx, f, s.transients(f, tuning.Plain))
	}
	return s.firstBetter(ctx, f,
		slices.Concat(s.mergers(f), s.shoulders(f), s.exchanges(ctx, f), s.transients(f, tuning.Lenient)))
}

// simplified returns a fit with one line in place of a run that has begun to decay or drift and sums to one tone, or
// else the fit itself. Further rounds would only add to such a run, at a rising cost.
func (s *Search) simplified(ctx context.Context, f *fit.Fit) *fit.Fit {
	if s.optionalParams(f.Lines) == 0 || s.Paused || s.Dims > 1 {
		return f
	}
	for _, run := range Runs(s.Data, f) {
		if lines, _ := f.Pick(run); len(run) >= tuning.LeastRun && s.optionalParams(lines) > 0 {
			if starts := s.asOneTone(f, Describe(s.Data, f, run)); starts != nil {
				if next := s.firstBetter(ctx, f, starts); next != nil {
					return s.prune(ctx, next)
				}
				break
			}
		}
	}
	return f
}

// firstBetter returns the fit of the first start that improves on f, or nil.
func (s *Search) firstBetter(ctx context.Context, f *fit.Fit, starts []start) *fit.Fit {
	for _, lines := range starts {
		// Each start ends with its new line.
		attempt := failure{lines[len(lines)-1], len(lines) - len(f.Lines), f.Energy / s.Total}
		if s.Failures.holds(s.Space, attempt) {
			continue
		}
		s.Failures.add(attempt) // even if it passes, since single steps may undo it
		next := s.Fit(ctx, lines, tuning.Loose)
		if next == nil || next.Cancelling {
			continue
		}
		under := f
		if attempt.growth > 0 && attempt.line.At[model.Drift] != 0 {
			under = next // whose floor is free of the sweep
		}
		if s.Penalised(under, next.Lines, next.Energy) < s.Penalised(under, f.Lines, f.Energy) {
			return next
		}
	}
	return nil
}

// mergers returns the starts in which fewer or plainer lines stand in for a run of close ones.
func (s *Search) mergers(f *fit.Fit) (starts []start) {
	for _, run := range Runs(s.Data, f) {
		if len(starts) >= tuning.Mergers {
			break
		}
		whole := Describe(s.Data, f, run)
		starts = append(append(starts, s.asOneTone(f, whole)...), s.asModes(f, whole)...)
		for i := 0; i+1 < len(run) && len(run) > 2 && len(starts) < tuning.Mergers; i++ {
			starts = append(starts, s.asOneTone(f, Describe(s.Data, f, run[i:i+2]))...)
		}
	}
	return starts
}

// replacing returns a fit's lines with others in place of some.
func replacing(f *fit.Fit, members []int, with ...model.Line) (lines start) {
	for i, line := range f.Lines {
		if !slices.Contains(members, i) {
			lines = append(lines, line)
		}
	}
	return append(lines, with...)
}

// asOneTone returns the start with one line for a run, if the run's sum is near enough to one.
func (s *Search) asOneTone(f *fit.Fit, r Run) []start {
	lines, _ := f.Pick(r.Lines)
	if r.Misfit > tuning.Marginal*s.Penalised(f, lines, 0) {
		return nil
	}
	line := model.Line{At: s.Move(r.Tone, model.Point{}), Free: s.Scanned() | s.Forced | s.Optional}
	if !line.Free.Has(model.Drift) {
		line.At[model.Drift] = 0
	}
	return []start{replacing(f, r.Lines, line)}
}

// asModes returns the starts in which a run's strongest lines all decay as their sum does, and none drifts. Close
// modes beat, which a greedy search takes for drifts and further lines.
func (s *Search) asModes(f *fit.Fit, r Run) (starts []start) {
	lines, _ := f.Pick(r.Lines)
	drifts := slices.ContainsFunc(lines, func(l model.Line) bool { return (l.Free & s.Optional).Has(model.Drift) })
	if !slices.ContainsFunc(lines, s.Moves) && len(lines) < 4 || len(lines) > tuning.MostModes {
		return nil
	}
	energies := s.Energies(f)
	var modes start
	for _, n := range fit.Ranked(len(lines), func(n int) float64 { return energies[r.Lines[n]] }) {
		at := s.Move(model.Point{lines[n].At[model.Frequency]}, model.Point{model.Decay: r.Tone[model.Decay]})
		modes = append(modes, model.Line{At: at, Free: s.Scanned() | s.Forced | 1<<model.Decay})
		count, all := len(modes), len(lines)
		if count > 1 && (count < all && (count == 2 || count == all-1) || count == all && drifts) {
			starts = append(starts, replacing(f, r.Lines, modes...))
		}
	}
	return starts
}

// shoulders returns the start that splits the wide line which looks most like two. Wide lines overlap, and each takes
// up much of its neighbour's misfit, so the score test understates the gain more than it does for steady ones.
func (s *Search) shoulders(f *fit.Fit) []start {
	best, highest := -1, 1.0/tuning.Marginal/tuning.Marginal
	for i, line := range f.Lines {
		if s.Width(line.At) > 1 && !line.Held {
			if ratio := f.SplitGains[i] / s.Threshold(f, line); ratio > highest {
				best, highest = i, ratio
			}
		}
	}
	if best < 0 || f.Exact || s.Lines > 0 {
		return nil
	}
	return s.splits(f.Lines, best)[:1]
}

// exchanges returns the start in which all the lines that last only a few samples are sought again, one at a time, if
// that takes fewer. Gaps give such a line high sidelobes, and once those are lines of their own, they hide it.
func (s *Search) exchanges(ctx context.Context, f *fit.Fit) (starts []start) {
	lines := slices.DeleteFunc(slices.Clone(f.Lines), func(l model.Line) bool {
		return !l.Held && l.At[model.Decay]*s.Span[model.Frequency]*tuning.BriefSamples > float64(s.Samples)
	})
	for s.Fill < 1 && len(lines) < len(f.Lines)-1 {
		rest := s.Fit(ctx, lines, tuning.Rough)
		if rest == nil || s.Penalised(f, lines, rest.Energy) < s.Penalised(f, f.Lines, f.Energy) {
			break
		}
		more := s.transients(rest, tuning.Lenient)
		if len(more) == 0 {
			break
		}
		starts, lines = more, more[len(more)-1]
	}
	return starts
}

// transients returns the starts with one more line, at the highest peak of the record's beginning or of a wide
// sweep, if that reaches a share of its threshold.
func (s *Search) transients(f *fit.Fit, share float64) []start {
	if f.Exact || s.Lines > 0 || len(f.Lines) >= s.MostLines() {
		return nil
	}
	// A window misses some of a line's energy, about as much as its decay adds to the threshold.
	least := share * s.Typical(f)
	if s.FloorOf(f).Coloured() {
		least = 0
		s.ChargeScans(3) // for sweeps
	}
	s.peaks = slices.DeleteFunc(model.Transients(s.Scanner(f), s.peaks[:0], least), func(p model.Peak) bool {
		if !s.allows(p.At) || s.Lasting && p.At[model.Decay] != 0 {
			return true
		}
		if p.At[model.Drift] != 0 { // it has raised the floor all along its sweep
			return p.Height < tuning.SweepShare*share*s.Threshold(f, s.Line(p.At))
		}
		return p.Height < share*s.Threshold(f, s.Line(p.At))
	})
	if len(s.peaks) == 0 {
		return nil
	}
	return s.additions(f.Lines, slices.MinFunc(s.peaks, model.ByHeight).At)
}
