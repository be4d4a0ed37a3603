package ram

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/solver"
)

// maxCaponRows bounds the memory of a weight on the rows, which is quadratic.
const maxCaponRows = 2048

// identity returns W = I.
func (p *passes) identity() (*solver.Weight, error) { return solver.Identity(p.shape.Order), nil }

// capon returns (Y°Y°ᴴ + I)⁻¹ on the observed rows: J. Capon, Proc. IEEE 57(8), 1969.
func (p *passes) capon() (*solver.Weight, error) { return p.weighRows(p.data, 1) }

// weighStart returns the weight that a pass would leave if it ended at the atoms that it starts from.
func (p *passes) weighStart() (*solver.Weight, error) {
	start := *p.options.Start
	start.Powers = strengths(&start)
	return p.weighSolution(&start, 1)
}

// weighSolution returns the paper's weight, (T + εI)⁻¹.
func (p *passes) weighSolution(s *solver.Solution, epsilon float64) (*solver.Weight, error) {
	return p.problem.NextWeight(s, epsilon)
}

// weighObserved returns (T + εI)⁻¹ for the part of T on the observed rows.
func (p *passes) weighObserved(s *solver.Solution, epsilon float64) (*solver.Weight, error) {
	atoms, basis := p.atoms(s), p.dictionary.Basis(nil)
	basis.Set(atoms)
	m, k := p.shape.Samples, len(atoms)
	columns := make([]complex128, m*k)
	for at, a := range basis.Conjugate() {
		columns[at%k*m+at/k] = vec.Times(math.Sqrt(s.Powers[at%k]), vec.Conj(a))
	}
	return p.weighRows(columns, epsilon)
}

// weighRows returns (GGᴴ + εI)⁻¹ on the observed rows, and zero elsewhere. G is given a column at a time.
func (p *passes) weighRows(g []complex128, epsilon float64) (*solver.Weight, error) {
	m := p.shape.Samples
	if m > maxCaponRows {
		return nil, fmt.Errorf("ram: Capon's weights are limited to %d observed rows, but there are %d; "+
			"start without them",
			maxCaponRows, m)
	}
	// By Woodbury's identity. Working on columns conjugates the matrix.
	rank := len(g) / m
	w, inner, whitened := make([]complex128, m*m), make([]complex128, rank*rank), slices.Clone(g)
	for i := range rank {
		vec.Dots(inner[i*rank+i:(i+1)*rank], g[i*m:][:m], g[i*m:], m)
		inner[i*rank+i] += complex(epsilon, 0)
	}
	if !dense.Cholesky(inner, rank) {
		return nil, fmt.Errorf("ram: the weight at ε = %v is singular in double precision", epsilon)
	}
	dense.Forward(inner, rank, whitened, m)
	dense.AddGram(w, -1/epsilon, whitened, whitened, rank, m)
	for i := range m {
		w[i*m+i] += complex(1/epsilon, 0)
	}
	dense.Mirror(w, m)
	vec.Conjugate(w)
	return (*solver.Weight)(model.NewBox(p.dictionary.CostOfRows(w))), nil
}
