package covariance

import (
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/newton"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/array"
)

// fit improves a hypothesis by Fisher's scoring, until a step gains less than the effort asks or its score is plainly
// going to stay above a bar. It returns nil if the hypothesis cannot be evaluated.
func (f *fitter) fit(ctx context.Context, h *hypothesis, effort tuning.Effort, bar float64) *hypothesis {
	if f.linearised != h && !f.evaluate(ctx, h) {
		return nil
	}
	damping, last := newton.Damping{Value: 1e-6, Least: 1e-9, Restart: 1e-2, Most: 1e4}, h
	hopeless := func(gain float64) bool { return h.score-float64(effort.Steps)/2*gain > bar }
	for step := 0; ; step++ {
		var retuned float64
		if f.linearised != h || h.rough() {
			retuned = f.linearise(h)
		}
		if h.score > last.score+tuning.Plain { // steps are judged by the last tolerance, which can mislead
			return last
		}
		if step == effort.Steps || step > 1 && hopeless(math.Abs(last.score-h.score)) || ctx.Err() != nil {
			return h
		}
		last = h
		moved := f.system.Descend(&damping, func(step []float64, promise float64) newton.Verdict {
			if gain := promise/2 + retuned; gain < effort.Gain || hopeless(gain) {
				return newton.Converged
			}
			next := f.stepped(h, step)
			if !f.evaluate(ctx, next) || next.cost > h.cost {
				return newton.Rejected
			}
			h = next
			return newton.Accepted
		})
		if !moved {
			return h
		}
	}
}

// revisit makes the fitter describe a hypothesis that it has fitted, and reports whether it could.
func (f *fitter) revisit(ctx context.Context, h *hypothesis) bool {
	if f.linearised != h && f.evaluate(ctx, h) {
		f.differentiate(h)
		f.setSystem(h)
	}
	return f.linearised == h
}

// linearise estimates the tolerance of a hypothesis that was just evaluated, and sets its score and its Newton system.
// It returns what the new tolerance gained.
func (f *fitter) linearise(h *hypothesis) (gain float64) {
	f.differentiate(h)
	gain = f.tune(h)
	f.setSystem(h)
	return gain
}

// differentiate sets the slopes, and their energies.
func (f *fitter) differentiate(h *hypothesis) {
	m, length, unit := f.Samples, f.slopeLength(), math.Sqrt(h.strongest())
	f.unknowns = f.unknownsOf(f.unknowns[:0], h)
	f.slopes, f.energies = vec.Zeros(f.slopes, len(f.unknowns)*length), f.energies[:0]
	for i, u := range f.unknowns {
		slope := f.slopes[i*length:][:length]
		switch u.kind {
		case place:
			f.addMove(slope, h.sources[u.owner], f.own(u.owner), u.index)
		case power:
			f.addTerms(slope, 0.5, f.own(u.owner), f.own(u.owner))
		case realMix:
			f.addTerms(slope, complex(unit, 0), f.own(u.owner), f.columns[u.index*m:])
		case imaginaryMix:
			f.addTerms(slope, complex(0, unit), f.own(u.owner), f.columns[u.index*m:])
		case level:
			column := f.columns[(h.signals+u.owner)*m:][:m]
			f.addTerms(slope, 0.5, column, column)
		}
		f.blocks(func(j, k, from, to int) {
			if u.kind == commonNoise && j == k {
				slope[from] = complex(h.noise, 0)
			}
			var energy float64
			for _, v := range slope[from:to] {
				energy += vec.Abs2(v)
			}
			f.energies = append(f.energies, energy)
		})
	}
}

// addMove adds to a slope that of a source along a coordinate, given the source's own columns.
func (f *fitter) addMove(slope []complex128, s source, own []complex128, coordinate int) {
	if s.mix == nil {
		f.addTerms(slope, complex(math.Sqrt(s.power), 0), f.waveSlope(s.at, coordinate), own)
		return
	}
	f.addTerms(slope, 1, f.waveSlope(s.at, coordinate), f.sharedWith(s))
}

// sharedWith returns the snapshots' covariance with the amplitude of a correlated source.
func (f *fitter) sharedWith(s source) []complex128 {
	shared, conjugate := make([]complex128, f.Samples), slices.Clone(s.mix)
	vec.Conjugate(conjugate)
	vec.AddRows(shared, conjugate, f.columns, f.Samples)
	return shared
}

// waveSlope returns the derivative of a source's rays along a coordinate, by a central difference. It is valid until
// the next call.
func (f *fitter) waveSlope(at model.Point, coordinate int) []complex128 {
	var step model.Point
	step[coordinate] = 1e-5
	above, below := f.shifted(at, step), f.shifted(at, step.Negated())
	distance := above[coordinate] - below[coordinate]
	if coordinate < f.Dims {
		distance = f.Step(at, above)[coordinate] - f.Step(at, below)[coordinate]
	}
	f.spare = f.Waves.AppendRays(f.Waves.AppendRays(f.spare[:0], above, at), below, at)
	slope := f.spare[:len(f.spare)/2]
	for i, v := range f.spare[len(slope):] {
		slope[i] = vec.Times(f.bin(coordinate)/distance, slope[i]-v)
	}
	return slope
}

// addTerms adds factor·l·rᴴ and its adjoint to a slope, for each column l of left and r of right. The model's
// eigenvectors must span the latter.
func (f *fitter) addTerms(slope []complex128, factor complex128, left, right []complex128) {
	m, r := f.Samples, len(f.model.energies)
	f.products = vec.Resize(f.products, 2*r+m)
	l, g, rest := f.products[:r], f.products[r:2*r], f.products[2*r:]
	for at := 0; at < len(left); at += m {
		for i := range rest {
			rest[i] = factor * left[at+i]
		}
		f.model.split(l, rest)
		vec.Dots(g, right[at:][:m], f.model.vectors, m)
		vec.Conjugate(f.products[:2*r])
		row := slope
		for j := range r {
			vec.AddRows(row[:r-j], []complex128{vec.Conj(g[j]), vec.Conj(l[j])}, f.products[j:], r)
			if row = row[r-j:]; r < m {
				vec.AddRows(row[:m], g[j:j+1], rest, 0)
				row = row[m:]
			}
		}
	}
	f.Charge(float64(len(left) * (4*r + 20)))
}

// setWeights sets the inverse of each block's variance, times the number of its copies in the whole matrix. It returns
// the sum of those of the dimensions outside the model's eigenvectors.
func (f *fitter) setWeights(noise float64, t tolerance) (outside float64) {
	_, columns := f.tabulate(noise, t)
	weight := func(j, k int) float64 {
		p, q := &columns[j], &columns[k]
		return float64(f.Snapshots) / (p.value * q.value * (1 + f.excess(&t, p, q)))
	}
	f.weights = f.weights[:0]
	f.blocks(func(j, k, _, _ int) { f.weights = append(f.weights, float64(min(k-j, 1)+1)*weight(j, k)) })
	r := len(f.model.energies)
	return float64(f.Samples-r) * weight(r, r)
}

// setSystem sets Fisher's matrix and the direction of descent. It leaves the slopes and the gradient whitened.
func (f *fitter) setSystem(h *hypothesis) {
	f.setGradient(h)
	n, length, block := len(f.unknowns), f.slopeLength(), 0
	outside := f.setWeights(h.noise, h.allows)
	f.roots = vec.Resize(f.roots, length)
	f.blocks(func(j, k, from, to int) {
		root := math.Sqrt(f.weights[block])
		for at := from; at < to; at++ {
			f.roots[at], f.gradient[at] = complex(root, 0), vec.Times(float64(min(k-j, 1)+1)/root, f.gradient[at])
		}
		block++
	})
	f.system.Reset(n)
	f.system.Descent = vec.Resize(f.system.Descent, n)
	slope := func(i int) []complex128 { return f.slopes[i*length:][:length] }
	for i, u := range f.unknowns {
		vec.Mul(slope(i), slope(i), f.roots)
		for j := range i + 1 {
			f.system.Matrix[j*n+i] = vec.DotReal(vec.Floats(slope(j)), vec.Floats(slope(i)))
		}
		f.system.Descent[i] = -vec.DotReal(vec.Floats(slope(i)), vec.Floats(f.gradient))
		if u.kind == commonNoise {
			const step = 1e-3 // a smaller one would let the cost's rounding error into the answer
			f.system.Matrix[i*n+i] += outside * h.noise * h.noise
			below, above := f.cost(h.noise*(1-step), h.allows), f.cost(h.noise*(1+step), h.allows)
			f.system.Descent[i] = (below - above) / (2 * step)
		}
	}
	f.system.Scale(func(i int) bool { return f.blocked(h, i) })
	f.Charge(float64(n * n * (length + n) / 8))
	f.linearised = h
}

// blocked reports whether a boundary stops an unknown from descending. A variance is at 0 once it has no effect.
func (f *fitter) blocked(h *hypothesis, i int) bool {
	u, direction := f.unknowns[i], f.system.Descent[i]
	if u.kind != place {
		return u.kind >= power && direction < 0 && f.system.Matrix[i*len(f.unknowns)+i] < tuning.Tight.Gain
	}
	at := h.sources[u.owner].at
	if u.index >= array.Curvature {
		least, most := f.Waves.Least[u.index], f.Waves.Limit(at, u.index)
		return direction > 0 && at[u.index] >= most || direction < 0 && at[u.index] <= least
	}
	var step model.Point
	step[u.index] = direction
	return f.Blocked(at, step).Has(u.index)
}
