package estimate

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/noise"
	"github.com/gridless-dsp/gridless/internal/estimate/search"
	"github.com/gridless-dsp/gridless/internal/estimate/trend"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/damped"
	"github.com/gridless-dsp/gridless/internal/model/whitened"
)

// Searcher is a line search. The name leaves Search free for the method.
type Searcher = search.Search

// Hypothesis is a noise process and a trend, and the search for lines under them. The search's data is whitened.
type Hypothesis struct {
	*Searcher
	Process noise.Process
	// Degree is that of a polynomial that the data asked for. It has no constant term.
	Degree int

	problem *Problem
	// started is the number of lines that the process was fitted beside.
	started     int
	polynomials trend.Polynomials
	// whitener is nil where the noise is white and of one level.
	whitener *noise.Whitener
	// dictionary has the atoms scaled as the white part of the noise asks, by scales unless that is nil.
	dictionary model.Dictionary
	scales     []float64
}

func (p *Problem) newHypothesis(process noise.Process, degree int) *Hypothesis {
	h := &Hypothesis{Process: process, Degree: degree, problem: p, dictionary: p.Dictionary}
	if terms := max(p.TrendTerms, degree+1); terms > 1 || p.TrendTerms > 0 {
		h.polynomials = trend.NewPolynomials(p.times(), terms)
	}
	samples, atoms := h.samples(p.Values), p.shaped(p.Model, nil)
	if process.Params() > 0 || p.Errors != nil {
		p.times()
		h.whitener = new(noise.Whitener)
		h.whitener.Reset(process, p.sampling)
		h.scaleDictionary()
		switch {
		case process.Walks != nil:
			atoms = whitened.New(p.shaped(p.Model, nil).(model.Series), h.whitener)
		case p.Model == p.Dictionary:
			atoms = p.shaped(h.dictionary, h.scales)
		default:
			atoms = p.shaped(p.Model.(model.Scalable).Scaled(h.scales), h.scales)
		}
		samples.Filtered = process.Walks != nil
		samples.Values, samples.Trend = h.whiten(samples.Values), h.whiten(samples.Trend)
	}
	test := p.Test
	test.NoiseParams = 2 * len(process.Walks)
	if p.Band != nil {
		test.Lines = 0 // the lines outside the band come first
	} else if test.Lines > 0 && p.hasOffset {
		test.Lines++
	}
	h.Searcher = search.New(p.newData(samples, atoms), test)
	h.Failures = &p.Memory.failures
	if p.Watch != nil {
		h.Watch = h.Show
	}
	return h
}

// shaped returns the problem's model, perhaps scaled, with any decay and drift.
func (p *Problem) shaped(m model.Model, scales []float64) model.Model {
	if p.Forced|p.Optional == 0 {
		return m
	}
	return damped.New(m.(model.Series), p.Model.(model.Series), scales, p.Forced, p.Optional)
}

// samples describes some values, with the hypothesis's trend.
func (h *Hypothesis) samples(values []complex128) fit.Samples {
	p, first := h.problem, 1
	if p.TrendTerms > 0 {
		first = 0
	}
	return fit.Samples{
		Values: values, Snapshots: p.independent, White: p.Colour == White, Meter: &p.Memory.meter,
		Trend: slices.Concat(h.polynomials.Columns(first), p.offsets.Columns()), Level: p.TrendTerms > 0,
	}
}

func (p *Problem) newData(s fit.Samples, atoms model.Model) *fit.Data {
	if s.Model = atoms; p.Real {
		s.Model = model.NewReal(atoms.(model.Series))
	}
	d := fit.NewData(s)
	d.SetQuantum(p.Quantum * math.Sqrt(float64(p.Snapshots)/float64(p.independent)))
	return d
}

// scaleDictionary divides each row by the deviation of its white noise, with a mean square of 1.
func (h *Hypothesis) scaleDictionary() {
	variances := h.Process.White(h.problem.sampling)
	if variances == nil {
		return
	}
	h.scales = make([]float64, len(variances))
	for i, v := range variances {
		h.scales[i] = 1 / math.Sqrt(v)
	}
	vec.Scale(h.scales, math.Sqrt(float64(len(h.scales))/vec.DotReal(h.scales, h.scales)))
	h.dictionary = h.problem.Dictionary.(model.Scalable).Scaled(h.scales)
}

// rescale multiplies each row of x by a power of its scale.
func (h *Hypothesis) rescale(x []complex128, power float64) []complex128 {
	for at := 0; at < len(x) && h.scales != nil; at++ {
		x[at] = vec.Times(math.Pow(h.scales[at%len(h.scales)], power), x[at])
	}
	return x
}

// whiten returns a whitened copy of x.
func (h *Hypothesis) whiten(x []complex128) []complex128 {
	if x = slices.Clone(x); h.Process.Walks == nil {
		return h.rescale(x, 1)
	}
	h.whitener.Apply(x)
	return x
}

// Residual returns what a fit leaves of the samples as they were given. It must not be changed.
func (h *Hypothesis) Residual(f *fit.Fit) []complex128 {
	if h.whitener == nil {
		return f.Residual
	}
	residual := slices.Clone(f.Residual)
	if h.Process.Walks == nil {
		return h.rescale(residual, -1)
	}
	h.whitener.Invert(residual)
	return residual
}

// Unwhitening returns the norm of a fit's Residual over that of its whitened one.
func (h *Hypothesis) Unwhitening(f *fit.Fit) float64 {
	if h.whitener == nil || f.Energy == 0 {
		return 1
	}
	return math.Sqrt(vec.Energy(h.Residual(f)) / f.Energy)
}

// Coloured reports whether the noise under a fit is.
func (h *Hypothesis) Coloured(f *fit.Fit) bool {
	return !f.Exact && (h.Process.Walks != nil || h.FloorOf(f).Coloured())
}

// Trend returns a fit's trend as a function of a column of the data, a time, and a group or −1 for the mean of all.
func (h *Hypothesis) Trend(f *fit.Fit) func(column int, t float64, group int) complex128 {
	all, offsets := h.Coefficients(f.Trend), h.problem.offsets
	if len(all) == 0 {
		return nil
	}
	_, middle := h.problem.Model.(model.Series).Times()
	return func(column int, t float64, group int) complex128 {
		c := all[column*h.TrendTerms:][:h.TrendTerms]
		polynomial, levels := c[:len(c)-offsets.Len()], c[len(c)-offsets.Len():]
		if group < 0 {
			return h.polynomials.At(t-middle, polynomial)
		}
		return h.polynomials.At(t-middle, polynomial) + offsets.At(group, levels)
	}
}

// Sampling describes other samples of the same record, for use with the hypothesis's Process.
func (h *Hypothesis) Sampling(times, errors []float64, groups []int) noise.Sampling {
	p, s := h.problem, noise.Sampling{Times: times, GroupCount: h.problem.sampling.GroupCount}
	if errors != nil {
		s.Variances = Variances(errors, median(p.Errors))
	}
	if groups != nil {
		s.Groups = p.noiseGroups(groups)
	}
	return s
}
