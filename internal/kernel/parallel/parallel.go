// Package parallel spreads the loops of one large problem over idle cores.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// minWork is the number of multiply-adds below which waking a thread costs
// more than it saves.
const minWork = 1 << 18

// busy counts the goroutines that are solving or helping, so that a batch
// which already fills the cores starts no more.
var busy atomic.Int64

// Enter marks the caller as solving until it calls Leave.
func Enter() { busy.Add(1) }

// Leave undoes Enter.
func Leave() { busy.Add(-1) }

// Worthwhile reports whether a loop of so many multiply-adds is worth
// sharing. It depends on work alone, so results never depend on the load.
func Worthwhile(work int) bool { return work >= minWork }

// For calls task(i) for each i below n, on as many cores as are idle, and
// returns when all have finished. The tasks must be independent. A task's panic
// is raised again on the caller's goroutine, where it can be recovered.
func For(n int, task func(i int)) {
	var next atomic.Int64
	var failure atomic.Pointer[any]
	drain := func() {
		defer func() {
			if cause := recover(); cause != nil {
				failure.CompareAndSwap(nil, &cause)
			}
		}()
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			task(i)
		}
	}
	var helpers sync.WaitGroup
	cores := runtime.GOMAXPROCS(0)
	for range min(n, cores) - 1 {
		if busy.Add(1) > int64(cores) {
			Leave()
			break
		}
		helpers.Go(func() {
			defer Leave()
			drain()
		})
	}
	drain()
	helpers.Wait()
	if cause := failure.Load(); cause != nil {
		panic(*cause)
	}
}

// ForWork is For where so many multiply-adds are worth sharing, and otherwise a plain loop.
func ForWork(n, work int, task func(i int)) {
	if Worthwhile(work) {
		For(n, task)
		return
	}
	for i := range n {
		task(i)
	}
}
