// Package modeltest is the conformance suite of package model. It checks a model against its own formula for an atom:
// derivatives against finite differences, and scanners against brute force.
package modeltest

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

// Case is a model, and what the suite must be told about it.
type Case struct {
	Model model.Model
	// Atom returns an atom's entries, computed without the model, up to the factor Model.Origin.
	Atom func(at model.Point) []complex128
	// Line returns a random line away from any boundary. Lines is the number to draw.
	Line  func(*rand.Rand) model.Line
	Lines int
	// Dense lists points all over the scanned range, at most a tenth of a bin apart. If it is empty, the scanners
	// are not checked.
	Dense []model.Point
	// Tolerance is the relative error that the model's fast sums may have. Default: 1e-10.
	Tolerance float64
}

// Run runs the suite.
func Run(t *testing.T, c Case) {
	t.Helper()
	c.Tolerance = cmp.Or(c.Tolerance, 1e-10)
	t.Run("space", c.checkSpace)
	t.Run("basis", c.checkBasis)
	if len(c.Dense) == 0 {
		return
	}
	t.Run("scanner", c.checkScanner)
	if d, ok := c.Model.(model.Dictionary); ok {
		t.Run("cost", func(t *testing.T) { c.checkCost(t, d) })
		t.Run("ratio", func(t *testing.T) { c.checkRatio(t, d) })
	}
}

const snapshots = 2

func (c Case) draw(rng *rand.Rand) (lines []model.Line) {
	for range c.Lines {
		lines = append(lines, c.Line(rng))
	}
	return lines
}

func random(rng *rand.Rand, rows int) []complex128 {
	return simulate.Amplitudes(rng, rows, snapshots, simulate.Normal).RawCMatrix().Data
}

// atom returns the atom that the model should have at a point.
func (c Case) atom(at model.Point) []complex128 {
	a := c.Atom(at)
	cmplxs.Scale(c.Model.Origin(at), a)
	return a
}

// step returns a step of so many bins along each of some parameters.
func (c Case) step(bins float64, params ...int) (step model.Point) {
	for _, p := range params {
		step[p] += bins / c.Model.Shape().Aperture[p]
	}
	return step
}

func (c Case) checkSpace(t *testing.T) {
	rng, m := simulate.NewRand(1), c.Model
	for range 20 {
		line := c.Line(rng)
		for p := range m.Shape().Dims {
			step := c.step(0.01, p)
			moved := m.Move(line.At, step)
			if back := m.Step(line.At, moved); math.Abs(back[p]/step[p]-1) > 1e-3 {
				t.Errorf("from %v, Move takes the step %v, but Step says %v", line.At, step, back)
			}
			if d := m.Apart(line.At, moved); !(d > 0 && d < 0.015) || math.Abs(d-m.Apart(moved, line.At)) > 1e-6 {
				t.Errorf("%v and %v are a hundredth of a bin apart, not %g", line.At, moved, d)
			}
		}
		if d := m.Apart(line.At, m.Move(line.At, model.Point{})); d > 1e-6 {
			t.Errorf("no step moves %v by %g bins", line.At, d)
		}
		if ways := m.Split(line); len(ways) == 0 || slices.Equal(ways[0], []model.Line{line}) {
			t.Errorf("%v splits into %v", line, ways)
		}
	}
}
