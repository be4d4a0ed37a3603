package ram

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/covariance"
	"github.com/gridless-dsp/gridless/internal/estimate/family"
	"github.com/gridless-dsp/gridless/internal/estimate/fibre"
	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/search"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/estimate/zoom"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/array"
	"github.com/gridless-dsp/gridless/solver"
)

// task is a problem, and the method's work on it. Levels are in the problem's unit.
type task struct {
	Settings
	problem             search.Problem
	isArray, calibrated bool
	sensors             *array.Model
	// unit is that of the problem's values, in the caller's.
	unit          float64
	noiseStd, eta float64

	// long is nil unless the record may be searched in bands. The problem then has no atoms yet, and the memory is
	// still to be checked.
	long              *zoom.Record
	room              room
	wholeNeed, copies float64

	// tracked says that a tracker wants what the search leaves to the next frame. former is that of the last, or nil.
	tracked bool
	former  *search.Former

	// data and atoms are those of the search's first hypothesis.
	data  *fit.Data
	atoms model.Dictionary
	// rippled says that what the sources at an array leave comes from some directions more than others.
	rippled bool
	outcome
}

// outcome is what a task has to report beside its answer.
type outcome struct {
	passes []Pass
	// limited says that the passes ran out before they settled.
	limited    bool
	arrayError float64
	warnings   []string
	codes      []WarningCode
}

func (t *task) warn(code WarningCode, format string, args ...any) {
	t.warnings, t.codes = append(t.warnings, fmt.Sprintf(format, args...)), append(t.codes, code)
}

// run returns the answer.
func (t *task) run(ctx context.Context) (*search.Answer, error) {
	answer, err := t.search(ctx)
	if p := &t.problem; err == nil && !p.Textbook && t.Families != NoFamilies {
		answer.Tie(t.axis(), p.Test.FalseAlarm, p.Fundamentals)
	}
	if err == nil && t.Method == Refined && t.Lines == 0 && (t.Model == "" || t.Model == AutoModel) {
		fibre.Widen(ctx, t.problem, answer)
	}
	return answer, err
}

// axis describes the frequencies of the problem, which has no atoms if it was searched in bands.
func (t *task) axis() family.Axis {
	if t.problem.Model != nil {
		return t.problem.Axis()
	}
	return family.Axis{Period: 1, Bin: 1 / float64(t.long.Length), Real: t.problem.Real}
}

// search solves the problem whole, or in bands.
func (t *task) search(ctx context.Context) (*search.Answer, error) {
	if answer := t.resume(ctx); answer != nil {
		return answer, nil
	}
	if t.long == nil {
		return t.solve(ctx, true)
	}
	t.long.Problem = t.problem
	if plan := zoom.New(ctx, *t.long); plan != nil {
		return t.solveInBands(ctx, plan)
	}
	if err := t.room.check(t.wholeNeed); err != nil {
		return nil, err
	}
	t.problem.OnGrid(t.long.Length, t.long.Indices)
	return t.solve(ctx, true)
}

// solve runs the method on the problem, with or without RAM's check.
func (t *task) solve(ctx context.Context, checked bool) (*search.Answer, error) {
	p := t.problem
	if checked {
		p.RAM = t
	}
	if t.Method != Refined {
		p.Test.Lines = 0 // the paper's loop is not told the count, and its strongest lines are kept
	}
	s, err := search.New(ctx, p)
	defer s.Release()
	if err != nil {
		return nil, fmt.Errorf("ram: %w", err)
	}
	f, err := t.find(ctx, s)
	if err != nil {
		return nil, err
	}
	answer := t.answer(ctx, s, f)
	if t.isArray && t.Method == Refined {
		answer = t.finishArray(ctx, answer)
	}
	if answer.Wider && ctx.Err() == nil {
		return t.orWide(ctx, answer, checked), nil
	}
	return answer, nil
}

// answer describes a fit of the search's data.
func (t *task) answer(ctx context.Context, s *search.Search, f *fit.Fit) *search.Answer {
	t.preferBroadside(f)
	answer := s.Answer(ctx, f, t.noiseStd)
	if t.mayStartWarm() {
		answer.Former = s.Leave(f, answer, t.former, false, t.unit)
	}
	certified := len(t.passes) > 0 && !slices.ContainsFunc(t.passes,
		func(p Pass) bool { return p.Status != solver.Solved })
	for i := range answer.Lines {
		answer.Lines[i].Checked = answer.Lines[i].Checked && certified
	}
	return answer
}

// orWide returns the strongest lines of a search that is not told their count, if some of those are wide, and else the
// answer that it is given. A wide line shows only once tones have tried to outline it, which a count forbids.
func (t *task) orWide(ctx context.Context, counted *search.Answer, checked bool) *search.Answer {
	free := *t
	free.problem.Most, free.problem.Test.Lines, free.outcome = t.problem.Test.Lines, 0, outcome{}
	answer, err := free.solve(ctx, checked)
	if err != nil || !answer.Complete || len(answer.Lines) < free.problem.Most ||
		!search.AnyWide(answer.Lines) {
		return counted
	}
	t.outcome = free.outcome
	return answer
}

// find returns the method's fit of the search's data, and sets the noise's level if that was not given.
func (t *task) find(ctx context.Context, s *search.Search) (*fit.Fit, error) {
	first, atoms := s.Tones()
	t.data, t.atoms = first.Data, atoms
	known := len(t.problem.Known) > 0
	switch {
	case t.data.Empty().Exact && !known && t.data.TrendTerms > 0:
		t.warn(WarnNoLines, "there are no lines: the trend explains all the data")
		return t.data.Empty(), nil
	case t.eta >= math.Sqrt(t.data.Total) && (t.Noise.isNorm || t.Method != Refined) && !known && t.long == nil:
		t.warnAllNoise()
		return t.data.Empty(), nil
	case t.Method != Refined:
		return t.followPaper(ctx, s)
	}
	steady := t.steadyData()
	most := t.data.MostLines()
	if t.problem.Test.Lines > most && t.Lines > covariance.Capacity(cmp.Or(steady, t.data)) {
		return nil, fmt.Errorf("ram: %d lines were asked for, but %d×%d samples can identify at most %d",
			t.Lines, t.data.Samples, t.problem.Snapshots, most)
	}
	if t.isArray && t.problem.Widths == search.NoWidths {
		return t.refineArray(ctx)
	}
	f, err := s.Run(ctx)
	if err != nil {
		return nil, err
	}
	last, _ := s.Tones()
	if steady != nil && !last.Filtered() {
		f = cmp.Or(t.fitCovariance(ctx, steady, f), f)
	}
	if !t.Noise.known {
		t.noiseStd = f.NoiseStd
	}
	t.rippled = t.isArray && len(f.Lines) > 1 && last.Dispersion(f) > tuning.VeryDispersed
	return f, nil
}

func (t *task) warnAllNoise() {
	t.warn(WarnNoLines, "there are no lines: the noise bound η = %.4g is at least the data's norm, %.4g",
		t.eta*t.unit, math.Sqrt(t.data.Total)*t.unit)
}

// solveInBands gives each band of a long record a task of its own.
func (t *task) solveInBands(ctx context.Context, plan *zoom.Plan) (*search.Answer, error) {
	// All the bands together hold twice the record's values, so those of a large one are made a quarter at a time.
	const alwaysHeld = 1 << 22 // values
	size := plan.Rows() * t.problem.Snapshots
	each := wholeNeed(plan.Rows(), plan.Rows(), t.problem.Snapshots, t.TrendTerms, false)
	need := func(held int) float64 { return t.copies + 16*float64(held*size) + each }
	held := min(plan.Parts(), max(plan.Step/2+1, alwaysHeld/size))
	if t.room.check(need(held)) != nil { // each further pass over the record costs a few FFTs
		held = plan.Step/8 + 1
	}
	if err := t.room.check(need(held)); err != nil {
		return nil, err
	}
	// Garbage piles up, and each core has a band in hand.
	ample := t.room.check(2*need(held)+each*float64(runtime.GOMAXPROCS(0)-2)) == nil
	outcomes := make([]outcome, plan.Parts())
	answer, err := plan.Run(ctx, held, ample, func(ctx context.Context, number int, p search.Problem) (*search.Answer,
		error) {
		inner := *t
		p.Families = false // a band has only a few of a wave's harmonics
		inner.problem, inner.noiseStd, inner.Progress = p, p.Test.NoiseStd, nil
		inner.Noise = Noise{known: t.Noise.known && number >= 0}
		answer, err := inner.solve(ctx, number >= 0)
		if number >= 0 {
			outcomes[number] = inner.outcome
		}
		return answer, err
	})
	for _, o := range outcomes {
		for _, pass := range o.passes {
			t.record(pass)
		}
		t.limited = t.limited || o.limited
	}
	return answer, err
}
