package wideband

import (
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// nonnegative solves small least-squares problems with x ≥ 0, by Lawson and Hanson's active set on the normal
// equations.
type nonnegative struct {
	x    []float64
	free []int // the terms with x > 0

	gram, right, factor, trial []float64
}

// fit finds the weights x of the terms, each as long as y, and subtracts their sum from y.
func (s *nonnegative) fit(terms, y []float64) {
	size, n := len(y), len(terms)/len(y)
	s.x, s.right, s.gram, s.free = vec.Zeros(s.x, n), vec.Resize(s.right, n), vec.Resize(s.gram, n*n), s.free[:0]
	for i := range n {
		term := terms[i*size:][:size]
		s.right[i] = vec.DotReal(term, y)
		for j := range i + 1 {
			s.gram[i*n+j] = vec.DotReal(term, terms[j*size:])
			s.gram[j*n+i] = s.gram[i*n+j]
		}
		s.gram[i*n+i] *= 1 + ridge
	}
	least := tiny * vec.DotReal(y, y)
	for range 3 * n {
		best, most := -1, least
		for i, x := range s.x {
			if slope := s.right[i] - vec.DotReal(s.x, s.gram[i*n:]); x == 0 && slope > 0 {
				if gain := slope * slope / s.gram[i*n+i]; gain > most {
					best, most = i, gain
				}
			}
		}
		if best < 0 {
			break
		}
		s.free = append(s.free, best)
		for !s.advance() {
		}
	}
	s.trial = append(s.trial[:0], s.x...)
	vec.Scale(s.trial, -1)
	vec.AddRowsReal(y, s.trial, terms, size)
}

// advance moves x towards the best weights of the free terms, and reports whether it got there. If not, it has
// stopped where a weight reached zero, and bound that term.
func (s *nonnegative) advance() bool {
	n, k := len(s.x), len(s.free)
	s.factor, s.trial = vec.Resize(s.factor, k*k), vec.Resize(s.trial, k)
	for a, i := range s.free {
		s.trial[a] = s.right[i]
		for b, j := range s.free {
			s.factor[a*k+b] = s.gram[i*n+j]
		}
	}
	step, stop := 0.0, k-1
	if k == 0 || dense.CholeskyReal(s.factor, k) {
		dense.SolveReal(s.factor, s.trial)
		step, stop = 1, -1
		for a, i := range s.free {
			if s.trial[a] <= 0 && s.x[i] <= step*(s.x[i]-s.trial[a]) {
				step, stop = s.x[i]/(s.x[i]-s.trial[a]+smallestNormal), a
			}
		}
	}
	for a, i := range s.free {
		s.x[i] += step * (s.trial[a] - s.x[i])
	}
	if stop >= 0 {
		s.x[s.free[stop]] = 0
		s.free = slices.Delete(s.free, stop, stop+1)
	}
	return stop < 0
}

// project removes from y its part in the span of the last fit's free terms.
func (s *nonnegative) project(terms, y []float64) {
	size := len(y)
	s.trial = vec.Resize(s.trial, len(s.free))
	for a, i := range s.free {
		s.trial[a] = -vec.DotReal(y, terms[i*size:])
	}
	dense.SolveReal(s.factor, s.trial)
	for a, i := range s.free {
		vec.AddRowsReal(y, s.trial[a:a+1], terms[i*size:], size)
	}
}
