package table

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

// grid is a uniform grid fitted to increasing times.
type grid struct {
	step float64
	// limit is the deviation allowed, and deviation the largest found, in steps.
	limit, deviation float64
	positions        []int
}

// fitGrid finds the coarsest grid that holds two or more increasing times, which
// are printed to the given resolution (0 if they are exact).
func fitGrid(times []float64, resolution float64) (grid, bool) {
	smallest := math.Inf(1)
	for i := 1; i < len(times); i++ {
		smallest = min(smallest, times[i]-times[i-1])
	}
	// So few times would often pass a loose fit by chance.
	const few = 16
	if len(times) < few {
		if g, ok := exactGrid(times, smallest); ok {
			return g, true
		}
		return looseGrid(times, smallest, 0)
	}
	if g, ok := looseGrid(times, smallest, resolution); ok {
		return g, true
	}
	return exactGrid(times, smallest)
}

func looseGrid(times []float64, smallest, resolution float64) (grid, bool) {
	// Rounding spreads one step over differences such as 2 and 3 ms, so start from their mean.
	sum, count := 0.0, 0
	for i := 1; i < len(times); i++ {
		if d := times[i] - times[i-1]; d <= 1.6*smallest {
			sum, count = sum+d, count+1
		}
	}
	step := sum / float64(count)
	g := placeOnGrid(times, step, count)
	g.limit = max(jitterLimit, min(roundingLimit, 0.75*resolution/step))
	return g, g.deviation <= g.limit
}

func exactGrid(times []float64, smallest float64) (grid, bool) {
	for division := 1.0; division <= finestDivision; division++ {
		if g := placeOnGrid(times, smallest/division, 1); g.deviation <= exactLimit {
			g.limit = jitterLimit
			return g, true
		}
	}
	return grid{}, false
}

// Differences lists the steps between neighbours.
func Differences(times []float64) []float64 {
	d := make([]float64, max(0, len(times)-1))
	for i := range d {
		d[i] = times[i+1] - times[i]
	}
	return d
}

// placeOnGrid numbers the times, starting from a step that is the mean of
// weight differences, and then fits the step by least squares.
func placeOnGrid(times []float64, step float64, weight int) grid {
	n := len(times)
	g := grid{positions: make([]int, n), deviation: math.Inf(1)}
	var meanPosition, meanTime float64
	for i := 1; i < n; i++ {
		steps := (times[i] - times[i-1]) / step
		position := float64(g.positions[i-1]) + math.Round(steps)
		if !(position <= min(core.MaxStreamRows, math.MaxInt)) || math.Round(steps) < 1 {
			return g
		}
		g.positions[i] = int(position)
		if g.positions[i] > weight {
			step = (times[i] - times[0]) / position
		}
		meanPosition += position / float64(n)
		meanTime += (times[i] - times[0]) / float64(n)
	}
	var covariance, variance float64
	for i, t := range times {
		p := float64(g.positions[i]) - meanPosition
		covariance += p * (t - times[0] - meanTime)
		variance += p * p
	}
	g.step, g.deviation = covariance/variance, 0
	for i, t := range times {
		g.deviation = max(g.deviation, math.Abs((t-times[0]-meanTime)/g.step-float64(g.positions[i])+meanPosition))
	}
	g.step = simplestStep(g.step, min(1e-3, 1e-12+0.5*g.deviation/float64(g.positions[n-1])))
	return g
}

// simplestStep prefers a round step or rate, such as 44100, where the times
// cannot tell it from the fitted one.
func simplestStep(step, uncertainty float64) float64 {
	for digits := 1; digits <= 5; digits++ {
		for _, round := range []float64{core.Significant(step, digits), 1 / core.Significant(1/step, digits)} {
			if math.Abs(round/step-1) <= uncertainty {
				return round
			}
		}
	}
	return step
}

// printedResolution returns the last decimal place that the times use, from 1
// down. With a fixed number of digits, that is coarsest at one of the ends.
func printedResolution(times []float64) float64 {
	n := min(len(times), 64)
	return max(lastPlace(times[:n]), lastPlace(times[len(times)-n:]))
}

func lastPlace(times []float64) float64 {
	for places := range 10 {
		scale := math.Pow10(places)
		if !slices.ContainsFunc(times, func(t float64) bool { return math.Abs(math.Remainder(t*scale, 1)) > 1e-4 }) {
			return 1 / scale
		}
	}
	return 0
}

// firstOffGrid finds the time that best shows why no grid fits: the first that
// strays from the commonest step, or else the one that strays most.
func firstOffGrid(times []float64) (index int, step, steps float64) {
	sorted := Differences(times)
	slices.Sort(sorted)
	step = sorted[(len(sorted)-1)/2]
	worst := -1.0
	for i := 1; i < len(times) && worst <= jitterLimit; i++ {
		distance := (times[i] - times[0]) / step
		off := math.Abs(math.Remainder(distance, 1))
		if times[i]-times[i-1] < step/2 {
			off = 1
		}
		if !(off <= worst) {
			index, worst = i, off
		}
	}
	return index, step, (times[index] - times[0]) / step
}

// gridFollower places the times that come after those to which a grid was fitted.
type gridFollower struct {
	step, limit float64
	first, last float64
	position    int
}

var errGoesBack = errors.New("the time repeats or goes back: sort the rows, or read the file whole")

// place returns the position of the next time, or why it has none.
func (f *gridFollower) place(t float64) (int, error) {
	step := (f.last - f.first) / float64(f.position)
	steps := (t - f.last) / step
	switch whole := math.Round(steps); {
	case steps <= 0:
		return 0, errGoesBack
	case whole > core.MaxRows:
		return 0, fmt.Errorf("the time jumps by %.4g steps, more than the limit of %d", steps, core.MaxRows)
	case !(math.Abs(steps-whole) <= 2*f.limit) || whole < 1 || math.Abs(step/f.step-1) > driftLimit:
		return 0, fmt.Errorf("the times lie on no uniform grid: this one is %.4g steps after the last, "+
			"though the first rows were on one; correct it, or read the file whole", steps)
	default:
		f.last, f.position = t, f.position+int(whole)
	}
	return f.position, nil
}

// OnSomeGrid reports whether values rise too evenly for chance. A few must nearly fill their grid.
func OnSomeGrid(values []float64) bool {
	const many = 12
	if len(values) < 2 || !StrictlyIncreasing(values) {
		return false
	}
	g, ok := fitGrid(values, printedResolution(values))
	return ok && (len(values) >= many || 2*g.positions[len(values)-1] < 3*len(values))
}
