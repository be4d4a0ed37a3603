//go:build openblas && cgo

package lapack

import (
	"bytes"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"unsafe"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/netlib/lapack/lapacke"
)

const guardMode = "GRIDLESS_TEST_GUARD"

// TestNothingIsReadPastABuffer runs this test binary again, with every matrix that OpenBLAS sees
// ending at an unreadable page: LAPACKE's copies through testdata/guard.c, and ours through guarded.
func TestNothingIsReadPastABuffer(t *testing.T) {
	switch os.Getenv(guardMode) {
	case "ours":
		runEveryRoutineGuarded(t)
		return
	case "upper":
		runUpperReduction()
		return
	}
	shim := filepath.Join(t.TempDir(), "guard.so")
	compile := exec.CommandContext(t.Context(), "cc", "-shared", "-fPIC", "-o", shim, "testdata/guard.c", "-ldl")
	if out, err := compile.CombinedOutput(); err != nil {
		t.Fatalf("compiling the guard: %v\n%s", err, out)
	}
	rerun := func(mode string) ([]byte, error) {
		cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		cmd.Env = append(os.Environ(), guardMode+"="+mode, "LD_PRELOAD="+shim, "OPENBLAS_NUM_THREADS=1")
		return cmd.CombinedOutput()
	}
	if out, err := rerun("ours"); err != nil {
		t.Fatalf("%v\n%.3000s", err, out)
	}
	// The control: the call that we avoid. Whether it faults depends on the version and the processor.
	out, _ := rerun("upper")
	library, _ := Linked()
	t.Logf("%s: zhetrd on the upper triangle faults: %t", library.Config, bytes.Contains(out, []byte("SIGSEGV")))
}

// guarded returns a copy of a that ends at an unreadable page.
func guarded(t *testing.T, a *mat.CDense) *mat.CDense {
	t.Helper()
	rows, cols := a.Dims()
	size, page := 16*rows*cols, os.Getpagesize()
	readable := (size + page - 1) / page * page
	memory, err := syscall.Mmap(-1, 0, readable+16*page, syscall.PROT_NONE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { must(t, syscall.Munmap(memory)) })
	must(t, syscall.Mprotect(memory[:readable], syscall.PROT_READ|syscall.PROT_WRITE))
	out := mat.NewCDense(rows, cols, unsafe.Slice((*complex128)(unsafe.Pointer(&memory[readable-size])), rows*cols))
	copyOp(out.RawCMatrix(), Plain, a.RawCMatrix())
	return out
}

func runEveryRoutineGuarded(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	sizes := []int{96, 127, 129, 130, 131, 162, 194}
	for n := 1; n <= 70; n++ {
		sizes = append(sizes, n)
	}
	for _, n := range sizes {
		fresh := func(rows, cols int) *mat.CDense { return guarded(t, random(rng, rows, cols)) }
		tall, square, k := fresh(n+n%7, n), fresh(n, n), 1+n%3
		must(t, OpenBLAS.Gram(square, Adjoint, tall))
		must(t, OpenBLAS.Mul(fresh(n, k), Plain, square, Adjoint, fresh(k, n)))
		must(t, OpenBLAS.Mul(fresh(n, k), Adjoint, square, Plain, fresh(n, k)))

		eigen := Eigen{Backend: OpenBLAS}
		must(t, eigen.Factorize(square))
		must(t, eigen.VectorsTo(fresh(n, n), 0, n))
		must(t, eigen.VectorsTo(fresh(n, min(k, n)), 0, min(k, n)))

		cholesky := Cholesky{Backend: OpenBLAS, lower: fresh(n, n).RawCMatrix()}
		must(t, cholesky.Factorize(square))
		must(t, cholesky.InverseTo(fresh(n, n)))
		must(t, cholesky.SolveTo(fresh(n, k), fresh(n, k)))

		qr := QR{Backend: OpenBLAS, q: fresh(n+n%7, n).RawCMatrix(), rh: fresh(n, n).RawCMatrix()}
		must(t, qr.Factorize(tall))
		must(t, qr.SolveTo(fresh(n, k), fresh(n+n%7, k)))
		must(t, qr.Factorize(square))
	}
}

func runUpperReduction() {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := 33; n <= 70; n++ {
		work := make([]complex128, blockedWork(n))
		lapacke.Zhetrd('U', n, random(rng, n, n).RawCMatrix().Data, n, make([]float64, n), make([]float64, n),
			make([]complex128, n), work, len(work))
	}
}
