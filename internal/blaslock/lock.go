//go:build (openblas || scs) && cgo

package blaslock

// #cgo LDFLAGS: -lopenblas
// int openblas_get_parallel(void);
import "C"

var (
	serial = C.openblas_get_parallel() == 0
	// turn is a channel because its waiters are served in order, which Yield relies on.
	turn = make(chan struct{}, 1)
)

// Lock waits until OpenBLAS may be called, which with a threaded build is at once.
func Lock() {
	if serial {
		turn <- struct{}{}
	}
}

// Unlock ends what Lock began.
func Unlock() {
	if serial {
		<-turn
	}
}

// Yield gives those who wait a turn each. The caller holds the lock, before and after.
func Yield() {
	Unlock()
	Lock()
}
