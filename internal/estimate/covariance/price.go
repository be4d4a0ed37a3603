package covariance

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/estimate/score"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model/array"
)

// prices are in nats.
type prices struct {
	*score.Detector
	// source is that of the first independent source, and option that of a parameter which takes no search.
	source, option float64
}

func newPrices(d *score.Detector) prices { return prices{d, d.SignalPrice(0), d.OptionPrice(1)} }

// of returns the price of all of a hypothesis's parts, each as if the data just showed it.
func (p prices) of(h *hypothesis) (sum float64) {
	echoes := h.correlated() - h.signals
	for before := range len(h.sources) - echoes {
		sum += p.SignalPrice(before)
	}
	if h.signals > 0 {
		sum += float64(echoes)*p.EchoPrice(h.signals) + p.OptionPrice(h.signals*(h.signals-1))
	}
	var fans float64
	for _, s := range h.sources {
		if s.wide() {
			fans += s.power
		}
	}
	for _, s := range h.sources {
		if s.power < tuning.GhostPower*fans { // points would otherwise outline any departure from a fan's shape
			sum += p.option
		}
		if s.uneven() {
			sum += p.option
		}
		if s.near() && h.allows.gains > 0 { // errors of phase are the larger, and neighbours share them
			sum += p.option
		}
		if s.wide() {
			sum += p.ofWidth(h)
		}
		if s.at[array.Spread] > 0 && s.at[array.Rise] > 0 {
			sum++ // Akaike's, since the second width claims nothing new
		}
	}
	if h.levels != nil {
		sum += p.OptionPrice(len(h.levels) - 1)
	}
	return sum + p.ofTolerance(h)
}

// ofWidth returns the price of a width. A close pair looks much like one wide source, and is taken as the likelier, the
// more so where many snapshots would have shown a difference. Where the array or the field is rough anyway, a width is
// less of a surprise.
func (p prices) ofWidth(h *hypothesis) float64 {
	price := p.source + max(0, math.Log(float64(p.Snapshots)/float64(p.Samples)))
	if h.rough() {
		return max(price/2, price-tuning.ErrorPrice)
	}
	return price
}

// ofTolerance returns the price of a tolerance. No array errs by as much as a source that is left out would make it
// seem to, so a gross error costs more. Diffuse power is cheap as a halo round the sources, but not in their place.
func (p prices) ofTolerance(h *hypothesis) (sum float64) {
	t := h.allows
	if t.gains > 0 {
		signals := float64(h.independent())
		sum += tuning.ErrorPrice + tuning.GrossPrice*float64(p.Samples)*signals*t.gains*math.Sqrt(t.gains)
		// In few snapshots the signals' own correlations scatter more than Laplace's approximation allows.
		sum += signals * (signals - 1) / float64(p.Snapshots)
	}
	if t.diffuse > 0 {
		total, held := p.Total/float64(p.Samples*p.Snapshots), 0.0
		for _, s := range h.sources {
			held += s.power
		}
		share := min(1, max(h.meanNoise(), total-held)/total)
		sum += p.option + tuning.DiffusePrice*float64(p.Samples)*share*share
	}
	return sum
}

// occam returns what the unknowns and a tolerance cost beyond their prices, by Laplace's approximation to the evidence.
// A tolerance spreads the likelihood over more covariances. An unknown that the data fixes more precisely than that of
// a source at the threshold is a smaller part of what it might have been.
func (f *fitter) occam(noise float64, t tolerance) (sum float64) {
	const atThreshold = 6 // Fisher's information on a direction, in bins, for each nat that a source gains
	outside := f.setWeights(noise, t)
	for i, u := range f.unknowns {
		information := vec.DotReal(f.weights, f.energies[i*len(f.weights):])
		if u.kind == commonNoise {
			information += outside * noise * noise
		}
		sum += math.Log(max(1, information/(atThreshold*f.prices.source))) / 2
	}
	if t.gains == 0 && t.diffuse == 0 {
		return sum
	}
	columns, r := f.rows, min(len(f.rows)-1, f.sourceColumns)
	rest, dimensions := &f.rows[len(f.rows)-1], float64(f.Samples-r)
	for j := range r {
		sum += math.Log1p(f.excess(&t, &columns[j], &columns[j])) / 2
		sum += dimensions * math.Log1p(f.excess(&t, &columns[j], rest))
		for k := range j {
			sum += math.Log1p(f.excess(&t, &columns[j], &columns[k]))
		}
	}
	return sum + dimensions*dimensions*math.Log1p(f.excess(&t, rest, rest))/2
}

// faintest returns the least tolerance of each kind that matters beside the scatter of sampling.
func (f *fitter) faintest(h *hypothesis) tolerance {
	t := h.tolerating(1, 0)
	_, columns := f.tabulate(h.noise, t)
	t.gains, t.diffuse = 1/f.excess(&t, &columns[0], &columns[len(columns)-1]), 1/float64(f.Snapshots)
	return t
}

// growth returns the factor that takes one of a tolerance's variances towards its likeliest value: the fall of the
// cost along it, over the rise of Occam's term. This is the update of D. MacKay, Neural Computation 4(3), 1992.
func (f *fitter) growth(noise float64, t *tolerance, variance *float64) float64 {
	const nudge, most = 1.02, 30
	cost, occam, value := f.cost(noise, *t), f.occam(noise, *t), *variance
	*variance *= nudge
	fall, rise := cost-f.cost(noise, *t), f.occam(noise, *t)-occam
	*variance = value
	if !(rise > 0) {
		return 1
	}
	return max(1.0/most, min(most, fall/rise))
}

// tune estimates the variances that a hypothesis tolerates, drops those that do not matter, and sets its cost and its
// score. It returns how much that changed the evidence.
func (f *fitter) tune(h *hypothesis) (change float64) {
	t := &h.allows
	if h.rough() {
		before, least := h.cost+f.occam(h.noise, *t), f.faintest(h)
		*t = h.tolerating(t.gains, t.diffuse)
		if !f.mayBeDiffuse(h) {
			t.diffuse = 0
		}
		if f.Error == nil {
			f.estimate(h, &t.gains, least.gains, 1)
		}
		// Diffuse power scatters as if there were fewer snapshots, and those can be no fewer than the sensors.
		f.estimate(h, &t.diffuse, least.diffuse, 1/float64(f.Samples))
		h.cost = f.cost(h.noise, *t)
		change = math.Abs(before - h.cost - f.occam(h.noise, *t))
	}
	h.score = h.cost + f.occam(h.noise, *t) + f.prices.of(h)
	return change
}

// mayBeDiffuse reports whether the data has eigenvalues that no source accounts for, or too few that are plainly noise.
// A noise level that was given leaves no room for them.
func (f *fitter) mayBeDiffuse(h *hypothesis) bool {
	measured := f.manySnapshots() && len(f.data.energies) == f.Samples && (f.Test.NoiseStd == 0 || h.levels != nil)
	return measured && f.rank > min(h.independent(), f.Samples/2-1)
}

// estimate brings one of a hypothesis's variances near its likeliest value, which is 0 if it is well under the least.
func (f *fitter) estimate(h *hypothesis, variance *float64, least, most float64) {
	const steps, settled = 6, 0.1
	for step, factor := 0, 0.0; step < steps && *variance > 0 && math.Abs(factor-1) > settled; step++ {
		factor = f.growth(h.noise, &h.allows, variance)
		if *variance = min(most, *variance*factor); *variance < least/tuning.Plain {
			*variance = 0
		}
	}
}
