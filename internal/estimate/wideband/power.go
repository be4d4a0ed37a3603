package wideband

import (
	"context"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// Power returns the steered response power towards each unit direction, for a picture; array.Toward and
// Geometry.Direction make them. Every band and sensor counts alike, as under the phase transform, so a lone plane wave
// gives 1 and independent noise gives 1 over the number of sensors. It is 0 where the recording could not be used.
func (r *Result) Power(ctx context.Context, directions []r3.Vec) ([]float64, error) {
	m := len(r.Geometry.Sensors)
	power := make([]float64, len(directions))
	a, image, coherence := make([]complex128, m), make([]complex128, m), make([]complex128, m*m)
	for _, b := range r.bands {
		for i := range coherence {
			row, column := real(b.covariance[i/m*(m+1)]), real(b.covariance[i%m*(m+1)])
			coherence[i] = vec.Times(1/math.Sqrt(row*column+smallestNormal), vec.Conj(b.covariance[i]))
		}
		for d, u := range directions {
			if d%pollEvery == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			steer(a, r.Geometry, b.wavenumber, r.Geometry.Cosines(u))
			vec.Dots(image, a, coherence, m)
			power[d] += max(0, real(vec.Dot(a, image))) / float64(m*m*len(r.bands))
		}
	}
	return power, nil
}
