//go:build scs && cgo

package cscs

import (
	"errors"
	"testing"
	"unsafe"
)

// writeDefaults stands for scs_set_default_settings in an SCS 3.4 with the number types I and F.
// `make check-variants` tries the real libraries.
func writeDefaults[I int32 | int64, F float32 | float64](memory unsafe.Pointer) {
	type settings struct {
		normalize    I
		scale        F
		adaptive     [2]I
		rho          F
		maxIters     I
		tolerances   [3]F
		alpha, limit F
		switches     [5]I
		acceleration [2]F
		files        [2]uintptr
	}
	*(*settings)(memory) = settings{
		normalize: 1, scale: 0.1, adaptive: [2]I{1, 1}, rho: 1e-6, maxIters: 100000,
		tolerances: [3]F{1e-4, 1e-4, 1e-7}, alpha: 1.5, switches: [5]I{1, 0, 10, 10, 1}, acceleration: [2]F{1e-8, 1},
	}
}

func TestOtherNumberTypesAreRefused(t *testing.T) {
	if err := errors.Join(checkLibrary(), checkLayout(writeDefaults[int32, float64])); err != nil {
		t.Errorf("the default types: %v", err)
	}
	for name, write := range map[string]func(unsafe.Pointer){
		"DLONG":  writeDefaults[int64, float64],
		"SFLOAT": writeDefaults[int32, float32],
		"both":   writeDefaults[int64, float32],
	} {
		if err := checkLayout(write); !errors.Is(err, ErrNotBuilt) {
			t.Errorf("%s: got %v, want a refusal", name, err)
		}
	}
}
