package search

import (
	"context"
	"errors"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/family"
	"github.com/gridless-dsp/gridless/internal/estimate/noise"
	"github.com/gridless-dsp/gridless/internal/estimate/propose/tones"
	"github.com/gridless-dsp/gridless/internal/estimate/score"
	"github.com/gridless-dsp/gridless/internal/estimate/trend"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/grid"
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

// Widths says which lines are wide.
type Widths int

// With AnyWidths, the data decides.
const (
	NoWidths Widths = iota
	AnyWidths
	AllWide
)

// Atoms are those that the search fits, and those that RAM chooses from. Model has complex atoms even for real data,
// and Dictionary then has their mirror images too.
type Atoms struct{ Model, Dictionary model.Dictionary }

// Checker is RAM, as the search calls on it. Each call gets the atoms on the rows of the search's data.
type Checker interface {
	// Restart gives a search of crowded data new starting points.
	Restart(ctx context.Context, atoms model.Dictionary, s *tones.Search)
	// Check runs the passes on a view's data, from its lines, and offers any other atoms that they find to the target.
	Check(ctx context.Context, atoms model.Dictionary, view, target *tones.Search) error
}

// Problem is some samples, and what is known of them. All but the first group of fields need a model.Series.
type Problem struct {
	Atoms
	Real bool
	// Values is a column at a time. Snapshots is their true number, of which Values may hold a reduction.
	Values    []complex128
	Snapshots int
	Test      score.Test
	// Quantum is the step to which the values were rounded, or 0.
	Quantum float64
	// Textbook leaves out all that is not asked for: the offset, extra noise, random walks and a trend.
	Textbook bool
	// Effort multiplies the budget for work. Range, if positive, is the least share of the strongest line's power that
	// a line may have.
	Effort, Range float64
	// Most, if positive, is the number of lines to list. Unlike Test.Lines, it does not steer the search.
	Most int
	// RAM, if set, checks the steady lines.
	RAM Checker
	// Draft, if set, is kept up to date with the best answer so far.
	Draft *Draft

	// Subset returns the atoms on some of the rows, which ascend. Only a problem that has it can leave rows out, as
	// Outliers or before an Onset.
	Subset          func(rows []int) Atoms
	Outliers, Onset bool
	// Origin is the model's time from which an answer counts, unless it has an onset.
	Origin float64
	// Stride, if above 1, is a step of which all the distances between samples on a grid are multiples.
	Stride int
	Colour Colour
	Widths Widths
	// Forced holds the parameters that every line has beyond its frequency, and Optional those that a test decides.
	Forced, Optional model.Params
	// TrendTerms is the number of terms of a polynomial that is fitted with the lines, or 0 to have the data decide.
	TrendTerms int
	// Families has steady periodic waves fitted as a whole. Fundamentals has those that are known to be there, roughly.
	Families     bool
	Fundamentals []float64
	// Known lists frequencies that are fitted as they are.
	Known []float64
	// Band, if set, says which lines are listed and counted.
	Band func(frequency float64) bool
	// Errors, if set, has each sample's deviation, in any unit. Groups, if set, has its group, from 0.
	Errors []float64
	Groups []int

	// peakWidth, if positive, says that the problem is the band of a peak of so many bins, which was moved to 0.
	peakWidth float64
	// handed is the number of tones that the record had in the band, if gaps or uneven times make the band the noisier.
	handed int
	// unit is that of the values, in the unit of the problem that the search began with.
	unit float64

	// waves were taken out of the values, with so much energy.
	waves   []*family.Family
	removed float64

	sampling noise.Sampling
	offsets  trend.Offsets
	// terms has the most polynomials that were asked for so far.
	terms trend.Polynomials
	held  []model.Line
	// hasOffset says that held begins with a line at 0 that was not asked for.
	hasOffset bool
}

// OnGrid places the samples at some ascending indices on a grid of the given length.
func (p *Problem) OnGrid(length int, indices []int) {
	on := func(indices []int) Atoms {
		atoms := grid.New(length, indices)
		return Atoms{atoms, atoms}
	}
	p.Atoms, p.Subset = on(indices), func(rows []int) Atoms { return on(vec.Pick(indices, rows)) }
}

// ErrKnown says that the known lines cannot be fitted.
var ErrKnown = errors.New("the known frequencies are too many, or too close to each other or to the trend, " +
	"for these samples to tell them apart")

func (p *Problem) rows() int    { return p.Model.Shape().Samples }
func (p *Problem) columns() int { return len(p.Values) / p.rows() }

// parts returns the number of real numbers in a value.
func (p *Problem) parts() int {
	if p.Real {
		return 1
	}
	return 2
}

func (p *Problem) series() model.Series { return p.Model.(model.Series) }

// plain returns the model of the lines in white noise, as real if the values are.
func (p *Problem) plain() model.Series {
	if p.Real {
		return model.NewReal(p.series())
	}
	return p.series()
}

// times returns the samples' times, counted from their middle.
func (p *Problem) times() []float64 {
	if p.sampling.Times == nil {
		p.sampling.Times, _ = p.series().Times()
	}
	return p.sampling.Times
}

// polynomials returns the first so many on the samples.
func (p *Problem) polynomials(terms int) trend.Polynomials {
	p.terms = p.terms.Extended(p.times(), terms)
	return p.terms.First(terms)
}

// timeOf returns a row's own time.
func (p *Problem) timeOf(row int) float64 {
	times, middle := p.series().Times()
	return middle + times[row]
}

// prepare derives the held lines, and what is stated of the noise.
func (p *Problem) prepare() *Problem {
	p.held, p.hasOffset = nil, p.Real && !p.Textbook && p.TrendTerms == 0 && !slices.Contains(p.Known, 0)
	if (p.Test.Lines+1)*(2*p.Snapshots+1) >= p.rows()*p.Snapshots && p.Test.Lines > 0 {
		p.hasOffset = false // the count asked for leaves it no room
	}
	if p.hasOffset {
		p.held = append(p.held, model.Line{Held: true})
	}
	for _, f := range p.Known {
		p.held = append(p.held, model.Line{At: model.Point{f}, Held: true, Free: p.Forced & (1 << model.Decay)})
	}
	if p.sampling, p.terms = (noise.Sampling{}), (trend.Polynomials{}); p.Errors != nil {
		p.sampling.Variances = variances(p.Errors, median(p.Errors))
	}
	if p.Groups != nil {
		p.sampling.GroupCount = slices.Max(p.Groups) + 1
		p.offsets, p.sampling.Groups = trend.NewOffsets(p.Groups, p.sampling.GroupCount), p.noiseGroups(p.Groups)
	}
	return p
}

// subset returns the problem on some of its rows, which ascend.
func (p *Problem) subset(rows []int) *Problem {
	if len(rows) == p.rows() {
		return p
	}
	q := *p
	q.Atoms, q.Errors, q.Groups = p.Subset(rows), vec.Pick(p.Errors, rows), vec.Pick(p.Groups, rows)
	q.Subset = func(inner []int) Atoms { return p.Subset(vec.Pick(rows, inner)) }
	q.Values = make([]complex128, 0, len(rows)*p.columns())
	for column := range slices.Chunk(p.Values, p.rows()) {
		q.Values = append(q.Values, vec.Pick(column, rows)...)
	}
	// Beside an absurd spike, the squares of the other values could underflow.
	const tiny = 1e-30
	for re, im := vec.Largest(q.Values); max(re, im) > 0 && max(re, im) < tiny; re, im = re/tiny, im/tiny {
		vec.Scale(vec.Floats(q.Values), 1/tiny)
		q.unit, q.Quantum = q.unit*tiny, 0
	}
	return q.prepare()
}

// variances returns the squares of some errors, in a unit.
func variances(errors []float64, unit float64) []float64 {
	squares := make([]float64, len(errors))
	for i, e := range errors {
		squares[i] = (e / unit) * (e / unit)
	}
	return squares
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
