//go:build scs && cgo

package cscs

import "C"

import "github.com/gridless-dsp/gridless/internal/blaslock"

// cscsYield is called by the interrupt hook, between iterations, so that a long solve does not keep
// a single-threaded OpenBLAS from all others.
//
//export cscsYield
func cscsYield() { blaslock.Yield() }
