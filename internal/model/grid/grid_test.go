package grid_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/gridless-dsp/gridless/internal/model/grid"
	"github.com/gridless-dsp/gridless/internal/model/modeltest"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

// The shapes reach each way of forming A (entry by entry, from tables, never, in parallel chunks) and its Gram matrix.
func TestConformance(t *testing.T) {
	for _, shape := range [][3]int{
		{2, 2, 1}, {1000, 5, 3}, {24, 12, 3}, {64, 30, 7}, {33, 33, 4}, {64, 64, 4},
		{300, 300, 5}, {5000, 200, 40}, {40000, 15000, 9},
	} {
		t.Run(fmt.Sprint(shape), func(t *testing.T) {
			indices := simulate.Indices(simulate.NewRand(1), shape[0], shape[1])
			modeltest.Run(t, modeltest.Series(grid.New(shape[0], indices), modeltest.Times(indices), shape[2]))
		})
	}
}

func TestBurstsMakeASidelobeAtTheirRate(t *testing.T) {
	var indices []int
	for n := range 1000 {
		if n%20 < 5 {
			indices = append(indices, n)
		}
	}
	want := math.Sin(math.Pi/4) / (5 * math.Sin(math.Pi/20))
	lobe := grid.New(1000, indices).Sidelobe()
	if math.Abs(lobe.At[0]-0.05) > 1e-5 || math.Abs(lobe.Height-want) > 1e-3 {
		t.Errorf("got %v, want the height %v at 0.05", lobe, want)
	}
}
