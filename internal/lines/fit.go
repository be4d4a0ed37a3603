package lines

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/atoms"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// Fit is a set of lines and what they leave of the data. In real data a line
// is the real part of its atom, and its frequency is in [0, ½].
type Fit struct {
	Freqs []float64
	// Amplitudes are at position 0 of the sampling, a column of the data at a time.
	Amplitudes []complex128
	// Trend holds the polynomial's coefficients, for Data.Without and Data.AddTrend.
	Trend []complex128
	// Energy is the residual's, and NoiseStd the deviation that it implies, or 0 if Exact.
	Energy, NoiseStd float64
	// Exact says that the residual is only rounding error.
	Exact bool
	// Uncorrelated says that the lines were fitted to the covariance.
	Uncorrelated bool

	residual []complex128
	// variance is the residual's energy for each degree of freedom.
	variance float64
	// unresolved is the weaker of two lines that the data cannot tell apart, or −1.
	// If merging, the two are running into each other, with amplitudes that cancel.
	unresolved int
	merging    bool
	// doubtful lists the lines that a close neighbour might stand in for.
	doubtful []int
	// unevenness estimates, for each line, the energy that splitting it would remove.
	unevenness []float64

	// These are filled on demand.
	worth         []float64
	floor         *noiseFloor
	peakiness     float64
	uncertainties []Uncertainty
}

func (d *Data) newFit(freqs []float64, amplitudes, residual []complex128) *Fit {
	fit := &Fit{Freqs: freqs, Amplitudes: amplitudes, residual: residual, Energy: vec.Energy(residual), unresolved: -1}
	fit.variance = fit.Energy / max(1, d.freedom(d.census(freqs)))
	if fit.Exact = fit.Energy <= d.negligible; !fit.Exact {
		fit.NoiseStd = math.Sqrt(fit.variance * float64(d.parts()))
	}
	return fit
}

// Empty returns the fit with no lines.
func (d *Data) Empty() *Fit {
	fit := d.newFit(nil, nil, d.detrended)
	fit.Trend = d.trend.project(d.raw)
	return fit
}

// subtractLines returns y less the given lines.
func (d *Data) subtractLines(y []complex128, freqs []float64, amplitudes []complex128) []complex128 {
	if len(freqs) == 0 {
		return y
	}
	basis := &d.fitter.basis
	basis.Set(freqs)
	d.fitter.freqs = d.fitter.freqs[:0]
	residual := basis.Residual(nil, y, amplitudes)
	if d.Real {
		for i, v := range residual {
			residual[i] = complex(real(v), 0)
		}
	}
	return residual
}

// withTrend sets the trend that goes with a fit's lines.
func (d *Data) withTrend(fit *Fit) *Fit {
	if d.TrendTerms > 0 && fit.Trend == nil {
		fit.Trend = d.trend.project(d.subtractLines(d.raw, fit.Freqs, fit.Amplitudes))
	}
	return fit
}

func (fit *Fit) strength(line int) float64 {
	return atoms.RowEnergy(fit.Amplitudes, line, len(fit.Freqs))
}

// ranked returns the numbers from 0 to n−1, in order of falling merit.
func ranked(n int, merit func(int) float64) []int {
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(merit(j), merit(i)) })
	return order
}

// pick returns some of a fit's lines.
func (fit *Fit) pick(chosen []int) (freqs []float64, amplitudes []complex128) {
	for _, i := range chosen {
		freqs = append(freqs, fit.Freqs[i])
	}
	for start := 0; start < len(fit.Amplitudes); start += len(fit.Freqs) {
		for _, i := range chosen {
			amplitudes = append(amplitudes, fit.Amplitudes[start+i])
		}
	}
	return freqs, amplitudes
}

// Strongest returns at most count of a fit's lines, unchanged.
func (d *Data) Strongest(fit *Fit, count int) *Fit {
	if len(fit.Freqs) <= count {
		return fit
	}
	freqs, amplitudes := fit.pick(ranked(len(fit.Freqs), fit.strength)[:count])
	return d.assemble(freqs, amplitudes, fit.Trend)
}

// Polish finishes a fit of noiseless data: it drops the negligible lines and
// fits the rest to rounding error. It is no search: unless each of the rest
// keeps its place and they explain the data, it returns the fit unchanged.
func (d *Data) Polish(ctx context.Context, fit *Fit) *Fit {
	for _, negligible := range []float64{1e-3, 1e-5, 1e-7} { // solvers differ in accuracy
		start := fit.above(negligible)
		polished := d.fitter.fit(ctx, d.detrended, start, tight)
		if polished != nil && polished.Exact && len(polished.above(negligible/10)) == len(start) &&
			slices.EqualFunc(start, polished.Freqs, func(f, g float64) bool { return d.apart(f, g) < 0.05 }) {
			return d.withTrend(polished)
		}
	}
	return fit
}

// above returns the frequencies whose amplitudes exceed a fraction of the largest.
func (fit *Fit) above(fraction float64) (freqs []float64) {
	var largest float64
	for i := range fit.Freqs {
		largest = max(largest, fit.strength(i))
	}
	for i, f := range fit.Freqs {
		if fit.strength(i) > fraction*fraction*largest {
			freqs = append(freqs, f)
		}
	}
	return freqs
}
