package noise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// mapFloor is Floor for a map of several axes. Its log is a sum of one profile for each axis, which follows a floor
// that falls with range, or a ridge of clutter at no speed. Each profile holds the medians across the other axes of
// what the earlier ones leave: one sweep of a median polish.
func (r Residual) mapFloor() *Floor {
	const perBand = 4 * tuning.BandValues
	shape, snapshots := r.Shape, float64(r.Snapshots)
	floor := &Floor{Variance: r.Variance, Freedom: math.Inf(1)}
	lengths, values := r.onBins()
	root := 1 - 1/(9*snapshots)
	vec.Scale(values, 1/(root*root*root*snapshots*float64(2*shape.Samples)))
	stride, inverseFreedom, band := len(values), 0.0, make([]float64, 0, len(values))
	for _, n := range lengths {
		stride /= n
		bands := max(1, min(n, shape.Samples/perBand))
		profile := Floor{Freedom: 2 * medianEfficiency * snapshots * float64(shape.Samples/bands)}
		for b := range bands {
			from, to := (b*n+bands-1)/bands*stride, ((b+1)*n+bands-1)/bands*stride
			band = band[:0]
			for slab := range slices.Chunk(values, n*stride) {
				band = append(band, slab[from:to]...)
			}
			partition(band, len(band)/2)
			profile.logs = append(profile.logs, math.Log(max(band[len(band)/2], 1e-300)))
		}
		if bands > 1 && profile.differs() {
			floor.uneven, inverseFreedom = true, inverseFreedom+1/profile.Freedom
		} else { // an axis that is level keeps only its mean
			profile.logs = []float64{floats.Sum(profile.logs) / float64(bands)}
		}
		levels := make([]float64, n)
		for j := range levels {
			levels[j] = profile.logs[j*len(profile.logs)/n]
		}
		divide(values, levels, stride)
		floor.profiles, floor.Freedom = append(floor.profiles, levels), 1/inverseFreedom
	}
	return floor
}

// onBins returns one value of a map for each bin, which is independent of the others, and the bins on each axis.
func (r Residual) onBins() (lengths []int, values []float64) {
	rows, count := []int{0}, 1
	var places []int
	for axis, size := range r.Sizes {
		if axis > 0 {
			finer := make([]int, 0, count)
			for _, row := range rows {
				for _, place := range places {
					finer = append(finer, (row+place)*size)
				}
			}
			rows = finer
		}
		n := int(r.Shape.Span[axis])
		lengths, count, places = append(lengths, n), count*n, make([]int, n)
		for j := range places {
			places[j] = (2*j*size + n) / (2 * n)
		}
	}
	values = make([]float64, 0, count)
	for _, row := range rows {
		for _, place := range places {
			values = append(values, r.Power[row+place])
		}
	}
	return lengths, values
}

// divide takes from a map the log level of each bin of one axis, whose bins lie stride values apart.
func divide(values, levels []float64, stride int) {
	factors := make([]float64, len(levels))
	vec.Exp(factors, levels, -1, 0)
	for slab := range slices.Chunk(values, len(levels)*stride) {
		for j, factor := range factors {
			for i := range slab[j*stride:][:stride] {
				slab[j*stride+i] *= factor
			}
		}
	}
}

// onMap returns the log of a map's floor at a point. On each axis it takes the higher of the two bins beside it.
func (n *Floor) onMap(at model.Point) (sum float64) {
	for axis, levels := range n.profiles {
		below := int(math.Floor(at[axis]*float64(len(levels)))) + len(levels)
		sum += max(levels[below%len(levels)], levels[(below+1)%len(levels)])
	}
	return sum
}
