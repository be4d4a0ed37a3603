package tones

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model"
)

// suspect is a place where a fit may need one line more, or a line one parameter more.
type suspect struct {
	place model.Line
	// line is the number of the line there, or −1 at a peak. score is the gain that it promises, over its threshold.
	line  int
	score float64
}

// suspects returns some near peaks, and then the lines that look like two or ask for a parameter. Those that promise
// less than the given energy, or than the sidelobes of the worst one's misfit, wait until those are gone.
func (s *Search) suspects(f *fit.Fit, near []model.Peak, least float64) (suspects []suspect) {
	for _, p := range near {
		suspects = append(suspects, suspect{s.Line(p.At), -1, p.Height / s.Threshold(f, s.Line(p.At))})
	}
	if len(f.Lines) == 0 {
		return suspects
	}
	flexible, worst := s.flexible(f), floats.MaxIdx(f.SplitGains)
	for i, line := range f.Lines {
		asks, score := false, f.SplitGains[i]/s.Threshold(f, model.Line{At: line.At})
		if flexible {
			_, asks = s.enriched(f, i)
		}
		if !asks && score <= tuning.Lenient || f.SplitGains[i] < least {
			continue
		}
		if bins := s.Apart(line.At, f.Lines[worst].At); bins < groupRadius ||
			f.SplitGains[i]*bins*bins > f.SplitGains[worst] {
			suspects = append(suspects, suspect{line, i, score})
		}
	}
	return suspects
}

// regroup tries changes to the group at each suspect. It returns the lines with the changes that pass the test.
func (s *Search) regroup(ctx context.Context, f *fit.Fit, near []model.Peak, least float64,
) (lines start, changed bool) {
	e := s.newEdit(f)
	for _, x := range s.suspects(f, near, least) {
		attempt := failure{line: x.place, score: x.score}
		if e.touches(x.place, 2*groupRadius) || ctx.Err() != nil || s.pauses() || len(e.places) >= s.room(f) ||
			s.Failures.holds(s.Space, attempt) {
			continue
		}
		if s.Costly() {
			e.guess(x)
		} else if g := s.groupAt(f, x.place); e.improve(ctx, g, e.changes(g, x), false) {
			continue
		}
		s.Failures.add(attempt)
	}
	return e.apply(), len(e.places) > 0
}

// changes returns the starts for a group, the plainest first: with the parameters that its lines ask for, with the
// nearest line split, and with a line at the suspect's peak.
func (e *edit) changes(g group, x suspect) (starts []start) {
	if richer := e.enrichedGroup(e.fit, g); richer != nil && e.flexible(e.fit) {
		starts = append(starts, richer)
	}
	nearness := func(i int) float64 { return -e.Apart(x.place.At, g.lines[i].At) }
	if closest := fit.Ranked(len(g.lines), nearness); len(closest) > 0 {
		starts = append(starts, e.splits(g.lines, closest[0])...)
	}
	if x.line < 0 {
		starts = append(starts, e.additions(g.lines, x.place.At)...)
	}
	return starts
}

// guess makes the change that the scores point to, untried, if it is plainly needed.
func (e *edit) guess(x suspect) {
	if x.score < tuning.Plain {
		return
	}
	if x.line < 0 {
		if _, toEdge := e.Edge(x.place.At); toEdge > 0.5 && !model.Near(e.Space, x.place.At, e.fit.Lines, 0.5) {
			e.replace(x.place, nil, start{x.place})
		}
		return
	}
	if e.flexible(e.fit) {
		if line, asks := e.enriched(e.fit, x.line); asks && e.looksUnsteady(e.fit, x.line) {
			e.replace(x.place, []int{x.line}, start{line})
			return
		}
	}
	e.replace(x.place, []int{x.line}, e.splits(start{x.place}, 0)[0])
}
