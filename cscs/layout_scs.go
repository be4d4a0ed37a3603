//go:build scs && cgo

package cscs

// #include "interrupt.h"
import "C"

import (
	"sync"
	"unsafe"
)

// layoutError is a kind of ErrNotBuilt: this build has no SCS that it can use.
type layoutError struct{}

func (layoutError) Error() string {
	return "cscs: the linked SCS has other number types or structs than its header says: " +
		"build SCS without DLONG and SFLOAT, or run `make build` with no SCS_PREFIX to have one built"
}

func (layoutError) Is(target error) bool { return target == ErrNotBuilt }

// checkLibrary refuses an SCS that would misread its arguments. SCS's Makefile passes DLONG and
// SFLOAT to the compiler and leaves the header as it is, so such a library links.
var checkLibrary = sync.OnceValue(func() error {
	return checkLayout(func(memory unsafe.Pointer) { C.scs_set_default_settings((*C.ScsSettings)(memory)) })
})

// checkLayout has the library write its default settings over a known pattern, and reads them back
// through the header. Wider integers spill past the struct, and narrower floats read as nonsense.
func checkLayout(writeDefaults func(memory unsafe.Pointer)) error {
	const (
		words   = unsafe.Sizeof(C.ScsSettings{}) / 8
		pattern = ^uint64(0) // as a float64, NaN
	)
	memory := new([4 * words]uint64)
	for i := range memory {
		memory[i] = pattern
	}
	writeDefaults(unsafe.Pointer(memory))
	for _, word := range memory[words:] {
		if word != pattern {
			return layoutError{}
		}
	}
	settings := (*C.ScsSettings)(unsafe.Pointer(memory))
	for _, x := range []C.scs_float{settings.scale, settings.rho_x, settings.eps_abs, settings.alpha} {
		if !(x > 1e-15 && x < 1e3) { // wide of any default; SCS 3.4's are from 1e-6 to 1.5
			return layoutError{}
		}
	}
	return nil
}
