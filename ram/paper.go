package ram

import (
	"context"
	"math"

	"github.com/gridless-dsp/gridless/internal/atoms"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/lines"
)

// followPaper runs the methods RAM and ANM. The line search serves only to
// supply what the paper takes as given: the noise level and any trend.
func (e *estimator) followPaper(ctx context.Context) (*lines.Fit, error) {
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
	solution, scale, err := e.runPasses(ctx, data, e.eta, warmStart{}, signalSettled(e.length))
	if solution == nil || solution.Amplitudes == nil {
		return e.data.Empty(), err
	}
	amplitudes := atoms.Snapshots(nil, solution.Amplitudes)
	vec.Scale(vec.Floats(amplitudes), 1/scale)
	fit := e.data.FromAtoms(solution.Frequencies, amplitudes, searched.Trend)
	if e.eta == 0 {
		fit = e.data.Polish(ctx, fit)
	}
	if e.Lines > 0 {
		fit = e.data.Strongest(fit, e.Lines)
	}
	return fit, nil
}
