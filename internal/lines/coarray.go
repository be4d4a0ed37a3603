package lines

import (
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// maxSensors bounds the cost of fitting a covariance, which grows as M²K².
const maxSensors = 32

// lags counts the distinct distances between samples.
func (d *Data) lags() int {
	var lags []int
	for i, t := range d.Positions {
		for _, earlier := range d.Positions[:i] {
			lags = append(lags, t-earlier)
		}
	}
	slices.Sort(lags)
	return len(slices.Compact(lags))
}

// SuitsCoarray reports whether the covariance can identify so many uncorrelated
// sources, where that is more than least squares can.
func (d *Data) SuitsCoarray(sources int) bool {
	m := d.Count()
	return !d.Real && d.TrendTerms == 0 && m <= maxSensors && d.Length <= shortGrid && d.Snapshots >= 4*m && len(d.raw) == m*m && d.lags() >= max(sources, m)
}

// fitCovariance returns a fit of uncorrelated sources, if that explains the
// covariance better than the given least-squares fit. Otherwise it returns nil.
func (s *Search) fitCovariance(ctx context.Context, plain *Fit) *Fit {
	const chance = 1e-3
	m, k, snapshots := s.Count(), len(plain.Freqs), float64(s.Snapshots)
	forced := s.wanted > s.Lines
	if s.Lines > 0 || !s.SuitsCoarray(s.wanted) || plain.Exact && !forced {
		return nil
	}
	// The plain fit gives its sources any covariance, and the noise a white one.
	plainCost, plainUnknowns := s.subspaceCost(plain), float64(k*k+k+1)
	excess := 2 * snapshots * (plainCost - logDetOuter(s.raw, m, snapshots) - float64(m))
	adequate := excess < upperQuantile(max(1, float64(m*m)-plainUnknowns), math.Inf(1), chance)
	if adequate && k < m-1 && !forced {
		return nil
	}
	c := newCovarianceFitter(s.Data)
	best := s.searchSources(ctx, c)
	if best == nil {
		return nil
	}
	criterion := func(cost, unknowns float64) float64 { return snapshots*cost + unknowns*math.Log(snapshots)/2 }
	if !forced && (len(best.freqs) <= k && adequate || criterion(best.cost, float64(2*len(best.freqs)+1)) >= criterion(plainCost, plainUnknowns)) {
		return nil
	}
	return c.report(c.fit(ctx, best, 1e-8))
}

// subspaceCost is ln|R| + tr(R⁻¹R̂) for the R that a least-squares fit implies.
func (s *Search) subspaceCost(fit *Fit) float64 {
	m, k, snapshots := s.Count(), len(fit.Freqs), float64(s.Snapshots)
	cost := float64(m-k)*math.Log(fit.Energy/snapshots/float64(m-k)) + float64(m)
	if k == 0 || !s.fitter.revisit(fit) {
		return cost
	}
	return cost + logDet(s.fitter.factor, k) + logDetOuter(fit.Amplitudes, k, snapshots)
}

func logDet(factor []complex128, n int) (sum float64) {
	for i := range n {
		sum += 2 * math.Log(real(factor[i*n+i]))
	}
	return sum
}

// logDetOuter returns ln|XXᴴ/snapshots| for an n-row X given a column at a time.
func logDetOuter(x []complex128, n int, snapshots float64) float64 {
	outer := make([]complex128, n*n)
	dense.AddGram(outer, 1/snapshots, x, x, len(x)/n, n)
	if !dense.Cholesky(outer, n) {
		return math.Inf(-1)
	}
	return logDet(outer, n)
}

// searchSources adds sources past the last significant one, then removes them
// again, and returns the set with the best penalised likelihood.
func (s *Search) searchSources(ctx context.Context, c *covarianceFitter) *sources {
	const lookahead, rounds, accuracy = 3, 3, 0.05
	most, penalty := s.lags(), -math.Log(s.chance)
	score := func(x *sources) float64 {
		if s.wanted > 0 {
			return x.cost + 1e3*math.Abs(float64(len(x.freqs)-s.wanted))
		}
		return float64(s.Snapshots)*x.cost + penalty*float64(len(x.freqs))
	}
	current := &sources{noise: s.total / float64(s.Count()*s.Snapshots)}
	if !c.evaluate(current) {
		return nil
	}
	best := current
	move := func(starts []*sources) bool {
		var next *sources
		for _, start := range starts {
			if x := c.fit(ctx, start, accuracy); x != nil && (next == nil || x.cost < next.cost) {
				next = x
			}
		}
		if next == nil || ctx.Err() != nil {
			return false
		}
		if current = next; score(next) < score(best) {
			best = next
		}
		return true
	}
	for range rounds {
		for current = best; len(current.freqs) < min(most, max(len(best.freqs), s.wanted)+lookahead); {
			if !move(c.growths(current)) {
				break
			}
		}
		before := score(best)
		for len(current.freqs) >= max(2, len(best.freqs)) {
			if !move(c.reductions(current)) {
				break
			}
		}
		if score(best) > before-1 {
			break
		}
	}
	if len(best.freqs) == 0 {
		return nil
	}
	return best
}

// growths returns starts with one source more: at the two places where the
// likelihood would rise most, and by splitting the two strongest sources.
func (c *covarianceFitter) growths(x *sources) (starts []*sources) {
	peaks, cost := c.scan(x)
	var added []float64
	for _, peak := range peaks {
		if len(added) == 2 || slices.ContainsFunc(added, func(f float64) bool { return c.apart(f, peak.Frequency) < 0.5 }) {
			continue
		}
		added = append(added, peak.Frequency)
		starts = append(starts, x.with(-1, peak.Frequency, max(peak.Height-1, 0.01)/cost(peak.Frequency)))
	}
	for _, i := range ranked(len(x.freqs), func(i int) float64 { return x.powers[i] })[:min(2, len(x.freqs))] {
		f, p, offset := x.freqs[i], x.powers[i]/2, 0.25/c.Aperture
		starts = append(starts, x.with(i, c.fold(f-offset), p).with(-1, c.fold(f+offset), p))
	}
	return starts
}

// reductions returns starts with one source fewer: without the weakest, and
// with the closest two joined.
func (c *covarianceFitter) reductions(x *sources) []*sources {
	weakest := slices.Index(x.powers, slices.Min(x.powers))
	a, b := 0, 1
	for i, f := range x.freqs {
		for j, g := range x.freqs[:i] {
			if c.apart(f, g) < c.apart(x.freqs[a], x.freqs[b]) {
				a, b = j, i
			}
		}
	}
	power := x.powers[a] + x.powers[b]
	middle := c.fold(x.freqs[a] + math.Remainder(x.freqs[b]-x.freqs[a], 1)*x.powers[b]/power)
	return []*sources{x.without(weakest), x.without(b).with(a, middle, power)}
}

// report turns sources into a Fit, whose amplitudes are their best linear estimates.
func (c *covarianceFitter) report(x *sources) *Fit {
	if x == nil || !c.evaluate(x) {
		return nil
	}
	k := len(x.freqs)
	dual := slices.Clone(c.raw)
	dense.Solve(c.factor, c.Count(), dual)
	amplitudes := c.basis.Correlate(nil, dual)
	for i := range amplitudes {
		amplitudes[i] = vec.Times(x.powers[i%k], amplitudes[i])
	}
	fit := c.assemble(x.freqs, amplitudes, nil)
	fit.Uncorrelated, fit.Exact, fit.NoiseStd = true, false, math.Sqrt(x.noise)
	c.linearise(x)
	solvable := c.factorFisher(0)
	stderr := func(i int) float64 {
		if !solvable {
			return math.NaN()
		}
		unit := make([]float64, 2*k+1)
		unit[i] = 1
		dense.SolveReal(c.cholesky, unit)
		return math.Sqrt(unit[i] / float64(c.Snapshots))
	}
	for i, p := range x.powers {
		fit.uncertainties = append(fit.uncertainties, Uncertainty{math.Sqrt(p), p / x.noise, stderr(i), stderr(k+i) / (2 * math.Sqrt(p))})
	}
	return fit
}
