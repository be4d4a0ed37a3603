package trig

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/fft"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

const coefBlock = 8

// Polynomial is the real function Re Σ coef[j]·exp(2πi·j·f).
type Polynomial struct {
	coef   []complex128
	blocks []complex128 // coef and its two derivatives, a block at a time
	// lags has minus each offset in a block, and then each block's start, up to a whole number of vectors.
	lags []float64
}

// SetQuadraticForm makes p the function a(f)ᴴW a(f), where the Hermitian W of
// order n is w on the given ascending rows and columns and zero elsewhere. Only
// the upper triangle of w is read, and only the differences of the rows matter.
func (p *Polynomial) SetQuadraticForm(w []complex128, rows []int, n int) {
	m, coef := len(rows), vec.Zeros(p.coef, n)
	for i, row := range rows {
		coef[0] += complex(real(w[i*m+i]), 0)
		for j := i + 1; j < m; j++ {
			coef[rows[j]-row] += w[i*m+j] + w[i*m+j]
		}
	}
	p.set(coef)
}

func (p *Polynomial) set(coef []complex128) {
	p.coef = coef
	p.blocks = vec.Zeros(p.blocks, 3*coefBlock*((len(coef)+coefBlock-1)/coefBlock))
	p.lags = vec.Resize(p.lags, (coefBlock+len(p.blocks)/(3*coefBlock)+3)&^3)
	for j := range p.lags {
		if p.lags[j] = float64(-j); j >= coefBlock {
			p.lags[j] = float64((j - coefBlock) * coefBlock)
		}
	}
	for j, v := range coef {
		lag, block := 2*math.Pi*float64(j), p.blocks[j/coefBlock*3*coefBlock+j%coefBlock:]
		block[0], block[coefBlock], block[2*coefBlock] = v, v*complex(0, lag), vec.Times(-lag*lag, v)
	}
}

// Eval sets dst[k] to the jet at freqs[k].
func (p *Polynomial) Eval(dst []Jet, freqs []float64, s *Scratch) {
	s.first = vec.Resize(s.first, len(p.lags))
	fine, coarse := s.first[:coefBlock], s.first[coefBlock:][:len(p.blocks)/(3*coefBlock)]
	for k, f := range freqs {
		vec.Phasors(s.first, p.lags, f, 0)
		var sums [3 * coefBlock]complex128
		vec.AddRows(sums[:], coarse, p.blocks, len(sums))
		var q Jet
		for j, z := range (*[coefBlock]complex128)(fine) {
			q.Value += vec.Inner(z, sums[j])
			q.Slope += vec.Inner(z, sums[coefBlock+j])
			q.Curvature += vec.Inner(z, sums[2*coefBlock+j])
		}
		dst[k] = q
	}
}

// Grid sets dst[j] to the value at j/size, for each j below the plan's size.
func (p *Polynomial) Grid(dst []float64, plan *fft.Plan, s *Scratch) {
	size := plan.Len()
	s.first = vec.Resize(s.first, size)
	plan.Transform(s.first, p.coef)
	dst[0] = real(s.first[0])
	for j, v := range s.first[1:] {
		dst[size-1-j] = real(v)
	}
}
