package covariance

import (
	"math"
	"slices"
	"sync"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/array"
)

// residual is what a hypothesis leaves unexplained, from which the gains of its moves are guessed. It is valid until
// the fitter evaluates another.
type residual struct {
	*fitter
	h *hypothesis
	// dual has R⁻¹ times each column of a root of R̂, less what errors of gain explain. echoes has the whitened part of
	// each of the model's signals that lies outside its waves.
	dual, echoes []complex128
	// snapshots is the number that would scatter as much as the data does about the model.
	snapshots   float64
	along, rest []complex128
	// widest returns the source that promises most by a width, and that gain.
	widest func() (int, float64)
}

// residualOf returns that of the hypothesis that was linearised last.
func (f *fitter) residualOf(h *hypothesis) *residual {
	m, rank := f.Samples, len(f.model.energies)
	r := &residual{
		fitter: f, h: h, dual: slices.Clone(f.outside), along: make([]complex128, rank), rest: make([]complex128, m),
		snapshots: 1 / (1/float64(f.Snapshots) + h.allows.diffuse),
	}
	r.widest = sync.OnceValues(func() (int, float64) { return r.likeliest(r.widthGain) })
	errors := h.allows
	errors.diffuse = 0
	_, columns := f.tabulate(h.noise, errors)
	for i, x := range f.data.energies {
		column, discount := r.dual[i*m:][:m], 1+f.excess(&errors, &columns[min(i, rank)], &columns[rank])
		vec.Scale(vec.Floats(column), math.Sqrt(x/discount)/h.noise)
		for j := range rank {
			r.along[j] = vec.Times(math.Sqrt(x)/columns[j].value, f.overlaps[i*rank+j])
		}
		vec.AddRows(column, r.along, f.model.vectors, m)
	}
	f.blocks(func(_, k, from, to int) {
		if k == rank {
			r.echoes = append(r.echoes, f.gradient[from:to]...)
		}
	})
	return r
}

// powerIn returns Σ|cᴴv|² over some columns c.
func powerIn(columns, v []complex128) float64 {
	products := make([]complex128, len(columns)/len(v))
	vec.Dots(products, v, columns, len(v))
	return vec.Energy(products)
}

// ratio returns the data's power along a wave over the model's, once both are whitened, and aᴴR⁻¹a.
func (r *residual) ratio(wave []complex128) (ratio, whitened float64) {
	copy(r.rest, wave)
	r.model.split(r.along, r.rest)
	whitened = vec.Energy(r.rest) / r.h.noise
	for j, c := range r.along {
		whitened += vec.Abs2(c) / (r.model.energies[j] + r.h.noise)
	}
	return powerIn(r.dual, wave) / whitened, whitened
}

// gain returns what an independent source with some wave would gain, and its power.
func (r *residual) gain(wave []complex128) (gain, power float64) {
	const least = 1.001
	ratio, whitened := r.ratio(wave)
	ratio = max(least, ratio)
	return r.gainOf(ratio), (ratio - 1) / whitened
}

// gainOf returns that of a model which matches the data in one more dimension, given their ratio there.
func (r *residual) gainOf(ratio float64) float64 { return r.snapshots * (ratio - 1 - math.Log(ratio)) }

// echoGain returns what a source with some wave would gain if it repeated the model's signals.
func (r *residual) echoGain(wave []complex128) float64 {
	copy(r.rest, wave)
	r.model.split(r.along, r.rest)
	return powerIn(r.echoes, r.rest) / (2 * max(vec.Energy(r.rest), tuning.LeastPivot*vec.Energy(wave)))
}

// seemsCorrelated reports whether free correlations among the signals promise to pay, in the hypothesis that was
// linearised last.
func (f *fitter) seemsCorrelated(h *hypothesis) bool {
	var gain float64
	f.blocks(func(_, k, from, _ int) {
		if k < min(len(f.model.energies), h.independent()) {
			gain += vec.Abs2(f.gradient[from]) / 2
		}
	})
	k := len(h.sources) - h.count(source.wide)
	return f.Snapshots > 1 && k > max(1, h.correlated()) && gain > tuning.Lenient*f.prices.OptionPrice(k*(k-1))
}

// levels returns a guess at each sensor's noise, and what those would gain.
func (r *residual) levels() (levels []float64, gain float64) {
	unit := make([]complex128, r.Samples)
	for m := range unit {
		unit[m] = 1
		ratio, _ := r.ratio(unit)
		unit[m] = 0
		levels = append(levels, max(r.leastNoise, r.h.noise*ratio))
		gain += float64(r.Snapshots) * (ratio - 1 - math.Log(ratio))
	}
	return levels, gain
}

// likeliest returns the source that promises the most, and that gain.
func (r *residual) likeliest(promise func(k int) float64) (best int, most float64) {
	for k := range r.h.sources {
		if gain := promise(k); gain > most {
			best, most = k, gain
		}
	}
	return best, most
}

// narrowed returns the point at the middle of a source that may be wide.
func narrowed(at model.Point) model.Point {
	at[array.Spread], at[array.Rise] = 0, 0
	return at
}

// wave returns that from the middle of a source.
func (f *fitter) wave(at model.Point) []complex128 {
	return f.Waves.AppendRays(nil, narrowed(at), model.Point{})
}

// widthGain is that of an independent signal along a source's slope, which is what a width or a close neighbour adds.
func (r *residual) widthGain(k int) (most float64) {
	for p := range r.Dims {
		gain, _ := r.gain(r.waveSlope(narrowed(r.h.sources[k].at), p))
		most = max(most, gain)
	}
	return most
}

// optionGain is that of a curvature or a falloff, for a source that has neither. This is Rao's score test.
func (r *residual) optionGain(k, coordinate int) float64 {
	if r.h.sources[k].uneven() {
		return 0
	}
	slope := make([]complex128, len(r.gradient))
	r.addMove(slope, r.h.sources[k], r.own(k), coordinate)
	vec.Mul(slope, slope, r.roots)
	descent := max(0, -real(vec.Dot(slope, r.gradient)))
	return descent * descent / (2 * vec.Energy(slope))
}

// peaks returns at most so many of the highest peaks of some columns' beam, among those above a height.
func (f *fitter) peaks(columns []complex128, most int, least float64) []model.Peak {
	scanner := f.Scanner(&fit.Fit{Residual: columns})
	peaks := scanner.Peaks(nil, least)
	slices.SortFunc(peaks, model.ByHeight)
	peaks = peaks[:min(most, len(peaks))]
	scanner.Polish(peaks)
	slices.SortFunc(peaks, model.ByHeight)
	return peaks
}

// newcomers returns the independent source that would gain most, if that is more than the least, and then any others
// that are apart from it and nearly as strong.
func (r *residual) newcomers(least float64) (found []source) {
	// The beam of the dual columns has a dip at each of the model's sources, which these further columns fill.
	m, columns := r.Samples, slices.Concat(r.dual, r.model.vectors)
	precision := float64(m-len(r.along)) / r.h.noise
	for j, signal := range r.model.energies {
		precision += 1 / (signal + r.h.noise)
		vec.Scale(vec.Floats(columns[len(r.dual)+j*m:][:m]), math.Sqrt(1/r.h.noise-1/(signal+r.h.noise)))
	}
	// A source that gains the least raises the beam by this much, if it is as far from the others as most places are.
	rise := math.Sqrt(2*least/r.snapshots) * precision / float64(m)
	peaks := r.peaks(columns, tuning.Choices+len(r.h.sources)/2, math.Ceil(min(1, least))/r.h.noise+tuning.Lenient*rise)
	gains, powers := make([]float64, len(peaks)), make([]float64, len(peaks))
	for i, p := range peaks {
		gains[i], powers[i] = r.gain(r.wave(p.At))
	}
	for _, i := range fit.Ranked(len(peaks), func(i int) float64 { return gains[i] }) {
		beside := func(s source) bool { return r.Apart(s.at, peaks[i].At) < tuning.CloseBy }
		if gains[i] > least && (found == nil || powers[i] > found[0].power/2 && !slices.ContainsFunc(found, beside)) {
			found = append(found, source{at: peaks[i].At, power: powers[i]})
		}
	}
	return found
}

// echo returns the source that would gain most by repeating the model's signals, if that is more than the least.
func (r *residual) echo(least float64) (best source, ok bool) {
	if r.Snapshots == 1 || vec.Energy(r.echoes)/2 <= least {
		return best, false
	}
	for _, p := range r.peaks(r.echoes, tuning.Choices, least) {
		if gain := r.echoGain(r.wave(p.At)); gain > least {
			best, least, ok = source{at: p.At, power: r.h.noise}, gain, true
		}
	}
	return best, ok
}

// focused returns a near source that would gain far more than a distant one, if there is one. It focuses the strongest
// of the dual columns at each of some distances, as if the source were at broadside, and scans that for plane waves.
func (r *residual) focused(distant source) (best source, ok bool) {
	m, waves := r.Samples, r.Waves
	column := slices.MaxFunc(slices.Collect(slices.Chunk(r.dual, m)), func(a, b []complex128) int {
		return int(math.Copysign(1, vec.Energy(a)-vec.Energy(b)))
	})
	planes := math.Ceil(2 * waves.Most[array.Curvature] / waves.Bin[array.Curvature])
	if r.buried() || powerIn(column, r.wave(distant.at)) > float64(m)*vec.Energy(column)/2 {
		return best, false
	}
	most, _ := r.gain(r.wave(distant.at))
	for plane := 1.0; plane <= planes && !r.Exhausted(); plane++ {
		curvature := waves.Most[array.Curvature] * plane / planes
		focus := r.wave(model.Point{array.Curvature: curvature})
		vec.Conjugate(focus)
		vec.Mul(focus, focus, column)
		for _, p := range r.peaks(focus, 1, 0) {
			// Seen from one side the array is foreshortened, so the same focus is that of a nearer source.
			p.At[array.Curvature] = min(waves.Most[array.Curvature], curvature/max(waves.Foreshortening(p.At), 0.01))
			p.At[array.Falloff] = p.At[array.Curvature] / 2
			if gain, power := r.gain(r.wave(p.At)); gain > most {
				best, most, ok = source{at: p.At, power: power}, gain, true
			}
		}
	}
	return best, ok
}
