package subspace

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"

	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/lapack"
)

// spectrum is a matrix X in the basis of its right singular vectors: orthogonal columns with the same XXᴴ.
type spectrum struct {
	// energies are the columns', which are the eigenvalues of XXᴴ. They descend.
	energies []float64
	columns  []complex128
	rows     int
}

// decompose returns the spectrum of a matrix that is given a column at a time. It is empty if that is not finite, or
// if it is large and ctx ends.
func decompose(ctx context.Context, x []complex128, rows int) spectrum {
	n, s := len(x)/rows, spectrum{rows: rows}
	if len(x) <= tuning.PromptValues {
		ctx = context.Background()
	}
	gram := make([]complex128, n*n)
	for i := 0; i < n && ctx.Err() == nil; i++ {
		vec.Dots(gram[i*n:][:i+1], x[i*rows:][:rows], x, rows)
		vec.Conjugate(gram[i*n:][:i+1])
	}
	vectors := eigenvectors(ctx, mat.NewCDense(n, n, gram))
	if vectors == nil {
		return s
	}
	s.columns, s.energies = make([]complex128, min(n, rows)*rows), make([]float64, 0, min(n, rows))
	mixture := gram[:n]
	for j := range min(n, rows) {
		if ctx.Err() != nil {
			return spectrum{rows: rows}
		}
		for i := range mixture {
			mixture[i] = vectors.At(i, n-1-j)
		}
		vec.AddRows(s.column(j), mixture, x, rows)
		s.energies = append(s.energies, vec.Energy(s.column(j)))
	}
	return s
}

// eigenvectors returns those of a Hermitian matrix in ascending order, or nil if they cannot be had or ctx ends. The
// eigensolver cannot be interrupted, so it is then left to finish unheard.
func eigenvectors(ctx context.Context, a *mat.CDense) *mat.CDense {
	solve := func() *mat.CDense {
		// The kernels of pure Go suit small matrices, and give the same result in every build.
		n, _ := a.Dims()
		eigen, vectors := lapack.Eigen{Backend: lapack.PureGo}, mat.NewCDense(n, n, nil)
		if ctx.Err() != nil || eigen.Factorize(a) != nil || ctx.Err() != nil || eigen.VectorsTo(vectors, 0, n) != nil {
			return nil
		}
		return vectors
	}
	if ctx.Done() == nil {
		return solve()
	}
	done := make(chan *mat.CDense, 1)
	go func() { done <- solve() }()
	select {
	case vectors := <-done:
		return vectors
	case <-ctx.Done():
		return nil
	}
}

func (s spectrum) column(j int) []complex128 { return s.columns[j*s.rows:][:s.rows] }

// after returns the energy of all but the first few columns.
func (s spectrum) after(count int) (sum float64) {
	for _, energy := range slices.Backward(s.energies[min(count, len(s.energies)):]) {
		sum += energy
	}
	return sum
}

// above counts the columns that stand out from noise of a known variance.
func (s spectrum) above(variance float64, snapshots int) (count int) {
	root := math.Sqrt(float64(s.rows)) + math.Sqrt(float64(snapshots))
	for count < len(s.energies) && s.energies[count] > tuning.EdgeMargin*root*root*variance {
		count++
	}
	return count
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
