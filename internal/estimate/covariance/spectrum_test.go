package covariance

import (
	"context"
	"testing"

	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

func TestRankFindsSourcesAndNotNoise(t *testing.T) {
	const draws = 200
	for _, size := range [][2]int{{4, 4}, {8, 4}, {16, 5}, {8, 20}} {
		rows, snapshots := size[0], size[1]
		for _, sources := range []int{0, 2} {
			wrong := 0
			for seed := range uint64(draws) {
				rng := simulate.NewRand(seed)
				r := &simulate.Record{
					Indices: simulate.Indices(rng, rows, rows), NoiseStd: 0.01,
					Frequencies: []float64{0.1, -0.3}[:sources],
					Amplitudes:  simulate.Amplitudes(rng, sources, snapshots, simulate.Normal),
				}
				x := model.Snapshots(nil, r.Observe(rng, snapshots).Data)
				var s spectrum
				if !s.decompose(t.Context(), x, rows) || s.rank(snapshots) != sources {
					wrong++
				}
			}
			if wrong > 2 {
				t.Errorf("%d×%d, %d sources: the rank is wrong in %d of %d", rows, snapshots, sources, wrong, draws)
			}
		}
	}
}

func TestOnlyALargeDecompositionIsInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for rows, want := range map[int]int{8: 8, 200: 0} {
		var s spectrum
		s.decompose(ctx, simulate.Amplitudes(simulate.NewRand(1), rows, rows, simulate.Normal).RawCMatrix().Data, rows)
		if got := len(s.energies); got != want {
			t.Errorf("%d rows: got %d eigenvalues, want %d", rows, got, want)
		}
	}
}
