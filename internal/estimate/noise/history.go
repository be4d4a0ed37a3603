package noise

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model"
)

// History is what the residuals of former frames show of humps in the noise that are too narrow for one frame's Floor,
// such as the skirts of a strong tone. It never changes, and a nil History knows of none.
type History struct {
	low, step float64
	periodic  bool
	// Each bin has a fading sum of its power, over the level that its frame's test assumed, and the weight of that sum.
	bins []struct{ sum, weight float64 }
}

// With returns the history after one more residual of a series, whose test assumed a floor. It starts afresh if the
// bins are others.
func (h *History) With(r Residual, floor *Floor) *History {
	// A single wild frame must not raise the mean for long. Noise exceeds this in one bin of 20,000.
	const highest = 10
	const kept = 1 - 1.0/tuning.NoiseMemory
	low, high, periodic := r.Series.Band()
	if periodic {
		low, high = r.Low, r.Low+high-low
	}
	count := max(1, int(math.Round((high-low)*r.Shape.Aperture[model.Frequency])))
	next := &History{low: low, step: (high - low) / float64(count), periodic: periodic}
	if h != nil && h.low == next.low && h.step == next.step && len(h.bins) == count {
		next.bins = slices.Clone(h.bins)
	} else {
		next.bins = make([]struct{ sum, weight float64 }, count)
	}
	// A fitted line leaves a notch, which says nothing of the noise.
	notched := make([]bool, count)
	for _, line := range r.Lines {
		for _, side := range []float64{-0.5, 0.5} {
			if j, ok := next.binAt(line.At[model.Frequency] + side*next.step); ok {
				notched[j] = true
			}
		}
	}
	toVariance := 1 / float64(r.Snapshots*r.Shape.Samples*r.Shape.Parts)
	for j := range next.bins {
		bin := &next.bins[j]
		bin.sum, bin.weight = kept*bin.sum, kept*bin.weight
		if notched[j] {
			continue
		}
		frequency, level := low+(float64(j)+0.5)*next.step, r.Variance
		if floor.Coloured() {
			level = floor.At(model.Point{frequency})
		}
		power := r.Power[max(0, min(len(r.Power)-1, int(math.Round((frequency-r.Low)/r.Step))))]
		bin.sum, bin.weight = bin.sum+min(highest, power*toVariance/level), bin.weight+1
	}
	return next
}

// binAt returns the bin that holds a frequency, if there is one.
func (h *History) binAt(frequency float64) (int, bool) {
	j, count := int(math.Floor((frequency-h.low)/h.step)), len(h.bins)
	if h.periodic {
		j = (j%count + count) % count
	}
	return j, j >= 0 && j < count
}

// Excess returns the factor, of 1 or more, by which the noise near a place has surely exceeded the level that the tests
// assumed: the median of the bins there, less two of its standard errors.
func (h *History) Excess(at model.Point) float64 {
	if h == nil {
		return 1
	}
	var room [2*tuning.HumpBins + 1]float64
	means, weight := room[:0], 0.0
	for k := -tuning.HumpBins; k <= tuning.HumpBins; k++ {
		if j, ok := h.binAt(at[model.Frequency] + float64(k)*h.step); ok && h.bins[j].weight > 1 {
			means, weight = append(means, h.bins[j].sum/h.bins[j].weight), weight+h.bins[j].weight
		}
	}
	if len(means) <= tuning.HumpBins {
		return 1
	}
	slices.Sort(means)
	return max(1, means[len(means)/2]*(1-2/math.Sqrt(weight)))
}
