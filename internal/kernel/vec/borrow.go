package vec

import "sync"

// Loan is memory that is needed only during one call. Sharing it keeps a long record's many workspaces from each
// holding a transform's worth, and fresh memory costs more than the transform that fills it.
type Loan struct{ Values []complex128 }

var loans = sync.Pool{New: func() any { return new(Loan) }}

// Borrow returns a loan of n values, whose contents are unspecified.
func Borrow(n int) *Loan {
	l := loans.Get().(*Loan)
	if cap(l.Values) < n {
		l.Values = make([]complex128, n)
	}
	l.Values = l.Values[:n]
	return l
}

// Return ends a loan.
func (l *Loan) Return() { loans.Put(l) }
