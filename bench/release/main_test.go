package main

import (
	"slices"
	"testing"

	"github.com/gridless-dsp/gridless/bench/release/job"
)

func TestSidesTakeTurnsOnTheSameJobs(t *testing.T) {
	var order []int
	side := func(id int, slowness float64) timer {
		return func(j job.Job) (float64, error) {
			order = append(order, id)
			return slowness * float64(j.Length), nil
		}
	}
	means, err := takeTurns([2]timer{side(0, 1), side(1, 3)}, []job.Job{{Length: 1}, {Length: 3}}, 1)
	if err != nil || len(means[0]) != 1 || means[0][0].Value != 2 || means[1][0].Value != 6 {
		t.Errorf("got the means %v (%v), want one round of 2 and 6", means, err)
	}
	if want := []int{0, 1, 1, 0, 1, 0, 0, 1}; !slices.Equal(order, want) {
		t.Errorf("the order was %v, want %v", order, want)
	}
}
