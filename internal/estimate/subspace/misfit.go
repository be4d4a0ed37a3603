package subspace

import (
	"context"
	"math"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// misfit is a fit's residual, split along the right singular vectors of its signal. At a perfect array the residual
// is independent of the signal, so every part has the noise's variance. A sensor's error repeats the signal, and
// adds to each part in proportion to the signal's power there.
type misfit struct {
	// parts ends with all that is orthogonal to the signal, if anything is.
	parts []part
	// rank is the number of parts whose signal stands out from the noise.
	rank int
	// identified says that the lines leave each of those some freedom, so that they could not fit just anything.
	identified bool
}

// part has the signal's power at one sensor, and the residual's energy and complex degrees of freedom.
type part struct{ power, energy, freedom float64 }

// variances say that a value of the residual has the variance noise + error·power.
type variances struct{ noise, error float64 }

// misfitOf splits the residual of a least-squares fit. It has no parts if the fit has no lines, or too many.
func misfitOf(d *fit.Data, f *fit.Fit) (m misfit) {
	k, columns, factor := len(f.Lines), len(d.Raw)/d.Samples, d.GramFactor(f)
	if factor == nil {
		return m
	}
	// With AᴴA = UᴴU, the signal AS has the singular values and right vectors of US.
	signal := make([]complex128, k*columns)
	for i := range k {
		for l := range columns {
			for j := i; j < k; j++ {
				signal[i*columns+l] += vec.Conj(factor[i*k+j] * f.Amplitudes[l*k+j])
			}
		}
	}
	s, along, rest := decompose(context.Background(), signal, columns), make([]complex128, d.Samples), f.Energy
	spare := float64(d.Samples - k)
	for j, energy := range s.energies {
		if energy <= d.Negligible {
			break
		}
		clear(along)
		vec.AddRows(along, s.column(j), f.Residual, d.Samples)
		m.parts = append(m.parts, part{energy / float64(d.Samples), vec.Energy(along) / energy, spare})
		rest -= m.parts[j].energy
	}
	if left := d.Snapshots - len(m.parts); left > 0 {
		m.parts = append(m.parts, part{0, max(rest, d.Negligible), spare * float64(left)})
	}
	last := m.parts[len(m.parts)-1]
	s.rows = k
	m.rank = min(len(m.parts), max(1, s.above(last.energy/last.freedom, d.Snapshots)))
	// Each strong part pays for one direction, and the strongest for all that add nothing to the rank.
	m.identified = 2*(d.Samples-k) > d.Dims*(k-m.rank+1)
	for j := range m.rank {
		directions := 1
		if j == 0 {
			directions += k - m.rank
		}
		m.parts[j].freedom = max(0.5, spare-float64(d.Dims*directions)/2)
	}
	return m
}

// cost is the negative log-likelihood of the residual.
func (m misfit) cost(v variances) (sum float64) {
	for _, p := range m.parts {
		variance := v.noise + v.error*p.power
		sum += p.freedom*math.Log(variance) + p.energy/variance
	}
	return sum
}

// scaled returns the likeliest variances among those with the given ratio of error to noise.
func (m misfit) scaled(ratio float64) variances {
	var energy, freedom float64
	for _, p := range m.parts {
		energy, freedom = energy+p.energy/(1+ratio*p.power), freedom+p.freedom
	}
	return variances{energy / freedom, ratio * energy / freedom}
}

// estimate returns the likeliest variances, and how much higher their log-likelihood is than a perfect array's.
func (m misfit) estimate() (v variances, evidence float64) {
	if len(m.parts) == 0 {
		return v, 0
	}
	perfect := m.scaled(0)
	v = m.likeliest(func(x float64) variances { return m.scaled(x / m.parts[0].power) })
	if evidence = m.cost(perfect) - m.cost(v); !(evidence > 1e-6) {
		return perfect, 0
	}
	return v, evidence
}

// given returns the likeliest variances among those with a known error.
func (m misfit) given(relative float64) variances {
	squared := relative * relative
	return m.likeliest(func(x float64) variances { return variances{m.parts[0].power / x, squared} })
}

// likeliest minimises the cost over a family of variances, whose parameter is a ratio of powers: on a coarse grid
// that spans double precision, and then by halving the step.
func (m misfit) likeliest(family func(x float64) variances) variances {
	const lowest, highest, coarse, finest = 1e-3, 1e30, 100, 1.01
	best, least := lowest, math.Inf(1)
	try := func(x float64) {
		if cost := m.cost(family(x)); cost < least {
			best, least = x, cost
		}
	}
	for x := lowest; x < highest; x *= coarse {
		try(x)
	}
	for step := math.Sqrt(coarse); step > finest; step = math.Sqrt(step) {
		middle := best
		try(middle * step)
		try(middle / step)
	}
	return family(best)
}
