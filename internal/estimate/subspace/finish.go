package subspace

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// Estimate is the answer at an imperfect array.
type Estimate struct {
	// Fit is of the whole data. It states uncertainties that include the array's error.
	*fit.Fit
	// Error is the relative RMS error of a sensor's complex gain, as given or estimated. Shown is the estimate where
	// the data shows an error, and otherwise 0.
	Error, Shown float64
}

// Finish returns the search's best lines, converged. Its Fit is nil if they cannot be fitted to the whole data.
func (a *Array) Finish(ctx context.Context) Estimate {
	found := a.Search.Finish(ctx)
	f := a.data.Fit(ctx, found.Lines, tuning.Effort{})
	if f == nil || !a.measure(ctx, found.Lines) {
		return Estimate{}
	}
	f.Exact, f.NoiseStd, f.Unresolved = false, math.Sqrt(a.variances.noise), found.Unresolved
	f.Stated = a.uncertainties(ctx, f)
	out := Estimate{Fit: f}
	if a.evidence > tuning.GhostEvidence {
		v, _ := misfitOf(a.even, a.even.Fit(ctx, f.Lines, tuning.Effort{})).estimate()
		out.Shown = math.Sqrt(v.error)
	}
	if out.Error = out.Shown; a.given > 0 {
		out.Error = a.given
	}
	return out
}

// uncertainties takes the amplitudes from a fit of the whole data, and the directions' errors from the weighted
// eigenvectors.
func (a *Array) uncertainties(ctx context.Context, f *fit.Fit) []fit.Uncertainty {
	out, weighted := a.data.Uncertainties(f, f.NoiseStd), a.weigh(a.Search.Snapshots)
	defer weighted.Release()
	fitted := weighted.Fit(ctx, f.Lines, tuning.Effort{})
	if fitted == nil {
		return out
	}
	for i, u := range weighted.Uncertainties(fitted, a.widening(weighted, fitted)) {
		out[i].Params, out[i].Covariance = u.Params, u.Covariance
		// The sensors' mean gain scales every amplitude.
		scale := math.Sqrt(a.variances.error / float64(2*a.data.Samples))
		out[i].Amplitude = math.Hypot(out[i].Amplitude, scale*out[i].RMS)
	}
	return out
}

// widening returns the factor by which standard errors must exceed those of circular errors of a known size. Only
// errors of phase move a direction, and they may be more than half of the whole. And an estimated error rests on few
// sensors, so two standard errors cover 95% only with Student's quantile.
func (a *Array) widening(weighted *fit.Data, f *fit.Fit) float64 {
	m := weighted.Samples
	var share, phase, whole float64
	for j := range weighted.Snapshots {
		sampling, array := a.scatter(j)
		share += array / (sampling + array) / float64(weighted.Snapshots)
	}
	for i := range m {
		var gain complex128
		for at := i; at < len(f.Residual); at += m {
			gain += f.Residual[at] * vec.Conj(weighted.Raw[at]-f.Residual[at])
		}
		phase, whole = phase+imag(gain)*imag(gain), whole+vec.Abs2(gain)
	}
	factor := 1.0
	if a.given == 0 && whole > 0 {
		freedom := max(1, min(f.Freedom, float64(2*(m-1)-weighted.Dims)))
		student := distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(distuv.UnitNormal.CDF(2)) / 2
		factor = student * student * max(1, 2*phase/whole)
	}
	return math.Sqrt(1 + share*(factor-1))
}
