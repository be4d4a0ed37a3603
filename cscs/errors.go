package cscs

import (
	"errors"
	"fmt"
)

var (
	// ErrNotBuilt is returned by a program that was built without SCS. The refusal of an SCS with
	// other number types matches it too.
	ErrNotBuilt = errors.New("this build has no SCS: run `make build` in a clone of Gridless, " +
		"which installs SCS and builds with cgo and the tag scs")

	// ErrClosed is returned by the methods of a closed [Workspace].
	ErrClosed = errors.New("cscs: the workspace is closed")

	// ErrSetup is returned when SCS cannot factorise a problem that passed validation.
	ErrSetup = errors.New("cscs: SCS could not set up the problem: " +
		"P is not positive semidefinite, the data are too badly scaled, or memory ran out")
)

// InputError reports a problem, setting or starting point that was refused before SCS saw it.
type InputError struct {
	Field  string // as written in Go, such as "A" or "Cones.Power"
	Reason string
}

func (e *InputError) Error() string { return "cscs: " + e.Field + ": " + e.Reason }

func invalid(field, format string, args ...any) error {
	return &InputError{Field: field, Reason: fmt.Sprintf(format, args...)}
}

// SolveError reports a solve that ended with any status but [Solved]. The [Result] that comes
// with it holds the last iterate or the certificate, where there is one.
type SolveError struct {
	Status Status
	Cause  error // the context's error, if that is what stopped the solve
}

func (e *SolveError) Error() string {
	if e.Cause != nil {
		return fmt.Sprintf("cscs: %v: %v", e.Status, e.Cause)
	}
	return "cscs: " + e.Status.String()
}

// Unwrap returns the cause, so that errors.Is finds context.Canceled and context.DeadlineExceeded.
func (e *SolveError) Unwrap() error { return e.Cause }
