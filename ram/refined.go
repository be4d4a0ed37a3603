package ram

import (
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/covariance"
	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/propose/tones"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/array"
	"github.com/gridless-dsp/gridless/solver"
	"github.com/gridless-dsp/gridless/solver/sliding"
)

// Restart implements search.Checker. So many lines that a greedy search cannot pick them apart look like noise to it.
// Its new starts come from loose passes of RAM that assume little noise, weighted on the observed rows alone, which
// escapes more local minima than the paper's weight.
func (t *task) Restart(ctx context.Context, atoms model.Dictionary, s *tones.Search) {
	if s.Deepen(ctx); s.Best().Exact {
		return
	}
	data := s.Without(s.Best().Trend)
	p := t.newPasses(atoms, sliding.Solver{},
		solver.Options{Tolerance: tuning.RestartTolerance, MaxIterations: tuning.RestartIterations})
	offer := func(solution *solver.Solution) bool {
		s.Offer(ctx, p.atoms(solution), strengths(solution))
		return s.Best().Exact || s.Costly()
	}
	l := loop{first: (*passes).identity, next: (*passes).weighObserved, settled: offer, limit: tuning.RestartPasses}
	// A start that fails leaves the search as it was.
	_, _, _ = l.run(ctx, p, data, tuning.RestartEta*math.Sqrt(vec.Energy(data)))
}

// Check implements search.Checker. The view warm-starts RAM and tells it the noise level, and the atoms of each pass
// go back to the target.
func (t *task) Check(ctx context.Context, atoms model.Dictionary, view, target *tones.Search) error {
	best := view.Best()
	data := view.Without(best.Trend)
	// From W = I, RAM takes a second look that is free of the search's mistakes. Where those are unlikely, it is
	// not worth its cost.
	l, least := loop{first: (*passes).identity}, tuning.LeastEta
	if view.Reliable() && len(best.Lines) > 0 {
		l.first, least = (*passes).weighStart, tuning.LeastReweightedEta
	}
	eta, norm := t.eta, math.Sqrt(vec.Energy(data))
	if !t.Noise.isNorm {
		eta = max(view.Misfit(), least*math.Sqrt(view.Varying(norm*norm)), tuning.LeastReweightedEta*norm)
	}
	if eta >= norm || ended(ctx) {
		return nil
	}
	p, count := t.reportedPasses(atoms), -1
	p.startFrom(view.AtomsOf(best))
	l.settled = func(solution *solver.Solution) bool {
		found := p.atoms(solution)
		settled := len(found) == count
		if count = len(found); view.Explains(found) {
			return true
		}
		if settled || len(t.passes) == t.MaxPasses {
			target.Offer(ctx, found, strengths(solution))
		}
		return settled
	}
	_, _, err := t.reweight(ctx, p, l, data, eta)
	return err
}

// ended reports whether ctx has. The estimate then stands as it is, and its status says so.
func ended(ctx context.Context) bool { return ctx.Err() != nil }

// runSearch searches for tones in white noise, and for those that a greedy search cannot pick apart.
func (t *task) runSearch(ctx context.Context, s *tones.Search) {
	s.Run(ctx)
	t.restartIfCrowded(ctx, s)
}

func (t *task) restartIfCrowded(ctx context.Context, s *tones.Search) {
	if s.Dims == 2 {
		s.Substitute(ctx)
	}
	if s.Crowded(t.Noise.known) {
		t.Restart(ctx, t.atoms, s)
	}
}

// steadyData returns a series' data with the plain model of steady lines, if its covariance might be fitted in place
// of its samples, or nil.
func (t *task) steadyData() *fit.Data {
	p := t.problem
	if _, isSeries := p.Model.(model.Series); !isSeries || t.isArray || p.Real ||
		p.Snapshots < t.data.Samples || t.data.TrendTerms+len(p.Known) > 0 || p.Forced != 0 ||
		p.Errors != nil || p.Groups != nil {
		return nil
	}
	return fit.NewData(fit.Samples{Model: p.Model, Values: p.Values, Snapshots: p.Snapshots})
}

// fitCovariance returns more steady lines than a fit has, if they explain the covariance of many channels at a few
// sparse samples. Otherwise it is nil. Too few lines take up decays and drifts, or leave no freedom.
func (t *task) fitCovariance(ctx context.Context, steady *fit.Data, f *fit.Fit) *fit.Fit {
	crowded := 2*len(f.Lines) >= steady.Samples || slices.ContainsFunc(f.Lines, t.data.Moves)
	if t.Lines <= steady.MostLines() && (!crowded || f.Exact || t.Lines > 0) ||
		covariance.Capacity(steady) < max(steady.Samples, t.Lines) {
		return nil
	}
	times, _ := steady.Model.(model.Series).Times()
	lines := covariance.New(ctx, covariance.Problem{
		Data: steady, Waves: array.RowWavefronts(times, 0), Test: t.problem.Test, Error: new(float64), EqualNoise: true,
	})
	defer lines.Release()
	lines.Run(ctx, nil, nil)
	found, _ := lines.Found()
	if len(found.Lines) <= len(f.Lines) || found.Correlated || found.Diffuse && t.Lines == 0 {
		return nil
	}
	t.warnUncorrelated()
	return lines.Fit(ctx)
}
