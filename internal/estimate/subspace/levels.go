package subspace

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/noise"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// fixesLevels reports whether the data has enough snapshots to give each sensor a noise level of its own.
func fixesLevels(d *fit.Data) bool {
	return d.Snapshots >= tuning.LevelSnapshots*d.Samples && len(d.Raw) == d.Samples*d.Samples
}

// uneven reports whether a fit leaves more at some sensors than at others, beyond chance and their leverage.
func uneven(d *fit.Data, f *fit.Fit) bool {
	if !fixesLevels(d) {
		return false
	}
	m, k, adjoint := d.Samples, len(f.Lines), orthonormalAdjoint(d, f)
	if adjoint == nil {
		return false
	}
	var statistic float64
	for i := range m {
		spare := 1 - model.RowEnergy(adjoint, i, m)
		excess := model.RowEnergy(f.Residual, i, m)/f.Energy*float64(m-k) - spare
		statistic += float64(d.Snapshots) * excess * excess / max(spare*spare, tuning.LeastPivot)
	}
	return statistic > noise.UpperQuantile(float64(m-1), math.Inf(1), tuning.UnequalChance)
}

// factors is a factor analysis of the data: a signal of low rank, and noise with a level for each sensor.
type factors struct {
	data   *fit.Data
	rank   int
	levels []float64
	// whitened is the spectrum of the data over the noise's deviations.
	whitened spectrum
}

// equalise looks for the lowest rank that explains the data if each sensor has its own noise level. Unless the
// Bayesian information criterion clearly prefers equal noise, it returns that rank, and the signal with noise of the
// mean level at every sensor. Otherwise the spectrum is empty.
func equalise(ctx context.Context, d *fit.Data, s spectrum, rank int) (spectrum, int) {
	m := d.Samples
	if !fixesLevels(d) || len(s.energies) < m {
		return spectrum{}, 0
	}
	equal := factors{d, rank, slices.Repeat([]float64{1}, m), s}
	// What the other sensors cannot predict of one is close above its noise.
	start := factors{data: d, levels: make([]float64, m)}
	for i := range m {
		for j, energy := range s.energies {
			start.levels[i] += vec.Abs2(s.column(j)[i]) / (energy * energy)
		}
		start.levels[i] = 1 / start.levels[i]
	}
	start.whiten(ctx)
	// Past Ledermann's bound, the levels have more unknowns than the covariance has values.
	for ; start.rank <= rank && (m-start.rank)*(m-start.rank) > m && ctx.Err() == nil; start.rank++ {
		if !start.promising() {
			continue
		}
		x := start
		x.fit(ctx)
		lower := equal
		lower.rank = x.rank
		rival := min(equal.criterion(1)+tuning.GhostEvidence, lower.criterion(1))
		if x.whitened.rank(d.Snapshots) == x.rank && x.criterion(m) < rival {
			return x.equalised(ctx), x.rank
		}
	}
	return spectrum{}, 0
}

func (x *factors) whiten(ctx context.Context) {
	values := slices.Clone(x.data.Raw)
	for i, v := range values {
		values[i] = vec.Times(1/math.Sqrt(x.levels[i%len(x.levels)]), v)
	}
	x.whitened = decompose(ctx, values, len(x.levels))
}

// promising reports whether the first column after the signal's is weak enough to become noise as the levels move.
func (x *factors) promising() bool {
	const slack = 3
	values := float64(x.data.Snapshots) * float64(len(x.levels)-x.rank-1)
	return x.whitened.above(slack*x.whitened.after(x.rank+1)/values, x.data.Snapshots) <= x.rank
}

// fit scales each level by what its sensor has outside the signal's columns, over its share of that space. The
// fixed point is the maximum of the likelihood.
func (x *factors) fit(ctx context.Context) {
	x.levels = slices.Clone(x.levels)
	settled := 0.1 / math.Sqrt(float64(x.data.Snapshots)) // a tenth of a level's standard error
	for step, change := 0, math.Inf(1); step < tuning.LevelSteps && change > settled && ctx.Err() == nil; step++ {
		change = 0
		mean := x.whitened.after(x.rank) / float64(len(x.levels)-x.rank)
		for i := range x.levels {
			var energy, share float64
			for j := x.rank; j < len(x.whitened.energies); j++ {
				entry := vec.Abs2(x.whitened.column(j)[i])
				energy, share = energy+entry, share+entry/x.whitened.energies[j]
			}
			x.levels[i] *= energy / share / mean
			change = max(change, math.Abs(energy/share/mean-1))
		}
		x.whiten(ctx)
	}
}

// criterion is the negative log-likelihood, plus the price of the signal and of so many noise levels.
func (x *factors) criterion(levels int) float64 {
	m, snapshots := len(x.levels), float64(x.data.Snapshots)
	if len(x.whitened.energies) < m {
		return math.Inf(1)
	}
	cost := float64(m-x.rank) * math.Log(x.whitened.after(x.rank)/float64(m-x.rank))
	for _, v := range slices.Concat(x.levels, x.whitened.energies[:x.rank]) {
		cost += math.Log(v)
	}
	return snapshots*cost + float64(x.rank*(2*m-x.rank)+levels)*math.Log(snapshots)/2
}

// equalised returns the spectrum of the signal plus noise of the mean level.
func (x *factors) equalised(ctx context.Context) spectrum {
	m := len(x.levels)
	floor := x.whitened.after(x.rank) / float64(m-x.rank)
	values := make([]complex128, (x.rank+m)*m)
	for j := range x.rank {
		for i, v := range x.whitened.column(j) {
			values[j*m+i] = vec.Times(math.Sqrt(x.levels[i]*(1-floor/x.whitened.energies[j])), v)
		}
	}
	for i := range m {
		values[(x.rank+i)*m+i] = complex(math.Sqrt(floor*floats.Sum(x.levels)/float64(m)), 0)
	}
	return decompose(ctx, values, m)
}
