package model

import "cmp"

// Peak is a local maximum of a function of θ.
type Peak struct {
	At     Point
	Height float64
}

// ByHeight sorts the highest peak first.
func ByHeight(a, b Peak) int { return cmp.Compare(b.Height, a.Height) }

// GridLoss is the least share of a peak's height that a scanner's grid shows.
const GridLoss = 0.85

// Scanner finds where one more line would explain most of some samples. It is not safe for concurrent use.
type Scanner interface {
	// Load transforms v, which must stay unchanged while the scanner is in use.
	Load(v []complex128)
	// Peaks appends the maxima on the scanner's grid that exceed least. A height is the energy that a lone line
	// there would remove.
	Peaks(dst []Peak, least float64) []Peak
	// Polish moves peaks from the grid to the maxima beside them.
	Polish(peaks []Peak)
	// Periodogram returns the loaded samples' spectrum. It is empty unless the model is a Series or a grid.
	Periodogram() Periodogram
}

// TransientScanner is a Scanner that also finds lines that die out early in the record.
type TransientScanner interface {
	// Transients is Peaks for such lines, each with a first guess at its decay. If least is 0, as for a residual that
	// is not white, it also looks for lines that sweep over many bins, and guesses at their drift.
	Transients(dst []Peak, least float64) []Peak
}

// Transients returns those of a scanner, or dst if it finds none.
func Transients(s Scanner, dst []Peak, least float64) []Peak {
	if t, ok := s.(TransientScanner); ok {
		return t.Transients(dst, least)
	}
	return dst
}

// Periodogram holds ‖a(f)ᴴv‖², for atoms of squared norm M, at the frequencies Low + j·Step.
type Periodogram struct {
	Power     []float64
	Low, Step float64
	// Periodic says that the values go once round a grid's circle of frequencies.
	Periodic bool
	// Sizes, if set, says that the values are a map in row-major order. On each axis they go once round the circle,
	// from 0, in so many steps.
	Sizes []int
}

// Frequency returns that of a value, as it would be listed for complex data.
func (p Periodogram) Frequency(j int) float64 {
	if p.Periodic && 2*j >= len(p.Power) {
		j -= len(p.Power)
	}
	return p.Low + float64(j)*p.Step
}

// RatioScanner finds the maxima of ‖a(θ)ᴴv‖²/q(θ). It is not safe for concurrent use.
type RatioScanner interface {
	// Scan returns the highest maxima, highest first: the global one, and those that exceed 1 by half as much as
	// it does. A certificate rests on the first, so the search must also start at the hints and in the dips of q,
	// which can be far narrower than any grid. The result is valid until the next call.
	Scan(v []complex128, q Cost, hints []Line) []Peak
}

// Cost is q(θ) = a(θ)ᴴW a(θ) for a positive semidefinite W. It is safe for concurrent use.
type Cost interface {
	// Order returns that of W.
	Order() int
	// Trace returns tr W, or a bound close above it.
	Trace() float64
	// IsConstant reports whether W is known to be a multiple of I, so that q is the trace.
	IsConstant() bool
	// Matrix returns a new copy of W.
	Matrix() []complex128
	// Jets sets dst[k] to the jet of q at atoms[k].
	Jets(dst []Jet, atoms []Line, s *Scratch)
}

// Scratch is the working memory of one caller of a Cost.
type Scratch struct{ state any }

// State returns the scratch's memory as a T, which is new unless it was last used as one.
func State[T any](s *Scratch) *T {
	state, ok := s.state.(*T)
	if !ok {
		state = new(T)
		s.state = state
	}
	return state
}

// Box carries an internal value through the public API without exporting its methods.
type Box[T any] struct{ value T }

// NewBox returns a box that holds a value.
func NewBox[T any](value T) *Box[T] { return &Box[T]{value} }

// Value returns what a box holds, or the zero value for a nil box.
func (b *Box[T]) Value() (value T) {
	if b == nil {
		return value
	}
	return b.value
}

// Spare returns a spare workspace as a T, or else the first T that it wraps, or false if there is none. A wrapper's
// method Inner returns the workspace inside it.
func Spare[T any](spare any) (found T, ok bool) {
	for {
		if found, ok = spare.(T); ok {
			return found, true
		}
		wrapper, wraps := spare.(interface{ Inner() any })
		if !wraps {
			return found, false
		}
		spare = wrapper.Inner()
	}
}
