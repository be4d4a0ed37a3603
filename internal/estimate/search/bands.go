package search

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/gridless-dsp/gridless/internal/estimate/family"
	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/propose/survey"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/band"
)

// divideWork is widen before any other move, where the search for tones has paused. In their own bands, at their own
// low rates, the peaks that are left cost far less to settle.
func (s *Search) divideWork(ctx context.Context) bool {
	if !s.hasty || !s.best.Paused {
		return false
	}
	s.widen(ctx)
	s.best.Paused, s.best.improved = false, nil
	return true
}

// widen gives each peak that tones do not settle a band of its own, in which a wide line competes with them. A band in
// which the wide line wins is taken out of the record, with all its tones. The others hand their tones back.
func (s *Search) widen(ctx context.Context) bool {
	h, p := s.best, s.rest
	f := h.Kept()
	if s.hasty = false; p.Widths == NoWidths || p.Test.Lines > 0 || f.Exact && p.Widths != AllWide ||
		h.Samples < 2*tuning.LeastSamples {
		return h.Paused
	}
	waiting := s.divide(s.joinSidebands(s.unsettled()))
	if len(waiting) == 0 && !slices.ContainsFunc(s.bands, func(b *wide) bool { return b.rows != s.kept }) {
		return h.Paused
	}
	hadBands := len(s.bands) > 0
	residual := add(slices.Clone(h.residual(f)), -1, p.sum(nil, fillings(s.bands)))
	var taken []int
	for sweep := 0; sweep < tuning.Sweeps && ctx.Err() == nil; sweep++ {
		var next []*wide
		if sweep < tuning.Sweeps-1 {
			next, waiting = s.highest(waiting)
		}
		for i, line := range f.Lines {
			if at := slices.IndexFunc(next, func(b *wide) bool { return b.takes(h, line) }); at >= 0 {
				next[at].take(p, f, i)
				taken = append(taken, i)
			}
		}
		for _, b := range next {
			b.tones = append(b.tones, b.harmonicsIn(p)...)
		}
		if s.bands = append(s.bands, next...); !s.sweep(ctx, residual) && len(waiting) == 0 {
			break
		}
	}
	slices.Sort(taken)
	lines := vec.Pick(f.Lines, Rows(0, len(f.Lines), taken))
	s.bands = slices.DeleteFunc(s.bands, func(b *wide) bool {
		// In a long record, a tone that decays costs far less in its band. Sidebands that are not steady are one line.
		if b.hasHalo() || (len(p.Values) >= tuning.ManyValues || b.swings()) &&
			slices.ContainsFunc(b.tones, func(t model.Tone) bool { return h.Moves(t.Line) }) && b.inner != nil {
			return false
		}
		for _, t := range b.tones {
			line := p.line(t)
			if line.Held || !model.Near(h.Space, line.At, lines, tuning.CancellingGap) && !h.onHarmonic(line.At) {
				lines = append(lines, line)
			}
		}
		s.refused = append(s.refused, b.peaks...)
		b.release()
		return true
	})
	if !hadBands && len(s.bands) == 0 {
		return len(lines) > 0 && h.Propose(ctx, lines) || h.Paused
	}
	var waves []*family.Family
	for _, f := range p.waves {
		if f = f.Where(func(at float64) bool { return s.vacant(model.Point{p.Axis().Fold(at)}) }); f != nil {
			waves = append(waves, f)
		}
	}
	s.subtract(waves)
	s.carryOver(ctx, lines)
	return true
}

// highest parts some bands into those that are high enough to be solved now, and those that could be aliases of them or
// be spoiled by their leakage.
func (s *Search) highest(bands []*wide) (now, later []*wide) {
	var top float64
	for _, b := range bands {
		top = max(top, b.height())
	}
	least := top / tuning.BatchRange / tuning.BatchRange
	if s.best.Fill < 1 {
		least = max(least, top*min(1, 4*math.Pow(s.rest.Model.Sidelobe().Height, 2)))
	}
	for _, b := range bands {
		if b.height() >= least {
			now = append(now, b)
		} else {
			later = append(later, b)
		}
	}
	return now, later
}

// sweep estimates every band again, and updates what they leave of the record. It reports whether any estimate moved.
func (s *Search) sweep(ctx context.Context, residual []complex128) (moved bool) {
	h, p := s.best, s.rest
	ranges := make([]band.Band, len(s.bands))
	for i, b := range s.bands {
		ranges[i] = b.Band
	}
	weighted := h.weigh(residual)
	tapered := band.CutTapered(p.series(), ranges, weighted, h.gain)
	whole := sync.OnceValue(func() [][]complex128 { return band.Cut(p.series(), ranges, weighted, h.gain) })
	var change Signal // the old estimates less the new ones
	for i, b := range s.bands {
		if ctx.Err() != nil || s.meter.Exhausted() {
			break
		}
		tones, halos := contents(s.bands[i : i+1])
		if b.solve(ctx, s, tapered[i], func() []complex128 { return whole()[i] }) {
			change.add(1, tones, halos)
			tones, halos = contents(s.bands[i : i+1])
			change.add(-1, tones, halos)
			moved = true
		}
	}
	if moved {
		add(residual, 1, p.sum(change.Tones, change.Halos))
	}
	h.ChargeScans(2)
	return moved
}

// contents returns the tones and the random parts of some bands.
func contents(bands []*wide) (tones []model.Tone, halos []band.Signal) {
	for _, b := range bands {
		if tones = append(tones, b.tones...); b.hasHalo() {
			halos = append(halos, b.halo)
		}
	}
	return tones, halos
}

func fillings(bands []*wide) (signals []band.Signal) {
	for _, b := range bands {
		if b.hasHalo() {
			signals = append(signals, b.filling)
		}
	}
	return signals
}

// subtract makes the rest what the bands and some families leave of the rows that are kept.
func (s *Search) subtract(waves []*family.Family) {
	if s.rest = s.kept; len(s.bands)+len(waves) == 0 {
		return
	}
	rest := *s.kept
	rest.Values = make([]complex128, len(rest.Values))
	for _, f := range waves {
		addWaves(rest.Values, rest.series(), rest.Real, f.Removed)
	}
	rest.waves, rest.removed = waves, vec.Energy(rest.Values)
	if len(s.bands) > 0 {
		var taken Signal
		taken.Tones, taken.Halos = contents(s.bands)
		taken.add(-1, nil, fillings(s.bands))
		add(rest.Values, 1, rest.sum(taken.Tones, taken.Halos))
	}
	cmplxs.SubTo(rest.Values, s.kept.Values, rest.Values)
	rest.held = slices.DeleteFunc(slices.Clone(rest.held), func(l model.Line) bool {
		return l.At != model.Point{} && !s.vacant(l.At)
	})
	s.rest = &rest
}

// vacant reports whether a tone may be added at a place: outside the bands, or in a peak's band away from its edges.
func (s *Search) vacant(at model.Point) bool {
	if p := s.given; p.peakWidth > 0 {
		return p.Widths != AllWide && p.Band(at[model.Frequency])
	}
	return !slices.ContainsFunc(s.bands, func(b *wide) bool { return b.holds(s.given, at[model.Frequency]) })
}

// divide returns the bands for some peaks. Each reaches as far as its peak's flanks fall, unless it meets another, and
// peaks that are too close for that share one.
func (s *Search) divide(peaks []survey.Peak) (bands []*wide) {
	p, bin := s.rest, 1/s.best.Aperture[model.Frequency]
	slices.SortFunc(peaks, func(a, b survey.Peak) int { return cmp.Compare(a.Frequency, b.Frequency) })
	var groups [][]survey.Peak
	for i, peak := range peaks {
		if i == 0 || peak.Frequency-peaks[i-1].Frequency > 1.5*tuning.Skirt*bin {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], peak)
	}
	least, most, periodic := p.plain().Band()
	turn := math.Inf(1)
	if periodic {
		least, most, turn = math.Inf(-1), math.Inf(1), most-least
	} else if p.Real { // a band must not meet its mirror image
		least, most = max(least, bin/2), most-bin/2
	}
	between := func(a, b survey.Peak, shift float64) float64 {
		return min(max((a.High+b.Low+shift)/2, (3*a.Frequency+b.Frequency+shift)/4),
			(a.Frequency+3*(b.Frequency+shift))/4)
	}
	for n, group := range groups {
		first, last := group[0], group[len(group)-1]
		below, above := first.Frequency-first.Low, last.High-last.Frequency
		// A flank that falls far further than the other is the background's.
		low := max(least, first.Frequency-1.5*min(below, 3*above)-tuning.Skirt*bin)
		high := min(most, last.Frequency+1.5*min(above, 3*below)+tuning.Skirt*bin)
		for _, line := range s.best.Kept().Lines { // the band must be fast enough for a tone that decays in it
			if s.near(first, line.At[model.Frequency]) || s.near(last, line.At[model.Frequency]) {
				reach := 0.6 * line.At[model.Decay] / bandDecay
				low, high = max(least, min(low, first.Frequency-reach)), min(most, max(high, last.Frequency+reach))
			}
		}
		if n > 0 {
			low = max(low, between(peaks[slices.Index(peaks, first)-1], first, 0))
		} else if periodic {
			low = max(low, between(peaks[len(peaks)-1], first, turn)-turn)
		}
		if n+1 < len(groups) {
			high = min(high, between(last, groups[n+1][0], 0))
		} else if periodic {
			high = min(high, between(last, peaks[0], turn))
		}
		for _, old := range s.bands {
			if shift := p.unwrapped(old.Centre, first.Frequency) - old.Centre; old.Centre+shift < first.Frequency {
				low = max(low, old.High+shift)
			} else {
				high = min(high, old.Low+shift)
			}
		}
		low, high = s.clearEdge(low, first.Frequency), s.clearEdge(high, last.Frequency)
		// Harmonics that crowd a band would look like one wide line to it.
		if b := newWide(p, group, low, high); b.Len >= max(tuning.LeastSamples, tuning.Skirt/2*len(b.harmonicsIn(p))) {
			bands = append(bands, b)
		} else {
			s.refused = append(s.refused, group...)
		}
	}
	return bands
}

// clearEdge moves a band's edge towards its peak until no tone is close to it, where neither the band nor the record
// could fit it well. If that would leave the band too little, the edge stays.
func (s *Search) clearEdge(edge, peak float64) float64 {
	bin := 1 / s.best.Aperture[model.Frequency]
	for at := edge; math.Abs(at-peak) > tuning.Skirt*bin; at += math.Copysign(bin, peak-edge) {
		if !slices.ContainsFunc(s.best.Kept().Lines, func(line model.Line) bool {
			return math.Abs(s.rest.unwrapped(line.At[model.Frequency], at)-at) < tuning.RunGap*bin && !line.Held
		}) {
			return at
		}
	}
	return edge
}

// unwrapped returns the frequency nearest to a given one that the samples cannot tell from f.
func (p *Problem) unwrapped(f, near float64) float64 {
	if !p.Real && p.cell() > 0 {
		return f + math.Round(near-f)
	}
	return f
}

// mendsBand reports whether a line of the record only makes up for what a band's estimate leaves. It is weaker than
// that, and has moved into the band, or is so brief that it covers the band's centre and lives within its first few
// samples. One that is far weaker need only reach into the band, by its decay or its sweep.
func (s *Search) mendsBand(f *fit.Fit, i int) bool {
	at := f.Lines[i].At
	reach := math.Abs(at[model.Decay])/2 + math.Abs(at[model.Drift])*s.best.Aperture[model.Frequency]/2
	return !f.Lines[i].Held && slices.ContainsFunc(s.bands, func(b *wide) bool {
		frequency, share := s.given.unwrapped(at[model.Frequency], b.Centre), 1.0
		brief := at[model.Decay]*b.Step > 1.0/tuning.RunGap && 2*math.Abs(frequency-b.Centre) < at[model.Decay]
		if outside := max(b.Low-frequency, frequency-b.High); outside > reach && !brief {
			return false
		} else if outside > 0 && !brief {
			share = tuning.SpurShare
		}
		power, _ := s.rest.measure(s.rest.tone(f, i))
		return power < share*b.power()*float64(s.rest.parts())/2
	})
}
