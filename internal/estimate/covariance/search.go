// Package covariance finds the sources at an array by one likelihood: that of Gaussian snapshots, whose covariance is
// made of the sources' waves and the noise. This is the stochastic maximum likelihood of P. Stoica and A. Nehorai, IEEE
// Trans. ASSP 38(10), 1990. Sources may be correlated, near, spread, or more than the sensors, and each such part pays
// a price.
//
// A sensor's error is the same in every snapshot, so it does not average out, and neither does diffuse power. The
// likelihood therefore tolerates a misfit of each kind, whose variance is estimated and pays a price too. For strong
// sources and errors of gain, that comes to the weighted subspace fitting of M. Viberg and A. Swindlehurst, IEEE Trans.
// Signal Processing 42(11), 1994.
package covariance

import (
	"cmp"
	"context"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/score"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model/array"
)

// Problem is some snapshots, and what is known of them.
type Problem struct {
	*fit.Data
	Waves *array.Wavefronts
	Test  score.Test
	// Error is the relative RMS error of a sensor's complex gain, or nil to have it estimated.
	Error *float64
	// EqualNoise says that no sensor is noisier than another.
	EqualNoise bool
	// Most, if positive, bounds the number of sources.
	Most int
}

// estimatesError reports whether the array's error is to be estimated. In one snapshot it is as noise is.
func (p *Problem) estimatesError() bool { return p.Error == nil && p.Snapshots > 1 }

// manySnapshots reports whether every entry of the covariance is measured well enough to be judged by itself.
func (p *Problem) manySnapshots() bool {
	return p.Snapshots >= tuning.SnapshotsPerSensor*p.Samples && len(p.Raw) == p.Samples*p.Samples
}

// Capacity returns the most independent sources that some data can fix. With many snapshots at a sparse array, those
// are more than the sensors.
func Capacity(d *fit.Data) int {
	sparse, ok := d.Model.(interface{ Lags() int })
	if !ok || d.TrendTerms > 0 || d.Samples > tuning.MaxSensors || !(&Problem{Data: d}).manySnapshots() {
		return d.MostLines()
	}
	return max(d.MostLines(), sparse.Lags())
}

// Search is the state of one search. It is not safe for concurrent use.
type Search struct {
	fitter
	// best is nil until a hypothesis has been fitted, and fitted has all that were.
	best   *hypothesis
	fitted []*hypothesis
	// paired says that coherent sources were sought as pairs.
	paired bool
	// leastCost is what the sample covariance itself would cost, or less.
	leastCost float64
}

var workspaces = sync.Pool{New: func() any { return new(Search) }}

// New returns a search that has no hypothesis yet. It will find none if ctx ends first.
func New(ctx context.Context, p Problem) *Search {
	s := workspaces.Get().(*Search)
	*s = Search{fitter: s.fitter, leastCost: math.Inf(-1)}
	s.Problem, s.prices, s.logs, s.linearised = p, newPrices(score.New(p.Data, p.Test)), s.logs[:0], nil
	s.data.decompose(ctx, p.Raw, p.Samples)
	s.rank, s.leastNoise = s.data.rank(p.Snapshots), p.Negligible/float64(p.Samples*p.Snapshots)
	if s.Most = p.MostLines(); s.rank >= p.Samples/2 || p.Test.Lines > s.Most {
		s.Most = Capacity(p.Data)
	}
	s.Most = min(s.Most, cmp.Or(p.Most, s.Most))
	for i := range s.data.energies {
		s.data.energies[i] /= float64(p.Snapshots)
		s.logs = append(s.logs, math.Log(s.data.energies[i]))
	}
	if len(s.logs) == p.Samples {
		s.leastCost = float64(p.Snapshots) * (floats.Sum(s.logs) + float64(p.Samples))
	}
	return s
}

// Release hands the workspace to a later search. What this one has returned stays valid.
func (s *Search) Release() {
	if s.WorthPooling(cap(s.slopes) + cap(s.outside)) {
		s.Problem = Problem{}
		workspaces.Put(s)
	}
}

// climb fits some hypotheses and, from the best that beats a rival, takes the best of the moves for as long as that
// lowers the score. It returns the last hypothesis, or else the rival.
func (s *Search) climb(ctx context.Context, rival *hypothesis, starts ...*hypothesis) *hypothesis {
	for h := s.bestOf(ctx, rival, starts); h != nil; h = s.bestOf(ctx, h, s.moves(ctx, h)) {
		if rival = h; s.better(h, s.best) {
			s.best = h
		}
	}
	return rival
}

// bestOf fits some hypotheses, and returns the best if it beats a rival. It soon gives up on those that will not.
func (s *Search) bestOf(ctx context.Context, rival *hypothesis, starts []*hypothesis) (best *hypothesis) {
	effort := tuning.Effort{Steps: tuning.Loose.Steps, Gain: tuning.Rough.Gain}
	for _, h := range starts {
		if ctx.Err() != nil || s.Exhausted() || s.adequate(best) && best.signals == 0 && best.points() {
			break
		}
		if h != nil && h.signals == unmixed {
			h = s.mixed(ctx, h)
		}
		if !s.feasible(h) {
			continue
		}
		if bar := s.bar(h, rival); s.leastCost+s.prices.of(h.with(tolerance{})) < bar {
			if h = s.fit(ctx, h, effort, bar); s.feasible(h) {
				s.fitted = append(s.fitted, h)
				if s.better(h, rival) {
					best, rival = h, h
				}
			}
		}
	}
	return best
}

// bar returns the score under which a hypothesis is clearly better than a rival. Any is better than none, and than one
// that is further from the number of sources that was asked for.
func (s *Search) bar(h, rival *hypothesis) float64 {
	if rival == nil {
		return math.Inf(1)
	}
	if order := cmp.Compare(s.miscount(rival), s.miscount(h)); order != 0 {
		return math.Inf(order)
	}
	return rival.score - tuning.Rough.Gain
}

func (s *Search) better(h, rival *hypothesis) bool { return h != nil && h.score < s.bar(h, rival) }

func (s *Search) miscount(h *hypothesis) int {
	return min(1, s.Test.Lines) * max(len(h.sources)-s.Test.Lines, s.Test.Lines-len(h.sources))
}

// adequate reports whether a hypothesis tolerates nothing, and leaves no more than twice what chance would.
func (s *Search) adequate(h *hypothesis) bool {
	return h != nil && !h.rough() && h.cost-s.leastCost < float64(s.Samples*s.Samples)
}

// feasible reports whether a hypothesis may be fitted and listed. It must leave the data some freedom, or it could fit
// anything. No source may be far stronger than the data, as two are that run into each other.
func (s *Search) feasible(h *hypothesis) bool {
	if h == nil || len(h.sources) > s.Most || !s.affords(len(h.sources)+h.signals*h.correlated(), h.independent()) {
		return false
	}
	free := h.signals == 0 || 2*h.signals*(s.Samples-len(h.sources)) > s.Dims*h.correlated()
	return free && h.strongest()*float64(s.Samples*s.Snapshots) <= tuning.CancellingShare*s.Total
}

// affords reports whether a step is within the budget, for so many pairs of unknowns and so many signals.
func (s *Search) affords(pairs, signals int) bool {
	return float64(pairs*pairs)*float64(min(signals, s.Samples)*s.Samples) <= tuning.StepWork
}
