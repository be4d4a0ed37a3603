package covariance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/array"
)

// source is a wave at the array. Its point has the optional coordinates of package array where they are not 0.
type source struct {
	at    model.Point
	power float64
	// mix is nil if the source is independent of all others. Otherwise it has its amplitude in each of the first few
	// shared signals.
	mix []complex128
	// leads says that no source before it has the last of those signals, whose phase is therefore taken as its own.
	leads bool
}

func (s source) wide() bool { return s.at[array.Spread] > 0 || s.at[array.Rise] > 0 }
func (s source) near() bool { return s.at[array.Curvature] > 0 }

// uneven reports whether a source may be stronger at the sensors on its own side.
func (s source) uneven() bool { return s.near() || s.at[array.Falloff] > 0 }

// has reports whether a source has one of the optional coordinates.
func (s source) has(coordinate int) bool {
	switch coordinate {
	case array.Falloff:
		return s.uneven()
	case array.Tails:
		return s.wide()
	}
	return coordinate >= array.Curvature && s.at[coordinate] > 0
}

// tolerance says how far the true covariance may lie from a model's.
type tolerance struct {
	// gains is the variance of a sensor's relative error, which turns the signal's eigenvectors. diffuse is the
	// relative variance of every entry, as from many faint sources or from noise that sensors share.
	gains, diffuse float64
	// noise, floor and ceiling are the hypothesis's noise, and its mean and greatest level at a sensor, as they were
	// when those were last estimated.
	noise, floor, ceiling float64
}

// hypothesis is a model of the covariance: R = BBᴴ + noise·I. B has a column for each shared signal, for each ray of
// an independent source, and for each sensor's own level of noise.
type hypothesis struct {
	sources []source
	// signals is the number that correlated sources share, or unmixed.
	signals int
	noise   float64
	// levels is nil, or has what each sensor adds to the noise.
	levels []float64
	allows tolerance
	// cost is the negative log-likelihood. score adds the prices, and is lower for a better hypothesis.
	cost, score float64
}

// unmixed stands for the number of signals where the sources are correlated in a way that is still to be estimated.
const unmixed = -1

// replacing returns a copy without some of the sources, and with others. It shares their mixes and the levels.
func (h *hypothesis) replacing(gone []int, with ...source) *hypothesis {
	next := *h
	next.sources = make([]source, 0, len(h.sources)+len(with))
	for k, s := range h.sources {
		if !slices.Contains(gone, k) {
			next.sources = append(next.sources, s)
		} else if s.mix != nil {
			next.signals = unmixed
		}
	}
	next.sources = append(next.sources, with...)
	return &next
}

// separated returns a copy in which all the sources are independent.
func (h *hypothesis) separated() *hypothesis {
	next := h.replacing(nil)
	next.signals = 0
	for k, s := range h.sources {
		next.sources[k] = source{at: s.at, power: s.power}
	}
	return next
}

// remixed returns a copy whose correlations are to be estimated afresh.
func (h *hypothesis) remixed() *hypothesis {
	next := *h
	next.signals = unmixed
	return &next
}

func (h *hypothesis) count(is func(source) bool) (n int) {
	for _, s := range h.sources {
		if is(s) {
			n++
		}
	}
	return n
}

func (h *hypothesis) correlated() int { return h.count(func(s source) bool { return s.mix != nil }) }

// rough reports whether the data departs from the sources' covariance by more than chance.
func (h *hypothesis) rough() bool { return h.allows.gains > 0 || h.allows.diffuse > 0 }

// points reports whether all the sources are plane waves.
func (h *hypothesis) points() bool { return h.count(source.wide)+h.count(source.uneven) == 0 }

// meanNoise returns the noise's variance, averaged over the sensors.
func (h *hypothesis) meanNoise() float64 {
	mean := h.noise
	for _, level := range h.levels {
		mean += level / float64(len(h.levels))
	}
	return mean
}

// tolerating returns the tolerance of some variances, at the hypothesis's present noise.
func (h *hypothesis) tolerating(gains, diffuse float64) tolerance {
	t := tolerance{gains, diffuse, h.noise, h.meanNoise(), h.noise}
	if h.levels != nil {
		t.ceiling += slices.Max(h.levels)
	}
	return t
}

// with returns a copy that has another tolerance.
func (h *hypothesis) with(t tolerance) *hypothesis {
	next := *h
	next.allows = t
	return &next
}

// independent returns the number of signals, counting a wide source's as one.
func (h *hypothesis) independent() int { return len(h.sources) - h.correlated() + h.signals }

func (h *hypothesis) strongest() (power float64) {
	for _, s := range h.sources {
		power = max(power, s.power)
	}
	return power
}

// kind is what an unknown changes.
type kind int

// A step in a place is in Fourier bins, one in a mix is relative to the strongest source's amplitude, and the others
// are relative to what they change.
const (
	place kind = iota
	realMix
	imaginaryMix
	power
	level
	commonNoise
)

// unknown is a real parameter. Its owner is a source or a sensor, and its index a coordinate or a shared signal.
type unknown struct {
	kind         kind
	owner, index int
}

// unknownsOf appends those of a hypothesis. The noise's, if it is unknown, comes last.
func (f *fitter) unknownsOf(dst []unknown, h *hypothesis) []unknown {
	for k, s := range h.sources {
		for p := range s.at {
			if p < f.Dims || s.has(p) {
				dst = append(dst, unknown{place, k, p})
			}
		}
		if s.mix == nil {
			dst = append(dst, unknown{power, k, 0})
		}
		for j := range s.mix {
			dst = append(dst, unknown{realMix, k, j})
			if !s.leads || j < len(s.mix)-1 {
				dst = append(dst, unknown{imaginaryMix, k, j})
			}
		}
	}
	for m := range h.levels {
		dst = append(dst, unknown{level, m, 0})
	}
	if h.levels == nil && f.Test.NoiseStd == 0 {
		dst = append(dst, unknown{kind: commonNoise})
	}
	return dst
}

// bin returns the change in a coordinate that the sensors just resolve.
func (f *fitter) bin(coordinate int) float64 {
	if coordinate < f.Dims {
		return 1 / f.Aperture[coordinate]
	}
	return f.Waves.Bin[coordinate]
}

// shifted returns a point after a step in bins, within its bounds. A width only shrinks by steps, since at 0 it has no
// slope to come back by.
func (f *fitter) shifted(at, step model.Point) model.Point {
	var turn model.Point
	for p := range f.Dims {
		turn[p] = step[p] * f.bin(p)
	}
	to := f.Move(at, turn)
	for p := array.Curvature; p < len(at); p++ {
		to[p] = max(f.Waves.Least[p], min(f.Waves.Limit(to, p), at[p]+step[p]*f.bin(p)))
		if p == array.Spread || p == array.Rise {
			to[p] = max(to[p], at[p]/2)
		}
	}
	return to
}

// stepped returns a hypothesis after a step in its unknowns.
func (f *fitter) stepped(h *hypothesis, step []float64) *hypothesis {
	const reach, leastShare = 0.5, 0.05 // half a beam, and what a variance may shrink to at once
	next, shifts, unit := h.replacing(nil), make([]model.Point, len(h.sources)), math.Sqrt(h.strongest())
	next.levels = slices.Clone(h.levels)
	for k, s := range h.sources {
		next.sources[k].mix = slices.Clone(s.mix)
	}
	for i, u := range f.unknowns {
		switch factor := max(leastShare, 1+step[i]); u.kind {
		case place:
			shifts[u.owner][u.index] = max(-reach, min(reach, step[i]))
		case power:
			next.sources[u.owner].power *= factor
		case realMix:
			next.sources[u.owner].mix[u.index] += complex(unit*step[i], 0)
		case imaginaryMix:
			next.sources[u.owner].mix[u.index] += complex(0, unit*step[i])
		case level:
			next.levels[u.owner] *= factor
		case commonNoise:
			next.noise = max(f.leastNoise, h.noise*factor)
		}
	}
	if h.levels != nil { // the noise is only a base for the levels, which must keep room to fall
		shift := (h.noise - slices.Min(next.levels)) / 2
		floats.AddConst(shift, next.levels)
		next.noise, next.allows.noise = h.noise-shift, h.allows.noise-shift
	}
	for k, s := range next.sources {
		next.sources[k].at = f.shifted(s.at, shifts[k])
		if s.mix != nil {
			next.sources[k].power = vec.Energy(s.mix)
		}
	}
	return next
}
