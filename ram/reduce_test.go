package ram_test

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// opaque hides a matrix's storage.
type opaque struct{ mat.CMatrix }

func TestManySnapshotsAreReducedAlikeHoweverTheyAreHeld(t *testing.T) {
	const sensors, snapshots = 37, 300 // more than one tile of rows, and one block of snapshots
	for _, noiseStd := range []float64{0.3, 1e-6} {
		rng := simulate.NewRand(1)
		r := &simulate.Record{
			Indices: simulate.Indices(rng, sensors, sensors), Frequencies: []float64{-0.2, 0.1}, NoiseStd: noiseStd,
			Amplitudes: simulate.Amplitudes(rng, 2, snapshots, simulate.Normal),
		}
		y := r.Observe(rng, snapshots).Data
		padded := mat.NewCDense(sensors, snapshots+3, nil).Slice(0, sensors, 3, snapshots+3).(*mat.CDense)
		padded.Copy(y)
		huge := mapped(y, func(_, _ int, v complex128) complex128 { return 1e200 * v })
		for name, c := range map[string]struct {
			data  mat.CMatrix
			scale float64
		}{"dense": {y, 1}, "a slice": {padded, 1}, "opaque": {opaque{y}, 1}, "huge": {huge, 1e200}} {
			result := doa(t, c.data, ram.Settings{})
			requireFrequencies(t, result, r.Frequencies, noiseStd/1000)
			first := cmplx.Phase(r.Amplitudes.At(0, 0))
			if math.Abs(result.NoiseStd/c.scale/noiseStd-1) > 0.02 || math.Abs(result.Lines[0].Phase-first) > noiseStd {
				t.Errorf("%s: got the noise %g and the phase %g, want %g and %g",
					name, result.NoiseStd, result.Lines[0].Phase, noiseStd, first)
			}
		}
	}
}

// tripwire cancels when its last entry is read for the second time, which is after the data has been checked.
type tripwire struct {
	mat.CMatrix
	reads  *int
	cancel func()
}

func (w tripwire) At(row, col int) complex128 {
	if rows, cols := w.Dims(); row == rows-1 && col == cols-1 {
		if *w.reads++; *w.reads == 2 {
			w.cancel()
		}
	}
	return w.CMatrix.At(row, col)
}

func TestCancellationStopsTheReductionOfLargeData(t *testing.T) {
	noise := func(rows, cols int) *mat.CDense {
		return simulate.Amplitudes(simulate.NewRand(1), rows, cols, simulate.Normal)
	}
	for name, c := range map[string]struct {
		data       *mat.CDense
		covariance int
	}{"tall": {noise(150, 140), 0}, "wide": {noise(99, 300), 0}, "covariance": {covarianceOf(noise(100, 200)), 200}} {
		ctx, cancel := context.WithCancel(t.Context())
		result, err := ram.DOA(ctx, tripwire{c.data, new(int), cancel}, &ram.Settings{Covariance: c.covariance})
		if cancel(); result != nil || !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %+v, %v", name, result, err)
		}
	}
}
