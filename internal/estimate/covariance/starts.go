package covariance

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/propose/tones"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Run climbs from one kind of start after another, until it is sure of the best hypothesis. One kind is the fits of a
// least-squares search, if it is given one and a function that runs it. Run reports whether that ran to its end. If it
// finds more lines than a hypothesis can afford, there is none.
func (s *Search) Run(ctx context.Context, plain *tones.Search, run func(context.Context, *tones.Search)) (ran bool) {
	peaks := s.subspacePeaks()
	if len(peaks) == s.rank && (s.rank > 0 || s.manySnapshots()) {
		s.Offer(ctx, peaks)
	} else if len(peaks) == s.rank-1 && s.manySnapshots() {
		s.complete(ctx, peaks)
	}
	crowded := 2*s.rank > s.Samples && s.manySnapshots() && !s.sure()
	if crowded {
		s.fromNothing(ctx)
	}
	if plain != nil && !s.sure() {
		ran = s.consult(ctx, plain, run)
		if k := len(plain.Best().Lines); !s.affords(k, k) {
			s.best = nil
			return ran
		}
	}
	if h := s.best; h != nil && (!s.sure() && (h.rough() || s.manySnapshots()) || h.signals > 0 && !s.paired) {
		s.repair(ctx)
	}
	// Least squares spells out a near or a wide source as many coherent ones, from which no single move leads back.
	if h := s.best; h == nil || !crowded && (s.doubtful(h) || h.correlated() > h.signals+1 ||
		h.rough() && (peaks == nil || h.signals > 0 || len(h.sources) > 1 && !h.points())) {
		s.fromNothing(ctx)
	}
	return ran
}

// sure reports whether no other start is worth its time. Least squares is better at sources that are correlated, or
// that are many beside the snapshots, and it alone can tell that data is exact. It is of no use under a diffuse sky.
func (s *Search) sure() bool {
	switch h := s.best; {
	case h == nil || len(s.data.energies) < min(s.Samples, s.Snapshots) || len(h.sources) < s.Test.Lines:
		return false
	case s.doubtful(h):
		return s.Samples > tuning.FewSensors && s.rank >= s.Samples-1
	default:
		simple := h.signals == 0 && h.allows.gains == 0 || s.adequate(h) && h.correlated() <= h.signals+1
		return !h.points() || simple && s.manySnapshots()
	}
}

// doubtful reports whether a hypothesis tolerates so much that it may lack sources.
func (p *Problem) doubtful(h *hypothesis) bool {
	return h.allows.diffuse > 0 || p.estimatesError() && h.allows.gains > p.usualGains()
}

// Offer searches on from sources at some lines.
func (s *Search) Offer(ctx context.Context, lines []model.Line) {
	s.climb(ctx, nil, s.startAt(ctx, lines))
}

// subspacePeaks returns the directions that lie most nearly in the span of the signal's eigenvectors: the MUSIC of
// R. Schmidt, IEEE Trans. Antennas and Propagation 34(3), 1986.
func (s *Search) subspacePeaks() (lines []model.Line) {
	if s.rank == 0 || s.rank > s.Samples-2 {
		return nil
	}
	for _, p := range s.peaks(s.data.vectors[:s.rank*s.Samples], 2*s.rank, model.GridLoss*tuning.SubspaceShare) {
		if p.Height > tuning.SubspaceShare && !model.Near(s.Space, p.At, lines, tuning.CancellingGap) {
			lines = append(lines, s.Line(p.At))
		}
	}
	return lines[:min(len(lines), s.rank)]
}

// complete searches on from lines that lack one signal, if a close neighbour or a coherent pair explains that.
func (s *Search) complete(ctx context.Context, lines []model.Line) {
	h := s.startAt(ctx, lines)
	if h == nil || !s.revisit(ctx, h) {
		return
	}
	if h = s.bestOf(ctx, nil, s.residualOf(h).halves(s.prices.source)); !s.adequate(h) {
		h = cmp.Or(s.bestOf(ctx, h, s.pairings(ctx, lines)), h)
	}
	if s.adequate(h) {
		s.climb(ctx, nil, h)
	}
}

// fromNothing searches from no source at all, and then adds sources past the last one that pays. Those that are missing
// pass for an error or for diffuse power, which hides the gain of each until most are in.
func (s *Search) fromNothing(ctx context.Context) {
	top := s.climb(ctx, nil, s.startAt(ctx, nil))
	for h := top; h != nil && s.doubtful(top) && !s.overshot(len(h.sources), top); {
		if s.leastCost+s.prices.of(h) > s.best.score || !s.revisit(ctx, h) {
			return
		}
		if h = s.bestOf(ctx, nil, s.residualOf(h).additions(0)); !s.better(h, top) {
			continue
		}
		if higher := s.climb(ctx, top, h); higher != top {
			h, top = higher, higher
		}
	}
}

// overshot reports whether so many sources are too far past those of a hypothesis to be worth a look. A small array can
// afford more.
func (s *Search) overshot(sources int, h *hypothesis) bool {
	depth := tuning.Lookahead
	if s.doubtful(h) {
		depth = max(depth, tuning.FewSensors*tuning.FewSensors/2/s.Samples)
	}
	return sources >= max(len(h.sources), s.Test.Lines)+depth
}

// consult runs a least-squares search, and climbs from the best of its fits. It cuts that search short once it only
// piles up lines on an array's errors, and reports whether it did not.
func (s *Search) consult(ctx context.Context, plain *tones.Search, run func(context.Context, *tones.Search)) bool {
	inner, stop := context.WithCancel(ctx)
	defer stop()
	var start *hypothesis
	var last *fit.Fit
	review := func(f *fit.Fit) {
		if h := s.startAt(ctx, f.Lines); s.better(h, start) {
			start = h
		}
		last = f
	}
	plain.Watch = func(f *fit.Fit) {
		k := len(f.Lines)
		if k < s.rank || f.Exact || !s.affords(k, k) || last != nil && k <= len(last.Lines) {
			return
		}
		if review(f); start != nil && start.rough() && s.overshot(k-1, start) {
			stop()
		}
	}
	run(inner, plain)
	if plain.Watch = nil; last != plain.Best() {
		review(plain.Best())
	}
	s.climb(ctx, nil, start)
	return inner.Err() == nil
}

// startAt returns the best hypothesis that has sources just at some lines, or nil. They may be correlated, and the
// array imperfect.
func (s *Search) startAt(ctx context.Context, lines []model.Line) *hypothesis {
	signals := min(len(lines), s.rank, s.Samples-1)
	h := &hypothesis{noise: s.givenNoise(s.data.after(signals) / float64(s.Samples-signals))}
	for _, line := range lines {
		h.sources = append(h.sources, source{at: line.At, power: s.data.after(0) / float64(s.Samples*len(lines))})
	}
	if h.allows = h.tolerating(0, 0); !s.feasible(h) || !s.evaluate(ctx, h) {
		return nil
	}
	for k, waveform := range s.waveforms(h) {
		h.sources[k].power = max(vec.Energy(waveform)/float64(s.Snapshots), s.leastNoise)
	}
	h.noise = s.givenNoise(min(h.noise, s.unexplained()))
	if h.allows = h.tolerating(0, 0); s.Error != nil {
		h.allows.gains = s.usualGains()
	}
	if !s.feasible(h) || !s.evaluate(ctx, h) {
		return nil
	}
	if s.linearise(h); s.adequate(h) {
		return h
	}
	best := h
	try := func(h *hypothesis) {
		if s.feasible(h) && s.evaluate(ctx, h) {
			s.differentiate(h)
			if s.tune(h); s.better(h, best) {
				best = h
			}
		}
	}
	if s.seemsCorrelated(h) {
		try(s.mixed(ctx, h))
	}
	// A misfit of less than a source's price for each entry may go once the sources have moved.
	gross := best.cost-s.leastCost > float64(s.Samples*s.Samples)*s.prices.source
	if gross && s.estimatesError() && len(lines) >= max(1, s.rank) {
		next := best.replacing(nil)
		if s.Snapshots <= len(lines) { // no eigenvalue holds the noise alone, so the errors must take their part of it
			next.noise = s.givenNoise(next.noise / tuning.Plain)
		}
		try(next.with(next.tolerating(s.usualGains(), 0)))
	}
	return best
}

// usualGains returns the variance of the array's errors as it was given, or else one from which to estimate it.
func (p *Problem) usualGains() float64 {
	if p.Error != nil {
		return *p.Error * *p.Error
	}
	return tuning.UsualError * tuning.UsualError
}

// givenNoise returns the noise's variance if it was given, and otherwise an estimate.
func (f *fitter) givenNoise(estimate float64) float64 {
	return max(f.leastNoise, cmp.Or(f.Test.NoiseStd*f.Test.NoiseStd, estimate))
}

// mixed returns a hypothesis in which the points whose waveforms are alike share as many signals as the data shows, or
// nil. Their mixes come from those waveforms by Gram and Schmidt's method, which takes the strongest first.
func (s *Search) mixed(ctx context.Context, h *hypothesis) *hypothesis {
	// An echo is as large as it must be to cancel the others, whatever power it has by itself.
	h, loose := h.separated(), h.separated()
	for k := range loose.sources {
		loose.sources[k].power = h.strongest()
	}
	if !s.evaluate(ctx, loose) {
		return nil
	}
	var members []int
	waveforms := s.waveforms(loose)
	for k, a := range waveforms {
		for j, b := range waveforms {
			likeness := min(1, vec.Abs2(vec.Dot(a, b))/(vec.Energy(a)*vec.Energy(b)))
			gain := -float64(s.Snapshots-1) * math.Log1p(-likeness)
			if j != k && !h.sources[k].wide() && !h.sources[j].wide() && gain > s.prices.option {
				members = append(members, k)
			}
		}
	}
	members = slices.Compact(members)
	h.signals = min(len(members), max(1, s.rank-len(h.sources)+len(members)))
	for range h.signals {
		lead := fit.Ranked(len(members), func(i int) float64 { return vec.Energy(waveforms[members[i]]) })[0]
		unit := slices.Clone(waveforms[members[lead]])
		vec.Scale(vec.Floats(unit), 1/math.Sqrt(vec.Energy(unit)))
		for _, k := range members {
			source, product := &h.sources[k], vec.Dot(unit, waveforms[k])
			vec.AddRows(waveforms[k], []complex128{-product}, unit, 0)
			source.mix = append(source.mix, vec.Times(1/math.Sqrt(float64(s.Snapshots)), product))
			source.power, source.leads = vec.Energy(source.mix), k == members[lead]
		}
		members = slices.Delete(members, lead, lead+1)
	}
	return h
}
