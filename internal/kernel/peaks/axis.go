// Package peaks finds the maxima of a ratio of two smooth functions of frequency, e(f)/q(f), from its values on a
// grid and its derivatives anywhere.
package peaks

import (
	"cmp"
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// Peak is a local maximum.
type Peak struct {
	Frequency, Height float64
}

// byHeight sorts the highest peak first.
func byHeight(a, b Peak) int { return cmp.Compare(b.Height, a.Height) }

// Axis is a set of frequencies: the interval [Low, High], with its mirror image too if Mirrored. If Periodic, it is
// the circle [−½, ½) instead.
type Axis struct {
	Low, High          float64
	Mirrored, Periodic bool
}

// Ends returns those of the interval that holds a frequency, or is nearest to it.
func (a Axis) Ends(f float64) (low, high float64) {
	switch {
	case a.Mirrored && a.Low == 0:
		return -a.High, a.High
	case a.Mirrored && f < 0:
		return -a.High, -a.Low
	}
	return a.Low, a.High
}

// Limit returns where a move from one frequency towards another stops. It does not wrap.
func (a Axis) Limit(from, to float64) float64 {
	if a.Periodic {
		return to
	}
	low, high := a.Ends(from)
	return max(low, min(high, to))
}

// Wrap returns a frequency, or a difference of two, in the form in which it is listed.
func (a Axis) Wrap(f float64) float64 {
	if a.Periodic {
		return trig.Wrap(f)
	}
	return f
}

// Blocked reports whether an end stops any move from f in the direction of the given sign.
func (a Axis) Blocked(f, direction float64) bool {
	low, high := a.Ends(f)
	return !a.Periodic && (f <= low && direction < 0 || f >= high && direction > 0)
}

// Grid has so many evenly spaced points on each interval of an axis, ends included, and numbers those of a mirror
// image last. On a circle they start at 0.
type Grid struct {
	Axis
	Points int
}

// Intervals returns their number.
func (g Grid) Intervals() int {
	if g.Mirrored {
		return 2
	}
	return 1
}

// Origin returns the frequency of an interval's first point.
func (g Grid) Origin(interval int) float64 {
	switch {
	case g.Periodic:
		return 0
	case interval > 0:
		return -g.High
	}
	return g.Low
}

// Cell returns the distance between points.
func (g Grid) Cell() float64 {
	if g.Periodic {
		return 1 / float64(g.Points)
	}
	return (g.High - g.Low) / float64(g.Points-1)
}

// Frequency returns that of point j.
func (g Grid) Frequency(j int) float64 {
	if g.Periodic {
		return trig.Wrap(float64(j) / float64(g.Points))
	}
	origin, share := g.Origin(j/g.Points), float64(j%g.Points)/float64(g.Points-1)
	if _, end := g.Ends(origin); share == 1 && (j < g.Points || g.Low > 0) {
		return end
	}
	return g.Limit(origin, origin+share*(g.High-g.Low))
}

// Locate returns the interval that holds a frequency of the axis, and its distance from that interval's origin.
func (g Grid) Locate(f float64) (interval int, offset float64) {
	if g.Periodic {
		return 0, f - math.Floor(f)
	}
	if g.Mirrored && f < 0 {
		interval = 1
	}
	return interval, f - g.Origin(interval)
}

// nearest identifies the point nearest to a frequency.
func (g Grid) nearest(f float64) int {
	if g.Periodic {
		return int(math.Round(f * float64(g.Points)))
	}
	interval, offset := g.Locate(f)
	return interval*g.Points + int(math.Round(offset/g.Cell()))
}

// Maxima appends the local maxima that exceed least, of some values at the grid's points. An end can be one.
func (g Grid) Maxima(dst []Peak, values []float64, least float64) []Peak {
	for j := 0; j < len(values); j++ {
		if !(values[j] > least) {
			if j += vec.Above(values[j:], least); j == len(values) {
				break
			}
		}
		v, before, after := values[j], j-1, j+1
		first, last := j == 0 || j == g.Points, after == g.Points || after == len(values)
		if g.Periodic && (first || last) {
			before, after, first, last = (j+g.Points-1)%g.Points, after%g.Points, false, false
		}
		if (first || v >= values[before]) && (last || v > values[after]) {
			dst = append(dst, Peak{g.Frequency(j), v})
		}
	}
	return dst
}
