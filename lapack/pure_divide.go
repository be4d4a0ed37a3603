package lapack

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

var realLapack gonum.Implementation

const (
	// leafOrder is the largest block that is left to the QL iteration.
	leafOrder = 12
	// batch is the side of the tiles in which eigenvectors are combined.
	batch = 32
)

// support says which half of a merged block an eigenvector of one of its halves has entries in.
type support uint8

const (
	upperHalf support = iota
	bothHalves
	lowerHalf
)

// pole is an eigenpair of one half of a block, with its weight in the rank-one term that joins them.
type pole struct {
	value, weight float64
	row           int
	support       support
}

// eigenpair is one of a merged block's: a root of the secular equation, or a deflated pole.
type eigenpair struct {
	value float64
	root  int // −1 if deflated
	row   int // in packed, if deflated
}

// divideAndConquer finds the eigenpairs of a real symmetric tridiagonal matrix by Cuppen's method:
// it tears the matrix in two by a rank-one change, solves the halves, and merges their solutions.
// Eigenvectors are rows. Those of the last merge, most of the work, are formed only on request.
type divideAndConquer struct {
	n    int
	rows []float64 // n×n: the eigenvectors of each finished block, on the diagonal

	// The latest merge.
	order, split    int
	poles, deflated []pole
	secular         secularEquation
	packed          []float64 // order×order: the poles' vectors grouped by support, then the deflated ones
	start           [4]int    // where each group begins in packed
	pairs           []eigenpair
	weights, mixing []float64
}

// factorize overwrites d with the eigenvalues, ascending, and destroys e.
func (s *divideAndConquer) factorize(d, e []float64) bool {
	n := len(d)
	s.n, s.rows, s.packed = n, grow(s.rows, n*n), grow(s.packed, n*n)
	s.weights, s.mixing = grow(s.weights, n), grow(s.mixing, batch*n)
	clear(s.rows)
	return s.solve(d, e, s.rows)
}

// vectors sets the rows of dst to count eigenvectors from index first on.
func (s *divideAndConquer) vectors(dst []float64, first, count int) {
	if s.n <= leafOrder {
		copy(dst, s.rows[first*s.n:][:count*s.n])
		return
	}
	s.combine(dst, s.pairs[first:first+count])
}

// solve handles one block, whose eigenvectors belong at the start of block, in rows s.n apart.
func (s *divideAndConquer) solve(d, e, block []float64) bool {
	order := len(d)
	if order <= leafOrder {
		return s.solveLeaf(d, e, block)
	}
	split := order / 2
	coupling := e[split-1]
	d[split-1] -= math.Abs(coupling)
	d[split] -= math.Abs(coupling)
	if !s.solve(d[:split], e[:split-1], block) || !s.solve(d[split:], e[split:], block[split*(s.n+1):]) {
		return false
	}
	s.order, s.split = order, split
	s.deflate(d, coupling, block)
	s.pack(block)
	if !s.secular.solve(s.poles, 2*math.Abs(coupling)) {
		return false
	}
	s.sortPairs(d)
	if order < s.n {
		s.combine(block, s.pairs)
	}
	return true
}

func (s *divideAndConquer) solveLeaf(d, e, block []float64) bool {
	order := len(d)
	if !realLapack.Dsteqr(lapack.EVTridiag, order, d, e, block, s.n, s.mixing) {
		return false
	}
	if order == 1 {
		block[0] = 1
	}
	for i := range order {
		for j := range i {
			block[i*s.n+j], block[j*s.n+i] = block[j*s.n+i], block[i*s.n+j]
		}
	}
	return true
}

// deflate sets aside the poles that the coupling does not move: those of negligible weight, and one
// of each close pair, after a rotation that gives all their weight to the other.
func (s *divideAndConquer) deflate(d []float64, coupling float64, block []float64) {
	all := s.poles[:0]
	for i, j := 0, s.split; len(all) < s.order; {
		if j == s.order || (i < s.split && d[i] <= d[j]) {
			all = append(all, pole{d[i], block[i*s.n+s.split-1] / math.Sqrt2, i, upperHalf})
			i++
		} else {
			all = append(all, pole{d[j], block[j*s.n+s.split] / math.Copysign(math.Sqrt2, coupling), j, lowerHalf})
			j++
		}
	}
	// The whole matrix has a norm of about 1 or more, and the reduction has already erred by that much.
	tolerance := 2 * epsilon * max(1, -all[0].value, all[s.order-1].value)
	s.poles, s.deflated = all[:0], s.deflated[:0]
	for _, p := range all {
		if 2*math.Abs(coupling*p.weight) <= tolerance {
			s.deflated = append(s.deflated, p)
			continue
		}
		if k := len(s.poles) - 1; k >= 0 {
			q := s.poles[k]
			square := p.weight*p.weight + q.weight*q.weight
			if math.Abs((p.value-q.value)*p.weight*q.weight) <= tolerance*square {
				s.rotate(&q, &p, math.Sqrt(square), block)
				s.poles, s.deflated = s.poles[:k], append(s.deflated, q)
			}
		}
		s.poles = append(s.poles, p)
	}
}

// rotate mixes the eigenvectors of q and p so that p has their whole weight.
func (s *divideAndConquer) rotate(q, p *pole, weight float64, block []float64) {
	cos, sin := p.weight/weight, q.weight/weight
	x, y := block[q.row*s.n:][:s.order], block[p.row*s.n:][:s.order]
	for i := range x {
		x[i], y[i] = cos*x[i]-sin*y[i], sin*x[i]+cos*y[i]
	}
	shift := (p.value - q.value) * sin * sin
	q.value, p.value, p.weight = q.value+shift, p.value-shift, weight
	if p.support != q.support {
		p.support = bothHalves
	}
}

// pack copies the halves' eigenvectors out of block, grouped so that combine can skip their zeros.
func (s *divideAndConquer) pack(block []float64) {
	next := 0
	move := func(p *pole) {
		copy(s.packed[next*s.order:][:s.order], block[p.row*s.n:])
		p.row = next
		next++
	}
	for group := upperHalf; group <= lowerHalf; group++ {
		for i := range s.poles {
			if s.poles[i].support == group {
				move(&s.poles[i])
			}
		}
		s.start[group+1] = next
	}
	for i := range s.deflated {
		move(&s.deflated[i])
	}
}

func (s *divideAndConquer) sortPairs(d []float64) {
	s.pairs = s.pairs[:0]
	for j := range s.poles {
		s.pairs = append(s.pairs, eigenpair{value: s.secular.root(j), root: j})
	}
	for _, p := range s.deflated {
		s.pairs = append(s.pairs, eigenpair{value: p.value, root: -1, row: p.row})
	}
	slices.SortFunc(s.pairs, func(a, b eigenpair) int { return cmp.Compare(a.value, b.value) })
	for i, pair := range s.pairs {
		d[i] = pair.value
	}
}

// combine writes the eigenvectors of the latest merge for pairs to dst, in rows s.n apart.
func (s *divideAndConquer) combine(dst []float64, pairs []eigenpair) {
	k := len(s.poles)
	for first := 0; first < len(pairs); first += batch {
		some, out := pairs[first:min(first+batch, len(pairs))], dst[first*s.n:]
		for i, pair := range some {
			if pair.root < 0 {
				copy(out[i*s.n:][:s.order], s.packed[pair.row*s.order:])
				continue
			}
			clear(out[i*s.n:][:s.order])
			s.secular.vector(s.weights[:k], pair.root)
			for j := range s.poles {
				s.mixing[i*k+s.poles[j].row] = s.weights[j]
			}
		}
		s.mix(out, some, s.start[upperHalf], s.start[lowerHalf], 0, s.split)
		s.mix(out, some, s.start[bothHalves], k, s.split, s.order)
	}
}

// mix adds the rows top to bottom of packed, in the columns left to right, to each pair's vector.
func (s *divideAndConquer) mix(out []float64, pairs []eigenpair, top, bottom, left, right int) {
	k := len(s.poles)
	for ; top < bottom; top += batch {
		for i, pair := range pairs {
			if pair.root >= 0 {
				vec.AddRowsReal(out[i*s.n:][left:right], s.mixing[i*k:][top:min(top+batch, bottom)],
					s.packed[top*s.order+left:], s.order)
			}
		}
	}
}
