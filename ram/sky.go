package ram

import (
	"context"

	"github.com/gridless-dsp/gridless/internal/estimate/coarray"
	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/subspace"
)

// refineSky is refine where power reaches sensors with positions from everywhere, and returns nil elsewhere. RAM has
// nothing to check there, since the data is not sparse.
func (e *estimator) refineSky(ctx context.Context) *fit.Fit {
	if e.sensors == nil || !subspace.Continuum(ctx, e.data) {
		return nil
	}
	f := coarray.Sky(ctx, e.data, e.test(e.Lines))
	if f == nil {
		f = e.data.Empty()
	}
	if !e.Noise.known {
		e.noiseStd = f.NoiseStd
	}
	if e.ArrayError != nil {
		e.result.ArrayError = *e.ArrayError
	}
	e.warn("power comes from more directions than the array can separate, so only the sources that stand out of it " +
		"are listed; they are taken to be uncorrelated, and the weaker may be patches of diffuse power")
	return f
}
