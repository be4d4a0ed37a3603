package damped

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// sweeps appends the peaks of lines that drift too far for a steady scan to see. Such a line times its own conjugate a
// lag earlier is a tone at the drift times the lag: S. Peleg and B. Porat, IEEE Trans. Aerospace and Electronic Systems
// 27(4), 1991. It takes pairs of samples that lag apart, which only a grid has.
func (s *scanner) sweeps(dst []model.Peak) []model.Peak {
	m := s.model
	if _, _, periodic := m.Band(); !periodic || !(m.shape.Forced | m.shape.Optional).Has(model.Drift) {
		return dst
	}
	times, _ := m.Times()
	lag := math.Ceil((times[len(times)-1] - times[0]) / ladderRatio)
	s.multiply(times, lag)
	// Noise alone has its highest peak near the log of the bins.
	noise := func() float64 { return math.Log(m.shape.Bins) * vec.Energy(s.values) / float64(len(times)) }
	tones := s.highest(2, 2*noise())
	for _, tone := range tones { // real data has one of each sign
		drift := tone.At[model.Frequency] / lag
		if math.Abs(tone.At[model.Frequency])*m.shape.Aperture[model.Frequency] < 1 ||
			math.Abs(drift) > m.most[model.Drift] {
			continue
		}
		s.values = append(s.values[:0], s.samples...)
		for column := range slices.Chunk(s.values, len(times)) {
			model.Sweep(column, times, -drift)
		}
		for _, peak := range s.highest(1, noise()/2) {
			peak.At[model.Drift] = drift
			dst = append(dst, peak)
		}
	}
	return dst
}

// multiply sets the values to each sample times the conjugate of that a lag earlier, summed over the snapshots.
func (s *scanner) multiply(times []float64, lag float64) {
	s.values = vec.Zeros(s.values, len(times))
	earlier := 0
	for i, t := range times {
		for earlier < i && times[earlier] < t-lag {
			earlier++
		}
		for at := 0; at < len(s.samples) && times[earlier] == t-lag; at += len(times) {
			s.values[i] += s.samples[at+i] * vec.Conj(s.samples[at+earlier])
		}
	}
}

// highest returns at most so many of the highest peaks of the values, among those above least.
func (s *scanner) highest(count int, least float64) []model.Peak {
	s.window = s.model.Series.Scanner(s.window)
	s.window.Load(s.values)
	peaks := s.window.Peaks(nil, least)
	slices.SortFunc(peaks, model.ByHeight)
	peaks = peaks[:min(count, len(peaks))]
	s.window.Polish(peaks)
	return peaks
}
