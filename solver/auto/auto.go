// Package auto chooses the fastest solver for a problem, and turns to another
// where the certificate fails.
//
// The sliding solver goes first: it is the fastest, or level with the interior
// point, at every shape, even where the solution has nearly N atoms. The
// interior point follows if sliding misses the tolerance and the grid is short
// enough for its cubic cost. Where it cannot, a solve that has stalled
// starts again from its best atoms, which puts it on another path.
package auto

import (
	"context"

	"github.com/gridless-dsp/gridless/solver"
	"github.com/gridless-dsp/gridless/solver/interior"
	"github.com/gridless-dsp/gridless/solver/sliding"
)

// maxFallbackLength is the longest grid on which the interior point takes seconds, not minutes.
const maxFallbackLength = 512

// Solver chooses among the other solvers. Each solution names the one that ran.
type Solver struct{}

// Name returns "auto".
func (Solver) Name() string { return "auto" }

// Open implements solver.Solver.
func (Solver) Open(p *solver.Problem) (solver.Session, error) {
	first, err := sliding.Solver{}.Open(p)
	if err != nil {
		return nil, err
	}
	return &session{Session: first, problem: p}, nil
}

type session struct {
	solver.Session
	problem *solver.Problem
	// rescued is the fallback's last answer, from which the next solve starts.
	rescued *solver.Solution
}

// Solve implements solver.Session.
func (s *session) Solve(ctx context.Context, w *solver.Weight, o solver.Options) (*solver.Solution, error) {
	if o.Start == nil {
		o.Start = s.rescued
	}
	s.rescued = nil
	first, err := s.Session.Solve(ctx, w, o)
	if err != nil || first.Status == solver.Solved {
		return first, err
	}
	if s.problem.Indices == nil || s.problem.Length > maxFallbackLength {
		return s.restart(ctx, w, o, first)
	}
	second, _ := solver.Solve(ctx, interior.Solver{}, s.problem, w, o) // if it cannot run, the first answer stands
	if second == nil || second.Certificate.Gap() >= first.Certificate.Gap() {
		return first, ctx.Err()
	}
	s.rescued = second
	return second, ctx.Err()
}

// restart solves again from a solution that stalled near its end, and returns the best. It does not exceed a limit on
// the iterations that was asked for.
func (s *session) restart(ctx context.Context, w *solver.Weight, o solver.Options, best *solver.Solution,
) (*solver.Solution, error) {
	const restarts, near = 2, 0.1
	for range restarts {
		if best.Status != solver.Stalled || !(best.Certificate.Gap() < near) || o.MaxIterations > 0 {
			break
		}
		o.Start = best
		next, _ := s.Session.Solve(ctx, w, o)
		if next == nil || next.Certificate.Gap() >= best.Certificate.Gap() {
			s.rescued = best
			break
		}
		next.Iterations, best = next.Iterations+best.Iterations, next
	}
	return best, ctx.Err()
}
