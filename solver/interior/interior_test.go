package interior_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/gridless-dsp/gridless/solver"
	"github.com/gridless-dsp/gridless/solver/interior"
	"github.com/gridless-dsp/gridless/solver/internal/conformance"
)

var draws = flag.Int("draws", 0, "the number of random problems, for a long sweep")

func TestConformance(t *testing.T) {
	conformance.Run(t, interior.Solver{}, conformance.Config{Dense: true, Draws: *draws})
}

func TestMaxMemoryIsNamedInTheRefusal(t *testing.T) {
	p := conformance.Lines(64, 4, 0.05)
	_, err := interior.Solver{MaxMemory: 1e6}.Open(p)
	if refusal := new(solver.MemoryError); !errors.As(err, &refusal) ||
		!strings.Contains(err.Error(), "MaxMemory is 1 MB") {
		t.Errorf("got %v", err)
	}
}

// Few lines on a long grid at the least ε are where the Newton matrix is worst conditioned.
func TestAnIllConditionedPassIsCertified(t *testing.T) {
	for _, noise := range []float64{0, 0.05} {
		p := conformance.Lines(192, 2, noise)
		w, err := solver.WeightFromAtoms(p.Length, []float64{0.1, 0.1 + 0.5/192}, []float64{0.5, 0.5},
			math.Ldexp(1, -10))
		if err != nil {
			t.Fatal(err)
		}
		s, err := solver.Solve(t.Context(), interior.Solver{}, p, w, solver.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if err := conformance.Verify(p, w, s, 1e-6); err != nil || s.Status != solver.Solved {
			t.Errorf("noise %g: %s: %v", noise, s.Status, err)
		}
	}
}

func BenchmarkFirstPass(b *testing.B) {
	for _, n := range []int{32, 64, 128, 256} {
		b.Run(fmt.Sprintf("N=%d", n), func(b *testing.B) { conformance.BenchmarkFirstPass(b, interior.Solver{}, n) })
	}
}
