// Package band observes one range of a record's frequencies as a short, evenly sampled record of its own. The record
// may have gaps or uneven times.
//
// A band is spanned by evenly spaced atoms. Their period is longer than the record, so a signal need not end as it
// began. On a complete grid, cutting a band is an ideal filter and white noise stays white. Elsewhere it is only
// close to that, so a caller cuts what its estimate leaves of the record, adds the estimate, and repeats.
package band

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/fft"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Band is a range of frequencies over a span of time.
type Band struct {
	Low, High float64
	// Centre is the record's frequency that is 0 in the band. It may be changed freely.
	Centre float64
	// Sample j of the band is at the time Start + j·Step, for j below Len.
	Start, Step float64
	Len         int
}

// New returns a band of at most the given range, over the times from begin to end.
func New(low, high, begin, end float64) Band {
	n := max(1, int((high-low)*(end-begin)+1e-6))
	step, middle := (end-begin)/float64(n), (low+high)/2
	return Band{middle - 0.5/step, middle + 0.5/step, middle, begin + step/2, step, n}
}

// size returns the number of atoms, which is the period in samples of the band.
func (b Band) size() int { return fft.Size(b.Len + b.Len/4 + 8) }

// Margin returns the number of samples past either end over which a signal is led back to its beginning.
func (b Band) Margin() int { return b.size() - b.Len }

func (b Band) frequency(atom, size int) float64 {
	return b.Low + (float64(atom)+0.5)/float64(size)/b.Step
}

// shift returns the factor that takes sample j from a transform's frequencies, which count from the first atom, to
// those of the band, which count from the centre.
func (b Band) shift(j, size int) complex128 {
	return model.Turn((b.frequency(0, size)-b.Centre)*b.Step, float64(j))
}

// taper returns the length of time at each end of the record over which a tapered cut fades it in and out. Bands of one
// octave share it.
func (b Band) taper() float64 { return 2.5 * math.Exp2(math.Ceil(math.Log2(b.Step)-1e-9)) }

// faded returns the factor by which such a cut multiplies the record at a time.
func (b Band) faded(t, taper float64) float64 {
	inside := min(t-b.Start+b.Step/2, b.Start+(float64(b.Len)-0.5)*b.Step-t)
	if inside >= taper {
		return 1
	}
	return math.Pow(math.Sin(math.Pi/2*max(0, inside)/taper), 2)
}

// fadeEnds multiplies the samples at some times, which count from a middle, by that factor.
func (b Band) fadeEnds(x []complex128, times []float64, middle float64) {
	taper, row := b.taper(), 0
	fade := func(row int) bool {
		factor := b.faded(middle+times[row], taper)
		x[row] = vec.Times(factor, x[row])
		return factor < 1
	}
	for row < len(x) && fade(row) {
		row++
	}
	for last := len(x) - 1; last > row && fade(last); {
		last--
	}
}

// Weights returns the weight of the record's samples that falls to each sample of the band, in a cut that is tapered or
// not. Each is spread over a cell of time, which is 1 on a grid and otherwise 0. Their squared scales are their
// weights, or 1 if those are nil.
func (b Band) Weights(s model.Series, scales []float64, cell float64, tapered bool) []float64 {
	times, middle := s.Times()
	b.Start -= middle
	taper := math.Inf(-1)
	if tapered {
		taper = b.taper()
	}
	weights := make([]float64, b.Len+1)
	rate := 1 / b.Step
	for i := 0; i < len(times); i++ {
		t := times[i]
		weight := b.faded(t, taper)
		if scales != nil {
			weight *= scales[i] * scales[i]
		}
		x := max(0, (t-cell/2-b.Start)*rate+0.5)
		j := min(b.Len-1, int(x))
		past := max(0, x+cell*rate-float64(j+1)) * b.Step
		weights[j], weights[j+1] = weights[j]+weight*(1-past), weights[j+1]+weight*past
		// The further samples that lie wholly in the same step weigh alike, unless they are faded or scaled.
		end := b.Start + (float64(j)+0.5)*b.Step - cell/2
		if scales == nil && weight == 1 && b.faded(end, taper) == 1 {
			next := times[i+1:]
			if cell > 0 {
				next = next[:min(len(next), int(b.Step/cell)+1)]
			}
			count, _ := slices.BinarySearch(next, end)
			weights[j], i = weights[j]+float64(count), i+count
		}
	}
	return weights[:b.Len]
}

// In returns a tone of the record as the band sees it. On a grid, its frequency must be the one nearest the band.
func (b Band) In(t model.Tone) model.Tone {
	t = t.Times(model.Turn(-b.Centre, t.Epoch-b.Start))
	t.Epoch = (t.Epoch - b.Start) / b.Step
	t.At = model.Point{(t.At[0] - b.Centre) * b.Step, t.At[1] * b.Step, t.At[2] * b.Step * b.Step}
	return t
}

// Out undoes In.
func (b Band) Out(t model.Tone) model.Tone {
	t = t.Times(model.Turn(b.Centre, t.Epoch*b.Step))
	t.Epoch = b.Start + t.Epoch*b.Step
	t.At = model.Point{b.Centre + t.At[0]/b.Step, t.At[1] / b.Step, t.At[2] / b.Step / b.Step}
	return t
}

// atoms returns a basis of all the bands' atoms, and for each the value at its band's Start of the model's atom.
func atoms(s model.Series, bands []Band) (basis model.Basis, frequencies []float64, phases []complex128) {
	_, middle := s.Times()
	count := 0
	for _, b := range bands {
		count += b.size()
	}
	lines := make([]model.Line, 0, count)
	frequencies, phases = make([]float64, 0, count), make([]complex128, 0, count)
	for _, b := range bands {
		size := b.size()
		for k := range size {
			f := b.frequency(k, size)
			frequencies, phases = append(frequencies, f), append(phases, model.Turn(f, b.Start-middle))
			lines = append(lines, model.Line{At: s.Move(model.Point{f}, model.Point{})})
		}
	}
	basis = s.Basis(nil)
	basis.Set(lines)
	return basis, frequencies, phases
}

// Cut returns each band's samples of x, a column at a time, times their Weights. Each frequency of x is first divided
// by its gain.
func Cut(s model.Series, bands []Band, x []complex128, gain func(frequency float64) float64) [][]complex128 {
	basis, frequencies, phases := atoms(s, bands)
	for k, f := range frequencies {
		phases[k] = vec.Times(1/gain(f), phases[k])
	}
	cuts := make([][]complex128, len(bands))
	for column := range slices.Chunk(basis.Correlate(nil, x), len(phases)) {
		vec.Mul(column, column, phases)
		vec.Conjugate(column) // which turns the forward transform into the inverse
		for i, b := range bands {
			size := b.size()
			sums := make([]complex128, size)
			fft.For(size).Transform(sums, column[:size])
			for j, v := range sums[:b.Len] {
				cuts[i] = append(cuts[i], vec.Times(1/float64(size), vec.Conj(v)*b.shift(j, size)))
			}
			column = column[size:]
		}
	}
	return cuts
}

// CutTapered is Cut with the record's ends faded. Whatever is cut off there leaks into every band, where it rings as
// tones that die early would.
func CutTapered(s model.Series, bands []Band, x []complex128, gain func(frequency float64) float64) [][]complex128 {
	times, middle := s.Times()
	cuts, tapered := make([][]complex128, len(bands)), make([]complex128, len(x))
	for i, b := range bands {
		if cuts[i] != nil {
			continue
		}
		taper := b.taper()
		var alike []int
		for j := i; j < len(bands); j++ {
			if bands[j].taper() == taper {
				alike = append(alike, j)
			}
		}
		copy(tapered, x)
		for column := range slices.Chunk(tapered, len(times)) {
			b.fadeEnds(column, times, middle)
		}
		for n, cut := range Cut(s, vec.Pick(bands, alike), tapered, gain) {
			cuts[alike[n]] = cut
		}
	}
	return cuts
}

// Signal is a function of time that lies within a band.
type Signal struct {
	Band
	// Amplitudes are those of the band's atoms at its Start, a column at a time.
	Amplitudes []complex128
}

// Signal returns the one through some samples of the band. Each column has a Margin of samples before and after the
// band's own, over which the end fades into the beginning.
func (b Band) Signal(samples []complex128) Signal {
	size, margin := b.size(), b.Margin()
	s, period := Signal{Band: b}, make([]complex128, size)
	for column := range slices.Chunk(samples, b.Len+2*margin) {
		clear(period)
		for at, v := range column {
			j, weight := at-margin, 1/float64(size)
			if outside := max(-j, j+1-b.Len); outside > 0 {
				weight *= fade(float64(outside) / float64(margin+1))
			}
			period[(j+size)%size] += vec.Times(weight, v*vec.Conj(b.shift(j, size)))
		}
		s.Amplitudes = append(s.Amplitudes, period...)
		fft.For(size).Transform(s.Amplitudes[len(s.Amplitudes)-size:], period)
	}
	return s
}

// Tilted returns the signal, which it overwrites, with a gain that changes by a steady ratio from the band's low edge
// to its high one.
func (s Signal) Tilted(low, high float64) Signal {
	size := s.size()
	ratio := math.Pow(high/low, 1/float64(size))
	for column := range slices.Chunk(s.Amplitudes, size) {
		gain := low
		for k, v := range column {
			column[k], gain = vec.Times(gain, v), gain*ratio
		}
	}
	return s
}

// OutSignal is Out for a signal, which it also multiplies by a gain.
func (b Band) OutSignal(s Signal, gain float64) Signal {
	carrier := b.Out(model.Tone{Epoch: s.Start, Amplitudes: s.Amplitudes}).Times(complex(gain, 0))
	outer := func(f float64) float64 { return b.Centre + f/b.Step }
	return Signal{Band{outer(s.Low), outer(s.High), outer(s.Centre), carrier.Epoch, s.Step * b.Step, s.Len},
		carrier.Amplitudes}
}

// fade falls from 1 at 0 to 0 at 1, with two derivatives that vanish at both ends.
func fade(x float64) float64 { return 1 - x + math.Sin(2*math.Pi*x)/(2*math.Pi) }

// Sum returns so many columns of the sum of some signals, at a model's samples.
func Sum(s model.Series, signals []Signal, columns int) []complex128 {
	sum := make([]complex128, columns*s.Shape().Samples)
	if len(signals) == 0 {
		return sum
	}
	bands := make([]Band, len(signals))
	for i, signal := range signals {
		bands[i] = signal.Band
	}
	basis, _, phases := atoms(s, bands)
	negated := make([]complex128, 0, columns*len(phases))
	for l := range columns {
		for _, signal := range signals {
			size := signal.size()
			for _, amplitude := range signal.Amplitudes[l*size:][:size] {
				negated = append(negated, -amplitude*vec.Conj(phases[len(negated)%len(phases)]))
			}
		}
	}
	return basis.Residual(nil, sum, negated)
}
