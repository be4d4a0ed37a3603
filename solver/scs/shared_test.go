//go:build scs && cgo

package scs_test

import (
	"reflect"
	"sync"
	"testing"

	"github.com/gridless-dsp/gridless/lapack"
	"github.com/gridless-dsp/gridless/solver"
	"github.com/gridless-dsp/gridless/solver/admm"
	"github.com/gridless-dsp/gridless/solver/internal/conformance"
	"github.com/gridless-dsp/gridless/solver/scs"
)

// SCS and package lapack call one OpenBLAS. `make test-variants` runs this on a build of it that has no locks.
func TestConcurrentSCSAndADMMShareOpenBLAS(t *testing.T) {
	lapack.SetThreads(1)
	solvers := []solver.Solver{scs.Solver{}, admm.Solver{}, scs.Solver{Dual: true}}
	solve := func(i int) *solver.Solution {
		problem, weight := conformance.Lines(36+i, 3, 0.1), solver.Identity(36+i)
		s, err := solver.Solve(t.Context(), solvers[i%len(solvers)], problem, weight, solver.Options{MaxIterations: 40})
		if err != nil {
			t.Error(err)
		}
		return s
	}
	solutions := make([]*solver.Solution, 9)
	var group sync.WaitGroup
	for i := range solutions {
		group.Go(func() { solutions[i] = solve(i) })
	}
	group.Wait()
	for i, got := range solutions {
		if !reflect.DeepEqual(got, solve(i)) {
			t.Errorf(
				"problem %d, by %s, has another solution when it is solved alone",
				i,
				solvers[i%len(solvers)].Name(),
			)
		}
	}
}
