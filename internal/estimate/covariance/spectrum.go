package covariance

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"

	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/lapack"
)

// spectrum has the eigenvalues of XXᴴ that are more than rounding error, in descending order, and their eigenvectors.
type spectrum struct {
	energies []float64
	vectors  []complex128
	rows     int
}

// decompose makes s the spectrum of a matrix X that is given a column at a time. It fails if that is not finite, or
// if it is large and ctx ends.
func (s *spectrum) decompose(ctx context.Context, x []complex128, rows int) bool {
	s.energies, s.vectors, s.rows = s.energies[:0], s.vectors[:0], rows
	if len(x) == 0 {
		return true
	}
	columns := len(x) / rows
	n := min(columns, rows)
	values, vectors := interruptibly(ctx, n*len(x), func() ([]float64, *mat.CDense) {
		if columns < rows {
			return eigenpairs(dense.Hermitian(nil, x, x, rows), n)
		}
		outer := make([]complex128, n*n)
		dense.AddGram(outer, 1, x, x, columns, rows)
		dense.Mirror(outer, n)
		vec.Conjugate(outer)
		return eigenpairs(outer, n)
	})
	if vectors == nil {
		return false
	}
	s.vectors = vec.Zeros(s.vectors, n*rows)
	mixture := make([]complex128, n)
	for j := 0; j < n && values[n-1-j] > tuning.ExactShare*values[n-1]; j++ {
		for i := range mixture {
			mixture[i] = vectors.At(i, n-1-j)
		}
		if columns < rows {
			vec.AddRows(s.vector(j), mixture, x, rows)
			vec.Scale(vec.Floats(s.vector(j)), 1/math.Sqrt(vec.Energy(s.vector(j))))
		} else {
			copy(s.vector(j), mixture)
		}
		s.energies = append(s.energies, values[n-1-j])
	}
	s.vectors = s.vectors[:len(s.energies)*rows]
	return true
}

// The kernels of pure Go suit small matrices, and give the same result in every build.
var solvers = sync.Pool{New: func() any { return &lapack.Eigen{Backend: lapack.PureGo} }}

// eigenpairs returns those of a Hermitian matrix, which it overwrites, in ascending order, or nil.
func eigenpairs(a []complex128, n int) ([]float64, *mat.CDense) {
	solver, vectors := solvers.Get().(*lapack.Eigen), mat.NewCDense(n, n, a)
	defer solvers.Put(solver)
	if solver.Factorize(vectors) != nil || solver.VectorsTo(vectors, 0, n) != nil {
		return nil, nil
	}
	return slices.Clone(solver.Values()), vectors
}

// interruptibly returns what solve does in so many multiplications, or nil if they are many and ctx ends. The
// eigensolver cannot be interrupted, so it is then left to finish unheard.
func interruptibly(ctx context.Context, work int, solve func() ([]float64, *mat.CDense)) ([]float64, *mat.CDense) {
	if work <= tuning.PromptWork || ctx.Done() == nil {
		return solve()
	}
	var values []float64
	done := make(chan *mat.CDense, 1)
	if ctx.Err() == nil {
		go func() {
			var vectors *mat.CDense
			values, vectors = solve()
			done <- vectors
		}()
	}
	select {
	case vectors := <-done:
		return values, vectors
	case <-ctx.Done():
		return nil, nil
	}
}

func (s spectrum) vector(j int) []complex128 { return s.vectors[j*s.rows:][:s.rows] }

// split sets along to a vector's products with the eigenvectors, and leaves only the rest in the vector.
func (s spectrum) split(along, v []complex128) {
	vec.Dots(along, v, s.vectors, s.rows)
	if len(along) == s.rows {
		clear(v)
		return
	}
	vec.Scale(vec.Floats(along), -1)
	vec.AddRows(v, along, s.vectors, s.rows)
	vec.Scale(vec.Floats(along), -1)
}

// after returns the energy of all but the first few columns.
func (s spectrum) after(count int) (sum float64) {
	for _, energy := range slices.Backward(s.energies[min(count, len(s.energies)):]) {
		sum += energy
	}
	return sum
}

// rank counts the columns up to the last one that stands out from those after it. Going backwards keeps sources of
// like strength from masking each other.
func (s spectrum) rank(snapshots int) int {
	if len(s.energies) < min(s.rows, snapshots) { // there is no noise
		return len(s.energies)
	}
	for j := len(s.energies) - 2; j >= 0; j-- {
		if standsOut(s.energies[j]/s.after(j), float64(s.rows-j), float64(snapshots-j)) {
			return j + 1
		}
	}
	return 0
}

// standsOut reports whether the largest eigenvalue of a p×n matrix has more of the trace than white noise would give
// it. Either of two cautious tests will do: the Tracy-Widom law, which is tight for large matrices, or a bound that
// is tight for small ones. That is the eigenvalues' joint density with each (λ₁ − λᵢ)² raised to λ₁², which
// integrates to a multiple of a beta distribution.
func standsOut(share, p, n float64) bool {
	const largestBounded = 200
	root := math.Sqrt(p) + math.Sqrt(n)
	if share*p*n > root*root+tuning.RankQuantile*root*math.Cbrt(1/math.Sqrt(p)+1/math.Sqrt(n)) {
		return true
	}
	if p+n > largestBounded || !(share <= 1) {
		return false
	}
	multiple := math.Exp(-mathext.Lbeta(p, n)) / (p + n - 1)
	return multiple*mathext.RegIncBeta((p-1)*(n-1), p+n-1, 1-share) < tuning.RankChance
}
