package ram

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/gridless-dsp/gridless/internal/kernel/bank"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
)

// band is one of a zoom's. Its frequencies are in the caller's unit.
type band struct {
	number int
	// A line at f in the band is at centre + sign·f in the record, whose rate is given.
	centre, sign, rate float64
	// real says that the band is at an edge of real data's spectrum, and so is real itself.
	real bool

	result *Result
	err    error
	// power is that of the residual.
	power float64
}

// outer returns the record's frequency for one of the band's. A nil band is the whole record.
func (b *band) outer(f float64) float64 {
	switch {
	case b == nil:
		return f
	case b.real:
		return b.centre + b.sign*f
	}
	return b.rate * trig.Wrap((b.centre+f)/b.rate)
}

// shifted reports whether the band's frequency 0 is not the record's.
func (b *band) shifted() bool { return b != nil && b.number != 0 }

// inner undoes outer.
func (b *band) inner(f float64) float64 { return b.sign * math.Remainder(f-b.centre, b.rate) }

func (z *zoom) bandRate() float64 { return z.Rate / float64(z.Step) }

// chooseBands lists the bands that hold a frequency which is asked for or known.
func (z *zoom) chooseBands() {
	asked, count, half := z.gridBand(), 2*z.Step, z.bandRate()/4
	if z.real {
		count = z.Step + 1
	}
	for c := range count {
		b := &band{number: c, centre: float64(c) * z.bandRate() / 2, sign: 1, rate: z.Rate}
		if b.real = z.real && c%z.Step == 0; b.real && c > 0 {
			b.sign = -1
		}
		if math.Abs(b.inner((asked[0]+asked[1])/2)) <= half+(asked[1]-asked[0])/2 ||
			slices.ContainsFunc(z.Known, func(f float64) bool { return math.Abs(b.inner(f)) <= half }) {
			z.bands = append(z.bands, b)
		}
	}
}

// settingsOf returns the settings for a band's own estimate.
func (z *zoom) settingsOf(b *band) Settings {
	s, flat := z.Settings, bank.Flat*z.bandRate()
	s.Rate, s.Band, s.Indices, s.Length, s.Known = z.bandRate(), [2]float64{-flat, flat}, nil, 0, nil
	s.Complex, s.Outliers, s.Lines, s.Progress = !b.real, KeepOutliers, 0, nil
	// Each band lists about half of the range that it tests.
	if s.FalseAlarm /= float64(z.Step); z.real {
		s.FalseAlarm *= 2
	}
	if s.Noise.known {
		s.Noise = NoiseStd(z.givenStd() / z.largest / math.Sqrt(float64(z.Step)))
	}
	if b.shifted() {
		s.TrendTerms = 0
	}
	for _, f := range z.Known {
		if math.Abs(b.inner(f)) <= flat {
			s.Known = append(s.Known, b.inner(f))
		}
	}
	return s
}

func (z *zoom) givenStd() float64 {
	std, _ := z.Noise.levels(int(z.values()))
	return std
}

// seam returns how far above a band's centre the next band takes over. Both see the lines near there, each a little
// differently, so it lies in the widest gap between those.
func (z *zoom) seam(lower, upper *band) float64 {
	rate := z.bandRate()
	places := []float64{(0.5 - bank.Flat) * rate, bank.Flat * rate}
	for i, b := range []*band{lower, upper} {
		for _, line := range b.result.Lines {
			if f := b.sign*line.Frequency + float64(i)*rate/2; f > places[0] && f < places[1] {
				places = append(places, f)
			}
		}
	}
	slices.Sort(places)
	widest := 0
	for i := range len(places) - 1 {
		if places[i+1]-places[i] > places[widest+1]-places[widest] {
			widest = i
		}
	}
	return (places[widest] + places[widest+1]) / 2
}

// bandLine is a line in the record's terms, with the energy that it has there.
type bandLine struct {
	Line
	energy float64
	known  bool
}

// linesOf returns the lines that belong to a band, among some that were estimated.
func (z *zoom) linesOf(b *band, done map[int]*band) (lines []bandLine) {
	low, high, asked := math.Inf(-1), math.Inf(1), z.gridBand()
	if below := done[(b.number+2*z.Step-1)%(2*z.Step)]; below != nil {
		low = z.seam(below, b) - z.bandRate()/2
	}
	if above := done[(b.number+1)%(2*z.Step)]; above != nil {
		high = z.seam(b, above)
	}
	for _, line := range b.result.Lines {
		l := z.describe(b, line)
		if f := b.sign * line.Frequency; f >= low && f < high &&
			(l.known || l.Frequency >= asked[0] && l.Frequency <= asked[1]) {
			lines = append(lines, l)
		}
	}
	return lines
}

// describe turns a band's line into the record's.
func (z *zoom) describe(b *band, line Line) bandLine {
	l, gain := bandLine{Line: line}, 1.0
	if z.real && !b.real { // the band holds half of a cosine
		gain = 2
	}
	l.Frequency, l.EnvelopeOf = b.outer(line.Frequency), b.outer(line.EnvelopeOf)
	for _, f := range z.Known {
		if b.inner(f) == line.Frequency {
			l.Frequency, l.known = f, true
		}
	}
	l.Amplitude, l.AmplitudeStderr = gain*z.largest*line.Amplitude, gain*z.largest*line.AmplitudeStderr
	l.SNR += 10 * math.Log10(gain/float64(z.Step))
	if b.sign < 0 {
		l.Phase, l.Drift = 0-line.Phase, 0-line.Drift
	}
	if l.energy = gain * line.Amplitude * line.Amplitude * z.values(); b.real && line.Frequency != 0 {
		l.energy /= 2
	}
	if folds := 2 * l.Decay * float64(z.length) / z.Rate; folds != 0 {
		l.setQ()
		l.energy *= -math.Expm1(-folds) / folds
	}
	return l
}

// join makes the record's result from those of its bands.
func (z *zoom) join() {
	r, done := z.result, map[int]*band{}
	for _, b := range z.bands {
		if b.result != nil {
			done[b.number] = b
		}
	}
	var lines []bandLine
	var powers []float64
	var residual float64
	for _, b := range z.bands {
		if b.result == nil {
			continue
		}
		powers, residual = append(powers, b.power), residual+z.wholeEnergy(b.power)/float64(len(done))
		if own := z.linesOf(b, done); len(own) > 0 {
			lines = append(lines, own...)
			z.takeNotes(b.result)
		}
		if b.number == 0 {
			r.TrendDegree, r.NoiseModel = b.result.TrendDegree, cmp.Or(b.result.NoiseModel, r.NoiseModel)
		}
	}
	lines, residual = z.worthListing(z.withBrief(lines), residual)
	for _, l := range lines {
		r.Lines = append(r.Lines, l.Line)
	}
	slices.SortFunc(r.Lines, func(a, b Line) int { return cmp.Compare(a.Frequency, b.Frequency) })
	r.Band, r.Observed, r.ResidualNorm = z.gridBand(), len(z.rows)-len(z.spikes), z.largest*math.Sqrt(residual)
	exact := residual <= z.negligible || len(done) == 0
	if z.Noise.known {
		r.NoiseStd = z.givenStd()
	} else if !exact {
		r.NoiseStd = r.ResidualNorm / math.Sqrt(z.values())
	}
	const uneven = 1.2 // over twelve standard deviations of the difference of two bands of white noise
	if !exact && !z.Noise.known && z.NoiseModel != WhiteNoise && slices.Max(powers) > uneven*slices.Min(powers) {
		r.NoiseModel = ColouredNoise
	}
	for i := 0; i < len(r.Lines) && r.NoiseStd == 0; i++ {
		r.Lines[i].SNR = math.Inf(1)
	}
	z.noiseStd = r.NoiseStd
	if len(done) < len(z.bands) {
		z.warn("only %d of the record's %d bands were searched, so even its strongest lines may be absent",
			len(done), len(z.bands))
	} else {
		z.warnAboutCount(len(r.Lines), 1)
	}
	z.screen = &screen{all: z.input, spikes: z.spikes}
	z.reportOutliers()
}

// worthListing drops the lines that are only the filter's leaks or rounding error, which no band can tell by itself,
// and then the weakest of any that are too many. It returns the rest, and the residual's energy beside them.
func (z *zoom) worthListing(lines []bandLine, residual float64) ([]bandLine, float64) {
	merit := func(l bandLine) float64 {
		if l.known {
			return math.Inf(1)
		}
		return l.energy
	}
	slices.SortFunc(lines, func(a, b bandLine) int { return cmp.Compare(merit(a), merit(b)) })
	for len(lines) > 0 && !lines[0].known && (lines[0].energy < 10*bank.Leak*bank.Leak*z.total ||
		residual+lines[0].energy <= z.negligible || z.Lines > 0 && len(lines) > z.Lines) {
		lines, residual = lines[1:], residual+lines[0].energy
	}
	return lines, residual
}

// takeNotes adds a band's passes, status and warnings to the result. Of warnings that begin alike, it keeps a few.
func (z *zoom) takeNotes(from *Result) {
	const opening, few = 16, 3
	r := z.result
	for _, pass := range from.Passes {
		if r.Passes = append(r.Passes, pass); z.Progress != nil {
			z.Progress(pass)
		}
	}
	if from.Status == ToleranceMissed || from.Status == PassLimit && r.Status == Converged {
		r.Status = from.Status
	}
	for _, warning := range from.Warnings {
		alike := 0
		for _, earlier := range r.Warnings {
			if strings.HasPrefix(earlier, warning[:min(opening, len(warning))]) {
				alike++
			}
		}
		if alike < few && !slices.Contains(r.Warnings, warning) {
			r.Warnings = append(r.Warnings, warning)
		}
	}
}
