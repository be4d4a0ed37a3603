package lines

import (
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/trig"
)

// Search looks for the fit that a Test ranks best.
type Search struct {
	judge
	best      *Fit
	bestScore float64
	// improvements counts the clear improvements of best, and shrunk is the last
	// best fit from which lines were removed.
	improvements int
	shrunk       *Fit
	// wanted is the test's count, which only the covariance may be able to meet.
	wanted   int
	reliable bool
}

// NewSearch returns a search that has found no lines yet.
func NewSearch(d *Data, t Test) *Search {
	s := &Search{judge: newJudge(d, t), best: d.Empty(), wanted: t.Lines, reliable: d.long() && d.Sidelobe().Height < 0.25}
	if t.Lines > d.MostLines() {
		s.Lines = 0
	}
	s.bestScore = s.score(s.best)
	return s
}

// Run searches from no lines. If ctx ends, the best fit so far stands.
func (s *Search) Run(ctx context.Context) {
	if s.long() {
		s.best = s.settle(ctx, s.best)
		s.bestScore = s.score(s.best)
	} else {
		s.pour(ctx)
		s.sweep(ctx)
	}
	s.unmask(ctx)
}

func (s *Search) fit(ctx context.Context, start []float64, e effort) *Fit {
	return s.fitter.fit(ctx, s.detrended, start, e)
}

// consider keeps a fit if it is the best so far, and reports whether it is
// better by a margin that is worth searching on for.
func (s *Search) consider(fit *Fit) bool {
	score := s.score(fit)
	if score >= s.bestScore || fit.merging && s.Lines > 0 {
		return false
	}
	margin := 1 / s.freedom(0, 0) // a fall of about one variance
	if s.NoiseStd > 0 && s.Lines == 0 {
		margin = 1
	}
	clear := score < s.bestScore-margin
	if s.best, s.bestScore = fit, score; clear {
		s.improvements++
	}
	return clear
}

// considerIfWhite is consider for a long record, where the score can rank a fit
// only if it leaves white noise, or leaves less with no more lines.
func (s *Search) considerIfWhite(fit *Fit) bool {
	return (len(fit.Freqs) <= len(s.best.Freqs) && fit.Energy <= s.best.Energy || !s.floorOf(fit).coloured) && s.consider(fit)
}

// Best returns the best fit so far.
func (s *Search) Best() *Fit { return s.withTrend(s.best) }

// Reliable reports whether the search needs no second opinion: the record is
// long, and its gaps make no sidelobe high enough to be taken for a line.
func (s *Search) Reliable() bool { return s.reliable }

// explained reports whether the best fit leaves only a small part of the data.
func (s *Search) explained() bool { return s.best.Energy < 0.02*s.total }

// Crowded reports whether the data may hold more lines than Run can pick apart.
func (s *Search) Crowded(noiseKnown bool) bool {
	const manySnapshots = 16 // past which restarts cost much, and add little
	best, m := s.best, s.Count()
	switch {
	case best.Exact || s.long() || s.Length > shortGrid || s.MostLines() < 4 || s.Snapshots > min(m/2, manySnapshots):
		return false
	case noiseKnown:
		return m <= 2*fewSamples && s.Exceeds(best, s.NoiseStd)
	case 2*len(best.Freqs) > s.MostLines() || !s.explained() && s.peakiness(best) > 4:
		return m <= 2*fewSamples
	}
	gappy := 10*m < 9*(s.Positions[m-1]-s.Positions[0]+1)
	return !s.explained() && (m <= fewSamples/2 || gappy && m <= fewSamples)
}

// Misfit returns the η at which atomic-norm minimisation just keeps the best
// fit's lines: each shrinks by as much as the test asks of it.
func (s *Search) Misfit() float64 {
	best := s.best
	if len(best.Freqs) == 0 {
		return math.Inf(1)
	}
	// In coloured noise the shrinkage must cover the highest floor.
	shrinkage := s.bar(best, 0.25)
	if floor := s.floorOf(best); floor.coloured {
		shrinkage = max(shrinkage, slices.Max(s.spectrum(best))*2/float64(s.parts()*s.Count()))
	}
	energy := best.Energy
	for _, worth := range s.fitter.worth(best) {
		share := 1.0
		if s.reliable { // under its own weight a line costs 1/(1 + Np) of what noise does
			share = max(0.1, min(1, 2/(1+float64(s.Length)*worth/s.total)))
		}
		energy += min(share*shrinkage, 0.9*worth)
	}
	return math.Sqrt(energy)
}

// Explains reports whether atoms at these frequencies hold nothing new: each
// is beside a line of the best fit, and they are as many as its atoms. Where the
// search is reliable they may be fewer, since RAM passes over weak lines.
func (s *Search) Explains(freqs []float64) bool {
	own, _ := s.expand(nil, nil, s.best.Freqs)
	for _, f := range freqs {
		if !slices.ContainsFunc(own, func(g float64) bool { return trig.Distance(f, g)*s.Aperture < 0.5 }) {
			return false
		}
	}
	return len(freqs) == len(own) || len(freqs) < len(own) && s.reliable
}

// Offer searches from a solver's atoms, given with their energies.
func (s *Search) Offer(ctx context.Context, freqs, strengths []float64) {
	if s.best.Exact {
		return
	}
	var start []float64
	for _, i := range ranked(len(freqs), func(i int) float64 { return strengths[i] }) {
		f := s.fold(freqs[i])
		if edge, ok := s.nearEdge(f, 0.1, nil); ok {
			f = edge
		}
		if !slices.ContainsFunc(start, func(g float64) bool { return s.apart(f, g) < 0.05 }) {
			start = append(start, f)
		}
	}
	if !s.long() {
		s.descendFrom(ctx, start)
	} else if fit := s.fit(ctx, start, loose); fit != nil {
		s.considerIfWhite(s.settle(ctx, s.prune(ctx, fit)))
	}
}

// Finish returns the best fit, converged. Many snapshots at a sparse array may
// be explained better by more sources than least squares can hold.
func (s *Search) Finish(ctx context.Context) *Fit {
	fit := s.best
	if final := s.fit(ctx, fit.Freqs, tight); final != nil && (!final.merging || s.Lines == 0) {
		final.floor, final.peakiness, fit = fit.floor, fit.peakiness, final
	}
	// Two lines that run into each other describe one whose amplitude varies. In a
	// long record, where few tones are steady, so do any two that are unresolved.
	for s.Lines == 0 && (fit.merging || fit.unresolved >= 0 && s.long()) {
		joined := s.fit(ctx, s.removals(fit.Freqs, fit.unresolved)[0], tight)
		// If the rest are too close even to fit, the largest are the ones that cancel.
		for order := ranked(len(fit.Freqs), fit.strength); joined == nil; {
			order = order[1:]
			rest, _ := fit.pick(order)
			joined = s.fit(ctx, rest, tight)
		}
		joined.floor, fit = fit.floor, joined
	}
	if sources := s.fitCovariance(ctx, fit); sources != nil {
		return sources
	}
	return s.withTrend(fit)
}
