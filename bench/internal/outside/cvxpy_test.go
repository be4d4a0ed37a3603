package outside

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/gridless-dsp/gridless/internal/reference"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/solver/auto"
)

func TestScriptReachesTheReferenceObjectives(t *testing.T) {
	const passes = 3
	python := Python{Path: "../../../build/bench-venv/bin/python", Threads: 1}
	if _, err := python.Versions(t.Context(), "cvxpy"); err != nil {
		t.Skipf("run `make bench-venv` first: %v", err)
	}
	for _, name := range []string{"noisy-full", "noisy-array"} {
		c := reference.Load(name)
		input := newTask(&simulate.Record{Length: c.Length, Indices: c.Indices, Data: c.Observed}, passes)
		input.Eta, input.Iterations = c.Eta, IterationCap
		run, err := python.runCVXPY(t.Context(), input, 0)
		if err != nil || len(run.Passes) != passes {
			t.Fatalf("%s: %d passes, %v", name, len(run.Passes), err)
		}
		for i, pass := range run.Passes {
			t.Logf("%s, pass %d: %d iterations, objective %.7g against %.7g", name, i+1, pass.Iterations,
				pass.Objective, c.Passes[i].Objective)
			if math.Abs(pass.Objective/c.Passes[i].Objective-1) > 1e-3 {
				t.Errorf("%s, pass %d is more than 1e-3 off", name, i+1)
			}
		}
		gaps, err := run.Gaps()
		if err != nil || slices.Max(gaps) > 1e-2 {
			t.Fatalf("%s: gaps %v, %v", name, gaps, err)
		}
		t.Logf("%s: gaps %.2g", name, gaps)
		if replay, err := run.Replay(t.Context(), auto.Solver{}, gaps, time.Minute); err != nil ||
			replay.Trouble != "" || replay.Iterations == 0 {
			t.Errorf("%s: replay %+v, %v", name, replay, err)
		}
	}
}
