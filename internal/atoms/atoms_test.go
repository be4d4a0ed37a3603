package atoms

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

// The shapes reach each way of forming A: entry by entry, from tables, never,
// and in parallel chunks.
func TestBasisMatchesTheSteeringMatrix(t *testing.T) {
	const snapshots = 2
	for _, shape := range [][3]int{{2, 2, 1}, {1000, 5, 3}, {64, 30, 7}, {300, 300, 5}, {5000, 200, 40}, {40000, 15000, 9}} {
		rng := simulate.NewRand(1)
		m, k := shape[1], shape[2]
		b := Basis{Sampling: NewSampling(shape[0], simulate.Indices(rng, shape[0], m))}
		freqs := simulate.Separated(rng, k, 0)
		y, s := simulate.Amplitudes(rng, m, snapshots, simulate.Normal).RawCMatrix().Data, simulate.Amplitudes(rng, k, snapshots, simulate.Normal).RawCMatrix().Data
		b.Set(freqs)
		moments, residual := b.Moments(nil, y), b.Residual(nil, y, s)
		var gram Gram
		b.Gram(&gram)
		b.Derive(&gram)

		unit := complex(2*math.Pi*float64(shape[0]), 0)
		a := make([]complex128, k)
		for i, omega := range b.Omega {
			turn := complex(0, omega)
			for j, f := range freqs {
				a[j] = cmplx.Exp(turn * complex(f, 0))
			}
			for j := range k {
				for l := range snapshots {
					term := vec.Conj(a[j]) * y[l*m+i]
					moments[l*k+j] -= term
					moments[(snapshots+l)*k+j] += turn * term
					moments[(2*snapshots+l)*k+j] -= turn * turn * term
					residual[l*m+i] += a[j] * s[l*k+j]
				}
				for n := range k {
					term := vec.Conj(a[j]) * a[n]
					gram.Plain[j*k+n] -= term
					gram.Mixed[j*k+n] -= turn * term
					gram.Derived[j*k+n] += turn * turn * term
				}
			}
		}
		vec.AddRows(residual, []complex128{-1}, y, 0)
		n := snapshots * k
		for name, c := range map[string]struct {
			errors []complex128
			unit   complex128
		}{
			"residual": {residual, 1}, "Aᴴx": {moments[:n], 1}, "A′ᴴx": {moments[n : 2*n], unit}, "A″ᴴx": {moments[2*n:], unit * unit},
			"AᴴA": {gram.Plain, 1}, "AᴴA′": {gram.Mixed, unit}, "A′ᴴA′": {gram.Derived, unit * unit},
		} {
			if size := math.Sqrt(vec.Energy(c.errors)) / real(c.unit); !(size < 1e-10*float64(m)) {
				t.Errorf("N, M, K = %v: %s errs by %g", shape, name, size)
			}
		}
	}
}

// The cost's dips are a hundredth of a grid cell wide.
func TestScanFindsTheMaximumThatABruteForceSearchDoes(t *testing.T) {
	const length, samples = 24, 12
	for seed := range uint64(10) {
		rng := simulate.NewRand(seed)
		sampling := NewSampling(length, simulate.Indices(rng, length, samples))
		cost, _ := trig.FromAtoms(length, simulate.Separated(rng, 3, 0), []float64{1, 2, 3}, 1e-4)
		v := simulate.Amplitudes(rng, samples, 1, simulate.Normal).RawCMatrix().Data
		var scanner Scanner
		scanner.Reset(sampling)
		got := scanner.Scan(v, cost, nil)[0].Height

		var points []float64
		for _, dip := range cost.Dips() {
			for i := -2000; i <= 2000; i++ {
				points = append(points, dip+1e-7*float64(i))
			}
		}
		costs := make([]trig.Jet, len(points))
		cost.Eval(costs, points, new(trig.Scratch))
		var want float64
		for i, f := range points {
			var b complex128
			for n, omega := range sampling.Omega {
				b += v[n] * cmplx.Rect(1, -omega*f)
			}
			want = max(want, vec.Abs2(b)/costs[i].Value)
		}
		if got < want*(1-1e-8) || got > want*(1+1e-4) {
			t.Errorf("seed %d: the scan's maximum is %v, and brute force gives %v", seed, got, want)
		}
	}
}
