package ram

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// report turns a fit of the reduced data into the result, in the caller's units.
func (e *estimator) report(f *fit.Fit) {
	unit, k := e.reduced.unit, len(f.Lines)
	e.result.NoiseStd, e.result.ResidualNorm = e.noiseStd*unit, math.Sqrt(f.Energy)*unit
	if e.Noise.known && !e.Noise.isNorm {
		e.result.NoiseStd = e.Noise.level
	}
	uncertainties := e.data.Uncertainties(f, e.noiseStd)

	// Positions that are all a multiple of some stride apart cannot tell a
	// frequency from its images, so report the lowest.
	stride := e.stride()
	freqs, amplitudes := e.lowest(f, stride)
	order := make([]int, k)
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(freqs[i], freqs[j]) })

	mixture, first := make([]complex128, len(e.reduced.values)/len(e.rows)), make([]complex128, k)
	if e.Covariance == 0 {
		e.reduced.mixture(mixture, e.input, 0)
		vec.AddRows(first, mixture, amplitudes, k)
	}
	for _, i := range order {
		u := uncertainties[i]
		line := Line{
			Frequency: freqs[i], FrequencyStderr: u.Params[model.Frequency],
			Amplitude: u.RMS * unit, AmplitudeStderr: u.Amplitude * unit,
			Phase: cmplx.Phase(first[i]), SNR: 10 * math.Log10(u.SNR), Angle: math.NaN(), AngleStderr: math.NaN(),
		}
		if e.Covariance > 0 {
			line.Phase = math.NaN()
		}
		if e.isArray {
			e.locate(&line, stride)
		} else {
			line.Frequency, line.FrequencyStderr = line.Frequency*e.Rate, line.FrequencyStderr*e.Rate
		}
		e.result.Lines = append(e.result.Lines, line)
	}
	e.warnAboutSampling(f, stride)
	if e.KeepSignal {
		e.keepSignal(f, freqs, amplitudes, order)
	}
}

// lowest returns a fit's lines with amplitudes at position 0, each moved by a multiple of 1/stride to lie nearest to 0.
func (e *estimator) lowest(f *fit.Fit, stride int) (freqs []float64, amplitudes []complex128) {
	freqs, amplitudes = model.Frequencies(nil, f.Lines), slices.Clone(f.Amplitudes)
	for i, own := range freqs {
		var shift float64
		if stride > 1 {
			shift = math.Floor(own*float64(stride)+0.5) / float64(stride)
		}
		factor := trig.Phasor(shift, float64(e.indices[0])) * e.data.Model.Origin(f.Lines[i].At)
		for at := i; at < len(amplitudes); at += len(freqs) {
			if amplitudes[at] *= factor; e.real && own < shift {
				amplitudes[at] = vec.Conj(amplitudes[at])
			}
		}
		freqs[i] = e.data.Move(f.Lines[i].At, model.Point{-shift})[model.Frequency]
	}
	return freqs, amplitudes
}

func (e *estimator) keepSignal(f *fit.Fit, freqs []float64, amplitudes []complex128, order []int) {
	k, columns := len(freqs), len(e.reduced.values)/len(e.rows)
	// Each column of the reduced data is synthesised once; snapshots mix them.
	signals := make([]complex128, columns*e.length)
	for l := range columns {
		signal := signals[l*e.length:][:e.length]
		trig.Synthesize(signal, freqs, amplitudes[l*k:][:k])
		e.data.AddTrend(signal, f.Trend, l)
	}
	e.result.Signal = mat.NewCDense(e.length, e.snapshots, nil)
	mixture, signal, mixed := make([]complex128, columns), make([]complex128, e.length), make([]complex128, k)
	sorted := make([]complex128, 0, k*e.snapshots)
	for l := range e.snapshots {
		e.reduced.mixture(mixture, e.input, l)
		vec.Scale(vec.Floats(mixture), e.reduced.unit)
		clear(signal)
		clear(mixed)
		vec.AddRows(signal, mixture, signals, e.length)
		vec.AddRows(mixed, mixture, amplitudes, k)
		for n, v := range signal {
			if e.real {
				v = complex(real(v), 0)
			}
			e.result.Signal.Set(n, l, v)
		}
		for _, i := range order {
			sorted = append(sorted, mixed[i])
		}
	}
	e.result.Amplitudes = model.Matrix(sorted, k)
}
