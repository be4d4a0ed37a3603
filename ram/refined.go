package ram

import (
	"cmp"
	"context"
	"math"

	"github.com/gridless-dsp/gridless/internal/estimate/coarray"
	"github.com/gridless-dsp/gridless/internal/estimate/detect"
	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/search"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/solver"
	"github.com/gridless-dsp/gridless/solver/sliding"
)

func (e *estimator) test(count int) detect.Test {
	return detect.Test{FalseAlarm: e.FalseAlarm, NoiseStd: e.noiseStd, Lines: count}
}

func (e *estimator) runSearch(ctx context.Context, s *search.Search) {
	s.Improve(ctx)
	e.deepen(ctx, s)
}

// deepen looks for lines that a greedy search cannot pick apart.
func (e *estimator) deepen(ctx context.Context, s *search.Search) {
	s.Unmask(ctx)
	e.restartIfCrowded(ctx, s)
}

func (e *estimator) restartIfCrowded(ctx context.Context, s *search.Search) {
	if e.data.Dims == 2 {
		s.Substitute(ctx)
	}
	if s.Crowded(e.Noise.known) {
		e.restart(ctx, s)
	}
}

// restart gives the search new starting points where the data may hold more lines than a greedy search can pick
// apart; so many lines look like noise to it. They come from loose passes of RAM that assume little noise, weighted
// on the observed rows alone, which escapes more local minima than the paper's weight.
func (e *estimator) restart(ctx context.Context, s *search.Search) {
	if s.Deepen(ctx); s.Best().Exact {
		return
	}
	data := e.data.Without(s.Best().Trend)
	p := e.newPasses(sliding.Solver{},
		solver.Options{Tolerance: tuning.RestartTolerance, MaxIterations: tuning.RestartIterations})
	offer := func(solution *solver.Solution) bool {
		s.Offer(ctx, p.atoms(solution), strengths(solution))
		return s.Best().Exact || s.Spent() > 2
	}
	l := loop{first: (*passes).identity, next: (*passes).weighObserved, settled: offer, limit: tuning.RestartPasses}
	// A start that fails leaves the search as it was.
	_, _, _ = l.run(ctx, p, data, tuning.RestartEta*math.Sqrt(vec.Energy(data)))
}

// refine runs the method Refined: the search warm-starts RAM and tells it the noise level, and the atoms of each
// pass go back to the search.
func (e *estimator) refine(ctx context.Context) (*fit.Fit, error) {
	if f := e.refineSky(ctx); f != nil {
		return f, nil
	}
	s, array := e.choose(ctx)
	if array != nil {
		return e.refineImperfect(ctx, array)
	}
	if err := e.check(ctx, s); err != nil {
		return nil, err
	}
	f := s.Finish(ctx)
	// Many snapshots at a sparse array may be explained better by more sources than least squares can hold.
	f = cmp.Or(coarray.Fit(ctx, e.data, e.test(e.Lines), f), f)
	if !e.Noise.known {
		e.noiseStd = f.NoiseStd
	}
	if ctx.Err() == nil { // otherwise the fit says little about the data
		e.warnAboutFit(f)
		e.warnAboutGhosts(f)
	}
	return f, nil
}

// check runs RAM from the search's lines, and has the search start again from any others that it finds.
func (e *estimator) check(ctx context.Context, s *search.Search) error { return e.checkView(ctx, s, s) }

// checkView is check where RAM needs other data than the target's own: s holds the same lines on that.
func (e *estimator) checkView(ctx context.Context, s, target *search.Search) error {
	best := s.Best()
	data := s.Without(best.Trend)
	// From W = I, RAM takes a second look that is free of the search's mistakes. Where those are unlikely, it is
	// not worth its cost.
	l, least := loop{first: (*passes).identity}, tuning.LeastEta
	if s.Reliable() && len(best.Lines) > 0 {
		l.first, least = (*passes).weighStart, tuning.LeastReweightedEta
	}
	eta, norm := e.eta, math.Sqrt(vec.Energy(data))
	if !e.Noise.isNorm {
		eta = max(s.Misfit(), least*math.Sqrt(s.Varying(norm*norm)), tuning.LeastReweightedEta*norm)
	}
	if eta >= norm || ended(ctx) {
		return nil
	}
	p, count := e.reportedPasses(), -1
	p.startFrom(s.AtomsOf(best))
	l.settled = func(solution *solver.Solution) bool {
		atoms := p.atoms(solution)
		settled := len(atoms) == count
		if count = len(atoms); s.Explains(atoms) {
			return true
		}
		if settled || len(e.result.Passes) == e.MaxPasses {
			target.Offer(ctx, atoms, strengths(solution))
		}
		return settled
	}
	_, _, err := e.reweight(ctx, p, l, data, eta)
	return err
}

// ended reports whether ctx has. The estimate then stands as it is, and its status says so.
func ended(ctx context.Context) bool { return ctx.Err() != nil }
