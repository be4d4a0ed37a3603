package tones

import (
	"context"
	"math/bits"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// steepFall is the most of the residual that a round leaves while lines are still coming in fast.
const steepFall = 0.8

// searchLong searches a long record, where lines barely affect each other unless they are close. Each round adds all
// the clear peaks at once, tries changes to each group of close lines on its own, and prunes.
func (s *Search) searchLong(ctx context.Context, f *fit.Fit) *fit.Fit {
	const many = 32
	pruned, began := true, s.Spent()
	for round := 0; round < tuning.LongRounds && !f.Exact && ctx.Err() == nil; round++ {
		next, added := s.extend(ctx, f)
		if next == nil {
			break
		}
		if s.Watch != nil {
			s.Watch(next)
		}
		if s.Patience > 0 && s.suits(f, next) {
			s.Until, s.Paused = s.Spent()+max(s.Patience, s.Spent()-began), false
		}
		// While many lines come in the threshold keeps falling, so pruning can wait.
		if added > many && next.Energy < steepFall*f.Energy && next.Unresolved < 0 {
			f, pruned = next, false
			continue
		}
		next = s.simplified(ctx, s.prune(ctx, next))
		if next.Energy > f.Energy-s.lowestThreshold(next)/2 &&
			s.optionalParams(next.Lines) == s.optionalParams(f.Lines) {
			break
		}
		f, pruned = next, true
	}
	if !pruned {
		f = s.prune(ctx, f)
	}
	return s.toCount(ctx, f)
}

// suits reports whether a round shows that tones suit the data, so that the search earns as long again before it
// pauses. They do if the residual collapses, or if many lone ones cut it steeply: at gaps, the aliases of the others
// keep it from collapsing. Many modes are left to extendLone, which gives each new one their decay.
func (s *Search) suits(before, after *fit.Fit) bool {
	return s.usualDecay(after) == 0 && (after.Energy < before.Energy*tuning.ExplainedShare ||
		after.Energy < steepFall*before.Energy && !s.Costly() &&
			s.loneLines(after) >= s.loneLines(before)+tuning.MostModes)
}

// extend returns a fit with the clear peaks added and its groups improved, and the number of those peaks. It
// returns nil if there is nothing to add.
func (s *Search) extend(ctx context.Context, f *fit.Fit) (next *fit.Fit, added int) {
	// The lines so far span part of any new one, so its peak understates its contribution.
	share := max(tuning.Lenient, 0.97-2*float64(len(f.Lines))/float64(s.Samples))
	if s.pauses() {
		return s.extendLone(ctx, f)
	}
	clear, near := s.clearPeaks(ctx, f, share, tuning.CloseBy, tuning.MaxLines)
	s.Floor = s.FloorOf(f)
	var least float64
	if len(clear) > 0 && s.peaks[0].Height > tuning.Plain*s.Threshold(f, s.Line(s.peaks[0].At)) {
		least = s.peaks[0].Height / tuning.Plain
	}
	lines, changed := s.regroup(ctx, f, near, least)
	if len(clear) == 0 && !changed {
		return nil, 0
	}
	// A line that has only now begun to decay takes away the ripples on its flanks.
	if added = len(clear); s.optionalParams(lines) > s.optionalParams(f.Lines) {
		clear = nil
	}
	clear = slices.DeleteFunc(clear, func(line model.Line) bool { return model.Near(s.Space, line.At, lines, 0.5) })
	next = s.Fit(ctx, slices.Concat(lines, clear), tuning.Rough)
	for next == nil && len(clear) > 0 { // gaps can make two peaks one atom
		clear = clear[:len(clear)/2]
		next = s.Fit(ctx, slices.Concat(lines, clear), tuning.Rough)
	}
	return next, added
}

// extendLone is extend for a search that is pausing. It adds only peaks that have no neighbour, and lets the lines that
// plainly decay do so, which takes no trials.
func (s *Search) extendLone(ctx context.Context, f *fit.Fit) (next *fit.Fit, added int) {
	if s.Exhausted() {
		return nil, 0
	}
	lines, misfit := slices.Clone(f.Lines), 0.0
	for i := 0; i < len(lines) && s.flexible(f); i++ {
		line, asks := s.enriched(f, i)
		if asks && !line.Free.Has(model.Drift) && f.Gains[i][model.Decay] > f.SplitGains[i]/tuning.Plain &&
			s.lone(line, without(f.Lines, i)) {
			lines[i], misfit = line, max(misfit, f.Gains[i][model.Decay])
		}
	}
	// Where most lines decay the next ones will too, and until they are fitted their flanks raise the floor.
	decay, share := s.usualDecay(f), 1.0
	if decay > 0 && s.FloorOf(f).Coloured() {
		share /= tuning.Plain
	}
	clear, _ := s.clearPeaks(ctx, f, share, tuning.CloseBy, tuning.MaxLines)
	var highest float64
	for _, line := range clear {
		// A line that has yet to decay has ripples on its flanks.
		at := slices.IndexFunc(s.peaks, func(p model.Peak) bool { return p.At == line.At })
		if at >= 0 && s.lone(line, lines) && s.peaks[at].Height*tuning.Plain > misfit {
			highest = max(highest, s.peaks[at].Height)
			if decay > 0 {
				// A steady tone takes only 2/(decay·T) of a mode's energy, and that is all that its peak shows.
				highest = max(highest, s.peaks[at].Height*decay*s.Aperture[model.Frequency]/2)
				line.At[model.Decay], line.Free = decay, line.Free|1<<model.Decay
			}
			lines = append(lines, line)
		}
	}
	// In a costly record, a few more lines or decays are worth a round only if they hold much of the residual.
	changes := len(lines) - len(f.Lines) + s.optionalParams(lines) - s.optionalParams(f.Lines)
	if changes == 0 || s.Costly() && 4*changes < len(f.Lines) && max(misfit, highest) < tuning.ExplainedShare*f.Energy {
		return nil, 0
	}
	return s.Fit(ctx, lines, tuning.Rough), len(lines) - len(f.Lines)
}

// usualDecay returns the median decay of a fit's lines, or 0 if they are few.
func (s *Search) usualDecay(f *fit.Fit) float64 {
	if len(f.Lines) < tuning.MostModes || !s.flexible(f) {
		return 0
	}
	order := fit.Ranked(len(f.Lines), func(i int) float64 { return f.Lines[i].At[model.Decay] })
	return f.Lines[order[len(order)/2]].At[model.Decay]
}

// lone reports whether a line is too far from some others to be part of any.
func (s *Search) lone(line model.Line, others []model.Line) bool {
	return !slices.ContainsFunc(others, func(other model.Line) bool {
		return s.Apart(model.Point{line.At[model.Frequency]}, model.Point{other.At[model.Frequency]}) < tuning.Skirt
	})
}

// loneLines returns the number of a series' lines that are too far from the others to be part of any.
func (s *Search) loneLines(f *fit.Fit) (count int) {
	order := fit.Ranked(len(f.Lines), func(i int) float64 { return f.Lines[i].At[model.Frequency] })
	for n, i := range order {
		neighbours := slices.Concat(order[max(0, n-1):n], order[n+1:min(n+2, len(order))])
		if s.lone(f.Lines[i], vec.Pick(f.Lines, neighbours)) {
			count++
		}
	}
	return count
}

func (s *Search) lowestThreshold(f *fit.Fit) float64 {
	lowest := s.Typical(f)
	for _, line := range f.Lines {
		lowest = min(lowest, s.Threshold(f, line))
	}
	return lowest
}

// prune drops the lines that fail the test, until all pass: backward elimination, many lines at a time.
func (s *Search) prune(ctx context.Context, f *fit.Fit) *fit.Fit {
	for ctx.Err() == nil {
		contributions, e := s.Contributions(f), s.newEdit(f)
		for _, i := range ranked(f, func(i int) float64 { return -contributions[i] }) {
			line := f.Lines[i]
			_, nearEdge := s.NearEdge(line.At, 1, f.Lines)
			redundant := slices.Contains(f.Redundant, i)
			switch plainer := s.plainer(f, i); {
			case e.replaced[i] || e.touches(line, 1):
			case !nearEdge && (contributions[i] < s.Threshold(f, line) || redundant):
				e.replace(line, []int{i}, nil)
			case e.touches(line, 2*groupRadius):
			// Its neighbours may move to stand in for it.
			case nearEdge || slices.Contains(f.Doubtful, i) && !s.Costly() && !s.Paused:
				g := s.groupAt(f, line)
				at := slices.Index(g.members, i)
				e.improve(ctx, g, append([]start{without(g.lines, at)}, s.simplifications(f, i, g.lines, at)...),
					redundant)
			case len(plainer) > 0 && !s.Costly() && !s.Paused:
				g := s.groupAt(f, line)
				e.improve(ctx, g, s.simplifications(f, i, g.lines, slices.Index(g.members, i)), false)
			case len(plainer) > 0:
				dropped := bits.TrailingZeros8(uint8(line.Free ^ plainer[0].Free))
				if f.Gains[i][dropped] < s.ParamThreshold(f, line) {
					e.replace(line, []int{i}, plainer[:1])
				}
			}
		}
		if len(e.places) == 0 {
			break
		}
		next := s.Fit(ctx, e.apply(), tuning.Rough)
		if next == nil {
			break
		}
		f = next.KeepFloor(f)
	}
	return f
}

// toCount drops the least useful lines, or adds the best next ones, until there are as many as the test asks for.
func (s *Search) toCount(ctx context.Context, f *fit.Fit) *fit.Fit {
	for s.Lines > 0 && len(f.Lines) != s.Lines && ctx.Err() == nil {
		var next *fit.Fit
		switch excess := len(f.Lines) - s.Lines; {
		case excess > 0:
			contributions := s.Contributions(f)
			if order := ranked(f, func(i int) float64 { return contributions[i] }); len(order) >= excess {
				next = s.Fit(ctx, withHeld(f, order[:len(order)-excess+excess/2]), tuning.Rough)
			}
		case f.Exact:
			return f
		default:
			if clear, _ := s.clearPeaks(ctx, f, 0, tuning.CloseBy, tuning.MaxLines); excess < -3 && len(clear) > 1 {
				next = s.bestOf(ctx, []start{slices.Concat(f.Lines, clear[:min(len(clear), -excess/2)])})
			}
			if next == nil {
				next = s.bestOf(ctx, s.growths(ctx, f))
			}
		}
		if next == nil {
			break
		}
		f = next
	}
	return f
}
