package conformance

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/reference"
	"github.com/gridless-dsp/gridless/lapack"
	"github.com/gridless-dsp/gridless/solver"
	"github.com/gridless-dsp/gridless/solver/internal/linear"
)

func atom(f float64, n int) complex128 { return cmplx.Rect(1, 2*math.Pi*f*float64(n)) }

// Reference returns a reference case as RAM poses it: scaled to ‖Y°‖² = M, with at most M snapshots.
func Reference(c *reference.Case) (*solver.Problem, error) {
	data := linear.Clone(c.Observed)
	m, l := data.Dims()
	scale := math.Sqrt(float64(m) / linear.Inner(data, data))
	linear.Scale(linear.Data(data), scale)
	if l > m {
		var qr lapack.QR
		var r mat.CDense
		if err := qr.Factorize(linear.Clone(data.H())); err != nil {
			return nil, err
		}
		if err := qr.RTo(&r); err != nil {
			return nil, err
		}
		data = linear.Clone(r.H())
	}
	return &solver.Problem{Length: c.Length, Indices: c.Indices, Data: data, Eta: c.Eta * scale}, nil
}

// ReferenceWeight returns the weight of one pass of a reference case, from the recorded pass before it.
func ReferenceWeight(c *reference.Case, pass int) (*solver.Weight, error) {
	if pass == 0 {
		return solver.Identity(c.Length), nil
	}
	previous := solver.Solution{Toeplitz: c.Passes[pass-1].Toeplitz()}
	return previous.NextWeight(c.Length, c.Passes[pass].Epsilon)
}

// Draw is a random problem with its first weight.
type Draw struct {
	Name    string
	Problem *solver.Problem
	Weight  *solver.Weight
}

// Random returns the problem of a seed, scaled to ‖Y°‖² = M, with N from 2 to maxLength. Any 24
// seeds in a row cover one snapshot and several, full and gappy, noisy and not, and W the identity,
// reweighted and semidefinite. Some spectra are clustered, and some have more lines than samples.
func Random(seed uint64, maxLength int) (Draw, error) {
	rng := rand.New(rand.NewPCG(seed, 0x5eed))
	n := 2 + rng.IntN(maxLength-1)
	if seed%5 == 0 {
		n = 2 + int(seed/5%3)
	}
	m, l := n, 1
	if seed&1 != 0 {
		m = min(n-1, 1+n/4+rng.IntN(1+n/2))
	}
	if seed&2 != 0 {
		l = 2 + rng.IntN(3)
	}
	indices := rng.Perm(n)[:m]
	slices.Sort(indices)
	frequencies := randomSpectrum(rng, n, m)
	p := &solver.Problem{Length: n, Indices: indices}
	var noise float64
	if seed&4 != 0 {
		noise = math.Pow(10, -0.5-2*rng.Float64())
	}
	data := sample(rng, p, frequencies, l, noise)

	kind := []string{"identity", "reweighted", "semidefinite"}[seed/8%3]
	d := Draw{Name: fmt.Sprintf("seed=%d,N=%d,M=%d,L=%d,K=%d,eta=%.2g,%s",
		seed, n, m, l, len(frequencies), p.Eta, kind), Problem: p}
	var err error
	switch kind {
	case "identity":
		d.Weight = solver.Identity(n)
	case "reweighted":
		powers := make([]float64, len(frequencies))
		for k := range frequencies {
			frequencies[k] += 0.05 * rng.NormFloat64() / float64(n)
			powers[k] = (0.1 + rng.ExpFloat64()) / float64(len(powers))
		}
		d.Weight, err = solver.WeightFromAtoms(n, frequencies, powers, math.Ldexp(1, -rng.IntN(11)))
	default:
		d.Weight, err = capon(p, data, math.Ldexp(1, -rng.IntN(4)))
	}
	return d, err
}

func randomSpectrum(rng *rand.Rand, n, m int) []float64 {
	count := 1 + rng.IntN(1+m/3)
	if rng.IntN(4) == 0 {
		count = m/2 + 1 + rng.IntN(m+1)
	}
	clustered := rng.IntN(3) == 0
	frequencies := make([]float64, count)
	for k := range frequencies {
		frequencies[k] = rng.Float64() - 0.5
		if clustered && k%3 != 0 {
			frequencies[k] = frequencies[k-1] + (0.1+0.6*rng.Float64())/float64(n)
		}
	}
	return frequencies
}

// capon returns (Y°Y°ᴴ + εI)⁻¹ on Ω and zero elsewhere. Full data loses its last row, so that W is
// singular there too.
func capon(p *solver.Problem, data *mat.CDense, epsilon float64) (*solver.Weight, error) {
	m, l := data.Dims()
	m = min(m, p.Length-1)
	rows := mat.NewCDense(m, l, linear.Data(data)[:m*l])
	var calc linear.Calculator
	covariance := calc.MulAdjoint(nil, rows, rows)
	for i := range m {
		linear.Row(covariance, i)[i] += complex(epsilon, 0)
	}
	var cholesky lapack.Cholesky
	if !calc.Check(cholesky.Factorize(covariance)) || !calc.Check(cholesky.InverseTo(covariance)) {
		return nil, calc.Err
	}
	w := mat.NewCDense(p.Length, p.Length, nil)
	for i := range m {
		for j := range m {
			w.Set(p.Indices[i], p.Indices[j], covariance.At(i, j))
		}
	}
	return solver.WeightFromMatrix(w)
}

// sample gives p the data and η of lines with random amplitudes in noise, and returns the data.
func sample(rng *rand.Rand, p *solver.Problem, frequencies []float64, l int, noise float64) *mat.CDense {
	m := len(p.Indices)
	data := mat.NewCDense(m, l, nil)
	normal := func() complex128 { return complex(rng.NormFloat64(), rng.NormFloat64()) * math.Sqrt2 / 2 }
	for column := range l {
		for _, f := range frequencies {
			amplitude := normal()
			for i, index := range p.Indices {
				linear.Row(data, i)[column] += amplitude * atom(f, index)
			}
		}
		for i := range m {
			linear.Row(data, i)[column] += complex(noise, 0) * normal()
		}
	}
	scale, count := math.Sqrt(float64(m)/linear.Inner(data, data)), float64(m*l)
	linear.Scale(linear.Data(data), scale)
	p.Data, p.Eta = data, scale*noise*math.Sqrt(count+2*math.Sqrt(count))
	return data
}

// Lines returns half the samples of count lines, scaled to ‖Y°‖² = M. The first is at 0.1, and the
// second 0.5/N above it.
func Lines(n, count int, noise float64) *solver.Problem {
	rng := rand.New(rand.NewPCG(uint64(n), uint64(count)))
	p := &solver.Problem{Length: n, Indices: rng.Perm(n)[:n/2]}
	slices.Sort(p.Indices)
	frequencies := []float64{0.1, 0.1 + 0.5/float64(n)}
	for len(frequencies) < count {
		frequencies = append(frequencies, rng.Float64())
	}
	sample(rng, p, frequencies[:count], 1, noise)
	return p
}

// BenchmarkFirstPass solves for N/16 noisy lines at W = I.
func BenchmarkFirstPass(b *testing.B, s solver.Solver, n int) {
	p := Lines(n, n/16, 0.05)
	for b.Loop() {
		solution, err := solver.Solve(b.Context(), s, p, solver.Identity(n), solver.Options{})
		if err != nil || solution.Status != solver.Solved {
			b.Fatalf("got %+v and the error %v", solution, err)
		}
		b.ReportMetric(float64(solution.Iterations), "iterations")
	}
}
