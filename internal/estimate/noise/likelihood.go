package noise

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/newton"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// Likelihood fits a Process to a residual by maximum likelihood. With the innovations scaled by their variances'
// geometric mean, that is nonlinear least squares (C. Ansley, Biometrika 66(1), 1979).
type Likelihood struct {
	Sampling
	// Residual is a snapshot at a time, and Copies the number of real series that it stands for.
	Residual []complex128
	Copies   int
	// Offset says that each snapshot has an unknown level, which a slow walk would otherwise be asked to explain.
	Offset bool
	// Line says that the walks are a wide line that was moved to 0. Its flanks may be steeper than a background's, and
	// it is at least about two bins wide, since a narrower one would stand in for a tone.
	Line bool
	// Charge, if set, is told of the work of each pass, and returns the share of the budget that is spent.
	Charge func(work float64) float64

	spent  float64
	system newton.System
	// innovations has the scaled innovations under each of the processes that were last filtered.
	innovations [][]complex128
	states      []vec.FilterState
}

// values returns the number of real numbers in the residual.
func (l *Likelihood) values() float64 { return float64(l.Copies * len(l.Times)) }

// packed reports whether the residual is one real series, which leaves its imaginary part free for the offset's column.
func (l *Likelihood) packed() bool {
	return l.Offset && l.Copies == 1 && len(l.Residual) == len(l.Times)
}

// filter sets the innovations, from the given number on, under as many processes as run side by side.
func (l *Likelihood) filter(from int, processes []Process) {
	m := len(l.Times)
	for len(l.innovations) < from+len(processes) {
		l.innovations = append(l.innovations, nil)
	}
	all := l.innovations[from:][:len(processes)]
	all[0] = l.withConstant(all[0][:0])
	for lane := range all[1:] {
		all[1+lane] = append(all[1+lane][:0], all[0]...)
	}
	l.states = vec.Zeros(l.states, len(all[0])/m)
	b := banks.Get().(*bank)
	defer banks.Put(b)
	b.sweep(processes, l.Sampling, func(first int) {
		var sequences [lanes][]complex128
		for column := range l.states {
			for lane, x := range all {
				sequences[lane] = x[column*m+first:]
			}
			b.Innovate(&l.states[column], sequences[:len(all)]...)
		}
	})
	for lane, x := range all {
		all[lane] = l.withoutOffset(x, math.Exp(b.logDet[lane]/float64(2*m)))
	}
	if l.Charge != nil { // about the nanoseconds that it took
		l.spent = l.Charge(float64(b.runs*(10+b.States*b.States) + len(l.states)*m*(4+b.States+len(all))))
	}
}

// withConstant appends the residual, with a constant column if it has an offset.
func (l *Likelihood) withConstant(dst []complex128) []complex128 {
	dst = append(dst, l.Residual...)
	if l.packed() {
		cmplxs.AddConst(1i, dst)
	} else if l.Offset {
		dst = append(dst, slices.Repeat([]complex128{1}, len(l.Times))...)
	}
	return dst
}

// withoutOffset undoes withConstant for filtered columns, from which it takes their best multiple of the constant's.
// It multiplies them by a scale.
func (l *Likelihood) withoutOffset(x []complex128, scale float64) []complex128 {
	if l.packed() {
		var sums [1]vec.Products
		vec.PowerSums(sums[:], x, x, nil)
		vec.RealPart(x, x, complex(scale, scale*sums[0][2]/sums[0][1]))
		return x
	}
	x, constant := x[:len(l.Residual)], x[len(l.Residual):]
	for at := 0; at < len(x) && l.Offset; at += len(constant) {
		column := x[at:][:len(constant)]
		level := vec.Times(-1/vec.Energy(constant), vec.Dot(constant, column))
		vec.AddRows(column, []complex128{level}, constant, 0)
	}
	vec.Scale(vec.Floats(x), scale)
	return x
}

// deviance returns that of some innovations.
func (l *Likelihood) deviance(innovations []complex128) float64 {
	return l.values() * math.Log(vec.Energy(innovations))
}

// Deviance returns −2 ln L under a process, less a constant.
func (l *Likelihood) Deviance(p Process) float64 {
	l.filter(0, []Process{p})
	return l.deviance(l.innovations[0])
}

// Price returns what a process's parameters add to its deviance when processes are compared. Each walk after the first
// pays Akaike's price: once the noise is known to be coloured, a walk too many costs a little sensitivity, and one too
// few makes false lines.
func Price(p Process, values float64) float64 {
	price := float64(len(p.Extra)) * math.Log(values)
	if len(p.Walks) > 0 {
		price += tuning.WalkPrice + float64(4*(len(p.Walks)-1))
	}
	return price
}

// scales returns the logs of the mean step between samples and of their span.
func (l *Likelihood) scales() (step, span float64) {
	span = math.Log(l.Times[len(l.Times)-1] - l.Times[0])
	return span - math.Log(float64(len(l.Times)-1)), span
}

// clamp keeps a process where double precision and the samples can tell its parameters apart.
func (l *Likelihood) clamp(p Process) {
	const levels = 23 // ten decades
	step, span := l.scales()
	for g, extra := range p.Extra {
		p.Extra[g] = max(-levels/2, min(levels, extra))
	}
	for j, w := range p.Walks {
		p.Walks[j].Level, p.Walks[j].Time = max(-levels, min(levels, w.Level)),
			max(step-3, min(l.longest(span), w.Time))
	}
}

// longest returns the log of the longest time constant, given that of the samples' span.
func (l *Likelihood) longest(span float64) float64 {
	if l.Line {
		return span - 2
	}
	return span + 2
}

// Fit returns the best process near p, and its deviance.
func (l *Likelihood) Fit(ctx context.Context, p Process) (Process, float64) {
	const maxSteps, reach = 25, 2.5
	// The first neighbours of a trial are filtered beside it, at no cost, in case it is accepted.
	nearby := neighbours(p)
	l.filter(0, nearby[:min(lanes, len(nearby))])
	energy, gain := vec.Energy(l.innovations[0]), math.Inf(1)
	damping := newton.Damping{Value: 1e-3, Least: 1e-6, Restart: 1e-3, Most: 1e3}
	try := func(step []float64, promise float64) newton.Verdict {
		if promise*l.values() < tuning.NoiseGain*energy {
			return newton.Converged
		}
		next := p.clone()
		for i, change := range step {
			*next.param(i) += max(-reach, min(reach, change))
		}
		l.clamp(next)
		nearby = neighbours(next)
		l.filter(0, nearby[:min(lanes, len(nearby))])
		lower := vec.Energy(l.innovations[0])
		if !(lower < energy) {
			return newton.Rejected
		}
		p, gain, energy = next, l.values()*math.Log(energy/lower), lower
		return newton.Accepted
	}
	for step := 0; step < maxSteps && p.Params() > 0 && gain > tuning.NoiseGain && ctx.Err() == nil; step++ {
		if l.costly() && float64(step) > tuning.LastRound-2*l.spent {
			break
		}
		if l.linearise(nearby); !l.system.Descend(&damping, try) {
			break
		}
	}
	return p, l.values() * math.Log(energy)
}

// difference is the step in a parameter by which its derivative is taken.
const difference = 1e-3

// neighbours returns a process, and then the same with each parameter in turn a difference higher.
func neighbours(p Process) []Process {
	all := []Process{p}
	for i := range p.Params() {
		moved := p.clone()
		*moved.param(i) += difference
		all = append(all, moved)
	}
	return all
}

// linearise sets the Gauss-Newton system by forward differences, given a process's neighbours, of which the first few
// have been filtered. A parameter that is pressed against a bound stays.
func (l *Likelihood) linearise(nearby []Process) {
	const h = difference
	for from := lanes; from < len(nearby); from += lanes {
		l.filter(from, nearby[from:min(from+lanes, len(nearby))])
	}
	p, n, base := nearby[0], len(nearby)-1, l.innovations[0]
	column := func(i int) []float64 { return vec.Floats(l.innovations[1+i]) }
	// A weak prior on each step keeps a parameter that barely matters from being thrown far.
	prior := 0.02 * vec.Energy(base) / l.values()
	l.system.Reset(n)
	l.system.Descent = vec.Resize(l.system.Descent, n)
	for i := range n {
		vec.AddRows(l.innovations[1+i], []complex128{-1}, base, 0)
		l.system.Descent[i] = -vec.DotReal(column(i), vec.Floats(base)) / h
		for j := range i + 1 {
			l.system.Matrix[j*n+i] = vec.DotReal(column(j), column(i)) / (h * h)
		}
		l.system.Matrix[i*n+i] += prior
	}
	l.system.Scale(func(i int) bool {
		moved := p.clone()
		*moved.param(i) += math.Copysign(h, l.system.Descent[i])
		l.clamp(moved)
		return *moved.param(i) == *p.param(i)
	})
}

// AddWalks fits p, and adds walks to it for as long as each pays its Price. It adds one at least if there is none.
func (l *Likelihood) AddWalks(ctx context.Context, p Process) (Process, float64) {
	if head := l.head(); head != nil && p.Walks == nil {
		p, _ = head.AddWalks(ctx, p)
	}
	p, deviance := l.Fit(ctx, p)
	for len(p.Walks) < tuning.MaxWalks && ctx.Err() == nil && (p.Walks == nil || !l.costly()) {
		var best Process
		lowest := math.Inf(1)
		for order := 1; order <= maxStates-p.states() && (order <= 2 || l.Line); order *= 2 {
			start, near := l.withWalk(p, order)
			if len(p.Walks) > 0 && near > deviance+tuning.NoiseGain {
				continue
			}
			if next, d := l.Fit(ctx, start); d < lowest {
				best, lowest = next, d
			}
		}
		if !(lowest < math.Inf(1)) ||
			len(p.Walks) > 0 && lowest+Price(best, l.values()) >= deviance+Price(p, l.values()) {
			break
		}
		p, deviance = best, lowest
	}
	return p, deviance
}

// costly reports whether the budget is far exceeded, and the record so long that its head has already set the noise.
func (l *Likelihood) costly() bool { return l.spent > 2 && len(l.Times) >= 3*tuning.HeadSamples }

// head returns the likelihood of the first samples, or nil unless they are a small part of all.
func (l *Likelihood) head() *Likelihood {
	const n = tuning.HeadSamples
	m := len(l.Times)
	if m < 3*n || l.Times[n-1] == l.Times[0] {
		return nil
	}
	head := &Likelihood{Sampling: l.Sampling, Copies: l.Copies, Offset: l.Offset, Line: l.Line, Charge: l.Charge}
	head.Times, head.Variances, head.Groups = l.Times[:n], l.Variances[:min(n, len(l.Variances))],
		l.Groups[:min(n, len(l.Groups))]
	for column := range slices.Chunk(l.Residual, m) {
		head.Residual = append(head.Residual, column[:n]...)
	}
	return head
}

// withWalk returns the best of a few ways to add a walk, each of which lifts the spectrum below its own corner.
func (l *Likelihood) withWalk(p Process, order int) (best Process, lowest float64) {
	step, span := l.scales()
	lifts := []float64{0.5, 8}
	if len(p.Walks) == 0 {
		lifts = []float64{2, 100, 1e4}
	}
	if len(p.Walks) == 0 && l.Line {
		lifts = []float64{4, 1e3, 1e6}
	}
	var starts []Process
	for time := step; time < min(span+1, l.longest(span)+1); time += max(1.6, (span-step)/5) {
		for _, lift := range lifts {
			next := p.clone()
			level := math.Log(lift*p.density(math.Exp(-time), math.Exp(step))/2) - time
			next.Walks = append(next.Walks, Walk{level, time, order})
			l.clamp(next)
			starts = append(starts, next)
		}
	}
	lowest = math.Inf(1)
	for some := range slices.Chunk(starts, lanes) {
		l.filter(0, some)
		for lane, start := range some {
			if d := l.deviance(l.innovations[lane]); d < lowest || best.Walks == nil {
				best, lowest = start, min(lowest, d)
			}
		}
	}
	return best, lowest
}
