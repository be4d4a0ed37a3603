package quality

import (
	"testing"

	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

func TestSwappedNumbersAndFalseLinesAreCounted(t *testing.T) {
	s := &simulate.Stream{Length: 100, Frames: 2, Voices: []simulate.Voice{
		{Tone: simulate.Tone{Frequency: 0.1}}, {Tone: simulate.Tone{Frequency: 0.2}}, {Tone: simulate.Tone{Frequency: 0.3}},
	}}
	f := followed{numbers: make([][]int, 3), errors: make([][]float64, 3)}
	f.add(s, 0, []ram.Line{{MeanFrequency: 0.1, Track: 1}, {MeanFrequency: 0.2, Track: 2}, {MeanFrequency: 0.3, Track: 3}})
	f.add(s, 1, []ram.Line{{MeanFrequency: 0.101, Track: 1}, {MeanFrequency: 0.2, Track: 3}, {MeanFrequency: 0.31, Track: 2}})
	if !f.keepsNumber(0, 1) || f.keepsNumber(1, 1) || f.keepsNumber(2, 1) || f.found != 5 || f.spurious != 1 {
		t.Errorf("got %+v; want the first line kept, the second renumbered, and the third a bin off", f)
	}
}
