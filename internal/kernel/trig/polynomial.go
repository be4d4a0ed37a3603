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
	for j, v := range coef {
		lag, block := 2*math.Pi*float64(j), p.blocks[j/coefBlock*3*coefBlock+j%coefBlock:]
		block[0], block[coefBlock], block[2*coefBlock] = v, v*complex(0, lag), vec.Times(-lag*lag, v)
	}
}

// Eval sets dst[k] to the jet at freqs[k].
func (p *Polynomial) Eval(dst []Jet, freqs []float64, s *Scratch) {
	s.first = vec.Resize(s.first, len(p.blocks)/(3*coefBlock))
	coarse := s.first
	for k, f := range freqs {
		coarse[0] = 1
		for h := 1; h < len(coarse); h++ {
			if h&(h-1) == 0 {
				coarse[h] = Phasor(f, float64(h*coefBlock))
			} else { // one product for each set bit keeps the rounding error small
				coarse[h] = coarse[h&(h-1)] * coarse[h&-h]
			}
		}
		var sums [3 * coefBlock]complex128
		vec.AddRows(sums[:], coarse, p.blocks, len(sums))
		z1, z2, z4 := Phasor(f, 1), Phasor(f, 2), Phasor(f, 4)
		fold := func(c *[coefBlock]complex128) float64 {
			return real(c[0] + c[4]*z4 + (c[2]+c[6]*z4)*z2 + (c[1]+c[5]*z4+(c[3]+c[7]*z4)*z2)*z1)
		}
		dst[k] = Jet{fold((*[coefBlock]complex128)(sums[:])), fold((*[coefBlock]complex128)(sums[coefBlock:])), fold((*[coefBlock]complex128)(sums[2*coefBlock:]))}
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
