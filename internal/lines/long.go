package lines

import (
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// lenient is the share of the test's bar at which a change is worth a trial,
// since the scores that suggest one understate its gain.
const lenient = 0.7

// settle searches a long record, where lines barely affect each other unless
// they are close. Each round adds all the clear peaks at once, tries changes to
// each group of close lines on its own, and prunes.
func (s *Search) settle(ctx context.Context, fit *Fit) *Fit {
	const maxRounds = 40
	pruned := true
	for round := 0; round < maxRounds && !fit.Exact && ctx.Err() == nil; round++ {
		// The lines so far span part of any new one, so its peak understates its worth.
		clear, near := s.clearPeaks(fit, max(lenient, 0.97-2*float64(len(fit.Freqs))/float64(s.Count())), closeBy)
		s.fitter.floor = s.floorOf(fit)
		start, changed := s.regroup(ctx, fit, near)
		if len(clear) == 0 && !changed {
			break
		}
		clear = slices.DeleteFunc(clear, func(f float64) bool {
			return slices.ContainsFunc(start, func(g float64) bool { return s.apart(f, g) < 0.5 })
		})
		next := s.fit(ctx, slices.Concat(start, clear), rough)
		for next == nil && len(clear) > 0 { // gaps can make two peaks one atom
			clear = clear[:len(clear)/2]
			next = s.fit(ctx, slices.Concat(start, clear), rough)
		}
		if next == nil {
			break
		}
		// While lines pour in the bar keeps falling, so pruning can wait.
		if pouring := len(clear) > 32 && next.Energy < 0.8*fit.Energy; pouring && next.unresolved < 0 {
			fit, pruned = next, false
			continue
		}
		next = s.prune(ctx, next)
		if next.Energy > fit.Energy-s.lowestBar(next)/2 {
			break
		}
		fit, pruned = next, true
	}
	if !pruned {
		fit = s.prune(ctx, fit)
	}
	return s.toCount(ctx, fit)
}

func (s *Search) lowestBar(fit *Fit) float64 {
	lowest := s.bar(fit, 0.25)
	for _, f := range fit.Freqs {
		lowest = min(lowest, s.bar(fit, f))
	}
	return lowest
}

// groupRadius is in Fourier bins.
const groupRadius = 2 * closeBy

// group is the lines near a frequency, and the data less all the other lines.
type group struct {
	members []int
	freqs   []float64
	data    []complex128
}

func (s *Search) groupAt(fit *Fit, f float64) group {
	var g group
	for i, other := range fit.Freqs {
		if s.apart(f, other) < groupRadius {
			g.members = append(g.members, i)
		}
	}
	freqs, amplitudes := fit.pick(g.members)
	vec.Scale(vec.Floats(amplitudes), -1)
	g.freqs, g.data = freqs, s.subtractLines(fit.residual, freqs, amplitudes)
	if len(freqs) > 0 {
		s.trend.remove(g.data)
	}
	return g
}

// cost is the energy that a fit of a group leaves, plus the bar for each of its lines.
func (s *Search) cost(fit *Fit, freqs []float64, energy, share float64) float64 {
	for _, f := range freqs {
		energy += share * s.bar(fit, f)
	}
	return energy
}

// improve returns the group's frequencies after the best of some changes, if
// any is better than leaving the group alone.
func (s *Search) improve(ctx context.Context, fit *Fit, g group, starts [][]float64, toBeat float64) (freqs []float64, ok bool) {
	for _, start := range starts {
		local := s.fitter.fit(ctx, g.data, start, loose)
		if local == nil || local.unresolved >= 0 {
			continue
		}
		if cost := s.cost(fit, local.Freqs, local.Energy, 1); cost < toBeat {
			freqs, ok, toBeat = local.Freqs, true, cost
		}
	}
	return freqs, ok
}

// edit collects changes to groups that do not overlap.
type edit struct {
	replaced []bool
	added    []float64
	places   []float64
}

func (s *Search) taken(e *edit, f, within float64) bool {
	return slices.ContainsFunc(e.places, func(g float64) bool { return s.apart(f, g) < within })
}

func (e *edit) replace(place float64, members []int, with []float64) {
	for _, i := range members {
		e.replaced[i] = true
	}
	e.added, e.places = append(e.added, with...), append(e.places, place)
}

func (e *edit) apply(fit *Fit) (freqs []float64) {
	for i, f := range fit.Freqs {
		if !e.replaced[i] {
			freqs = append(freqs, f)
		}
	}
	return append(freqs, e.added...)
}

// regroup tries one more line at each of the near peaks and at each line that
// looks like two. It returns the frequencies with the changes that pass the test.
func (s *Search) regroup(ctx context.Context, fit *Fit, near []float64) (freqs []float64, changed bool) {
	places := near
	for i, f := range fit.Freqs {
		if fit.unevenness[i] > lenient*s.bar(fit, f) {
			places = append(places, f)
		}
	}
	e := &edit{replaced: make([]bool, len(fit.Freqs))}
	for n, f := range places {
		if s.taken(e, f, 2*groupRadius) || ctx.Err() != nil || len(fit.Freqs)+len(e.places) >= s.MostLines() {
			continue
		}
		g := s.groupAt(fit, f)
		var starts [][]float64
		if n < len(near) {
			starts = s.additions(g.freqs, f)
		}
		if closest := ranked(len(g.freqs), func(i int) float64 { return -s.apart(f, g.freqs[i]) }); len(closest) > 0 {
			starts = append(starts, s.splits(g.freqs, closest[0])...)
		}
		if better, ok := s.improve(ctx, fit, g, starts, s.cost(fit, g.freqs, fit.Energy, 1)); ok {
			e.replace(f, g.members, better)
		}
	}
	return e.apply(fit), len(e.places) > 0
}

// prune drops the lines that fail the test, until all pass.
func (s *Search) prune(ctx context.Context, fit *Fit) *Fit {
	for ctx.Err() == nil {
		worth := s.fitter.worth(fit)
		e := &edit{replaced: make([]bool, len(fit.Freqs))}
		for _, i := range ranked(len(worth), func(i int) float64 { return -worth[i] }) {
			f := fit.Freqs[i]
			_, nearEdge := s.nearEdge(f, 1, fit.Freqs)
			switch {
			case e.replaced[i] || s.taken(e, f, 1):
			case !nearEdge && (worth[i] < s.bar(fit, f) || i == fit.unresolved):
				e.replace(f, []int{i}, nil)
			case s.taken(e, f, 2*groupRadius):
			case nearEdge || slices.Contains(fit.doubtful, i): // its neighbours may move to stand in for it
				g, toBeat := s.groupAt(fit, f), math.Inf(1)
				if i != fit.unresolved {
					toBeat = s.cost(fit, g.freqs, fit.Energy, 1)
				}
				if better, ok := s.improve(ctx, fit, g, s.removals(g.freqs, slices.Index(g.members, i)), toBeat); ok {
					e.replace(f, g.members, better)
				}
			}
		}
		if len(e.places) == 0 {
			break
		}
		next := s.fit(ctx, e.apply(fit), rough)
		if next == nil {
			break
		}
		next.floor, fit = fit.floor, next // insignificant lines do not move the floor
	}
	return fit
}

// toCount drops the least useful lines, or adds the best next ones, until there
// are as many as the test asks for.
func (s *Search) toCount(ctx context.Context, fit *Fit) *Fit {
	for s.Lines > 0 && len(fit.Freqs) != s.Lines && ctx.Err() == nil {
		var next *Fit
		switch excess := len(fit.Freqs) - s.Lines; {
		case excess > 0:
			worth := s.fitter.worth(fit)
			kept, _ := fit.pick(ranked(len(worth), func(i int) float64 { return worth[i] })[:s.Lines+excess/2])
			next = s.fit(ctx, kept, rough)
		case fit.Exact:
			return fit
		default:
			if clear, _ := s.clearPeaks(fit, 0, closeBy); excess < -3 && len(clear) > 1 {
				next = s.bestOf(ctx, [][]float64{slices.Concat(fit.Freqs, clear[:min(len(clear), -excess/2)])})
			}
			if next == nil {
				next = s.bestOf(ctx, s.growths(fit))
			}
		}
		if next == nil {
			break
		}
		fit = next
	}
	return fit
}
