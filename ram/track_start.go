package ram

import (
	"context"

	"github.com/gridless-dsp/gridless/internal/estimate/search"
)

// warmStart passes the search of one frame on to that of the next.
type warmStart struct {
	// from is what the last frame left, and left what this one does. Either may be nil.
	from, left *search.Former
}

// mayStartWarm reports whether the task is the search of a series that a tracker can start from the last frame.
func (t *task) mayStartWarm() bool {
	return t.tracked && t.long == nil && !t.problem.Textbook && !t.Noise.isNorm && !t.Capon && t.Weight == nil &&
		!t.KeepPasses && t.problem.Most == 0
}

// resume returns the answer of a search that starts from the last frame, or nil if the frame must be searched whole.
func (t *task) resume(ctx context.Context) *search.Answer {
	if t.former == nil || !t.mayStartWarm() {
		return nil
	}
	p := t.problem
	p.RAM = t
	s, err := search.New(ctx, p)
	defer s.Release()
	if err != nil {
		return nil
	}
	f := s.Resume(ctx, t.former, t.unit)
	if f == nil {
		return nil
	}
	noiseStd := f.NoiseStd
	if t.Noise.known {
		noiseStd = t.noiseStd
	}
	answer := s.Answer(ctx, f, noiseStd)
	for i := range answer.Lines {
		answer.Lines[i].Checked = false
	}
	answer.Former = s.Leave(f, answer, t.former, true, t.unit)
	if answer.Wider && ctx.Err() == nil {
		return t.orWide(ctx, answer, true)
	}
	return answer
}
