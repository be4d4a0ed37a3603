package stepwise_test

import (
	"context"
	"testing"

	"github.com/gridless-dsp/gridless/internal/estimate/stepwise"
)

// subsets chooses among the sets of some terms, held as bits. The top bit is always set, so that no set is 0.
type subsets struct {
	stepwise.Record[uint]
	terms int
	score func(set uint) float64
}

const empty = 1 << 8

func (s *subsets) Size(set uint) (size int) {
	for term := range s.terms {
		size += int(set >> term & 1)
	}
	return size
}

// flip returns the best set that differs in one term, among those whose bit is now the given one.
func (s *subsets) flip(set, bit uint) (best uint) {
	for term := range s.terms {
		if next := set ^ 1<<term; set>>term&1 == bit && (best == 0 || s.score(next) < s.score(best)) {
			best = next
		}
	}
	if best != 0 {
		s.Offer(best, s.score(best), 0.5)
	}
	return best
}

func (s *subsets) Grow(_ context.Context, set uint) uint   { return s.flip(set, 0) }
func (s *subsets) Shrink(_ context.Context, set uint) uint { return s.flip(set, 1) }

// decoy scores term 0 best alone, though terms 1 and 2 together explain all. Each term costs 2.
func decoy() *subsets {
	s := &subsets{terms: 4}
	s.score = func(set uint) float64 {
		return []float64{100, 40, 70, 39, 70, 39, 0, 0}[set&7] + 2*float64(s.Size(set))
	}
	s.Best, s.Score = empty, s.score(empty)
	return s
}

func TestSweepReplacesATermThatLookedBestAlone(t *testing.T) {
	for lookahead, want := range map[int]uint{1: 0b001, 2: 0b110} {
		s := decoy()
		s.Sweep(t.Context(), s, 5, func() int { return s.Size(s.Best) + lookahead })
		if s.Best != empty|want || s.Score != s.score(want) {
			t.Errorf("looking %d ahead gives %b at %v, want %b", lookahead, s.Best&^empty, s.Score, want)
		}
	}
}

func TestOnlyAClearFallCountsAsAnImprovement(t *testing.T) {
	r := stepwise.Record[int]{Best: 1, Score: 10}
	if r.Offer(2, 11, 1) || r.Best != 1 || r.Offer(3, 9.5, 1) || r.Best != 3 || !r.Offer(4, 8, 1) ||
		r.Improvements != 1 {
		t.Errorf("got %+v", r)
	}
}

func TestAnEndedContextStopsASweep(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	s := decoy()
	if s.Sweep(ctx, s, 5, func() int { return 4 }); s.Best != empty {
		t.Errorf("got %b", s.Best)
	}
}
