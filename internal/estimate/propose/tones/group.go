package tones

import (
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model"
)

// groupRadius is in Fourier bins.
const groupRadius = 2 * tuning.CloseBy

// group is the lines of a long record near a place, and the data less all the other lines.
type group struct {
	place   model.Line
	members []int
	lines   []model.Line
	data    []complex128
}

func (s *Search) groupAt(f *fit.Fit, place model.Line) group {
	g := group{place: place}
	for i, other := range f.Lines {
		if s.Apart(place.At, other.At) < groupRadius {
			g.members = append(g.members, i)
		}
	}
	g.lines, g.data = s.Isolate(f, g.members)
	return g
}

// edit collects changes to groups of a fit that do not overlap.
type edit struct {
	*Search
	fit           *fit.Fit
	replaced      []bool
	added, places []model.Line
}

func (s *Search) newEdit(f *fit.Fit) *edit {
	return &edit{Search: s, fit: f, replaced: make([]bool, len(f.Lines))}
}

// touches reports whether a change was made within so many bins of a place.
func (e *edit) touches(place model.Line, bins float64) bool {
	return model.Near(e.Space, place.At, e.places, bins)
}

func (e *edit) replace(place model.Line, members []int, with []model.Line) {
	for _, i := range members {
		e.replaced[i] = true
	}
	e.added, e.places = append(e.added, with...), append(e.places, place)
}

func (e *edit) apply() (lines start) {
	for i, line := range e.fit.Lines {
		if !e.replaced[i] {
			lines = append(lines, line)
		}
	}
	return append(lines, e.added...)
}

// improve makes the best of some changes to a group, if it must or if that is better than leaving the group alone.
// It reports whether it made one.
func (e *edit) improve(ctx context.Context, g group, starts []start, must bool) bool {
	var best *fit.Fit
	toBeat := math.Inf(1)
	if !must {
		toBeat = e.Penalised(e.fit, g.lines, e.fit.Energy)
	}
	for _, start := range starts {
		local := e.FitTo(ctx, g.data, start, tuning.Loose)
		if local == nil || local.Unresolved >= 0 {
			continue
		}
		if cost := e.Penalised(e.fit, local.Lines, local.Energy); cost < toBeat {
			if best, toBeat = local, cost; e.concludes(local) {
				break
			}
		}
	}
	if best != nil {
		e.replace(g.place, g.members, best.Lines)
	}
	return best != nil
}

// concludes reports whether a group's fit leaves so little that no other start could do much better. It has removed
// plainly more than a line must, and its lines are well resolved and ask for next to nothing beside that. Whatever they
// do ask for gets its turn in the next round.
func (e *edit) concludes(local *fit.Fit) bool {
	gain, threshold := e.fit.Energy-local.Energy, local.Variance*e.Penalty(local, e.Line(model.Point{}))
	return len(local.Lines) > 0 && len(local.Doubtful) == 0 && gain > tuning.Plain*threshold &&
		slices.Max(local.SplitGains) < max(tuning.QuietSplit*threshold, gain/tuning.BatchRange)
}

// enrichedGroup returns a group's lines with the optional parameters that they ask for, or nil if none does.
func (s *Search) enrichedGroup(f *fit.Fit, g group) start {
	lines := slices.Clone(g.lines)
	for n := 0; n < len(lines) && s.Optional != 0; n++ {
		lines[n], _ = s.enriched(f, g.members[n])
	}
	if slices.Equal(lines, g.lines) {
		return nil
	}
	return lines
}
