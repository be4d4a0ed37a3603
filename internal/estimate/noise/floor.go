// Package noise describes what lines leave of the data.
package noise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Floor is the variance of a residual as a function of frequency. A nil Floor is white.
type Floor struct {
	// Freedom is the degrees of freedom of each band's estimate, and Variance that of the whole residual.
	Freedom, Variance float64

	uneven bool
	// logs holds the log variance of equal bands that cover a range of the given width.
	logs       []float64
	low, width float64
	periodic   bool
	// profiles replaces those for a map: it has the log variance that each bin of each axis adds.
	profiles [][]float64
}

// Coloured reports whether the variance differs between bands by more than chance.
func (n *Floor) Coloured() bool { return n != nil && n.uneven }

// Residual is the periodogram of what some lines leave of a series, or of a grid with several axes.
type Residual struct {
	model.Periodogram
	Shape model.Shape
	// Series is nil for such a grid.
	Series    model.Series
	Snapshots int
	Lines     []model.Line
	// Variance is that of each real number, over all frequencies.
	Variance float64
}

// medianEfficiency is (ln 2)², that of the median of exponential variables beside their mean.
const medianEfficiency = 0.48

// Floor measures the median of the periodogram in each band, which lines not yet found barely move: the ordered-
// statistic detector of H. Rohling, IEEE Trans. Aerospace and Electronic Systems 19(4), 1983.
func (r Residual) Floor() *Floor {
	if r.Sizes != nil {
		return r.mapFloor()
	}
	shape := r.Shape
	low, high, periodic := r.Series.Band()
	floor := &Floor{Variance: r.Variance, low: low, width: high - low, periodic: periodic}
	if periodic {
		floor.low = r.Low
	}
	perBand := tuning.BandValues
	if shape.Samples >= 4*tuning.LongRecord {
		perBand *= 2
	}
	// The periodogram has an independent value for each bin, or for each complex sample if those are fewer.
	bands := min(shape.Samples*shape.Parts/2, int(shape.Bins+1)) / perBand
	if bands < 2 {
		return floor
	}
	values, snapshots := r.sample(floor, bands*perBand), float64(r.Snapshots)
	root := 1 - 1/(9*snapshots) // cubed, it is the ratio of a gamma variable's median to its mean
	toVariance := 1 / (root * root * root * snapshots * float64(shape.Samples*shape.Parts))
	floor.Freedom = 2 * medianEfficiency * snapshots * float64(perBand)
	for band := range slices.Chunk(values, perBand) {
		open := 0
		for _, v := range band {
			if v < math.MaxFloat64 {
				open++
			}
		}
		median := r.Variance / toVariance
		if at := min(perBand/2, open*4/5); at > 0 {
			partition(band, at)
			median = (slices.Max(band[:at]) + band[at]) / 2
		}
		floor.logs = append(floor.logs, math.Log(max(median*toVariance, 1e-300)))
	}
	floor.uneven = floor.differs()
	return floor
}

// partition puts the value of a rank in its place, with none larger before it: C. Hoare's FIND, Comm. ACM 4(7), 1961.
// Its passes move every value, which is faster than a branch that goes either way at random.
func partition(values []float64, rank int) {
	for len(values) > 1 {
		a, b, c := values[0], values[len(values)/2], values[len(values)-1]
		pivot := max(min(a, b), min(max(a, b), c))
		below := gatherBelow(values, pivot)
		if below == 0 { // the pivot is the least, or NaN
			if below = gatherBelow(values, math.Nextafter(pivot, math.Inf(1))); rank < below || below == 0 {
				return
			}
		}
		if rank < below {
			values = values[:below]
		} else {
			values, rank = values[below:], rank-below
		}
	}
}

// gatherBelow moves the values that are below a limit to the front, and returns their number.
func gatherBelow(values []float64, limit float64) (count int) {
	for i, v := range values {
		values[i] = values[count]
		values[count] = v
		var step int
		if v < limit {
			step = 1
		}
		count += step
	}
	return count
}

// sample returns the periodogram at evenly spread frequencies. A fitted line leaves a notch where it was high.
// Counting that as low would lower the floor with each line, and let in the next, so it counts as huge.
func (r Residual) sample(floor *Floor, count int) []float64 {
	values, step := make([]float64, count), floor.width/float64(count)
	for i := range values {
		values[i] = r.Power[min(len(r.Power)-1, int((floor.low-r.Low+(float64(i)+0.5)*step)/r.Step))]
	}
	reach := 0.75 / r.Shape.Aperture[model.Frequency] / step
	for _, line := range r.Lines {
		at := floor.position(line.At[model.Frequency])*float64(count) - 0.5
		for i := max(0, int(math.Ceil(at-reach))); i < count && float64(i) <= at+reach; i++ {
			values[i] = math.MaxFloat64
		}
	}
	return values
}

// position returns how far through the range a frequency is, from 0 to 1.
func (n *Floor) position(f float64) float64 {
	x := (f - n.low) / n.width
	if n.periodic {
		return x - math.Floor(x)
	}
	return x
}

// differs tests whether the bands differ, all together or any one alone.
func (n *Floor) differs() bool {
	bands := float64(len(n.logs))
	var mean, squares, highest float64
	for _, v := range n.logs {
		mean += v / bands
	}
	for _, v := range n.logs {
		z := (v - mean) * math.Sqrt(n.Freedom/2)
		squares, highest = squares+z*z, max(highest, z)
	}
	// The margin allows for bands that are not quite independent.
	return squares > 1.2*UpperQuantile(bands-1, math.Inf(1), tuning.UnevenChance) ||
		highest > -distuv.UnitNormal.Quantile(tuning.UnevenChance/bands)
}

// At interpolates a coloured floor's variance between the middles of the bands.
func (n *Floor) At(at model.Point) float64 {
	if n.profiles != nil {
		return math.Exp(n.onMap(at))
	}
	bands := len(n.logs)
	x := n.position(at[model.Frequency])*float64(bands) - 0.5
	if !n.periodic {
		x = max(0, min(float64(bands-1), x))
	}
	below := math.Floor(x)
	i := int(below) + bands
	return math.Exp(n.logs[i%bands] + (x-below)*(n.logs[(i+1)%bands]-n.logs[i%bands]))
}

// Lowest returns the least variance of a coloured floor.
func (n *Floor) Lowest() float64 { return n.summary(slices.Min) }

// Median returns that of a coloured floor's bands.
func (n *Floor) Median() float64 {
	return n.summary(func(logs []float64) float64 {
		logs = slices.Clone(logs)
		partition(logs, len(logs)/2)
		return logs[len(logs)/2]
	})
}

// summary returns the variance whose log is a statistic of the floor's logs, summed over the axes of a map.
func (n *Floor) summary(of func(logs []float64) float64) float64 {
	if n.profiles == nil {
		return math.Exp(of(n.logs))
	}
	var sum float64
	for _, levels := range n.profiles {
		sum += of(levels)
	}
	return math.Exp(sum)
}

// Dispersion measures how much more the periodogram varies than that of white noise, in standard deviations. It
// shows many lines of like strength, none of which stands out from the rest. So many bins were emptied by the fit.
func (r Residual) Dispersion(emptied float64) float64 {
	shape, snapshots := r.Shape, float64(r.Snapshots)
	sum := floats.Sum(r.Power)
	// The relative variance is the sum of the squared autocorrelations. For noise its mean is 1/L and its variance
	// about 4/(3NL²) over N bins.
	open := 1 - emptied*float64(shape.Parts)/2/shape.Bins
	variance := open*vec.DotReal(r.Power, r.Power)*float64(len(r.Power))/(sum*sum) - 1
	return (variance*snapshots - 1) / math.Sqrt(4/(3*shape.Bins))
}
