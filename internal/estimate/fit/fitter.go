package fit

import (
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/newton"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Fit returns the best lines near start, or nil if start is too many lines or has two alike. If ctx ends, it
// returns what it has.
//
// It minimises the residual over the lines' parameters, with the amplitudes eliminated by least squares: the
// variable projection of G. Golub and V. Pereyra, SIAM J. Numerical Analysis 10(2), 1973, with the Jacobian of
// L. Kaufman, BIT 15, 1975, by Levenberg-Marquardt steps.
func (d *Data) Fit(ctx context.Context, start []model.Line, effort tuning.Effort) *Fit {
	return d.FitTo(ctx, d.Detrended, start, effort)
}

// FitTo is Fit for other samples y, which must be free of trend. The fit does not keep its Residual.
func (d *Data) FitTo(ctx context.Context, y []complex128, start []model.Line, effort tuning.Effort) *Fit {
	if len(start) == 0 {
		return d.newFit(nil, nil, y)
	}
	w, freedom := &d.fitter, d.Freedom(start)
	// A fit that goes on from the last one finds its lines already linearised.
	reuseFisher := w.finished != nil && w.data == &y[0] && slices.Equal(w.lines, start)
	if freedom < 1 || len(start) > tuning.MaxLines+1 || !reuseFisher && !w.evaluate(y, start) {
		return nil
	}
	lines, damping := slices.Clone(start), newton.Damping{Value: 1e-9, Least: 1e-9, Restart: 1e-3, Most: 1e4}
	if w.gram.Approximate { // its energy is no more precise than this
		effort.Gain = max(effort.Gain, tuning.IterationGain)
	}
	effort.Gain *= w.crowding(len(start))
	if spent := d.Spent(); spent > 2 && effort.Steps > tuning.LeastSteps {
		effort.Steps = max(tuning.LeastSteps, int(float64(effort.Steps)/spent))
	}
	var energy, longest float64
	try := func(damping float64) newton.Verdict {
		var promise float64
		var ok bool
		if promise, longest, ok = w.propose(lines, damping); !ok {
			return newton.Rejected
		}
		if promise < effort.Gain*energy/freedom || promise < 1e-14*energy || slices.Equal(w.trial, lines) {
			return newton.Converged
		}
		if w.evaluateStep(y, w.trial) && w.energy < energy {
			return newton.Accepted
		}
		return newton.Rejected
	}
	for step, limit, lastFall := 0, effort.Steps, math.Inf(1); ; step++ {
		w.linearise(reuseFisher)
		if energy = w.energy; step >= limit || ctx.Err() != nil || energy < 1e-31*d.Total {
			break
		}
		if !damping.Descend(try) {
			if !slices.Equal(w.lines, lines) && w.evaluateStep(y, lines) {
				w.linearise(false)
			}
			break
		}
		reuseFisher = longest < tuning.TinyStep && !reuseFisher
		copy(lines, w.trial)
		// Near an optimum that suits the data each step removes far less than the last one did, and near a saddle more.
		fall := energy - w.energy
		crawls := fall > lastFall/10 && fall < min(lastFall, effort.Crawl*energy) ||
			effort.Crawl > 0 && w.merging() && fall < tuning.MergingCrawl*energy
		emptyPromise := w.gram.Approximate && fall < effort.Gain*energy/freedom
		if lastFall = fall; crawls || emptyPromise {
			limit = step
		}
		if w.energy < energy/2 { // the residual is collapsing, so see it through
			limit = min(limit+1, tuning.CollapseFactor*effort.Steps)
		}
	}
	return w.finish(lines)
}

// merging reports whether some lines are running into each other. Their path then hangs on the last digits of the data.
func (w *fitter) merging() (merging bool) {
	const share = math.Pi * math.Pi * tuning.CancellingGap * tuning.CancellingGap / 3 // of two lines so far apart
	w.parts(func(part *fitter, _ []int) { merging = merging || part.independence < share })
	return merging
}

// crowding returns the factor by which a large fit may leave more to be removed, since its lines share that.
func (w *fitter) crowding(lines int) float64 { return max(1, float64(lines)/tuning.ManyLines) }

// listUnknowns numbers the parameters that the basis has slopes for.
func (w *fitter) listUnknowns() {
	slopes := w.layout.Slopes
	w.unknowns, w.unknownOf, w.own = w.unknowns[:0], vec.Resize(w.unknownOf, len(slopes)),
		vec.Resize(w.own, len(w.lines))
	for j, s := range slopes {
		line := w.layout.Owners[s.Atom]
		if s.Atom == line {
			w.own[line][s.Param], w.unknowns = len(w.unknowns), append(w.unknowns, unknown{line, s.Param, j})
		}
		w.unknownOf[j] = w.own[line][s.Param]
	}
}

// linearise sets the Gauss-Newton system at the last lines evaluated, or with reuseFisher its descent direction alone.
func (w *fitter) linearise(reuseFisher bool) {
	w.basis.Moments(&w.moments, w.residual)
	w.chargeSums(w.layout.Atoms)
	if reuseFisher && len(w.blocks) == 0 {
		w.differentiate()
		return
	}
	w.share()
	w.parts(func(part *fitter, _ []int) { part.formFisher() })
}

func (w *fitter) formFisher() {
	slopes, k := w.layout.Slopes, len(w.layout.Atoms)
	n := len(slopes)
	w.basis.Derive(&w.gram)
	w.chargeProducts((k+n+100)*(k+n)*n/3 + w.summed(k, n))
	w.mixed, w.projected = append(w.mixed[:0], w.gram.Mixed...), append(w.projected[:0], w.gram.Derived...)
	w.removeOverlap(w.mixed, w.overlap.Plain, w.overlap.First)
	w.removeOverlap(w.projected, w.overlap.First, w.overlap.First)
	dense.Forward(w.factor, k, w.mixed, n)
	dense.AddGram(w.projected, -1, w.mixed, w.mixed, k, n)
	w.outer = vec.Zeros(w.outer, k*k)
	dense.AddGram(w.outer, 1, w.amplitudes, w.amplitudes, len(w.amplitudes)/k, k)
	dense.Mirror(w.outer, k)
	w.listUnknowns()
	w.differentiate()

	size := len(w.unknowns)
	w.system.Reset(size)
	for i, a := range w.unknownOf {
		outer := w.outer[slopes[i].Atom*k:][:k]
		for j := i; j < n; j++ {
			b, h := w.unknownOf[j], real(w.projected[i*n+j]*outer[slopes[j].Atom])
			if a == b && i != j {
				h *= 2
			}
			w.system.Matrix[min(a, b)*size+max(a, b)] += h
		}
	}
	w.system.Scale(w.isFixed)
}

// isFixed reports whether an unknown is not free, or is pressed against a boundary.
func (w *fitter) isFixed(i int) bool {
	u := w.unknowns[i]
	var direction model.Point
	direction[u.param] = w.system.Descent[i]
	return !(w.lines[u.line].Free &^ w.Blocked(w.lines[u.line].At, direction)).Has(u.param)
}

// differentiate sets the descent direction from the moments.
func (w *fitter) differentiate() {
	k, n := len(w.layout.Atoms), len(w.layout.Slopes)
	w.system.Descent = vec.Zeros(w.system.Descent, len(w.unknowns))
	for j, s := range w.layout.Slopes {
		for l := range len(w.amplitudes) / k {
			w.system.Descent[w.unknownOf[j]] += vec.Inner(w.amplitudes[l*k+s.Atom], w.moments.First[l*n+j])
		}
	}
}

// propose sets the trial lines by a damped step from those last linearised. It returns the fall that the step promises
// and its longest part in bins, or false if there is no such step. No line may land on an edge.
func (w *fitter) propose(lines []model.Line, damping float64) (promise, longest float64, ok bool) {
	w.steps, ok = vec.Zeros(w.steps, len(lines)), true
	w.parts(func(part *fitter, members []int) {
		step, fall := part.system.Step(damping)
		promise, ok = promise+fall, ok && step != nil
		for i, change := range step {
			line, param := members[part.unknowns[i].line], part.unknowns[i].param
			unit := w.Aperture[param] / w.Width(lines[line].At)
			reach := tuning.Reach / unit
			w.steps[line][param], longest = max(-reach, min(reach, change)), max(longest, math.Abs(change)*unit)
		}
	})
	w.trial = append(w.trial[:0], lines...)
	for i, line := range lines {
		if w.trial[i].At = w.Move(line.At, w.steps[i]); line.Free == 0 || w.Atoms(w.trial[i]) != w.Atoms(line) {
			w.trial[i] = line
		}
	}
	return promise, longest, ok
}

// finish copies out the linearised state.
func (w *fitter) finish(lines []model.Line) *Fit {
	f := w.newFit(lines, w.toLines(w.layout, lines, w.amplitudes), w.residual)
	if f.Residual = nil; w.data == &w.Detrended[0] {
		f.Residual = slices.Clone(w.residual)
	}
	if f.SplitGains = make([]float64, len(lines)); w.Optional != 0 {
		f.Gains = make([]model.Point, len(lines))
	}
	w.parts(func(part *fitter, members []int) {
		part.splitGains(f, members)
		part.checkResolved(f, members)
		if w.Optional != 0 {
			part.paramGains(f, members)
		}
	})
	w.finished = f
	return f
}
