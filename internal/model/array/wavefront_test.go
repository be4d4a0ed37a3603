package array

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gridless-dsp/gridless/internal/model"
)

func TestNearWavesAreSpherical(t *testing.T) {
	g, err := New([][]float64{{0, 0}, {2, 0.5}, {-1, 1.5}, {0.5, -2}, {-1.5, 0}})
	if err != nil {
		t.Fatal(err)
	}
	const distance = 6
	u := r3.Vec{X: 2.0 / 7, Y: 3.0 / 7, Z: 6.0 / 7}
	at := model.Point{u.X, u.Y, Curvature: 1.0 / distance, Falloff: 1.0 / distance}
	for m, got := range g.Wavefronts().AppendRays(nil, at, at) {
		path := r3.Norm(r3.Sub(r3.Scale(distance, u), g.Sensors[m]))
		if want := cmplx.Rect(distance/path, -2*math.Pi*(path-distance)); cmplx.Abs(got-want) > 1e-12 {
			t.Errorf("sensor %d has %v, want %v", m, got, want)
		}
	}
}

// The correlation of two sensors is the Fourier transform of the fan's power.
func TestAGaussianFanGivesGaussianCorrelations(t *testing.T) {
	places := []float64{-7, -6, -2, 0, 3, 8}
	for _, spread := range []float64{0.002, 0.02, 0.15} {
		at := model.Point{0.1, Spread: spread}
		rays := RowWavefronts(places, 0.5).AppendRays(nil, at, at)
		for m, place := range places {
			var got complex128
			for ray := range slices.Chunk(rays, len(places)) {
				got += ray[m] * cmplx.Conj(ray[0])
			}
			lag := 2 * math.Pi * (place - places[0])
			if want := cmplx.Rect(math.Exp(-lag*lag*spread*spread/2), lag*at[0]); cmplx.Abs(got-want) > 0.005 {
				t.Errorf("with a spread of %g, sensor %d has the correlation %v, want %v", spread, m, got, want)
			}
		}
	}
}
