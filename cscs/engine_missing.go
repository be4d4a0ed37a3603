//go:build !scs || !cgo

package cscs

import "time"

// Available reports whether this build links SCS.
const Available = false

// Version returns the version of the linked SCS, or "" in a build without it.
func Version() string { return "" }

func checkLibrary() error { return ErrNotBuilt }

// engine only lets the rest compile: NewWorkspace returns ErrNotBuilt before it would make one.
type engine struct{}

func newEngine(*Problem, Settings) *engine { return &engine{} }

func (*engine) factorize() error      { return ErrNotBuilt }
func (*engine) update(_, _ []float64) {}
func (*engine) setLimits(Limits)      {}
func (*engine) free()                 {}

func (*engine) solve(Point, bool, time.Time, *monitor) *Result { return emptyResult(Failed, 0) }
