package outside

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/gridless-dsp/gridless/internal/simulate"
)

func TestPeersFindDistantLines(t *testing.T) {
	python := Python{Path: "../../../build/bench-venv/bin/python", Threads: 1}
	if _, err := python.Versions(t.Context(), "numpy", "nafflib"); err != nil {
		t.Skipf("run `make bench-venv` first: %v", err)
	}
	for peer, snapshots := range map[Peer]int{ESPRIT: 1, NAFF: 1, RootMUSIC: 100} {
		rng := simulate.NewRand(1)
		r := &simulate.Record{
			Length: 64, Indices: simulate.Indices(rng, 64, 64), Frequencies: []float64{-0.3, 0.1}, NoiseStd: 1e-3,
			Amplitudes: simulate.Amplitudes(rng, 2, snapshots, simulate.Unit),
		}
		answers, err := python.Answers(t.Context(), peer, []*simulate.Record{r.Observe(rng, snapshots)},
			time.Millisecond)
		if err != nil || floats.Norm(simulate.Errors(r.Frequencies, answers[0].Frequencies), math.Inf(1)) > 1e-4 {
			t.Errorf("%s: %v, %v", peer, answers, err)
		}
	}
}
