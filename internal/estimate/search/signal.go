package search

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/band"
	"github.com/gridless-dsp/gridless/internal/model/wave"
)

// Trend is a function of a column of the data, a time, and a group or −1 for the mean of all.
type Trend func(column int, t float64, group int) complex128

// Signal is all that a search fitted but the noise, as a function of time.
type Signal struct {
	Tones []model.Tone
	// Halos are the parts of the wide lines that vary at random.
	Halos   []band.Signal
	Waves   []wave.Wave
	Trend   Trend
	Columns int
	Real    bool
	// Begin is the time before which there is only the offset and the trend.
	Begin float64
}

func (s *Search) signal(f *fit.Fit) Signal {
	p := s.rest
	out := Signal{Columns: p.columns(), Real: p.Real, Begin: math.Inf(-1)}
	if out.Tones, out.Halos = contents(s.bands); s.best.TrendTerms > 0 {
		out.Trend = s.best.trend(f)
	}
	for i := range f.Lines {
		out.Tones = append(out.Tones, p.lowest(p.tone(f, i)))
	}
	for _, f := range p.waves {
		out.Waves = append(out.Waves, f.Wave)
	}
	return out
}

// add adds a multiple of some tones and halos. A halo joins one of the same band, so that they are summed as one.
func (s *Signal) add(factor complex128, tones []model.Tone, halos []band.Signal) {
	for _, t := range tones {
		s.Tones = append(s.Tones, t.Times(factor))
	}
	for _, halo := range halos {
		at := slices.IndexFunc(s.Halos, func(other band.Signal) bool { return other.Band == halo.Band })
		if at < 0 {
			at, s.Halos = len(s.Halos), append(s.Halos, band.Signal{Band: halo.Band})
		}
		sum := make([]complex128, len(halo.Amplitudes))
		copy(sum, s.Halos[at].Amplitudes)
		s.Halos[at].Amplitudes = add(sum, factor, halo.Amplitudes)
	}
}

// addWaves adds some waves at a model's samples to some values, and returns those.
func addWaves(values []complex128, series model.Series, isReal bool, waves ...wave.Wave) []complex128 {
	for _, w := range waves {
		w.AddTo(values, series)
	}
	if isReal {
		model.DropImaginary(values)
	}
	return values
}

// since returns the signal, which it overwrites, with its time counted from an origin.
func (s Signal) since(origin float64) Signal {
	for i := range s.Tones {
		s.Tones[i].Epoch -= origin
	}
	for i := range s.Halos {
		s.Halos[i].Start -= origin
	}
	for i := range s.Waves {
		s.Waves[i].Epoch -= origin
	}
	if trend := s.Trend; trend != nil {
		s.Trend = func(column int, t float64, group int) complex128 { return trend(column, t+origin, group) }
	}
	s.Begin -= origin
	return s
}

// At returns the signal at a model's samples, a column at a time. Their groups may be nil.
func (s Signal) At(series model.Series, groups []int) []complex128 {
	times, middle := series.Times()
	values := band.Sum(series, s.Halos, s.Columns)
	for at := 0; at < len(values) && len(s.Halos) > 0; at++ { // past the record, a halo would repeat itself
		if b, t := s.Halos[0], middle+times[at%len(times)]; t < b.Start-b.Step || t > b.Start+float64(b.Len)*b.Step {
			values[at] = 0
		}
	}
	addWaves(add(values, 1, sumAt(series, s.Tones, nil, s.Columns, false)), series, false, s.Waves...)
	for at := range values {
		column, row, group := at/len(times), at%len(times), -1
		if middle+times[row] < s.Begin {
			values[at] = s.offset(column)
		}
		if groups != nil {
			group = groups[row]
		}
		if s.Trend != nil {
			values[at] += s.Trend(column, middle+times[row], group)
		}
	}
	if s.Real {
		model.DropImaginary(values)
	}
	return values
}

func (s Signal) offset(column int) (sum complex128) {
	for _, t := range s.Tones {
		if t.At == (model.Point{}) {
			sum += t.Amplitudes[column]
		}
	}
	return sum
}
