package ram

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/model"
)

// followPaper runs the methods RAM and ANM. The line search serves only to supply what the paper takes as given:
// the noise level, any trend, and the amplitudes of any known lines.
func (e *estimator) followPaper(ctx context.Context) (*fit.Fit, error) {
	h := e.hypothesis
	if !e.Noise.known || h.TrendTerms > 0 || len(e.Known) > 0 {
		e.runSearch(ctx, h.Searcher)
	}
	if !e.Noise.known {
		e.noiseStd, e.eta = NoiseStd(h.Best().NoiseStd).levels(len(e.rows) * e.snapshots)
	}
	given := e.data.Select(h.Best(), func(line int) bool { return h.Best().Lines[line].Held })
	if e.eta >= math.Sqrt(given.Energy) || given.Exact {
		if len(e.Known) == 0 {
			e.warnAllNoise()
		}
		return given, nil
	}
	p := e.reportedPasses()
	l := loop{first: (*passes).identity, settled: p.signalSettled()}
	if e.draft != nil {
		l.watch = func(atoms []model.Line, amplitudes []complex128) {
			f := e.data.FromAtoms(atoms, amplitudes, given)
			e.noteDraft(e.data.Model, f, h.Listed(f))
		}
	}
	atoms, amplitudes, err := e.reweight(ctx, p, l, given.Residual, e.eta)
	if p.last != nil && p.last.Cause != "" { // its atoms are no lines
		return nil, fmt.Errorf("ram: pass %d of the method %s cannot finish: %s; use the method refined, "+
			"or give a higher noise level", len(e.result.Passes), e.Method, p.last.Cause)
	}
	if len(atoms) == 0 {
		return given, err
	}
	f := e.data.FromAtoms(atoms, amplitudes, given)
	if e.eta == 0 {
		f = e.data.Polish(ctx, f)
	}
	if e.Lines > 0 {
		f = e.strongest(f)
	}
	return f, nil
}

// strongest returns a fit with only as many listed lines as were asked for: the known ones, and then the strongest.
func (e *estimator) strongest(f *fit.Fit) *fit.Fit {
	listed := e.hypothesis.Listed(f)
	merit := func(n int) float64 {
		if f.Lines[listed[n]].Held {
			return math.Inf(1)
		}
		return f.Strength(listed[n])
	}
	if len(listed) <= e.Lines {
		return f
	}
	dropped := pick(listed, fit.Ranked(len(listed), merit)[e.Lines:])
	return e.data.Select(f, func(line int) bool { return !slices.Contains(dropped, line) })
}
