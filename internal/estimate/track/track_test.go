package track

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// leastSum tries every assignment of the rows to the columns that are not taken.
func leastSum(costs [][]float64, taken []bool) float64 {
	if len(costs) == 0 {
		return 0
	}
	least := math.Inf(1)
	for j, cost := range costs[0] {
		if !taken[j] {
			taken[j] = true
			least = min(least, cost+leastSum(costs[1:], taken))
			taken[j] = false
		}
	}
	return least
}

func TestAssignmentIsTheCheapestOfAll(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for draw := range 300 {
		rows := rng.IntN(6)
		columns, costs := rows+rng.IntN(3), make([][]float64, rows)
		for i := range costs {
			for range columns { // whole numbers make ties
				costs[i] = append(costs[i], float64(min(0, rng.IntN(12)-8)))
			}
		}
		var sum float64
		chosen := assign(costs, columns)
		for i, j := range chosen {
			sum += costs[i][j]
		}
		distinct := len(slices.Compact(slices.Sorted(slices.Values(chosen))))
		if want := leastSum(costs, make([]bool, columns)); sum != want || distinct != rows {
			t.Fatalf("draw %d: the columns %v of %v cost %g, but the least is %g", draw, chosen, costs, sum, want)
		}
	}
}

var circle = Space{Axes: 1, Periods: Point{100}, Bins: 100}

// next numbers a frame of lines at some places, of one level and with errors of a fiftieth of a bin.
func next(s *Set, fade int, places ...float64) []int {
	lines := make([]Observation, len(places))
	for i, place := range places {
		lines[i] = Observation{Place: Point{math.Remainder(place, 100)}, Variance: Point{4e-4}}
	}
	s.Advance(1)
	return s.Number(circle, lines, fade)
}

func TestLinesKeepTheirNumbersUnderOneThatHidesBoth(t *testing.T) {
	var s Set
	var numbers []int
	for frame := -40; frame <= 40; frame++ {
		// They are one line for 19 frames, which is far longer than a fade, and they meet where the circle closes.
		if apart := 0.05 * float64(frame); math.Abs(apart) < 0.5 {
			next(&s, 2, 50)
		} else {
			numbers = next(&s, 2, 50+apart/2, 50-apart/2)
		}
	}
	if !slices.Equal(numbers, []int{1, 2}) {
		t.Errorf("the lines began as 1 and 2, and ended as %v", numbers)
	}
}

func TestATrackOutlastsItsFadeButNoMore(t *testing.T) {
	for missing, want := range map[int]int{3: 1, 4: 2} {
		var s Set
		for frame := range 10 + missing {
			if frame < 10 {
				next(&s, 3, 1.5*float64(frame))
			} else {
				next(&s, 3)
			}
		}
		if got := next(&s, 3, 1.5*float64(10+missing)); got[0] != want {
			t.Errorf("after %d frames without it, a gliding line has the number %d; want %d", missing, got[0], want)
		}
	}
}

func TestASuddenTurnKeepsTheNumberAndAFarLineDoesNot(t *testing.T) {
	var s Set
	for frame := range 40 {
		if got := next(&s, 5, 10+0.7*float64(max(0, frame-30))); got[0] != 1 {
			t.Fatalf("frame %d has the number %d", frame, got[0])
		}
	}
	if got := next(&s, 5, 30); got[0] != 2 {
		t.Errorf("a line 13 bins from the only track has the number %d", got[0])
	}
}

func TestLostTracksAreForgotten(t *testing.T) {
	var s Set
	rng := rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		next(&s, 5, 0, 10+80*rng.Float64())
		if len(s.tracks) > 16 {
			t.Fatalf("%d tracks are held for one line and one false alarm in each frame", len(s.tracks))
		}
	}
}
