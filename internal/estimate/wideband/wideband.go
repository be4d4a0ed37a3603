// Package wideband finds the count and the directions of sound sources in a multichannel recording.
//
// One pass over a short-time Fourier transform gathers a covariance for each band, and the zones of time and frequency
// that a single wave dominates. Where the spectrum keeps changing, as speech does, those zones vote for directions.
// Otherwise all the covariances are fitted with shared directions. docs/guides/sound.md has the limits.
package wideband

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gridless-dsp/gridless/internal/model/array"
)

// Samples is a real recording. Estimate reads it twice from start to end, a block at a time, and keeps none of it.
type Samples interface {
	Dims() (channels, length int)
	// Read fills dst with a channel's samples from start on.
	Read(dst []float64, channel, start int)
}

// Rows is a recording in memory, with a row for each channel. It ends where the shortest row does.
type Rows [][]float64

// Dims implements Samples.
func (r Rows) Dims() (channels, length int) {
	if len(r) == 0 {
		return 0, 0
	}
	return len(r), len(slices.MinFunc(r, func(a, b []float64) int { return len(a) - len(b) }))
}

// Read implements Samples.
func (r Rows) Read(dst []float64, channel, start int) { copy(dst, r[channel][start:]) }

// RealPart is the recording in the real part of a matrix with a row for each channel.
type RealPart struct{ mat.CMatrix }

// Read implements Samples.
func (r RealPart) Read(dst []float64, channel, start int) {
	for i := range dst {
		dst[i] = real(r.At(channel, start+i))
	}
}

// Options describe a recording. Rate and Positions are required; the zero value of any other is its default.
type Options struct {
	// Rate is in samples a second.
	Rate float64
	// Positions has 1, 2 or 3 coordinates in metres for each channel.
	Positions [][]float64
	// Speed is the wave's, in metres a second. The default is 343.
	Speed float64
	// Band is the lowest and the highest frequency to use, in hertz. The default suits the array's size.
	Band [2]float64
	// Count is the number of sources, if it is known.
	Count int
	// FalseAlarm bounds the chance that noise alone gives a source. The default is 0.01.
	FalseAlarm float64
	// Gains has each channel's gain at positive frequencies, which is divided out.
	Gains []complex128
}

// Method is how the sources were found.
type Method string

// The methods.
const (
	Votes Method = "votes" // zones that one source dominates voted
	Fit   Method = "fit"   // all bands were fitted with shared directions
)

// Source is one source. In a room its standard errors allow for the bias that echoes cause.
type Source struct {
	array.Bearing
	// Direction is the unit vector towards it, in the axes of Options.Positions.
	Direction r3.Vec
	// Amplitude is the RMS of its direct sound at a sensor, within the band and over the whole recording.
	Amplitude float64
	// SNR is its power in decibels over all in the band that is no listed source: noise and reverberation.
	SNR float64
	// ApparentSpeed is how fast its wave crosses a flat array, in metres a second: the wave's speed over the cosine of
	// its angle from that plane. It comes from the delays alone, so it can be under Options.Speed. It and its
	// standard error are infinite for a wave with no delay, and NaN at other arrays.
	ApparentSpeed, ApparentSpeedStderr float64
}

// Result is what Estimate found.
type Result struct {
	// Sources are listed from the strongest down.
	Sources []Source
	Method  Method
	// Geometry is that of the channels used. Its Shape says which angles the sources have.
	Geometry *array.Geometry
	// Band is the range that was used, in hertz.
	Band [2]float64
	// NoiseStd is the RMS, within the band, of all that is no listed source.
	NoiseStd float64
	// Warnings say, in sentences, where the answer should not be trusted. They count channels from 1.
	Warnings []string
	// WarningCodes has a code for each of them.
	WarningCodes []WarningCode

	bands []band
}

// Estimate finds the sources in a recording. It returns an error for bad options, or the context's. Data that can
// show no source, such as silence or a handful of samples, gives none and a warning, so a track of frames goes on.
func Estimate(ctx context.Context, x Samples, o Options) (*Result, error) {
	channels, length := x.Dims()
	o.Speed, o.FalseAlarm = cmp.Or(o.Speed, speedOfSound), cmp.Or(o.FalseAlarm, defaultFalseAlarm)
	whole, err := o.geometry(channels)
	if err != nil {
		return nil, err
	}
	r := &Result{Method: Fit, Band: o.band(whole)}
	flatness := min(flatWavelengths*o.Speed/r.Band[1], flatApertures*whole.Aperture)
	r.Geometry = whole.Flattened(flatness)
	t := newTransform(o, r.Band, whole.Aperture, length)
	if t.bands < 1 {
		r.warn(warnTooShort, "%d samples are too few to resolve the band from %.4g to %.4g Hz",
			length, r.Band[0], r.Band[1])
		return r, nil
	}
	in, err := r.usableChannels(ctx, x, o.Gains)
	if err != nil {
		return nil, err
	}
	if len(in.channels) < 2 {
		return r, nil
	}
	if err := r.keepSensors(o.Positions, in.channels, flatness); err != nil {
		return nil, err
	}
	s, err := t.analyse(ctx, in)
	if err != nil {
		return nil, err
	}
	if s.skipped > 0 {
		r.warn(warnPartlyMissing, "%d of %d windows hold samples that are not finite, and were left out",
			s.skipped, s.windows)
	}
	if r.bands = s.usableBands(); len(r.bands) == 0 {
		r.warn(warnNoSound, "the recording has no sound between %.4g and %.4g Hz", r.Band[0], r.Band[1])
		return r, nil
	}
	r.locate(ctx, s, o, in.scale)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return r, nil
}

// An estimate is a source's direction cosines, and their covariance along the geometry's tangents.
type estimate struct {
	cosines    r3.Vec
	covariance [2][2]float64
}

// apparentSpeed returns the speed at which the wave crosses a flat array, and its standard error.
func (e estimate) apparentSpeed(g *array.Geometry, speed float64) (apparent, stderr float64) {
	norm := r3.Norm(e.cosines)
	switch {
	case g.Shape != array.Planar:
		return math.NaN(), math.NaN()
	case norm == 0 || math.IsInf(e.covariance[0][0], 1):
		return speed / norm, math.Inf(1)
	}
	x, y, c := e.cosines.X/norm, e.cosines.Y/norm, e.covariance
	radial := x*x*c[0][0] + 2*x*y*c[0][1] + y*y*c[1][1]
	return speed / norm, speed / (norm * norm) * math.Sqrt(max(0, radial))
}

// locate lists the sources. If the context ends, it stops early with a wrong answer.
func (r *Result) locate(ctx context.Context, s *spectra, o Options, scale float64) {
	g := r.Geometry
	beam := o.Speed / r.Band[1] / g.Aperture
	step := max(min(beam/scanSteps, coarsestStep), finestStep[g.Shape])
	if step > beam {
		r.warn(warnArrayTooWide,
			"the array is %.0f wavelengths wide at %.4g Hz, too many to scan fully: choose a lower band",
			1/beam, r.Band[1])
	}
	chosen := newFinder(ctx, g, s, r.bands, sky{g.Scan(step), step}, beam, o).find()
	found, powers, rest := chosen.sources, chosen.powers, chosen.rest
	r.Method = chosen.method
	for _, w := range chosen.warnings {
		r.warn(w.code, "%s", w.text)
	}
	if len(found) < o.Count {
		r.warn(warnFewerLines, "the recording shows only %d of the %d sources asked for", len(found), o.Count)
	}

	r.NoiseStd = scale * math.Sqrt(rest)
	for k, e := range found {
		speed, speedStderr := e.apparentSpeed(g, o.Speed)
		r.Sources = append(r.Sources, Source{
			ApparentSpeed: speed, ApparentSpeedStderr: speedStderr,
			Bearing: g.Bearing(e.cosines, e.covariance), Direction: g.Direction(e.cosines),
			Amplitude: scale * math.Sqrt(powers[k]), SNR: 10 * math.Log10(max(powers[k]/rest, tiny)),
		})
		if norm := r3.Norm(e.cosines); norm > 1+tooSlow+3*math.Sqrt(e.covariance[0][0]+e.covariance[1][1]) {
			r.warn(warnSlowWave,
				"a source crosses the array at only %.3g m/s: check the positions, their unit, and the speed",
				o.Speed/norm)
		}
	}
	slices.SortStableFunc(r.Sources, func(a, b Source) int { return cmp.Compare(b.Amplitude, a.Amplitude) })
}

// keepSensors narrows the geometry to the channels in use.
func (r *Result) keepSensors(positions [][]float64, channels []int, flatness float64) error {
	if len(channels) == len(positions) {
		return nil
	}
	var kept [][]float64
	for _, c := range channels {
		kept = append(kept, positions[c])
	}
	g, err := array.New(kept)
	if err != nil {
		return err
	}
	if g = g.Flattened(flatness); g.Shape < r.Geometry.Shape {
		r.warn(warnMirrorImages, "the remaining sensors lie %s, so they cannot tell its sides apart",
			[...]string{array.Linear: "on a line", array.Planar: "in a plane"}[g.Shape])
	}
	r.Geometry = g
	return nil
}

// geometry checks the options and returns the array that they describe.
func (o *Options) geometry(channels int) (*array.Geometry, error) {
	positive := func(x float64) bool { return x > 1/largestOption && x < largestOption }
	badGain := slices.IndexFunc(o.Gains, func(g complex128) bool { return !positive(cmplx.Abs(g)) })
	switch {
	case !positive(o.Rate):
		return nil, fmt.Errorf("the sample rate is %g; it must be positive and finite", o.Rate)
	case !positive(o.Speed):
		return nil, fmt.Errorf("the speed is %g; it must be positive and finite", o.Speed)
	case len(o.Positions) != channels:
		return nil, fmt.Errorf("there are %d positions for %d channels", len(o.Positions), channels)
	case channels > maxChannels:
		return nil, fmt.Errorf("there are %d channels, and at most %d can be used", channels, maxChannels)
	case len(o.Gains) != 0 && len(o.Gains) != channels:
		return nil, fmt.Errorf("there are %d gains for %d channels", len(o.Gains), channels)
	case badGain >= 0:
		return nil, fmt.Errorf("the gain of channel %d is %v; it must be finite and not 0", badGain+1, o.Gains[badGain])
	case o.Count < 0 || o.Count > maxSources:
		return nil, fmt.Errorf("the count of sources is %d; it must be from 1 to %d", o.Count, maxSources)
	case !(o.FalseAlarm > 0 && o.FalseAlarm < 1):
		return nil, fmt.Errorf("the false-alarm rate is %g; it must be between 0 and 1", o.FalseAlarm)
	case o.Band != [2]float64{} && !(o.Band[0] >= 0 && o.Band[0] < min(o.Band[1], o.Rate/2)):
		return nil, fmt.Errorf("the band from %g to %g Hz must rise, and start between 0 and half the rate, %g Hz",
			o.Band[0], o.Band[1], o.Rate/2)
	}
	return array.New(o.Positions)
}

// band returns the frequencies to use. By default they run from where the array starts to sense a direction to where
// aliases crowd it.
func (o *Options) band(g *array.Geometry) [2]float64 {
	if o.Band != [2]float64{} {
		return [2]float64{o.Band[0], min(o.Band[1], o.Rate/2)}
	}
	across := o.Speed / g.Aperture // the frequency at which the array is one wavelength wide
	high := min(max(o.Speed/g.Spacing, leastTopWavelengths*across), mostWavelengths*across, passband*o.Rate/2)
	return [2]float64{min(leastWavelengths*across, high/leastBandRatio), high}
}
