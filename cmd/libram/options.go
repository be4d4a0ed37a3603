//go:build cgo && unix

package main

// #include "ram.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/gridless-dsp/gridless/ram"
)

const (
	// firstOptionsSize is the size of ram_options in the first release.
	firstOptionsSize = int(unsafe.Offsetof(cOptions{}.token) + unsafe.Sizeof(cOptions{}.token))
	// maxOptionsSize tells a newer header from a struct that was never initialised.
	maxOptionsSize = 4096

	tokenInterval = 2 * time.Millisecond
)

var errNewerOptions = errors.New("ram: an option is set that this library is too old to know; " +
	"install the library that came with the header")

// optionsError marks an error that any data would meet.
type optionsError struct{ error }

func (e optionsError) Unwrap() error { return e.error }

// readOptions copies a struct that may be from an older or a newer header.
func readOptions(given *cOptions) (o cOptions, err error) {
	if given == nil {
		return o, nil
	}
	size := toInt(given.size)
	if size < firstOptionsSize || size > maxOptionsSize {
		return o, fmt.Errorf("ram: the options' size is %d; start them from RAM_OPTIONS_INIT", given.size)
	}
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(given)), size)
	known := copy(unsafe.Slice((*byte)(unsafe.Pointer(&o)), unsafe.Sizeof(o)), bytes)
	if o.flags&^knownFlags != 0 || slices.ContainsFunc(bytes[known:], func(b byte) bool { return b != 0 }) {
		return o, errNewerOptions
	}
	return o, nil
}

func newSettings(o *cOptions) (*ram.Settings, error) {
	s := new(ram.Settings)
	if err := readSettings(s, o); err != nil {
		return nil, err
	}
	return s, s.Validate()
}

// newContext ends with the time limit or the token. Once stop returns, the token is no longer read.
func newContext(o *cOptions) (ctx context.Context, stop func(), err error) {
	ctx, stop = context.Background(), func() {}
	switch limit := float64(o.timeout) * float64(time.Second); {
	case !(limit >= 0):
		return nil, nil, fmt.Errorf("ram: the timeout is %g; it must be a number of seconds, not negative", o.timeout)
	case limit > 0 && limit < math.MaxInt64:
		ctx, stop = context.WithTimeout(ctx, time.Duration(limit))
	}
	if o.token == nil {
		return ctx, stop, nil
	}
	ctx, stopWatching := watch(ctx, (*int32)(unsafe.Pointer(&o.token.state)))
	stopTimer := stop
	return ctx, func() { stopWatching(); stopTimer() }, nil
}

// watch polls a flag. A signal handler can set a flag, but cannot call into Go.
func watch(parent context.Context, flag *int32) (ctx context.Context, stop func()) {
	ctx, cancel := context.WithCancel(parent)
	if atomic.LoadInt32(flag) != 0 {
		cancel()
	}
	var watcher sync.WaitGroup
	watcher.Go(func() {
		defer cancel()
		ticker := time.NewTicker(tokenInterval)
		defer ticker.Stop()
		for atomic.LoadInt32(flag) == 0 {
			select {
			case <-ctx.Done():
				return
			case <-ticker.C:
			}
		}
	})
	return ctx, func() { cancel(); watcher.Wait() }
}
