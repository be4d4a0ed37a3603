//go:build cgo && unix

package main

import (
	"context"
	"strings"
	"testing"
	"unsafe"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/ram"
)

// The rest of the interface is tested from C, in testdata/abi_test.c. No input is known to cause a panic.
func TestPanicBecomesAnError(t *testing.T) {
	samples := make([]float64, 8)
	data := &cMatrix{values: unsafe.Pointer(&samples[0]), _type: 1, rows: 8, columns: 1}
	broken := func(context.Context, mat.CMatrix, *ram.Settings) (*ram.Result, error) { panic("a planted fault") }

	result := run(broken, data, nil)

	var message strings.Builder
	for p := unsafe.Pointer(result.message); *(*byte)(p) != 0; p = unsafe.Add(p, 1) {
		message.WriteByte(*(*byte)(p))
	}
	text := message.String()
	if result.code != codeInternal || !strings.Contains(text, "a planted fault") || !strings.Contains(text, t.Name()) {
		t.Errorf("got code %d and the message %q; want the internal error, with its cause and stack", result.code, text)
	}
}
