package solver

import (
	"fmt"
	"math"

	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/scattered"
)

// Band is the range of frequencies that atoms may have, ends included, in cycles per unit of time. It need not hold 0,
// and may lie far above the mean Nyquist frequency.
type Band struct {
	Low, High float64
	// Mirrored adds the range from −High to −Low, as real data needs. Low must not then be negative.
	Mirrored bool
}

// ModelAtTimes returns the atoms a(f)[m] = exp(2πi·f·times[m]) for f in a band. The times must ascend, and may
// repeat; phases count from time 0. The band's width times their span may be at most 2²².
//
// A Problem with this model has no Indices, and its Length is the number of times, which is the order of W. Its
// weights come from Identity and Problem.NextWeight.
func ModelAtTimes(times []float64, band Band) (*Model, error) {
	for i, t := range times {
		switch {
		case math.IsNaN(0 * t):
			return nil, fmt.Errorf("solver: time %d is %v; times must be finite", i, t)
		case i > 0 && t < times[i-1]:
			return nil, fmt.Errorf("solver: times must ascend, but %v follows %v", t, times[i-1])
		}
	}
	if err := scattered.CheckBand(times, band.Low, band.High); err != nil {
		return nil, fmt.Errorf("solver: %w", err)
	}
	m := scattered.New(times, band.Low, band.High)
	if band.Mirrored {
		if band.Low < 0 {
			return nil, fmt.Errorf("solver: a Mirrored band cannot begin below 0, but Low is %v", band.Low)
		}
		m = m.Mirrored()
	}
	return (*Model)(model.NewBox[model.Dictionary](m)), nil
}
