//go:build cgo && unix

package main

// These copy each kind of option out of C memory, for the generated readSettings.

// #include "ram.h"
import "C"

import (
	"fmt"
	"slices"
	"strings"
	"unsafe"

	"github.com/gridless-dsp/gridless/internal/solvers"
	"github.com/gridless-dsp/gridless/ram"
	"github.com/gridless-dsp/gridless/solver"
)

func readOptional(value *C.double) *float64 {
	if value == nil {
		return nil
	}
	copied := float64(*value)
	return &copied
}

func readPair(low, high C.double) [2]float64 { return [2]float64{float64(low), float64(high)} }

func readChoice[T ~string](to *T, name string, value *C.char, choices ...string) error {
	text := C.GoString(value)
	if last := len(choices) - 1; text != "" && !slices.Contains(choices, text) {
		return fmt.Errorf("ram: unknown %s %q; use %s or %s", name, text, strings.Join(choices[:last], ", "),
			choices[last])
	}
	*to = T(text)
	return nil
}

func readSolver(to *solver.Solver, value *C.char) (err error) {
	if name := C.GoString(value); name != "" {
		if *to, err = solvers.ByName(name); err != nil {
			return fmt.Errorf("ram: %w", err)
		}
	}
	return nil
}

func readNoise(to *ram.Noise, kind C.int64_t, level C.double) error {
	switch {
	case kind == C.RAM_NOISE_STD:
		*to = ram.NoiseStd(float64(level))
	case kind == C.RAM_NOISE_NORM:
		*to = ram.NoiseNorm(float64(level))
	case kind != C.RAM_NOISE_ESTIMATED || level != 0:
		return fmt.Errorf("ram: noise is %d with a noise_level of %g; "+
			"to give a level, set noise to RAM_NOISE_STD or RAM_NOISE_NORM", kind, level)
	}
	return nil
}

// readList converts count items of width values each. A list that is NULL stays nil.
func readList[S ~[]To, From, To any](to *S, name string, first *From, count C.int64_t, width int,
	convert func([]From) To,
) error {
	switch {
	case first == nil && count == 0:
		return nil
	case first == nil:
		return fmt.Errorf("ram: %s is NULL but its count is %d", name, count)
	case count < 0 || count > ram.MaxLength:
		return fmt.Errorf("ram: the count of %s is %d; it must be from 0 to %d", name, count, ram.MaxLength)
	}
	values := unsafe.Slice(first, int(count)*width)
	*to = make(S, count)
	for i := range *to {
		(*to)[i] = convert(values[i*width:][:width])
	}
	return nil
}

func readInts[S ~[]int](to *S, name string, first *C.int64_t, count C.int64_t) error {
	return readList(to, name, first, count, 1, func(v []C.int64_t) int { return toInt(v[0]) })
}

func readFloats[S ~[]float64](to *S, name string, first *C.double, count C.int64_t) error {
	return readList(to, name, (*float64)(first), count, 1, func(v []float64) float64 { return v[0] })
}

func readComplexes[S ~[]complex128](to *S, name string, first *C.double, count C.int64_t) error {
	return readList(to, name, (*float64)(first), count, 2, func(v []float64) complex128 { return complex(v[0], v[1]) })
}

func readPoints[S ~[][]float64](to *S, name string, first *C.double, count, columns C.int64_t) error {
	if first != nil && (columns < 1 || columns > 3) {
		return fmt.Errorf("ram: %s_columns is %d; a row has 1, 2 or 3 coordinates", name, columns)
	}
	return readList(to, name, (*float64)(first), count, int(columns), slices.Clone[[]float64])
}
