package covariance

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/array"
)

// moves returns the changes to a hypothesis that promise to pay. They only propose, and the score decides.
func (s *Search) moves(ctx context.Context, h *hypothesis) []*hypothesis {
	if !s.revisit(ctx, h) {
		return nil
	}
	r, share := s.residualOf(h), tuning.Lenient
	if len(h.sources) < s.Test.Lines {
		share = 0
	}
	return slices.Concat(r.additions(share), r.reshapings(), r.tolerances(), r.levellings(), r.reductions())
}

// additions proposes one source more where that promises a share of its price: a new one, an echo of the others, or
// half of a close pair. It also proposes all the plain new ones at once.
func (r *residual) additions(share float64) (starts []*hypothesis) {
	h, least := r.h, share*r.prices.source
	if len(h.sources) >= r.Most {
		return nil
	}
	if found := r.newcomers(least); len(found) > 0 {
		starts = append(starts, h.replacing(nil, found[0]))
		if len(found) > 1 && share > 0 {
			starts = append(starts, h.replacing(nil, found...))
		}
		if near, ok := r.focused(found[0]); ok {
			starts = append(starts, h.replacing(nil, near))
		}
	}
	// The guess at an echo's gain is close, so it is held to the whole price.
	if echo, ok := r.echo(r.prices.EchoPrice(max(1, h.independent()))); ok {
		starts = append(starts, h.replacing(nil, echo).remixed())
	}
	return append(starts, r.halves(least)...)
}

// halves proposes a close pair, along each axis, in place of the source that promises most, if that is above the least.
func (r *residual) halves(least float64) (starts []*hypothesis) {
	k, gain := r.widest()
	if gain <= least {
		return nil
	}
	whole := r.h.sources[k]
	for _, pair := range r.Split(r.Line(whole.at)) {
		low, high := source{at: pair[0].At, power: whole.power / 2}, source{at: pair[1].At, power: whole.power / 2}
		starts = append(starts, r.h.replacing([]int{k}, low, high))
	}
	return starts
}

// reshapings proposes that the sources are correlated or are not, or that one of them has an optional coordinate.
func (r *residual) reshapings() (starts []*hypothesis) {
	h := r.h
	if r.seemsCorrelated(h) {
		starts = append(starts, h.remixed())
	}
	if h.signals > 0 && h.signals == h.correlated() {
		starts = append(starts, h.separated())
	}
	if r.Waves.Most[array.Curvature] == 0 || r.buried() {
		return starts
	}
	for _, p := range []int{array.Curvature, array.Falloff}[:r.Dims] { // sensors in a row all face one way
		k, gain := r.likeliest(func(k int) float64 { return r.optionGain(k, p) })
		if gain > tuning.Lenient*r.prices.option || gain > 1 && r.doubtful(h) {
			starts = append(starts, h.replacing(nil))
			starts[len(starts)-1].sources[k].at[p] = r.bin(p) / 10
		}
	}
	k, gain := r.widest()
	if gain > tuning.Lenient*r.prices.ofWidth(h) {
		starts = append(starts, r.gathered([]int{k})...)
	}
	// A pair that becomes one source saves its price, and a parameter.
	cheap := h.rough() || gain+r.prices.source+1 > r.prices.ofWidth(h)
	if cluster := r.cluster(); len(cluster) > 2 || len(cluster) == 2 && cheap {
		starts = append(starts, r.gathered(cluster)...)
	}
	return starts
}

// buried reports whether diffuse power outweighs every source. A width or an error would then only take some of it in.
func (r *residual) buried() bool {
	return r.h.allows.diffuse > 0 && len(r.h.sources) > 0 && r.h.strongest()*float64(r.Samples) < r.h.meanNoise()
}

// cluster returns the sources that lie close by the closest two, or nil if those are a beam apart.
func (r *residual) cluster() (members []int) {
	var middle model.Point
	least := 1.0
	for i, a := range r.h.sources {
		for _, b := range r.h.sources[:i] {
			if apart := r.Apart(a.at, b.at); apart < least {
				least, middle = apart, model.Between(r.Space, a.at, b.at, 0.5)
			}
		}
	}
	for k, s := range r.h.sources {
		if least < 1 && r.Apart(middle, s.at) < tuning.CloseBy {
			members = append(members, k)
		}
	}
	return members
}

// gathered proposes one wide source in place of some, wide along the first axis and then along both.
func (r *residual) gathered(members []int) (starts []*hypothesis) {
	const leastBins = 0.1
	parts := vec.Pick(r.h.sources, members)
	whole, variance := source{at: parts[0].at}, leastBins*leastBins
	for _, s := range parts {
		whole.power += s.power
		whole.at = model.Between(r.Space, whole.at, s.at, s.power/whole.power)
	}
	for _, s := range parts {
		apart, own := r.Apart(whole.at, s.at), s.at[array.Spread]/r.bin(array.Spread)
		variance += (apart*apart + own*own) * s.power / whole.power
	}
	whole.at[array.Curvature], whole.at[array.Falloff] = parts[0].at[array.Curvature], parts[0].at[array.Falloff]
	// Faint sources elsewhere may only have mended the fit of the points, so it is also tried without them.
	gone := slices.Clone(members)
	for k, s := range r.h.sources {
		if s.power < tuning.GhostPower*whole.power && !slices.Contains(members, k) {
			gone = append(gone, k)
		}
	}
	for p := array.Spread; p < array.Spread+r.Dims; p++ {
		whole.at[p] = min(r.Waves.Most[p], math.Sqrt(variance)*r.bin(p))
		starts = append(starts, r.h.replacing(members, whole))
		if len(gone) > len(members) {
			starts = append(starts, r.h.replacing(gone, whole))
		}
	}
	return starts
}

// tolerances proposes to start or to stop allowing for the array's errors, and for diffuse power.
func (r *residual) tolerances() (starts []*hypothesis) {
	h, least := r.h, r.faintest(r.h)
	start := func(t *tolerance, variance *float64) {
		growth := r.growth(h.noise, t, variance)
		*variance = min(*variance*growth, 1/float64(r.Samples))
		gain := h.score - r.cost(h.noise, *t) - r.occam(h.noise, *t) - r.prices.of(h)
		// In few snapshots the noise has taken up the errors, so their gain shows only after a fit.
		if growth > 1 && (gain > tuning.Lenient*tuning.ErrorPrice || !r.manySnapshots()) {
			starts = append(starts, h.with(*t))
		}
	}
	t := h.tolerating(least.gains*float64(r.Snapshots)/r.snapshots, h.allows.diffuse)
	if r.estimatesError() && h.allows.gains > 0 {
		starts = append(starts, h.with(h.tolerating(0, t.diffuse)))
	} else if r.estimatesError() && t.gains < 1 && !r.buried() {
		start(&t, &t.gains)
	}
	if t = h.tolerating(h.allows.gains, least.diffuse); h.allows.diffuse > 0 { // errors may take its place
		starts = append(starts, h.with(h.tolerating(r.usualGains(), 0)))
	} else if r.mayBeDiffuse(h) {
		start(&t, &t.diffuse)
	}
	return starts
}

// levellings proposes a noise level for each sensor, also in place of diffuse power, or else one level for all.
func (r *residual) levellings() []*hypothesis {
	next, t := r.h.replacing(nil), r.h.allows
	if next.levels != nil {
		next.noise, next.levels = r.givenNoise(next.meanNoise()), nil
		return []*hypothesis{next.with(next.tolerating(t.gains, t.diffuse))}
	}
	if r.EqualNoise || !r.manySnapshots() || r.Samples > tuning.LevelledSensors {
		return nil
	}
	levels, gain := r.levels()
	if gain < tuning.Lenient*r.prices.OptionPrice(r.Samples-1) {
		return nil
	}
	next.noise, next.levels = slices.Min(levels)/2, levels
	floats.AddConst(-next.noise, levels)
	starts := []*hypothesis{next.with(next.tolerating(t.gains, 0))}
	if t.diffuse > 0 {
		starts = append(starts, next.with(next.tolerating(t.gains, t.diffuse)))
	}
	return starts
}

// reductions proposes to do without a source or an optional coordinate, where little speaks for it, and without all the
// sources that plainly do not pay. It spoils the Newton system.
func (r *residual) reductions() (starts []*hypothesis) {
	h, excess := r.h, r.Test.Lines > 0 && len(r.h.sources) > r.Test.Lines
	// Each of the signal's eigenvalues needs a source.
	if len(h.sources) <= r.rank && h.points() && !h.rough() && h.signals == 0 && h.levels == nil && !excess {
		return nil
	}
	r.linearised = nil
	if r.system.Scale(func(int) bool { return false }); !r.system.Factor(tuning.LeastPivot) {
		return nil
	}
	// Wald's test overstates a loss, and the more so where the array's error rests on few sensors.
	doubt, losses := tuning.Plain*r.prices.EchoPrice(max(1, h.signals)), make([]float64, len(h.sources))
	for k := range losses {
		losses[k] = r.loss(k)
	}
	var idle []int
	for n, k := range fit.Ranked(len(losses), func(k int) float64 { return -losses[k] }) {
		if n < tuning.Choices && (losses[k] < doubt || excess || h.allows.gains > 0) {
			starts = append(starts, h.replacing([]int{k}))
		}
		if losses[k] < r.prices.source/tuning.Plain {
			idle = append(idle, k)
		}
	}
	if len(idle) > 1 {
		starts = append(starts, h.replacing(idle))
	}
	for i, u := range r.unknowns {
		if u.kind != place || u.index < array.Curvature || u.index == array.Tails ||
			u.index == array.Falloff && h.sources[u.owner].near() {
			continue
		}
		if bins := h.sources[u.owner].at[u.index] / r.bin(u.index); bins*bins/r.system.Variance(i)/2 < doubt {
			starts = append(starts, h.replacing(nil))
			at := &starts[len(starts)-1].sources[u.owner].at
			if at[u.index] = 0; u.index == array.Curvature {
				at[array.Falloff] = 0
			}
		}
	}
	return starts
}

// loss returns about what the likelihood would lose without a source, by the system's last factor. The power of an
// independent one is uncertain in proportion to itself, however plainly the source is there.
func (r *residual) loss(k int) float64 {
	const most = 0.999
	s := r.h.sources[k]
	certainty := s.power / math.Sqrt(r.powerVariance(r.h, k))
	if s.mix != nil {
		return 2 * certainty * certainty
	}
	return r.gainOf(1 / (1 - min(most, certainty/math.Sqrt(r.snapshots))))
}
