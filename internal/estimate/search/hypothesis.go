package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/noise"
	"github.com/gridless-dsp/gridless/internal/estimate/propose/tones"
	"github.com/gridless-dsp/gridless/internal/estimate/score"
	"github.com/gridless-dsp/gridless/internal/estimate/trend"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/band"
	"github.com/gridless-dsp/gridless/internal/model/damped"
	"github.com/gridless-dsp/gridless/internal/model/whitened"
)

// Searcher is a search for tones. The name leaves Search free for the loop.
type Searcher = tones.Search

// Hypothesis is a noise process and a trend, and the search for tones under them. That search's data is whitened.
type Hypothesis struct {
	*Searcher
	Process noise.Process
	// Degree is that of a polynomial that the data asked for. It has no constant term.
	Degree int

	search      *Search
	problem     *Problem
	polynomials trend.Polynomials
	// whitener is nil where the noise is white and of one level, and filtered is nil unless it has walks.
	whitener *noise.Whitener
	filtered *whitened.Model
	// dictionary has the atoms scaled as the white part of the noise asks, by scales unless that is nil.
	dictionary model.Dictionary
	scales     []float64

	// started is the number of lines that the process was fitted beside. improved and suited are the last fits that
	// the search for tones and the fit of the noise could not better.
	started          int
	improved, suited *fit.Fit
	// combed is the last fit in which a family was sought, and reviewed the last beside which those were fitted.
	combed, reviewed *fit.Fit
	deepened         bool
	// places has the frequencies of the families' harmonics, ascending.
	places []float64
	// counts lists the numbers of independent channels that were tried.
	counts []int
}

// newHypothesis returns one of what the bands leave, with no lines.
func (s *Search) newHypothesis(process noise.Process, degree int) *Hypothesis {
	p := s.rest
	h := &Hypothesis{Process: process, Degree: degree, search: s, problem: p, dictionary: p.Dictionary}
	if terms := max(p.TrendTerms, degree+1); terms > 1 || p.TrendTerms > 0 {
		h.polynomials = p.polynomials(terms)
	}
	samples, atoms := h.samples(p.Values), p.shaped(p.Model, nil)
	if process.Params() > 0 || p.Errors != nil {
		p.times()
		h.prepareNoise(s.best)
		switch {
		case process.Walks != nil:
			if h.filtered == nil {
				h.filtered = whitened.New(atoms.(model.Series), h.whitener)
			}
			atoms = h.filtered
		case p.Model == p.Dictionary:
			atoms = p.shaped(h.dictionary, h.scales)
		default:
			atoms = p.shaped(p.Model.(model.Scalable).Scaled(h.scales), h.scales)
		}
		samples.Filtered = process.Walks != nil
		samples.Values, samples.Trend = h.whiten(samples.Values), h.whiten(samples.Trend)
	}
	samples.Sparse = p.peakWidth > 0 && (process.Walks != nil || s.sketchy)
	test := p.Test
	test.NoiseParams, test.Octaves = 2*len(process.Walks), p.Real && !p.Textbook && p.Colour != Shifted
	if p.peakWidth > 0 && process.Walks != nil {
		test.Scrutiny = score.Scrutiny(p.peakWidth, p.Model.Shape().Aperture[model.Frequency])
	}
	if p.Band != nil {
		test.Lines = 0 // the lines outside the band come first
	} else if test.Lines > 0 && p.hasOffset {
		test.Lines++
	}
	h.Searcher = tones.New(h.newData(samples, atoms), test)
	h.Failures, h.Range, h.Lasting = &s.failures, p.Range, p.peakWidth > 0
	if len(s.bands) > 0 || p.peakWidth > 0 {
		h.Within = s.vacant
	}
	if h.places = placesOf(p, p.waves); h.places != nil {
		h.Within = func(at model.Point) bool { return s.vacant(at) && !h.onHarmonic(at) }
	}
	if p.Draft != nil {
		h.Watch = func(f *fit.Fit) {
			if h == s.best {
				s.Show(f)
			}
		}
	}
	return h
}

// prepareNoise sets what follows from the process and the samples. It takes that from another hypothesis, which may be
// nil, if both are the same there.
func (h *Hypothesis) prepareNoise(other *Hypothesis) {
	if p := h.problem; other != nil && other.whitener != nil && other.Process.Equal(h.Process) &&
		other.problem.Atoms == p.Atoms && other.problem.Optional == p.Optional {
		h.whitener, h.filtered, h.dictionary, h.scales = other.whitener, other.filtered, other.dictionary, other.scales
		return
	}
	h.whitener = new(noise.Whitener)
	h.whitener.Reset(h.Process, h.problem.sampling)
	h.scaleDictionary()
}

// release hands the workspace of a hypothesis, which may be nil, to a later one.
func (h *Hypothesis) release() {
	if h != nil {
		h.Release()
	}
}

// values returns the number of real numbers that the score counts.
func (h *Hypothesis) values() float64 { return float64(h.Parts * h.Snapshots * h.Samples) }

// score is −2 ln of the likelihood at the best fit, plus the prices of its lines, its noise and its trend. Lower is
// better. It is the one measure by which hypotheses are compared.
func (h *Hypothesis) score() float64 {
	f, copies := h.Best(), float64(h.Parts*h.Snapshots)
	if h.problem.Colour == Coloured && h.Process.Walks == nil && !f.Exact {
		return math.Inf(1)
	}
	sum := h.Evidence(f) + noise.Price(noise.Process{Extra: h.Process.Extra}, h.values()) + h.noisePrice() +
		h.familyPrice()
	if h.problem.peakWidth > 0 && !f.Exact {
		sum += tuning.OutlinePrice * h.outlines(f)
		// Without a wide line, the record will keep the tones that are too faint for the band, and they outline one.
		if lost := h.problem.handed - len(f.Lines); h.Process.Walks == nil && lost >= tuning.LeastRun {
			sum += tuning.LostPrice * float64(lost)
		}
	}
	for term := range h.Degree {
		sum += h.TermPrice(f, model.RowEnergy(f.Trend, term, h.TrendTerms))
	}
	if h.Process.Walks != nil {
		return sum + copies*h.whitener.LogDet
	}
	for _, scale := range h.scales {
		sum -= 2 * copies * math.Log(scale)
	}
	return sum
}

// linePrice returns about what a faint line adds to the score.
func (h *Hypothesis) linePrice() float64 { return h.Typical(h.Kept()) / h.Kept().Variance }

// noisePrice returns that of the walks, which in a peak's band are a wide line.
func (h *Hypothesis) noisePrice() float64 {
	price := noise.Price(noise.Process{Walks: h.Process.Walks}, h.values())
	switch p := h.problem; {
	case h.Process.Walks == nil:
	case p.peakWidth > 0:
		price += h.WidePrice(h.Kept(), p.peakWidth)
	case !p.Real: // 0 is only the frequency that it was tuned to, so a close pair is as likely there as anywhere
		fastest := slices.MinFunc(h.Process.Walks, func(a, b noise.Walk) int { return cmp.Compare(a.Time, b.Time) })
		price += score.NarrowPrice(h.Aperture[model.Frequency] / math.Pi / math.Exp(fastest.Time))
	}
	return price
}

// orBetter returns whichever of two hypotheses scores lower, and releases the other. Either may be nil.
func (h *Hypothesis) orBetter(rival *Hypothesis) *Hypothesis {
	if h == nil || rival != nil && rival.score() < h.score() {
		h, rival = rival, h
	}
	rival.release()
	return h
}

// improve searches on from the hypothesis's tones, unless that was done. Where their number is given, they stay unless
// one fails the test: the lines left over count as noise, and would otherwise push out the strongest.
func (h *Hypothesis) improve(ctx context.Context) {
	f := h.Kept()
	if h.improved == f && (!h.Paused || h.search.hasty) {
		return
	}
	passes := h.Lines > 0 && len(f.Lines) == h.Lines && h.started > 0
	for i := 0; i < len(f.Lines) && passes; i++ {
		passes = f.Lines[i].Held || h.Contributions(f)[i] > h.Threshold(f, f.Lines[i])
	}
	if h.search.hasty {
		least := tuning.HastyWork
		if h.problem.peakWidth > 0 {
			least /= tuning.Scrutiny
		}
		h.Until = h.After(least + tuning.HastyShare*tuning.LeastWork*float64(len(h.Raw)))
		h.Patience = h.Until - h.Spent()
	}
	if h.search.sketchy {
		h.Until, h.Patience = math.SmallestNonzeroFloat64, 0
	}
	if !passes {
		h.Improve(ctx)
	}
	h.improved, h.Until = h.Kept(), 0
}

func (h *Hypothesis) likelihood(f *fit.Fit) *noise.Likelihood {
	p := h.problem
	p.times()
	return &noise.Likelihood{
		Sampling: p.sampling, Residual: h.residual(f), Copies: h.Parts * h.Snapshots,
		Offset: p.Real || p.TrendTerms > 0, Line: p.peakWidth > 0, Charge: h.Charge,
	}
}

// shaped returns the problem's model, perhaps scaled, with any decay and drift.
func (p *Problem) shaped(m model.Model, scales []float64) model.Model {
	if p.Forced|p.Optional == 0 {
		return m
	}
	shaped := damped.New(m.(model.Series), p.series(), scales, p.Forced, p.Optional)
	if p.peakWidth > 0 {
		shaped.LimitDecay(bandDecay)
	}
	return shaped
}

// samples describes some values, with the hypothesis's trend.
func (h *Hypothesis) samples(values []complex128) fit.Samples {
	p, first := h.problem, 1
	if p.TrendTerms > 0 {
		first = 0
	}
	return fit.Samples{
		Values: values, Snapshots: h.search.independent, White: p.Colour == White, Meter: h.search.meter,
		Scans: h.search.scans, Removed: p.removed,
		Trend: slices.Concat(h.polynomials.Columns(first), p.offsets.Columns()), Level: p.TrendTerms > 0,
	}
}

func (h *Hypothesis) newData(s fit.Samples, atoms model.Model) *fit.Data {
	p := h.problem
	if s.Model = atoms; p.Real {
		s.Model = model.NewReal(atoms.(model.Series))
	}
	d := fit.NewData(s)
	d.SetQuantum(p.Quantum * math.Sqrt(float64(p.Snapshots)/float64(s.Snapshots)))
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

// rescale multiplies each row of x by its scale, or divides it if the power is −1.
func (h *Hypothesis) rescale(x []complex128, power int) []complex128 {
	for at := 0; at < len(x) && h.scales != nil; at++ {
		scale := h.scales[at%len(h.scales)]
		if power < 0 {
			scale = 1 / scale
		}
		x[at] = vec.Times(scale, x[at])
	}
	return x
}

// whiten returns a whitened copy of x.
func (h *Hypothesis) whiten(x []complex128) []complex128 { return h.whitenInPlace(slices.Clone(x)) }

func (h *Hypothesis) whitenInPlace(x []complex128) []complex128 {
	if h.Process.Walks == nil {
		return h.rescale(x, 1)
	}
	h.whitener.Apply(x)
	return x
}

// adjoint overwrites x with the adjoint of the whitening times it.
func (h *Hypothesis) adjoint(x []complex128) []complex128 {
	if h.Process.Walks == nil {
		return h.rescale(x, 1)
	}
	h.whitener.Adjoint(x)
	return x
}

// residual returns what a fit leaves of the samples as they were given. It must not be changed.
func (h *Hypothesis) residual(f *fit.Fit) []complex128 {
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

// weigh returns C⁻¹x for the noise's covariance C. That holds no leakage from the frequencies where the noise is
// strong, and each frequency of it is that of x times the gain.
func (h *Hypothesis) weigh(x []complex128) []complex128 { return h.adjoint(h.whiten(x)) }

func (h *Hypothesis) gain(frequency float64) float64 {
	if h.filtered == nil {
		return 1
	}
	return h.filtered.Gain(h.problem.Model.Move(model.Point{frequency}, model.Point{}))
}

// trend returns a fit's trend, or nil if it has none.
func (h *Hypothesis) trend(f *fit.Fit) Trend {
	all, offsets := h.Coefficients(f.Trend), h.problem.offsets
	if len(all) == 0 {
		return nil
	}
	_, middle := h.problem.series().Times()
	terms, polynomials := h.TrendTerms, h.polynomials
	return func(column int, t float64, group int) complex128 {
		c := all[column*terms:][:terms]
		polynomial, levels := c[:len(c)-offsets.Len()], c[len(c)-offsets.Len():]
		if group < 0 {
			return polynomials.At(t-middle, polynomial)
		}
		return polynomials.At(t-middle, polynomial) + offsets.At(group, levels)
	}
}

// tone returns a line of a fit as a function of time, from the first sample. Unless the model is a series, its
// amplitudes are those at the origin.
func (p *Problem) tone(f *fit.Fit, i int) model.Tone {
	t := model.Tone{Line: f.Lines[i]}
	_, t.Amplitudes = f.Pick([]int{i})
	series, ok := p.Model.(model.Series)
	if !ok {
		return t.Times(p.Model.Origin(t.At))
	}
	// The model's phases count from the middle, and its envelopes from the first sample.
	times, middle := series.Times()
	decay := t.At[model.Decay]
	t.At[model.Decay] = 0
	t = t.From(times[0])
	t.Epoch, t.At[model.Decay] = middle+times[0], decay
	return t
}

// line undoes tone, but for the amplitudes.
func (p *Problem) line(t model.Tone) model.Line {
	_, middle := p.series().Times()
	t.At[model.Frequency] += t.At[model.Drift] * (middle - t.Epoch)
	t.At = p.shaped(p.Model, nil).Move(t.At, model.Point{})
	return t.Line
}

// sum returns the sum of some tones and signals at the samples.
func (p *Problem) sum(tones []model.Tone, signals []band.Signal) []complex128 {
	return sumAt(p.series(), tones, signals, p.columns(), p.Real)
}

func sumAt(s model.Series, tones []model.Tone, signals []band.Signal, columns int, isReal bool) []complex128 {
	times, middle := s.Times()
	values, centred := band.Sum(s, signals, columns), slices.Clone(tones)
	for i := range centred {
		centred[i].Epoch -= middle
	}
	if model.AddTones(values, times, centred); isReal {
		model.DropImaginary(values)
	}
	return values
}

// add adds c times x to y, and returns y.
func add(y []complex128, c complex128, x []complex128) []complex128 {
	vec.AddRows(y, []complex128{c}, x, 0)
	return y
}
