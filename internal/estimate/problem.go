// Package estimate fits lines together with their noise and trend. It compares a few hypotheses about those, each
// with a line search of its own, by penalised likelihood. The packages below it hold the parts.
package estimate

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/detect"
	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/noise"
	"github.com/gridless-dsp/gridless/internal/estimate/search"
	"github.com/gridless-dsp/gridless/internal/estimate/trend"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Colour says what is assumed of the noise's spectrum.
type Colour int

// With AnyColour, the data decides. With Shifted it decides only the floor: frequency 0 is no special place in a
// band that was moved there, so there are no random walks and no trend.
const (
	AnyColour Colour = iota
	White
	Coloured
	Shifted
)

// Problem is some samples, and what is known of them. All but the first group of fields need a model.Series.
type Problem struct {
	// Model has complex atoms, whether or not the values are Real. Dictionary has their mirror images too.
	Model, Dictionary model.Dictionary
	Real              bool
	// Values is a snapshot at a time. Snapshots is their true number, of which Values may hold a reduction.
	Values    []complex128
	Snapshots int
	Test      detect.Test
	// Quantum is the step to which the values were rounded, or 0.
	Quantum float64
	// Textbook leaves out all that is not asked for: the offset, extra noise, random walks and a trend.
	Textbook bool

	Colour Colour
	// Forced holds the parameters that every line has beyond its frequency, and Optional those that a test decides.
	Forced, Optional model.Params
	// TrendTerms is the number of terms of a polynomial that is fitted with the lines, or 0 to have the data decide.
	TrendTerms int
	// Known lists frequencies that are fitted as they are.
	Known []float64
	// Band, if set, says which lines are listed and counted.
	Band func(frequency float64) bool
	// Errors, if set, has each sample's deviation, in any unit. Groups, if set, has its group, from 0.
	Errors []float64
	Groups []int

	// Memory, if set, is shared with earlier problems of the same record.
	Memory *Memory
	// Watch, if set, is shown the fits from which the searches go on.
	Watch func(m model.Model, f *fit.Fit, listed []int)

	// independent is the number of channels that the tests count.
	independent int

	sampling noise.Sampling
	offsets  trend.Offsets
	held     []model.Line
	// hasOffset says that held begins with a line at 0 that was not asked for.
	hasOffset bool
}

// Memory is what the searches of one record share: their work so far, and the changes that failed.
type Memory struct {
	meter    fit.Meter
	failures search.Failures
}

// ErrKnown says that the known lines cannot be fitted.
var ErrKnown = errors.New("the known frequencies are too many, or too close to each other or to the trend, " +
	"for these samples to tell them apart")

func (p *Problem) prepare() {
	p.Memory, p.independent = cmp.Or(p.Memory, new(Memory)), p.Snapshots
	p.held, p.hasOffset = nil, p.Real && !p.Textbook && p.TrendTerms == 0 && !slices.Contains(p.Known, 0)
	if m := p.Model.Shape().Samples; (p.Test.Lines+1)*(2*p.Snapshots+1) >= m*p.Snapshots && p.Test.Lines > 0 {
		p.hasOffset = false // the count asked for leaves it no room
	}
	if p.hasOffset {
		p.held = append(p.held, model.Line{Held: true})
	}
	for _, f := range p.Known {
		p.held = append(p.held, model.Line{At: model.Point{f}, Held: true, Free: p.Forced & (1 << model.Decay)})
	}
	if p.Errors != nil {
		p.sampling.Variances = Variances(p.Errors, median(p.Errors))
	}
	if p.Groups != nil {
		p.sampling.GroupCount = slices.Max(p.Groups) + 1
		p.offsets, p.sampling.Groups = trend.NewOffsets(p.Groups, p.sampling.GroupCount), p.noiseGroups(p.Groups)
	}
}

// Variances returns the squares of some errors, in a unit.
func Variances(errors []float64, unit float64) []float64 {
	variances := make([]float64, len(errors))
	for i, e := range errors {
		variances[i] = (e / unit) * (e / unit)
	}
	return variances
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// noiseGroups returns the group whose extra noise each sample has. A small group takes that of the largest, since
// the lines could fit its few samples exactly.
func (p *Problem) noiseGroups(groups []int) []int {
	sizes := make([]int, max(p.sampling.GroupCount, slices.Max(groups)+1))
	for _, g := range p.Groups {
		sizes[g]++
	}
	largest, shared := slices.Index(sizes, slices.Max(sizes)), slices.Clone(groups)
	for i, g := range shared {
		if sizes[g] < tuning.LeastSamples {
			shared[i] = largest
		}
	}
	return shared
}

// times returns the samples' times, counted from their middle.
func (p *Problem) times() []float64 {
	if p.sampling.Times == nil {
		p.sampling.Times, _ = p.Model.(model.Series).Times()
	}
	return p.sampling.Times
}

// Start returns the hypothesis of white noise, with only the held lines.
func (p *Problem) Start(ctx context.Context) (*Hypothesis, error) {
	p.prepare()
	var process noise.Process
	if !p.Textbook && (p.Errors != nil || p.Groups != nil) {
		process.Extra = make([]float64, max(1, p.sampling.GroupCount))
	}
	h := p.newHypothesis(process, 0)
	if len(p.held) > 0 && !h.Start(ctx, p.held) {
		h.Release()
		return nil, ErrKnown
	}
	return h, nil
}

// Search returns the hypothesis that explains the samples best, given the one from Start, which it may release.
// deepen searches further under white noise, at a cost that coloured noise would make great and futile.
func (h *Hypothesis) Search(ctx context.Context, deepen func(*Hypothesis)) *Hypothesis {
	if early := h.colourEarly(ctx); early != nil {
		return early.over(h).conclude(ctx)
	}
	h.Improve(ctx)
	h = h.recount(ctx).alternate(ctx)
	coloured := h.colour(ctx)
	if coloured == nil || !coloured.suffices(h) {
		before := h.Kept()
		if deepen(h); h.Kept() != before {
			h = h.alternate(ctx)
			coloured = likelier(coloured, h.colour(ctx))
		}
	}
	switch {
	case coloured != nil && h.problem.Colour == Coloured:
		h = coloured.over(h)
	case h.problem.mayColour(h):
		h = h.tryTrend(ctx).orColoured(coloured)
	default:
		h = h.over(coloured)
	}
	return h.conclude(ctx)
}

// conclude ends a search.
func (h *Hypothesis) conclude(ctx context.Context) *Hypothesis {
	h = h.recount(ctx)
	h.meetCount(ctx)
	return h
}

// recount returns the hypothesis for as many independent channels as its residual is worth. The problem must have
// no other.
func (h *Hypothesis) recount(ctx context.Context) *Hypothesis {
	p, before := h.problem, h.problem.independent
	if p.Textbook || p.Test.NoiseStd > 0 {
		return h
	}
	if p.independent = h.Independent(h.Kept(), p.Snapshots); p.independent == before {
		return h
	}
	next := p.try(ctx, h.Process, h.Degree, h.Kept().Lines)
	if next == nil {
		p.independent = before
		return h
	}
	next.improve(ctx)
	return next.over(h)
}

// Pooling returns the factor that takes an RMS over the independent channels to one over all of them.
func (h *Hypothesis) Pooling() float64 {
	return math.Sqrt(float64(h.Snapshots) / float64(h.problem.Snapshots))
}

// Resume is Search from the best hypothesis for nearly the same samples, after Start. It returns nil if there is no
// such hypothesis, or its lines cannot be fitted.
func (p *Problem) Resume(ctx context.Context, earlier *Hypothesis) *Hypothesis {
	if earlier == nil || len(earlier.Process.Extra) > max(1, p.sampling.GroupCount) {
		return nil
	}
	free := slices.DeleteFunc(slices.Clone(earlier.Kept().Lines), func(line model.Line) bool { return line.Held })
	p.independent = earlier.problem.independent
	h := p.try(ctx, earlier.Process, earlier.Degree, slices.Concat(p.held, free))
	if h == nil {
		p.independent = p.Snapshots
		return nil
	}
	h.Improve(ctx)
	return h.alternate(ctx).conclude(ctx)
}

// mayColour reports whether anything is left to decide about the noise and the trend.
func (p *Problem) mayColour(white *Hypothesis) bool {
	return !p.Textbook && p.Colour != White && p.Colour != Shifted && p.Test.NoiseStd == 0 && !white.Best().Exact &&
		white.Samples >= tuning.LeastSamples && len(white.Kept().Lines) < tuning.MaxLines
}
