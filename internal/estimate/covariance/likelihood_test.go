package covariance

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/score"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/array"
	"github.com/gridless-dsp/gridless/internal/model/grid"
	"github.com/gridless-dsp/gridless/internal/model/modeltest"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

var nested = []int{0, 1, 2, 3, 7, 11}

// observe draws uncorrelated sources of unit power, in noise of deviation 0.3.
func observe(seed uint64, indices []int, frequencies []float64, snapshots int, flaws simulate.Flaws) *simulate.Record {
	rng := simulate.NewRand(seed)
	r := &simulate.Record{Indices: indices, NoiseStd: 0.3, Frequencies: frequencies}
	r.Amplitudes = simulate.Amplitudes(rng, len(frequencies), snapshots, simulate.Normal)
	r.ObserveWith(rng, snapshots, flaws)
	return r
}

func problemOf(r *simulate.Record) Problem {
	row := grid.New(slices.Max(r.Indices)+1, r.Indices)
	places, _ := row.Times()
	_, snapshots := r.Data.Dims()
	values := model.Snapshots(nil, r.Data)
	if snapshots > len(r.Indices) {
		values = modeltest.Reduce(r.Data)
	}
	d := fit.NewData(fit.Samples{Model: row, Values: values, Snapshots: snapshots})
	return Problem{Data: d, Waves: array.RowWavefronts(places, 0.5), Test: score.Test{FalseAlarm: 0.01}}
}

// realForm returns [Re Z, −Im Z; Im Z, Re Z], whose trace and log-determinant are twice those of a Hermitian Z.
func realForm(n int, z func(i, j int) complex128) *mat.Dense {
	a := mat.NewDense(2*n, 2*n, nil)
	for at := range n * n {
		i, j := at/n, at%n
		v := z(i, j)
		a.Set(i, j, real(v))
		a.Set(i, n+j, -imag(v))
		a.Set(n+i, j, imag(v))
		a.Set(n+i, n+j, real(v))
	}
	return a
}

func TestWithNoToleranceTheCostIsTheGaussianLikelihood(t *testing.T) {
	for _, snapshots := range []int{1, 3, 100} {
		for _, frequencies := range [][]float64{nil, {0.11, -0.3}, eight} {
			r := observe(1, nested, []float64{0.1, -0.3}, snapshots, simulate.Flaws{})
			h := &hypothesis{noise: 0.2}
			for k, f := range frequencies {
				h.sources = append(h.sources, source{at: model.Point{f}, power: 1 / float64(k+1)})
			}
			modelled := realForm(len(nested), func(i, j int) (sum complex128) {
				for _, s := range h.sources {
					sum += cmplx.Rect(s.power, 2*math.Pi*s.at[0]*float64(nested[i]-nested[j]))
				}
				if i == j {
					sum += complex(h.noise, 0)
				}
				return sum
			})
			outer := realForm(len(nested), func(i, j int) (sum complex128) {
				for l := range snapshots {
					sum += r.Data.At(i, l) * cmplx.Conj(r.Data.At(j, l))
				}
				return sum
			})
			var ratio mat.Dense
			if err := ratio.Solve(modelled, outer); err != nil {
				t.Fatal(err)
			}
			want := (float64(snapshots)*math.Log(mat.Det(modelled)) + mat.Trace(&ratio)) / 2
			h.allows = h.tolerating(0, 0)
			if !New(t.Context(), problemOf(r)).evaluate(t.Context(), h) || math.Abs(h.cost/want-1) > 1e-9 {
				t.Errorf("%d snapshots, %d sources: got %g, want %g", snapshots, len(frequencies), h.cost, want)
			}
		}
	}
}

func TestDescentFollowsTheCostsGradient(t *testing.T) {
	const step = 1e-6
	sources := []source{
		{at: model.Point{-0.42}, power: 1.44, mix: []complex128{1.2}, leads: true},
		{at: model.Point{-0.35, array.Curvature: 0.01, array.Falloff: 0.004}, power: 1, mix: []complex128{1i}},
		{at: model.Point{0.2, array.Spread: 0.004, array.Tails: 0.1}, power: 0.7},
	}
	for _, snapshots := range []int{4, 100} {
		s := New(t.Context(), problemOf(observe(1, nested, []float64{-0.43, -0.34, 0.2}, snapshots, simulate.Flaws{})))
		for _, variances := range [][2]float64{{}, {0.02, 0}, {0.02, 0.05}} {
			for _, k := range []int{2, 3} { // with the fan, the model has full rank
				h := &hypothesis{sources: sources[:k], signals: 1, noise: 0.2}
				h.allows = h.tolerating(variances[0], variances[1])
				s.revisit(t.Context(), h)
				for i, got := range slices.Clone(s.system.Descent) {
					cost := func(change float64) float64 {
						changes := make([]float64, len(s.unknowns))
						changes[i] = change
						moved := s.stepped(h, changes)
						s.evaluate(t.Context(), moved)
						return moved.cost
					}
					want := (cost(-step) - cost(step)) / (2 * step)
					if !(math.Abs(got-want) < 1e-3*(1+math.Abs(want))) {
						t.Errorf("%d snapshots, %v, unknown %d: got %g, want %g", snapshots, variances, i, got, want)
					}
				}
			}
		}
	}
}
