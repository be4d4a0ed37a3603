package outside

import (
	"context"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

// Finding is a direction finder's azimuths in degrees, and its median time.
type Finding struct {
	Name     string    `json:"name"`
	Seconds  float64   `json:"seconds"`
	Azimuths []float64 `json:"azimuths"`
}

// MUSIC runs NumPy's MUSIC at a flat array: as a call that is given the positions, and with its steering matrix stored.
func (p Python) MUSIC(ctx context.Context, w *simulate.Waves) ([]Finding, error) {
	data := matrix{Rows: len(w.Positions), Parts: vec.Floats(w.Data.RawCMatrix().Data)}
	return p.find(ctx, "time_music.py", map[string]any{"positions": w.Positions, "data": data,
		"sources": len(w.Sources)})
}

// Listen runs pyroomacoustics' SRP and NormMUSIC on a recording at a flat array.
func (p Python) Listen(ctx context.Context, samples, positions [][]float64, rate float64, sources int,
) ([]Finding, error) {
	return p.find(ctx, "time_sound.py",
		map[string]any{"positions": positions, "samples": samples, "rate": rate, "sources": sources})
}

// find runs a script on one thread and on all cores, and keeps each finder's shorter time.
func (p Python) find(ctx context.Context, script string, input any) (best []Finding, err error) {
	_, err = p.WithBestThreads(func(python Python) (float64, error) {
		found, _, err := run[Finding](ctx, python, script, input, 0)
		for i := range min(len(found), len(best)) {
			found[i].Seconds = min(found[i].Seconds, best[i].Seconds)
		}
		best = found
		return 0, err
	})
	return best, err
}
