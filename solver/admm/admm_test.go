package admm_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/gridless-dsp/gridless/internal/reference"
	"github.com/gridless-dsp/gridless/lapack"
	"github.com/gridless-dsp/gridless/solver"
	"github.com/gridless-dsp/gridless/solver/admm"
	"github.com/gridless-dsp/gridless/solver/internal/conformance"
)

func backends() []lapack.Backend {
	lapack.SetThreads(1)
	if _, ok := lapack.Linked(); ok {
		return []lapack.Backend{lapack.PureGo, lapack.OpenBLAS}
	}
	return []lapack.Backend{lapack.PureGo}
}

func TestConformance(t *testing.T) {
	for _, backend := range backends() {
		t.Run(backend.String(), func(t *testing.T) {
			conformance.Run(t, admm.Solver{Backend: backend},
				conformance.Config{FirstOrder: true, Dense: true, Draws: 48})
		})
	}
}

func TestAMissingBackendIsAnError(t *testing.T) {
	_, linked := lapack.Linked()
	_, err := admm.Solver{Backend: lapack.OpenBLAS}.Open(conformance.Lines(8, 1, 0))
	if errors.Is(err, lapack.ErrNotLinked) == linked {
		t.Errorf("linked is %t, and the error is %v", linked, err)
	}
}

func TestWarmStartsSaveIterations(t *testing.T) {
	ref := reference.Load("noisy-gaps")
	p, err := conformance.Reference(ref)
	if err != nil {
		t.Fatal(err)
	}
	session, err := admm.Solver{}.Open(p)
	if err != nil {
		t.Fatal(err)
	}
	defer session.Close()
	var warm, cold int
	for pass := 3; pass < len(ref.Passes); pass++ {
		w, err := conformance.ReferenceWeight(ref, pass)
		if err != nil {
			t.Fatal(err)
		}
		resumed, errWarm := session.Solve(t.Context(), w, solver.Options{})
		fresh, errCold := solver.Solve(t.Context(), admm.Solver{}, p, w, solver.Options{})
		if err := errors.Join(errWarm, errCold); err != nil {
			t.Fatal(err)
		}
		warm, cold = warm+resumed.Iterations, cold+fresh.Iterations
	}
	if 2*warm > cold {
		t.Errorf("%d iterations from warm starts, and %d from cold ones", warm, cold)
	}
}

func BenchmarkFirstPass(b *testing.B) {
	for _, backend := range backends() {
		for _, n := range []int{32, 64, 128} {
			b.Run(fmt.Sprintf("%v/N=%d", backend, n),
				func(b *testing.B) { conformance.BenchmarkFirstPass(b, admm.Solver{Backend: backend}, n) })
		}
	}
}
