package fit

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Lines that are far apart barely couple, so a large fit cuts its Gram and Fisher matrices into blocks of neighbours:
// block Jacobi preconditioning. Its residual and gradient stay exact, and so does the optimum that it reaches, at a
// cost that is linear in the lines where the whole matrices would make it cubic.

// block is some neighbouring lines of a fit, as a fit of their own that has no samples.
type block struct {
	fitter
	// members, atoms and slopes give the places of its lines and columns in the whole fit.
	members, atoms, slopes []int
	columns                model.Layout
}

// divides reports whether some lines are fitted in blocks. Gaps couple all lines, each by about √(missing share/M).
func (d *Data) divides(lines []model.Line) bool {
	least := tuning.ManyLines
	if d.Coherent() && d.Samples < tuning.FoldedSamples {
		return false
	}
	if d.Samples >= tuning.ManySamples && !d.Coherent() && slices.ContainsFunc(lines, d.Moves) {
		least = tuning.ManyMovingLines
	}
	return len(lines) > least && d.Long() && (d.Dims == 1 || d.Gridded && !d.Coherent()) &&
		float64(len(lines)*2/d.Parts)*(1-d.Fill) < tuning.MostCoupling*float64(d.Samples)
}

// folded returns the place by which a line is given to a block. Where a sidelobe is high, a line and its aliases have
// the same one.
func (d *Data) folded(line model.Line) model.Point {
	at := line.At
	if d.Coherent() {
		at[model.Frequency] = math.Remainder(at[model.Frequency], d.Model.Sidelobe().At[model.Frequency])
		if d.Parts == 1 {
			at[model.Frequency] = math.Abs(at[model.Frequency])
		}
	}
	return at
}

// coupled returns those of some lines that would share a block with any of some others.
func (d *Data) coupled(lines, others []model.Line) []model.Line {
	if !d.divides(lines) {
		return lines
	}
	places := make([]model.Line, len(others))
	for i, other := range others {
		places[i].At = d.folded(other)
	}
	return slices.DeleteFunc(slices.Clone(lines), func(line model.Line) bool {
		return !model.Near(d.Space, d.folded(line), places, tuning.BlockGap)
	})
}

// partition cuts the lines into blocks, each at the first wide gap or else at its widest.
func (w *fitter) partition(lines []model.Line) {
	if w.Dims > 1 {
		w.cluster(lines)
		return
	}
	places := make([]model.Point, len(lines))
	for i, line := range lines {
		places[i] = w.folded(line)
	}
	order := Ranked(len(lines), func(i int) float64 { return -places[i][model.Frequency] })
	gap := func(n int) float64 { return w.Apart(places[order[n-1]], places[order[n]]) }
	for len(order) > 0 {
		cut := len(order)
		for n := 1; n < min(len(order), tuning.BlockLines+1); n++ {
			if gap(n) > tuning.BlockGap &&
				(n >= tuning.BlockLines/8 || w.Moves(lines[order[n]]) || w.Moves(lines[order[n-1]])) {
				cut = n
				break
			}
			if len(order) > tuning.BlockLines && n >= tuning.BlockLines/2 && (cut == len(order) || gap(n) > gap(cut)) {
				cut = n
			}
		}
		w.addBlock(order[:cut])
		order = order[cut:]
	}
}

// cluster is partition for lines on several axes. A block grows from a line by taking in the neighbours of its members.
func (w *fitter) cluster(lines []model.Line) {
	waiting := Ranked(len(lines), func(int) float64 { return 0 })
	for len(waiting) > 0 {
		members := []int{waiting[0]}
		waiting = waiting[1:]
		for n := 0; n < len(members); n++ {
			waiting = slices.DeleteFunc(waiting, func(i int) bool {
				gap := w.Apart(lines[members[n]].At, lines[i].At)
				near := gap < 1 || gap < tuning.BlockGap/2 && len(members) < tuning.BlockLines
				if near {
					members = append(members, i)
				}
				return near
			})
		}
		w.addBlock(members)
	}
}

func (w *fitter) addBlock(members []int) {
	if len(w.spareBlocks) == len(w.blocks) {
		w.spareBlocks = append(w.spareBlocks, new(block))
	}
	b := w.spareBlocks[len(w.blocks)]
	b.members, w.blocks = append(b.members[:0], members...), append(w.blocks, b)
}

// factorBlocks forms and factors each block's Gram matrix, for the lines that the basis holds.
func (w *fitter) factorBlocks(lines []model.Line) bool {
	w.layout = w.basis.Layout()
	w.blockBasis = w.Model.Basis(w.blockBasis)
	for _, b := range w.blocks {
		b.Data, b.basis, b.lines = w.Data, w.blockBasis, b.lines[:0]
		for _, i := range b.members {
			b.lines = append(b.lines, lines[i])
		}
		// The blocks share one basis, so each takes all that it needs of it now.
		b.basis.Set(b.lines)
		b.gram.Approximate = true
		b.formGram()
		b.basis.Derive(&b.gram)
		b.keepLayout(w.layout)
		if !b.factorGram() {
			return false
		}
	}
	return true
}

func (b *block) keepLayout(whole *model.Layout) {
	l, c := b.layout, &b.columns
	c.Atoms, c.Owners, c.Slopes = append(c.Atoms[:0], l.Atoms...), append(c.Owners[:0], l.Owners...),
		append(c.Slopes[:0], l.Slopes...)
	b.layout, b.atoms, b.slopes = c, append(b.atoms[:0], b.members...), b.slopes[:0]
	for _, owner := range c.Owners[len(b.members):] {
		b.atoms = append(b.atoms, whole.Image(b.members[owner]))
	}
	for _, s := range c.Slopes {
		b.slopes = append(b.slopes, whole.SlopesOf(b.atoms[s.Atom])[s.Param])
	}
}

// gather returns some places of each row of a matrix with rows of the given width, in dst if they fit.
func gather(dst, matrix []complex128, width int, places []int) []complex128 {
	dst = dst[:0]
	for ; len(matrix) > 0; matrix = matrix[width:] {
		for _, at := range places {
			dst = append(dst, matrix[at])
		}
	}
	return dst
}

// solve overwrites each snapshot of x with the Gram matrix's inverse times it, or with that of the blocks.
func (w *fitter) solve(x []complex128) {
	k := len(w.layout.Atoms)
	if len(w.blocks) == 0 {
		dense.Solve(w.factor, k, x)
	}
	for _, b := range w.blocks {
		b.spare = gather(b.spare, x, k, b.atoms)
		b.solve(b.spare)
		for at, v := range b.spare {
			x[at/len(b.atoms)*k+b.atoms[at%len(b.atoms)]] = v
		}
	}
}

// share gives each block its part of the amplitudes and the moments.
func (w *fitter) share() {
	k, n := len(w.layout.Atoms), len(w.layout.Slopes)
	for _, b := range w.blocks {
		b.amplitudes = gather(b.amplitudes, w.amplitudes, k, b.atoms)
		b.moments.First = gather(b.moments.First, w.moments.First, n, b.slopes)
		b.moments.Second = gather(b.moments.Second, w.moments.Second, k, b.atoms)
	}
}

// parts calls visit on each block, with the numbers of its lines in the whole fit, or on the whole fit if it has none.
func (w *fitter) parts(visit func(part *fitter, members []int)) {
	if len(w.blocks) == 0 {
		for len(w.all) < w.count {
			w.all = append(w.all, len(w.all))
		}
		visit(w, w.all[:w.count])
	}
	for _, b := range w.blocks {
		visit(&b.fitter, b.members)
	}
}

// novelty returns the share of an atom's energy that is left outside the span of the other blocks, on average.
func (w *fitter) novelty() float64 {
	if len(w.blocks) == 0 {
		return 1
	}
	return 1 - float64(len(w.layout.Atoms))*(1-w.Fill)/float64(w.Samples)
}
