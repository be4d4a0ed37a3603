package scattered

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// CheckBand returns an error, in constant time, unless New can take a band for some ascending times: it must not be
// empty, nor wider than MaxBins. The error has no prefix, and gives frequencies in cycles per unit of the times.
func CheckBand(times []float64, low, high float64) error {
	// A frequency has 53 bits, and this leaves 13 for its place in a bin.
	const mostCycles = 1 << 40
	if len(times) == 0 {
		return errors.New("there are no times")
	}
	span, width, top := times[len(times)-1]-times[0], high-low, max(-low, high)
	switch {
	case !(width > 1e-100 && top < 1e100):
		return fmt.Errorf("the band is %g to %g; its ends must be finite, and the first below the second", low, high)
	case !(width*span <= MaxBins):
		return fmt.Errorf("the band from %g to %g has %.3g Fourier bins, but the limit is %d; it may be %.3g wide",
			low, high, width*span, MaxBins, MaxBins/span)
	case top*max(-times[0], times[len(times)-1]) > mostCycles || top > mostCycles*width:
		return fmt.Errorf("the band from %g to %g is too far from 0 for double precision at these times", low, high)
	}
	return nil
}

// DefaultHigh returns an upper frequency that suits some ascending times, or 0 if they are all one. Where they keep
// to a cadence, such as nights or a clock with jitter, it is half that rate, which leaves out the aliases. Otherwise it
// is the Nyquist frequency of the closest quarter of the samples. [−high, high] is never wider than MaxBins.
func DefaultHigh(times []float64) float64 {
	var gaps []float64
	for i := 1; i < len(times); i++ {
		if gap := times[i] - times[i-1]; gap > 0 {
			gaps = append(gaps, gap)
		}
	}
	if len(gaps) == 0 {
		return 0
	}
	slices.Sort(gaps)
	span, n := times[len(times)-1]-times[0], len(gaps)
	// At a slower cadence, three quarters of the samples would share their turn with the one before.
	slowest := 0.5 / gaps[3*n/4]
	fastest := max(cadenceBins/span, min(1.5/gaps[n/2], 4*float64(n)/span, MaxBins/span))
	rate := 1 / gaps[n/4]
	if CheckBand(times, 0, fastest) == nil && slowest < fastest {
		if found := New(times, 0, fastest).cadence(max(slowest, 2/span)); found > 0 {
			rate = found
		}
	}
	return min(rate/2, 0.499*MaxBins/span)
}

// cadence returns the lowest frequency in the band, from a given one on, at which the samples are nearly in phase
// beyond chance. It returns 0 if there is none.
func (m *Model) cadence(slowest float64) float64 {
	samples, power := float64(len(m.times)), make([]float64, m.grid.Points)
	m.addPower(power, m.window.energies())
	clear(power[:min(len(power), int(slowest/m.grid.Cell()))])
	least := max(cadenceHeight*cadenceHeight*samples*samples, cadenceShare*cadenceShare*slices.Max(power))
	for _, p := range m.grid.Maxima(nil, power, least) {
		// For random times |w|²/M is exponential, with about three independent values in a bin.
		if p.Height/samples > math.Log(3*p.Frequency*m.span/cadenceChance) {
			return p.Frequency
		}
	}
	return 0
}
