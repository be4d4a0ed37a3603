package fit

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/estimate/noise"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

func (d *Data) residualOf(f *Fit) (noise.Residual, bool) {
	series, ok := d.Model.(model.Series)
	if !ok || f.Exact {
		return noise.Residual{}, false
	}
	return noise.Residual{
		Periodogram: d.Scanner(f).Periodogram(), Series: series, Snapshots: d.Snapshots, Lines: f.Lines, Variance: f.Variance,
	}, true
}

// FloorOf returns the floor of a fit's residual. It is white unless the data is a long series.
func (d *Data) FloorOf(f *Fit) *noise.Floor {
	if !d.Long() || f.Exact {
		return nil
	}
	if f.floor == nil {
		if r, ok := d.residualOf(f); ok {
			f.floor = r.Floor()
		}
	}
	return f.floor
}

// KeepFloor gives a fit the floor of one that differs from it too little to move that, and returns the fit.
func (f *Fit) KeepFloor(from *Fit) *Fit {
	f.floor = from.floor
	return f
}

// KeepNoise is KeepFloor for a fit of the same lines, whose dispersion stays too.
func (f *Fit) KeepNoise(from *Fit) *Fit {
	f.dispersion = from.dispersion
	return f.KeepFloor(from)
}

// Dispersion is that of a fit's residual, or 0 unless the data is a series.
func (d *Data) Dispersion(f *Fit) float64 {
	if f.dispersion != 0 {
		return f.dispersion
	}
	if r, ok := d.residualOf(f); ok {
		// Each fitted atom, with its frequency, empties a bin or a little more.
		taken := float64(d.Parts*d.Samples*d.Snapshots) - f.Freedom
		f.dispersion = r.Dispersion(taken / float64(d.Parts*d.Snapshots))
	}
	return f.dispersion
}

// Exceeds reports whether a fit leaves more than noise of the given deviation would.
func (d *Data) Exceeds(f *Fit, noiseStd float64) bool {
	const chance, margin = 1e-4, 1.2
	most := noise.UpperQuantile(max(1, f.Freedom), math.Inf(1), chance)
	return !f.Exact && f.Energy > margin*noiseStd*noiseStd/float64(d.Parts)*most
}

// Coloured reports whether a fit's residual is far from white.
func (d *Data) Coloured(f *Fit) bool {
	series, ok := d.Model.(model.Series)
	switch {
	case f.Exact || !ok:
		return false
	case d.Dispersion(f) > 8:
		return true
	case d.Long():
		return d.FloorOf(f).Coloured()
	case d.Snapshots > 4 || d.Samples < max(16, 5*len(f.Lines)): // the fit's own notches would show
		return false
	}
	// The portmanteau test, on the first lags at which there are pairs of samples.
	const lags, chance = 6, 1e-4
	m, columns := d.Samples, len(f.Residual)/d.Samples
	times, _ := series.Times()
	var sums [lags + 1]complex128
	var pairs [lags + 1]float64
	for i, t := range times {
		for j := i + 1; j < m && times[j]-t <= lags; j++ {
			lag := int(times[j] - t)
			pairs[lag]++
			for l := range columns {
				sums[lag] += vec.Conj(f.Residual[l*m+i]) * f.Residual[l*m+j]
			}
		}
	}
	var statistic float64
	for lag, count := range pairs {
		if count > 0 {
			statistic += vec.Abs2(sums[lag]) / count
		}
	}
	statistic *= float64(m*m*d.Snapshots*d.Parts) / (f.Energy * f.Energy)
	return statistic > noise.UpperQuantile(float64(lags*d.Parts), math.Inf(1), chance)
}
