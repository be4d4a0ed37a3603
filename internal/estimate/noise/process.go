package noise

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// Sampling says when samples were taken, and what is stated of their noise.
type Sampling struct {
	// Times ascend.
	Times []float64
	// Variances, if set, has each sample's stated variance, with a median near 1. +Inf leaves a sample out.
	Variances []float64
	// Groups, if set, has each sample's group, from 0 to GroupCount−1.
	Groups     []int
	GroupCount int
}

// Process is Gaussian noise, up to one factor: white noise of the stated variance, or of variance 1, plus an extra
// level for each group, plus some damped random walks.
type Process struct {
	// Extra is the log of each group's extra variance, or nil for none.
	Extra []float64
	Walks []Walk
}

// Walk is noise whose spectrum is flat up to a corner, and then falls as 1/f²: an Ornstein-Uhlenbeck process. One of
// order n has n corners within an octave, and so falls as 1/f²ⁿ. A few of them follow any falling spectrum.
type Walk struct {
	// Level is the log of its variance, and Time that of its longest time constant.
	Level, Time float64
	Order       int
}

// Params returns the number of the process's parameters.
func (p Process) Params() int { return len(p.Extra) + 2*len(p.Walks) }

// Equal reports whether two processes have the same parameters.
func (p Process) Equal(q Process) bool {
	return slices.Equal(p.Extra, q.Extra) && slices.Equal(p.Walks, q.Walks)
}

func (p Process) clone() Process { return Process{slices.Clone(p.Extra), slices.Clone(p.Walks)} }

// param returns a parameter's place.
func (p Process) param(i int) *float64 {
	if i < len(p.Extra) {
		return &p.Extra[i]
	}
	if i -= len(p.Extra); i%2 == 0 {
		return &p.Walks[i/2].Level
	}
	return &p.Walks[i/2].Time
}

// maxStates is the most exponentials in a process's covariance.
const maxStates = vec.MostStates

func (p Process) states() (count int) {
	for _, w := range p.Walks {
		count += w.Order
	}
	return count
}

// kernel returns the walks' covariance as Σ weights[j]·exp(−rates[j]·|t|), by the partial fractions of their spectra.
func (p Process) kernel() (weights, rates []float64) {
	weights, rates = make([]float64, 0, maxStates), make([]float64, 0, maxStates)
	for _, w := range p.Walks {
		corner := func(k int) float64 { return 1 + float64(k)/float64(max(1, w.Order-1)) }
		first, rate, sum := len(weights), math.Exp(-w.Time), 0.0
		for k := range w.Order {
			weight := 1 / corner(k)
			for j := range w.Order {
				if j != k {
					weight /= corner(j)*corner(j) - corner(k)*corner(k)
				}
			}
			weights, rates, sum = append(weights, weight), append(rates, rate*corner(k)), sum+weight
		}
		vec.Scale(weights[first:], math.Exp(w.Level)/sum)
	}
	return weights, rates
}

// Predict returns the best estimate of the walks at some ascending times. It takes C⁻¹ times one snapshot of the noise,
// with the times of its samples, and multiplies that by the walks' covariance in one pass each way.
func (p Process) Predict(weighted []complex128, times, at []float64) []complex128 {
	values := make([]complex128, len(at))
	weights, rates := p.kernel()
	for j, rate := range rates {
		var sum complex128
		now := min(times[0], at[0])
		advance := func(t float64) { sum, now = vec.Times(math.Exp(-rate*math.Abs(t-now)), sum), t }
		for i, n := 0, 0; n < len(at); n++ {
			for ; i < len(times) && times[i] <= at[n]; i++ {
				advance(times[i])
				sum += weighted[i]
			}
			advance(at[n])
			values[n] += vec.Times(weights[j], sum)
		}
		sum = 0
		for i, n := len(times)-1, len(at)-1; n >= 0; n-- {
			for ; i >= 0 && times[i] > at[n]; i-- {
				advance(times[i])
				sum += weighted[i]
			}
			advance(at[n])
			values[n] += vec.Times(weights[j], sum)
		}
	}
	return values
}

// density returns the spectral density at an angular frequency, for samples a step apart, without aliases.
func (p Process) density(omega, step float64) float64 {
	weights, rates := p.kernel()
	sum := step
	for j, rate := range rates {
		sum += 2 * weights[j] * rate / (rate*rate + omega*omega)
	}
	return sum
}

// Density returns the spectral density at an angular frequency on a grid, over that of the white part.
func (p Process) Density(omega float64) float64 {
	weights, rates := p.kernel()
	sum, sine := 1.0, math.Sin(omega/2)
	for j, rate := range rates {
		half := math.Sinh(min(rate, 100) / 2)
		sum += weights[j] * math.Sinh(min(rate, 100)) / (2 * (half*half + sine*sine))
	}
	return max(1, sum)
}

// White returns each sample's white variance, or nil if all are 1.
func (p Process) White(s Sampling) []float64 {
	if p.Extra == nil {
		return s.Variances
	}
	variances, extra := make([]float64, len(s.Times)), make([]float64, len(p.Extra))
	for g, level := range p.Extra {
		extra[g] = math.Exp(level)
	}
	for i := range variances {
		if variances[i] = extra[0]; s.Groups != nil {
			variances[i] = extra[s.Groups[i]]
		}
		if s.Variances != nil {
			variances[i] += s.Variances[i]
		}
	}
	return variances
}
