package estimate

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/detect"
	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/noise"
	"github.com/gridless-dsp/gridless/internal/estimate/search"
	"github.com/gridless-dsp/gridless/internal/estimate/trend"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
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

// Dictionary returns the atoms over which RAM can check the lines.
func (h *Hypothesis) Dictionary() model.Dictionary { return h.dictionary }

// View returns a search that holds the best steady lines, on data that RAM's model suits: steady lines on the rows of
// Dictionary, in white noise. That is the hypothesis's own search, unless the noise has random walks or some lines
// decay or drift, or are too many; their best estimates are then taken away.
func (h *Hypothesis) View() *search.Search {
	best, p := h.Best(), h.problem
	checked := h.checked(best)
	if h.Process.Walks == nil && !slices.Contains(checked, false) {
		return h.Searcher
	}
	steady := h.Select(best, func(line int) bool { return checked[line] })
	values := h.whitePart(best)
	for at, r := range h.Residual(steady) {
		values[at] += p.Values[at] - r
	}
	samples := h.samples(h.rescale(values, 1))
	samples.Trend, samples.White = h.rescale(samples.Trend, 1), true
	view := search.New(p.newData(samples, h.dictionary), detect.Test{FalseAlarm: h.FalseAlarm})
	view.Adopt(steady)
	return view
}

// checked says which of a fit's lines RAM is to see: the strongest steady ones. It sets the other steady ones aside.
func (h *Hypothesis) checked(f *fit.Fit) []bool {
	checked, atoms := make([]bool, len(f.Lines)), 0
	most := min(tuning.CheckedAtoms, max(tuning.LeastChecked, tuning.CheckedValues/len(h.Raw)))
	h.Aside = nil
	// RAM takes the noise as white, and in a long record would take long to outline a hump of it with atoms.
	floor, highest := h.FloorOf(f), math.Inf(1)
	if floor.Coloured() && len(h.Raw) >= tuning.ManyValues {
		highest = tuning.HumpHeight * floor.Median()
	}
	for _, i := range fit.Ranked(len(f.Lines), f.Strength) {
		switch line := f.Lines[i]; {
		case h.Moves(line) || !h.reaches(line):
		case atoms < most && !(floor.Coloured() && floor.At(line.At) > highest) || line.Held:
			checked[i], atoms = true, atoms+h.Atoms(line)
		default:
			h.Aside = append(h.Aside, line)
		}
	}
	return checked
}

// reaches reports whether RAM's atoms reach a line. At uneven times, a held one may lie outside their band.
func (h *Hypothesis) reaches(line model.Line) bool {
	series, ok := h.dictionary.(model.Series)
	if !ok || !line.Held {
		return true
	}
	low, high, periodic := series.Band()
	return periodic || line.At[model.Frequency] >= low && line.At[model.Frequency] <= high
}

// Checked reports whether a line is among those that View held.
func (h *Hypothesis) Checked(line model.Line) bool {
	return !h.Moves(line) && h.reaches(line) && !model.Near(h.Space, line.At, h.Aside, 0.1)
}

// whitePart returns the best estimate of the white part of a fit's noise: its variance times C⁻¹r.
func (h *Hypothesis) whitePart(f *fit.Fit) []complex128 {
	if h.Process.Walks == nil {
		return slices.Clone(h.Residual(f))
	}
	values, white := slices.Clone(f.Residual), h.Process.White(h.problem.sampling)
	h.whitener.Adjoint(values)
	for at := 0; at < len(values) && white != nil; at++ {
		values[at] = vec.Times(white[at%len(white)], values[at])
	}
	return values
}

// score is −2 ln L at the best fit, plus what its lines, its noise and its trend are charged.
func (h *Hypothesis) score() float64 {
	copies := float64(h.Parts * h.Snapshots)
	values := copies * float64(h.Samples)
	score := values*h.Score(h.Best()) + noise.Price(h.Process, values) +
		copies*float64(h.Degree)*math.Log(float64(h.Samples))
	if h.Process.Walks != nil {
		return score + copies*h.whitener.LogDet
	}
	for _, scale := range h.scales {
		score -= 2 * copies * math.Log(scale)
	}
	return score
}

// evidence is score with each line also charged for the size of its amplitude, as a random walk is for its variance.
// Without that, a few lines would be the cheapest way to describe any large and smooth wander.
func (h *Hypothesis) evidence() float64 {
	best, sum := h.Best(), h.score()
	for i, line := range best.Lines {
		if !line.Held {
			sum += h.occam(best, i)
		}
	}
	return sum
}

// evidenceAsTrend is evidence with a pure decay charged as two terms of a polynomial. Enough terms follow any slow
// decay, and would always be cheaper than a line.
func (h *Hypothesis) evidenceAsTrend() float64 {
	best := h.Best()
	for i, line := range best.Lines {
		if line.At[model.Frequency] == 0 && line.At[model.Decay] > 0 {
			terms := float64(h.Snapshots+1) * math.Log(float64(h.Samples))
			return h.evidence() - h.Penalty(best, line) - h.occam(best, i) + terms
		}
	}
	return h.evidence()
}

// occam returns what a line's unknowns cost beyond the test's penalty, which pays for one just at the threshold: the
// Occam factor of D. MacKay, Neural Computation 4(3), 1992.
func (h *Hypothesis) occam(f *fit.Fit, i int) float64 {
	line := f.Lines[i]
	return float64(h.Unknowns(line)+line.Free.Count()) * math.Log(max(1, h.energy(f, i)/h.Penalty(f, line)))
}

// energy returns about what a line holds, in variances. Close lines share theirs, and each contributes less.
func (h *Hypothesis) energy(f *fit.Fit, i int) float64 {
	contribution := h.Contributions(f)[i]
	return max(contribution, min(h.Energies(f)[i], 100*contribution)) / max(f.Variance, h.Negligible/f.Freedom)
}
