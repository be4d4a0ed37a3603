//go:build openblas && cgo

package lapack

/*
#cgo LDFLAGS: -llapacke -lopenblas

void openblas_set_num_threads(int);
int openblas_get_num_threads(void);
char *openblas_get_config(void);
*/
import "C"

import (
	"runtime"
	"strings"
	"sync"

	"github.com/gridless-dsp/gridless/internal/blaslock"
)

var native engine = openblas{}

// maxCalls stays below the 50 buffers of the smallest OpenBLAS build, which aborts when it runs out.
const maxCalls = 32

var (
	// calls bounds the goroutines inside OpenBLAS: those in cgo do not count against GOMAXPROCS.
	calls = make(chan struct{}, min(runtime.NumCPU(), maxCalls))
	// settings is held by whoever reads or changes OpenBLAS's global state.
	settings sync.Mutex
)

func enter() {
	calls <- struct{}{}
	blaslock.Lock()
}

func leave() {
	blaslock.Unlock()
	<-calls
}

func describeNative() Library {
	settings.Lock() // the text is built in a static buffer
	defer settings.Unlock()
	library := Library{Config: C.GoString(C.openblas_get_config()), Threads: int(C.openblas_get_num_threads())}
	if words := strings.Fields(library.Config); len(words) > 1 && words[0] == "OpenBLAS" {
		library.Version = words[1]
	}
	return library
}

func setNativeThreads(n int) {
	settings.Lock()
	defer settings.Unlock()
	for range cap(calls) {
		calls <- struct{}{}
	}
	C.openblas_set_num_threads(C.int(min(n, 1<<16)))
	for range cap(calls) {
		<-calls
	}
}
