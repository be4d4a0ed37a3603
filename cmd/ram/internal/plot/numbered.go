package plot

import (
	"cmp"
	"fmt"
	"image/color"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/vg"
)

// trackColours are those of the longest tracks, which the legend names.
var trackColours = []color.Color{
	blue, orange, color.RGBA{0x00, 0x9e, 0x73, 0xff}, color.RGBA{0x6b, 0x2f, 0x8f, 0xff},
	color.RGBA{0xe6, 0x9f, 0x00, 0xff}, sky, color.RGBA{0xcc, 0x79, 0xa7, 0xff}, ink,
}

// trackColour returns the colour of the track that has so many longer ones. Hues that are the golden angle apart never
// repeat.
func trackColour(rank int) color.Color {
	if rank < len(trackColours) {
		return trackColours[rank]
	}
	_, hue := math.Modf(float64(rank) * math.Phi)
	return palette.HSVA{H: hue, S: 0.6, V: 0.75, A: 1}
}

// byNumber returns a layer for each track, in a colour of its own, and the legend of the longest. It also returns the
// colour of each number.
func (t *Track) byNumber(radius vg.Length) (layers []plot.Plotter, legend []entry, colours map[int]color.Color) {
	points := map[int][]mark{}
	for _, p := range t.points {
		points[p.number] = append(points[p.number], point(p.time, p.value))
	}
	numbers := slices.SortedFunc(maps.Keys(points), func(a, b int) int {
		return cmp.Or(cmp.Compare(len(points[b]), len(points[a])), cmp.Compare(a, b))
	})
	colours = map[int]color.Color{}
	for rank, number := range numbers {
		colours[number] = trackColour(rank)
		layer := dots(colours[number], radius)
		layer.points = points[number]
		layers = append(layers, layer)
	}
	slices.Reverse(layers) // the longest lie on top
	for _, number := range slices.Sorted(slices.Values(numbers[:min(len(numbers), len(trackColours))])) {
		legend = append(legend, entry{fmt.Sprintf("track %d", number), dots(colours[number], 2*radius)})
	}
	return layers, legend, colours
}
