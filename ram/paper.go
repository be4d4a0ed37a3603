package ram

import (
	"context"
	"math"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// followPaper runs the methods RAM and ANM. The line search serves only to
// supply what the paper takes as given: the noise level and any trend.
func (e *estimator) followPaper(ctx context.Context) (*fit.Fit, error) {
	searched := e.data.Empty()
	if !e.Noise.known || e.TrendTerms > 0 {
		searched = e.search(ctx, 0).Best()
	}
	if !e.Noise.known {
		e.noiseStd, e.eta = NoiseStd(searched.NoiseStd).levels(len(e.rows) * e.snapshots)
	}
	data := e.data.Without(searched.Trend)
	if e.eta >= math.Sqrt(vec.Energy(data)) {
		e.warnAllNoise()
		return e.data.Empty(), nil
	}
	p := e.reportedPasses()
	atoms, amplitudes, err := e.reweight(ctx, p, loop{first: (*passes).identity, settled: p.signalSettled()}, data, e.eta)
	if len(atoms) == 0 {
		return e.data.Empty(), err
	}
	f := e.data.FromAtoms(atoms, amplitudes, searched.Trend)
	if e.eta == 0 {
		f = e.data.Polish(ctx, f)
	}
	if e.Lines > 0 {
		f = e.data.Strongest(f, e.Lines)
	}
	return f, nil
}
