package outside

import (
	"math"
	"os/exec"
	"slices"
	"testing"

	"github.com/gridless-dsp/gridless/internal/simulate"
)

func TestHarminvsModesHaveOurSigns(t *testing.T) {
	path, err := exec.LookPath("harminv")
	if err != nil {
		t.Skip("harminv is not installed")
	}
	tone := simulate.Tone{Frequency: 0.2, Amplitude: 1, Decay: 0.01}
	m, err := Harminv(path).Modes(t.Context(), simulate.NewSeries(256, false, 1e-4, tone).Observe(simulate.NewRand(1)))
	if err != nil || !slices.ContainsFunc(m.Tones, func(found simulate.Tone) bool {
		return math.Hypot(found.Frequency-tone.Frequency, found.Decay-tone.Decay) < 1e-5
	}) {
		t.Errorf("got %+v, %v", m.Tones, err)
	}
}
