package model

import "github.com/gridless-dsp/gridless/internal/kernel/vec"

// halvedSamples is the number of samples past which sums leave out the mirror images. Up to it, a Gram matrix forms
// those anyway.
const halvedSamples = 128

// Basis implements Model. The basis takes only real samples, and only amplitudes that make a real signal.
func (r *Real) Basis(spare Basis) Basis {
	b, ok := Spare[*mirroredBasis](spare)
	if !ok {
		b = &mirroredBasis{own: spare}
	}
	b.model, b.all, b.own = r, r.Series.Basis(b.all), r.Series.Basis(b.own)
	return b
}

// Expand sets a layout's atoms and owners: the lines' own atoms, and then the mirror images of those that have two.
func (l *Layout) Expand(s Space, lines []Line) {
	l.Atoms, l.Owners = append(l.Atoms[:0], lines...), l.Owners[:0]
	for i := range lines {
		l.Owners = append(l.Owners, i)
	}
	for i, line := range lines {
		if s.Atoms(line) == 2 {
			line.At = Mirror(line.At)
			l.Atoms, l.Owners = append(l.Atoms, line), append(l.Owners, i)
		}
	}
}

// Unmirrored returns the basis that a Real model's wraps, and any other as it is.
func Unmirrored(b Basis) Basis {
	if mirrored, ok := b.(*mirroredBasis); ok {
		return mirrored.own
	}
	return b
}

// Mirroring is a Basis that can have the Gram matrices of its atoms and their mirror images from its own atoms alone.
type Mirroring interface {
	// MirroredGram sets all three for a layout that adds any mirror images to the basis's own. It reports false, and
	// sets none, if a basis of all those atoms would do as well.
	MirroredGram(g *Gram, l *Layout) bool
}

// mirroredBasis lists the lines' own atoms, and then their mirror images.
type mirroredBasis struct {
	model  *Real
	layout Layout
	// all has all the atoms, and own only the lines' own. Each is set when it is first needed.
	all, own       Basis
	allSet, ownSet bool
	lines          int
	// reversed lists the slopes along which a mirror image moves against its line.
	reversed []int

	moments Moments
	spare   []complex128
}

// Inner is for Spare.
func (b *mirroredBasis) Inner() any { return b.own }

func (b *mirroredBasis) Set(lines []Line) {
	l := &b.layout
	l.Expand(b.model, lines)
	l.setSlopes(1)
	b.lines, b.allSet, b.ownSet, b.reversed = len(lines), false, false, b.reversed[:0]
	for j, s := range l.Slopes {
		if s.Atom >= len(lines) && s.Param != Decay {
			b.reversed = append(b.reversed, j)
		}
	}
}

func (b *mirroredBasis) Layout() *Layout { return &b.layout }

func (b *mirroredBasis) whole() Basis {
	if !b.allSet {
		b.all.Set(b.layout.Atoms)
		b.allSet = true
	}
	return b.all
}

// half returns the basis of the own atoms, or nil if the record is too short to gain by it.
func (b *mirroredBasis) half() Basis {
	if b.model.shape.Samples <= halvedSamples {
		return nil
	}
	if !b.ownSet {
		b.own.Set(b.layout.Atoms[:b.lines])
		b.ownSet = true
	}
	return b.own
}

// reflect sets each snapshot of dst to the values of the own atoms, and then their conjugates for the mirror images.
func (b *mirroredBasis) reflect(dst, own []complex128) {
	for ; len(own) > 0; dst, own = dst[len(b.layout.Owners):], own[b.lines:] {
		for atom, owner := range b.layout.Owners {
			if dst[atom] = own[owner]; atom != owner {
				dst[atom] = vec.Conj(own[owner])
			}
		}
	}
}

func (b *mirroredBasis) Correlate(dst, x []complex128) []complex128 {
	own := b.half()
	if own == nil {
		return b.whole().Correlate(dst, x)
	}
	b.spare = own.Correlate(b.spare, x)
	dst = vec.Resize(dst, len(x)/b.model.shape.Samples*len(b.layout.Atoms))
	b.reflect(dst, b.spare)
	return dst
}

func (b *mirroredBasis) Moments(dst *Moments, x []complex128) {
	own, l := b.half(), &b.layout
	if own == nil {
		b.whole().Moments(dst, x)
		b.reverse(dst.First, len(l.Slopes))
		return
	}
	own.Moments(&b.moments, x)
	dst.Cut(l, 1, len(x)/b.model.shape.Samples)
	b.reflect(dst.Plain, b.moments.Plain)
	b.reflect(dst.Second, b.moments.Second)
	half := own.Layout()
	for at := range dst.First {
		s := l.Slopes[at%len(l.Slopes)]
		dst.First[at] = b.moments.First[at/len(l.Slopes)*len(half.Slopes)+half.SlopesOf(l.Owners[s.Atom])[s.Param]]
		if s.Atom >= b.lines {
			dst.First[at] = vec.Conj(dst.First[at])
		}
	}
}

func (b *mirroredBasis) Residual(dst, y, s []complex128) []complex128 {
	own, k := b.half(), len(b.layout.Atoms)
	if own == nil || k == 0 {
		return b.whole().Residual(dst, y, s)
	}
	b.spare = vec.Zeros(b.spare, len(s)/k*b.lines)
	for at, amplitude := range s {
		if at%k >= b.lines {
			amplitude = vec.Conj(amplitude)
		}
		b.spare[at/k*b.lines+b.layout.Owners[at%k]] += amplitude
	}
	dst = own.Residual(dst, y, b.spare)
	DropImaginary(dst)
	return dst
}

// reverse changes the sign of the reversed slopes in each row of a matrix whose last columns are the slopes.
func (b *mirroredBasis) reverse(matrix []complex128, width int) {
	for ; len(matrix) > 0; matrix = matrix[width:] {
		slopes := matrix[width-len(b.layout.Slopes) : width]
		for _, j := range b.reversed {
			slopes[j] = -slopes[j]
		}
	}
}

func (b *mirroredBasis) Derive(g *Gram) {
	if !g.Complete {
		b.whole().Derive(g)
		b.reverseGram(g)
	}
}

func (b *mirroredBasis) Gram(g *Gram) {
	if own, ok := b.half().(Mirroring); !ok || !own.MirroredGram(g, &b.layout) {
		b.whole().Gram(g)
	}
	if g.Complete {
		b.reverseGram(g)
	}
}

func (b *mirroredBasis) reverseGram(g *Gram) {
	n := len(b.layout.Slopes)
	b.reverse(g.Mixed, n)
	b.reverse(g.Derived, n)
	for _, i := range b.reversed {
		for j, v := range g.Derived[i*n:][:n] {
			g.Derived[i*n+j] = -v
		}
	}
}

func (b *mirroredBasis) Conjugate() []complex128 { return b.whole().Conjugate() }

func (b *mirroredBasis) Jacobian(dst []complex128) []complex128 {
	dst = b.whole().Jacobian(dst)
	b.reverse(dst, len(b.layout.Atoms)+len(b.layout.Slopes))
	return dst
}
