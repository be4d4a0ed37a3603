package ram

import (
	"cmp"
	"context"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate"
	"github.com/gridless-dsp/gridless/internal/estimate/coarray"
	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/search"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
)

// searchSeries searches for the lines of a series and their noise, without the samples that prove to be outliers.
func (e *estimator) searchSeries(ctx context.Context) error {
	var earlier *estimate.Hypothesis
	for round := 1; ; round++ {
		h := e.hypothesis
		reviews := e.screen != nil && round < tuning.OutlierRounds
		var changed, minor bool
		if next := e.problem.Resume(ctx, earlier); next != nil {
			h.Release()
			e.adopt(next)
		} else {
			e.adopt(h.Search(ctx, func(white *estimate.Hypothesis) {
				// A deep search of few samples would build a spike out of lines.
				if e.adopt(white); reviews && !white.Long() && !white.Explained() {
					changed, _ = e.screen.review(e)
				}
				if !changed {
					e.deepen(ctx, white.Searcher)
				}
			}))
		}
		if !changed && reviews && (round == 1 || e.data.Spent() < 1) && !ended(ctx) {
			changed, minor = e.screen.review(e)
		}
		if !changed {
			return nil
		}
		if earlier = nil; minor {
			earlier = e.hypothesis
		}
		if err := e.load(ctx); err != nil || e.largest == 0 {
			return err
		}
	}
}

// adopt makes a hypothesis the estimator's.
func (e *estimator) adopt(h *estimate.Hypothesis) {
	e.hypothesis, e.data, e.dictionary = h, h.Data, h.Dictionary()
	h.Show(h.Kept())
}

// refineSeries is refine for samples in time.
func (e *estimator) refineSeries(ctx context.Context) (*fit.Fit, error) {
	if err := e.searchSeries(ctx); err != nil || e.largest == 0 {
		return nil, err
	}
	h := e.hypothesis
	if err := e.checkView(ctx, h.View(), h.Searcher); err != nil {
		return nil, err
	}
	f := h.Finish(ctx)
	f = cmp.Or(e.fitCovariance(ctx, f), f)
	if !e.Noise.known {
		e.noiseStd = f.NoiseStd
	}
	e.warnAboutFit(f)
	return f, nil
}

// fitCovariance returns more lines than least squares can hold, if they explain many channels at a few sparse samples
// better than a fit does. Otherwise it is nil.
func (e *estimator) fitCovariance(ctx context.Context, f *fit.Fit) *fit.Fit {
	steady, test := e.steadyData(), e.test(e.Lines)
	if steady == nil {
		return nil
	}
	// Too few lines take up decays and drifts. Those are real only if no steady lines explain the covariance.
	if slices.ContainsFunc(f.Lines, e.hypothesis.Moves) {
		if !coarray.Explains(ctx, steady, test) {
			return nil
		}
		plain := search.New(steady, test)
		plain.Run(ctx)
		f = plain.Best()
	}
	return coarray.Fit(ctx, steady, test, f)
}

// steadyData returns the data with the plain model of steady lines, if the covariance might be fitted in place of a
// fit, or nil.
func (e *estimator) steadyData() *fit.Data {
	h := e.hypothesis
	if e.real || e.snapshots < len(e.rows) || h.Process.Params()+h.TrendTerms+len(e.Known) > 0 || h.Forced != 0 {
		return nil
	}
	return fit.NewData(fit.Samples{Model: e.atoms.search, Values: e.reduced.values, Snapshots: e.snapshots})
}

var colours = map[NoiseModel]estimate.Colour{WhiteNoise: estimate.White, ColouredNoise: estimate.Coloured}

// newProblem describes the reduced data to package estimate.
func (e *estimator) newProblem(atoms geometry) *estimate.Problem {
	p := &estimate.Problem{
		Model: atoms.search, Dictionary: atoms.dictionary, Real: e.real,
		Values: e.reduced.values, Snapshots: e.snapshots,
		Errors: pick(e.Errors, e.rows), Groups: pick(e.groups, e.rows),
		Test: e.test(e.Lines), TrendTerms: e.TrendTerms, Colour: colours[e.NoiseModel],
		Memory: &e.memory, Textbook: e.isArray || e.Method != Refined || e.Covariance > 0,
	}
	if e.draft != nil && e.Method == Refined {
		p.Watch = e.noteDraft
	}
	if e.inBand.shifted() && p.Colour != estimate.White {
		p.Colour = estimate.Shifted
	}
	if e.Method != Refined {
		p.Test.Lines = 0
	}
	if !p.Textbook {
		p.Forced, p.Optional = e.Model.params()
	}
	if e.Covariance == 0 {
		p.Quantum = e.quantum() / e.reduced.unit
	}
	for _, f := range e.Known {
		p.Known = append(p.Known, e.knownFrequency(f))
	}
	if e.Band != [2]float64{} && e.Times == nil {
		p.Band = func(f float64) bool { return f*e.Rate >= e.Band[0] && f*e.Rate <= e.Band[1] }
	}
	return p
}

// knownFrequency returns a known frequency in the model's unit.
func (e *estimator) knownFrequency(f float64) float64 {
	if f /= e.Rate; e.Times == nil && !e.real {
		return trig.Wrap(f)
	}
	return f
}

// pick returns some of the values, or nil if there are none.
func pick[T any](values []T, chosen []int) (picked []T) {
	if values == nil {
		return nil
	}
	picked = make([]T, len(chosen))
	for i, at := range chosen {
		picked[i] = values[at]
	}
	return picked
}
