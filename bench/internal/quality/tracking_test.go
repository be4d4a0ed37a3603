package quality

import (
	"testing"

	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

func TestSwappedNumbersAndFalseLinesAreCounted(t *testing.T) {
	s := &simulate.Stream{Length: 100, Frames: 2, Voices: []simulate.Voice{
		{Tone: simulate.Tone{Frequency: 0.1}}, {Tone: simulate.Tone{Frequency: 0.2}},
		{Tone: simulate.Tone{Frequency: 0.3}},
	}}
	f := followed{numbers: make([][]int, 3), errors: make([][]float64, 3)}
	line := func(frequency float64, track int) ram.Line { return ram.Line{MeanFrequency: frequency, Track: track} }
	f.add(s, 0, []ram.Line{line(0.1, 1), line(0.2, 2), line(0.3, 3)})
	f.add(s, 1, []ram.Line{line(0.101, 1), line(0.2, 3), line(0.31, 2)})
	if !f.keepsNumber(0, 1) || f.keepsNumber(1, 1) || f.keepsNumber(2, 1) || f.found != 5 || f.spurious != 1 {
		t.Errorf("got %+v; want the first line kept, the second renumbered, and the third a bin off", f)
	}
}
