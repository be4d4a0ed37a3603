package damped

import (
	"math"
	"math/cmplx"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

const (
	// manySamples is the number from which quadrature, with the iteration that it needs, costs less than exact sums,
	// unless the atoms that are formed are as few as fewFormed.
	manySamples, fewFormed = 8192, 3
	// lowSidelobe is the highest that quadrature may overlook. Past manyEntries of the steady atoms, it overlooks even
	// higher ones of the other atoms, each of which would cost ten sums over those entries.
	lowSidelobe, manyEntries = 0.5, 1 << 21
	// No panel is longer than a share of the record, nor than a share of the time before it, where fast decays
	// live. That leaves errors of about a thousandth.
	recordShare, earlierShare = 1.0 / 128, 1.0 / 16
)

// panels cuts the samples into short runs. Each has a mean time, a length of time, and the energy of a steady atom.
type panels struct{ times, lengths, weights []float64 }

func (m *Model) newPanels() (p panels) {
	times, _ := m.Times()
	span := times[len(times)-1] - times[0]
	for from, to := 0, 0; from < len(times); from = to {
		var weight, mean float64
		end := times[from] + min(recordShare*span, earlierShare*(times[from]-times[0]))
		for ; to < len(times) && times[to] <= end; to++ {
			w := 1.0
			if m.scales != nil {
				w = m.scales[to] * m.scales[to]
			}
			weight, mean = weight+w, mean+w*times[to]
		}
		n := float64(to - from)
		p.times, p.weights = append(p.times, mean/weight), append(p.weights, weight)
		p.lengths = append(p.lengths, (times[to-1]-times[from])*n/max(1, n-1))
	}
	return p
}

// quadrature approximates a long record's Gram matrices at a cost that does not depend on its length. In each panel
// it holds the envelopes still and integrates the oscillation exactly, after L. Filon, Proc. Royal Society of
// Edinburgh 49, 1930. The results are those of atoms that differ a little, so they stay positive definite.
type quadrature struct {
	// values has each atom, and then each slope, at the panels, less its frequency. columns lists each atom's.
	values, kernel, product, whole []complex128
	turns                          []float64
	columns                        [][]int
}

// gram leaves the entries of two steady atoms unset, unless all are asked for.
func (q *quadrature) gram(m *Model, l *model.Layout, g *model.Gram, all bool) {
	p, k := m.panels(), len(l.Atoms)
	n, size := len(p.times), k+len(l.Slopes)
	q.evaluate(m, l)
	q.whole, q.product = vec.Resize(q.whole, size*size), vec.Resize(q.product, n)
	for i, a := range l.Atoms {
		for j := i; j < k; j++ {
			if !all && isSteady(a) && isSteady(l.Atoms[j]) {
				continue
			}
			q.setKernel(p, m.Step(a.At, l.Atoms[j].At))
			for _, right := range q.columns[j] {
				vec.Mul(q.product, q.kernel, q.values[right*n:])
				for _, left := range q.columns[i] {
					sum := vec.Dot(q.values[left*n:][:n], q.product)
					q.whole[left*size+right], q.whole[right*size+left] = sum, vec.Conj(sum)
				}
			}
		}
	}
	g.Cut(q.whole, k, size)
	g.Approximate = true
}

func (q *quadrature) evaluate(m *Model, l *model.Layout) {
	times, _ := m.Times()
	nodes, k := m.panels().times, len(l.Atoms)
	q.values, q.columns = vec.Resize(q.values, (k+len(l.Slopes))*len(nodes)), vec.Resize(q.columns, k)
	for i, atom := range l.Atoms {
		at, values := atom.At, q.values[i*len(nodes):][:len(nodes)]
		for b, t := range nodes {
			values[b] = cmplx.Exp(complex(max(-100, at[model.Decay]*(times[0]-t)), math.Pi*at[model.Drift]*t*t))
		}
		q.columns[i] = append(q.columns[i][:0], i)
	}
	for j, s := range l.Slopes {
		for b, t := range nodes {
			factors := [...]complex128{complex(0, 2*math.Pi*t), complex(times[0]-t, 0), complex(0, math.Pi*t*t)}
			q.values[(k+j)*len(nodes)+b] = factors[s.Param] * q.values[s.Atom*len(nodes)+b]
		}
		q.columns[s.Atom] = append(q.columns[s.Atom], k+j)
	}
}

// setKernel sets each panel's weight, times the mean over it of the beat of two atoms that are a step apart.
func (q *quadrature) setKernel(p panels, step model.Point) {
	q.turns, q.kernel = vec.Resize(q.turns, len(p.times)), vec.Resize(q.kernel, len(p.times))
	for b, t := range p.times {
		q.turns[b] = (step[model.Frequency]+step[model.Drift]*t)*p.lengths[b] + 1e-30
	}
	vec.Phasors(q.product, q.turns, 0.5, 0)
	vec.Phasors(q.kernel, p.times, step[model.Frequency], 0)
	for b, turns := range q.turns {
		q.kernel[b] = vec.Times(p.weights[b]*imag(q.product[b])/(math.Pi*turns), q.kernel[b])
	}
}
