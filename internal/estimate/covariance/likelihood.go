package covariance

import (
	"context"
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/newton"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// fitter evaluates and fits hypotheses. Most of its fields describe the one that it evaluated last.
type fitter struct {
	Problem
	// data is the spectrum of the sample covariance, and logs has its eigenvalues' logarithms.
	data       spectrum
	logs       []float64
	leastNoise float64
	// rank is the number of those that stand out of the noise.
	rank   int
	prices prices

	// columns has B, and then the wave of each correlated source. starts has the range of each source's own.
	columns []complex128
	starts  [][2]int
	// sourceColumns is the number of B's columns that come from sources.
	sourceColumns int
	// model is the spectrum of BBᴴ. For each of the data's eigenvectors, overlaps has its products with the model's,
	// outside has the rest of it, and shares has the energies of those parts.
	model             spectrum
	overlaps, outside []complex128
	shares            []float64

	// linearised is the hypothesis that the following describe.
	linearised *hypothesis
	unknowns   []unknown
	// slopes has each unknown's change of R, and gradient the cost's derivatives in R, both stored as blocks has them.
	// roots whitens such a matrix, and energies has that of each block of each slope.
	slopes, gradient, roots []complex128
	energies                []float64
	system                  newton.System

	// The rest is scratch.
	rows, columnValues []eigenvalue
	weights            []float64
	spare, products    []complex128
}

// evaluate sets a hypothesis's cost, and reports whether it could.
func (f *fitter) evaluate(ctx context.Context, h *hypothesis) bool {
	m := f.Samples
	f.linearised = nil
	width := f.setColumns(h)
	if f.sourceColumns = width/m - len(h.levels); !f.model.decompose(ctx, f.columns[:width], m) {
		return false
	}
	n, r := len(f.data.energies), len(f.model.energies)
	f.overlaps, f.shares = vec.Resize(f.overlaps, n*r), vec.Resize(f.shares, n*(r+1))
	f.outside = append(f.outside[:0], f.data.vectors...)
	for i := range n {
		f.model.split(f.overlaps[i*r:][:r], f.outside[i*m:][:m])
		for j, c := range f.overlaps[i*r:][:r] {
			f.shares[i*(r+1)+j] = vec.Abs2(c)
		}
		f.shares[i*(r+1)+r] = vec.Energy(f.outside[i*m:][:m])
	}
	f.Charge(float64(m*r*(n+10*r) + len(f.columns)*r))
	h.cost = f.cost(h.noise, h.allows)
	return !math.IsNaN(h.cost) && !math.IsInf(h.cost, 0)
}

// setColumns forms a hypothesis's columns, and returns the number of B's entries.
func (f *fitter) setColumns(h *hypothesis) (width int) {
	m := f.Samples
	f.columns, f.starts = vec.Zeros(f.columns, (h.signals+len(h.levels))*m), vec.Resize(f.starts, len(h.sources))
	for i, level := range h.levels {
		f.columns[(h.signals+i)*m+i] = complex(math.Sqrt(level), 0)
	}
	for _, correlated := range []bool{false, true} {
		width = len(f.columns)
		for k, s := range h.sources {
			if correlated != (s.mix != nil) {
				continue
			}
			from := len(f.columns)
			f.columns = f.Waves.AppendRays(f.columns, s.at, s.at)
			f.starts[k] = [2]int{from, len(f.columns)}
			if !correlated {
				vec.Scale(vec.Floats(f.own(k)), math.Sqrt(s.power))
			}
			for j := range s.mix {
				vec.AddRows(f.columns[j*m:][:m], s.mix[j:j+1], f.own(k), 0)
			}
		}
	}
	return width
}

// unexplained returns the data's mean power outside the model's eigenvectors, or +Inf if they span everything.
func (f *fitter) unexplained() (power float64) {
	r := len(f.model.energies)
	if r == f.Samples {
		return math.Inf(1)
	}
	for i, x := range f.data.energies {
		power += x * f.shares[i*(r+1)+r] / float64(f.Samples-r)
	}
	return power
}

// own returns a source's columns.
func (f *fitter) own(k int) []complex128 { return f.columns[f.starts[k][0]:f.starts[k][1]] }

// eigenvalue is one of the data's covariance, or of a model's.
type eigenvalue struct {
	value float64
	// log is the logarithm of a model's. For the data's it is the least cost that any model could give it.
	log float64
	// total and signal are the power that sets its scatter, and the part of that above the noise.
	total, signal float64
}

func (t tolerance) eigenvalue(value, log, total float64) eigenvalue {
	return eigenvalue{value, log, max(total, t.floor), max(0, total-t.ceiling)}
}

// modelled returns the eigenvalue of a model that has so much signal and noise there.
func (t tolerance) modelled(signal, noise float64) eigenvalue {
	return t.eigenvalue(signal+noise, math.Log(signal+noise), signal+t.noise)
}

// excess returns the variance that a tolerance gives the covariance of two eigenvectors, over that from sampling.
func (f *fitter) excess(t *tolerance, p, q *eigenvalue) float64 {
	turning := t.gains / float64(f.Samples) * (p.signal*p.signal + q.signal*q.signal) / (p.total * q.total)
	return float64(f.Snapshots) * (turning + t.diffuse)
}

// divergence returns what an eigenvector of the data costs, beyond the least possible, where the model has the other
// eigenvalue. That is the Gaussian likelihood's, over all the snapshots.
func (f *fitter) divergence(x, y *eigenvalue) float64 {
	return float64(f.Snapshots) * (x.value/y.value + y.log - x.log)
}

// mismatch is the divergence, discounted by the share of the scatter that does not average out.
func (f *fitter) mismatch(t *tolerance, x, y *eigenvalue) float64 {
	return f.divergence(x, y) / (1 + f.excess(t, x, y))
}

// tabulate sets the eigenvalues of the data and of the model. Each list ends with the one that all the other
// dimensions have.
func (f *fitter) tabulate(noise float64, t tolerance) (rows, columns []eigenvalue) {
	f.rows, f.columnValues = f.rows[:0], f.columnValues[:0]
	for _, signal := range f.model.energies {
		f.columnValues = append(f.columnValues, t.modelled(signal, noise))
	}
	f.columnValues = append(f.columnValues, t.modelled(0, noise))
	logNoise := f.columnValues[len(f.model.energies)].log
	for i, x := range f.data.energies {
		least := 1 + f.logs[i]
		if x < noise && t.diffuse == 0 { // no model goes below its noise
			least = x/noise + logNoise
		}
		f.rows = append(f.rows, t.eigenvalue(x, least, x))
		if i >= f.sourceColumns { // no error of gain explains it
			f.rows[i].signal = 0
		}
	}
	f.rows = append(f.rows, t.eigenvalue(0, logNoise, 0))
	return f.rows, f.columnValues
}

// cost returns the negative log-likelihood of the model, with the given noise. With no tolerance it is exactly
// L·(ln|R| + tr R⁻¹R̂), which is a sum over the pairs of an eigenvector of each matrix, weighted by their overlap.
func (f *fitter) cost(noise float64, t tolerance) (sum float64) {
	rows, columns := f.tabulate(noise, t)
	n, r := len(rows)-1, len(columns)-1
	for j := range columns {
		unseen, dimensions := f.mismatch(&t, &rows[n], &columns[j]), 1.0
		if j == r {
			dimensions = float64(f.Samples - r)
		}
		for i := range n {
			sum += f.shares[i*(r+1)+j] * (f.mismatch(&t, &rows[i], &columns[j]) - unseen)
		}
		sum += dimensions * unseen
	}
	for i := range max(n, r) {
		sum += f.unturned(&t, &rows[min(i, n)], &columns[min(i, r)])
	}
	for i := range f.Samples {
		sum += float64(f.Snapshots) * rows[min(i, n)].log
	}
	return sum
}

// unturned returns what two eigenvalues of the same rank cost beyond their mismatch. An array's errors turn the
// eigenvectors, but they make no new ones, so an eigenvalue is judged only by the model's own scatter.
func (f *fitter) unturned(t *tolerance, x, y *eigenvalue) float64 {
	return f.divergence(x, y)/(1+f.excess(t, y, y)) - f.mismatch(t, x, y)
}

// setGradient sets the cost's derivatives in R, by the divided differences of a function of a matrix.
func (f *fitter) setGradient(h *hypothesis) {
	const step = 1e-5
	t := &h.allows
	rows, columns := f.tabulate(h.noise, *t)
	m, n, r := f.Samples, len(rows)-1, len(columns)-1
	// values has each pair's term of the cost, less that of a dimension which the data lacks, and rates has its
	// derivative in the model's eigenvalue.
	values, rates := make([]float64, (n+1)*(r+1)), make([]float64, (n+1)*(r+1))
	for j := range columns {
		signal, change := columns[j].value-h.noise, step*columns[j].value
		above, below := t.modelled(signal+change, h.noise), t.modelled(signal-change, h.noise)
		for i := n; i >= 0; i-- {
			at, unseen := j*(n+1)+i, j*(n+1)+n
			values[at] = f.mismatch(t, &rows[i], &columns[j]) - values[unseen]
			rates[at] = (f.mismatch(t, &rows[i], &above)-f.mismatch(t, &rows[i], &below))/(2*change) - rates[unseen]
		}
		x := &rows[min(j, n)]
		rates[j*(n+1)+n] += (f.unturned(t, x, &above) - f.unturned(t, x, &below)) / (2 * change)
	}
	f.gradient = vec.Zeros(f.gradient, f.slopeLength())
	mixture := make([]complex128, n)
	f.blocks(func(j, k, from, to int) {
		gap := columns[j].value - columns[k].value
		for i := range mixture {
			rate := rates[j*(n+1)+i]
			if gap > step*columns[j].value {
				rate = (values[j*(n+1)+i] - values[k*(n+1)+i]) / gap
			}
			mixture[i] = vec.Times(rate, f.overlaps[i*r+j])
		}
		if k == r {
			vec.Conjugate(mixture)
			vec.AddRows(f.gradient[from:to], mixture, f.outside, m)
			return
		}
		for i, c := range mixture {
			f.gradient[from] += c * vec.Conj(f.overlaps[i*r+k])
		}
		if j == k {
			f.gradient[from] += complex(rates[j*(n+1)+n], 0)
		}
	})
}

// blocks visits the parts of a Hermitian matrix as it is stored, in the basis of the model's r eigenvectors: each
// entry (j, k) of the upper triangle, and as (j, r) the vector that joins eigenvector j to all the other dimensions.
func (f *fitter) blocks(visit func(j, k, from, to int)) {
	r, at := len(f.model.energies), 0
	for j := range r {
		for k := j; k < r; k, at = k+1, at+1 {
			visit(j, k, at, at+1)
		}
		if r < f.Samples {
			visit(j, r, at, at+f.Samples)
			at += f.Samples
		}
	}
}

// slopeLength is the number of values in all the blocks.
func (f *fitter) slopeLength() int {
	r := len(f.model.energies)
	if r == f.Samples {
		return r * (r + 1) / 2
	}
	return r*(r+1)/2 + r*f.Samples
}
