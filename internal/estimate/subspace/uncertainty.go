package subspace

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// uncertainties takes the amplitudes from a fit of the whole data, and the directions' errors from the weighted
// eigenvectors.
func (a *Array) uncertainties(ctx context.Context, f *fit.Fit) []fit.Uncertainty {
	out, weighted := a.data.Uncertainties(f, f.NoiseStd), a.weigh(a.Search.Snapshots)
	defer weighted.Release()
	fitted := weighted.Fit(ctx, f.Lines, tuning.Effort{})
	if fitted == nil {
		return out
	}
	bounds, robust := weighted.Uncertainties(fitted, 1), sandwich(weighted, fitted)
	for i, u := range bounds {
		var ratio float64
		for p := range weighted.Dims {
			if u.Params[p] > 0 {
				ratio = max(ratio, robust[i][p]/(u.Params[p]*u.Params[p]))
			}
		}
		factor := a.widening(fitted, ratio)
		for p, deviation := range u.Params {
			out[i].Params[p] = deviation * math.Sqrt(factor)
		}
		out[i].Covariance = u.Covariance * factor
		// The sensors' mean gain scales every amplitude.
		scale := math.Sqrt(a.variances.error / float64(2*a.data.Samples))
		out[i].Amplitude = math.Hypot(out[i].Amplitude, scale*out[i].RMS)
	}
	return out
}

// widening returns the factor on a direction's variance, given the ratio of the sandwich estimate to it.
// The variance assumes errors that are alike at all sensors and as large in gain as in phase. But
// only phase moves a direction, and is usually the larger; and coupling falls on the outer sensors, which move it
// most. An estimate of the error rests on few sensors, so two standard errors need Student's quantile.
func (a *Array) widening(f *fit.Fit, ratio float64) float64 {
	var share float64
	for j := range a.Search.Snapshots {
		sampling, array := a.scatter(j)
		share = max(share, array/(sampling+array))
	}
	student := 1.0
	if a.given == 0 {
		freedom := max(2, min(f.Freedom, float64(a.data.Samples-1-a.data.Dims)))
		student = distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(distuv.UnitNormal.CDF(2)) / 2
	}
	return 1 + share*(student*student*(1+tuning.SandwichShare*ratio)-1)
}

// sandwich returns the variances of the lines' scanned parameters from how far each sensor's residual moves them:
// the estimate of K.-Y. Liang and S. Zeger, Biometrika 73(1), 1986, with a sensor as a cluster. Each residual is
// first scaled up for what the fit took from it. A variance is 0 where it cannot be had.
func sandwich(d *fit.Data, f *fit.Fit) []model.Point {
	m, k := d.Samples, len(f.Lines)
	variances := make([]model.Point, k)
	slopes, leverages := projectedSlopes(d, f)
	if slopes == nil {
		return variances
	}
	n := d.Dims * k
	// jacobians has, for each sensor, a row of its values for each parameter.
	columns := len(f.Residual) / m
	jacobians, fisher := make([]complex128, m*n*columns), make([]float64, n*n)
	row := func(sensor, u int) []complex128 { return jacobians[(sensor*n+u)*columns:][:columns] }
	for i := range m {
		for u := range n {
			for l := range columns {
				row(i, u)[l] = slopes[i*n+u] * f.Amplitudes[l*k+u%k]
			}
			for v := range u + 1 {
				fisher[v*n+u] += real(vec.Dot(row(i, v), row(i, u)))
			}
		}
	}
	if !dense.CholeskyReal(fisher, n) {
		return variances
	}
	pull := make([]float64, n)
	for i := range m {
		clear(pull)
		for at, v := range jacobians[i*n*columns:][:n*columns] {
			pull[at/columns] += vec.Inner(v, f.Residual[at%columns*m+i])
		}
		dense.SolveReal(fisher, pull)
		for u, step := range pull {
			variances[u%k][u/k] += step * step / max(1-leverages[i], 1/float64(m))
		}
	}
	return variances
}

// projectedSlopes returns, by rows, the part of the atoms' derivatives that lies outside their span, and each
// sensor's leverage in that span.
func projectedSlopes(d *fit.Data, f *fit.Fit) (slopes []complex128, leverages []float64) {
	m, k := d.Samples, len(f.Lines)
	adjoint := orthonormalAdjoint(d, f)
	if adjoint == nil {
		return nil, nil
	}
	both, n := d.OwnAtoms(f.Lines).Jacobian(nil), d.Dims*k
	for i := range m {
		slopes = append(slopes, both[i*len(both)/m+k:][:n]...)
		leverages = append(leverages, model.RowEnergy(adjoint, i, m))
	}
	inside := make([]complex128, k*n)
	dense.AddProduct(inside, adjoint, slopes, k, m, n)
	vec.Scale(vec.Floats(inside), -1)
	dense.AddAdjointProduct(slopes, adjoint, inside, k, m, n)
	return slopes, leverages
}

// orthonormalAdjoint returns Qᴴ by rows, for an orthonormal basis Q of a fit's atoms, or nil if there is none.
func orthonormalAdjoint(d *fit.Data, f *fit.Fit) []complex128 {
	factor, k := d.GramFactor(f), len(f.Lines)
	if factor == nil {
		return nil
	}
	adjoint := model.Matrix(d.OwnAtoms(f.Lines).Conjugate(), k).RawCMatrix().Data
	dense.Forward(factor, k, adjoint, d.Samples)
	return adjoint
}
