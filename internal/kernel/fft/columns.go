package fft

import "github.com/gridless-dsp/gridless/internal/kernel/vec"

// Columns transforms each column of a matrix x of so many rows, padded with zeros. The rows of x start stride apart.
// Those of dst follow each other, and their length, which must be even, is the number of columns.
//
// All the columns take each step together, so short transforms fill the vectors and nothing is transposed.
func (p *Plan) Columns(dst, x []complex128, rows, stride int) {
	width, leaves := len(dst)/p.size, len(p.reversed)
	for slot, first := range p.reversed {
		leaf := dst[slot*p.leaf*width:][:p.leaf*width]
		inputs := (rows - int(first) + leaves - 1) / leaves
		for k := range p.leaf {
			out := leaf[k*width:][:width]
			if inputs == 0 {
				clear(out)
				continue
			}
			from := x[int(first)*stride:]
			if copy(out, from); inputs > 1 { // the leaf's matrix is symmetric, and its first column is all 1
				vec.AddRows(out, p.roots[k*p.leaf+1:][:inputs-1], from[leaves*stride:], leaves*stride)
			}
		}
	}
	for _, twiddles := range p.twiddles {
		vec.RowButterflies(dst, twiddles, width)
	}
}
