package fit

import (
	"sync"

	"github.com/gridless-dsp/gridless/internal/model"
)

// Scans is one scanner that the Data of a record take turns with. A scanner holds several times the record's memory.
type Scans struct {
	scanner model.Scanner
	model   model.Model
	// loaded is the fit whose residual it holds, if any.
	loaded *Fit
}

var spareScans = sync.Pool{New: func() any { return new(Scans) }}

// NewScans returns one that may have the memory of another that was released.
func NewScans() *Scans { return spareScans.Get().(*Scans) }

// Release hands the memory to a later NewScans.
func (s *Scans) Release() {
	if s.model == nil || s.model.Shape().WorthPooling(s.model.Shape().Samples) {
		s.model, s.loaded = nil, nil
		spareScans.Put(s)
	}
}

// Lend returns the scanner as one of a model, until it is asked for again.
func (s *Scans) Lend(m model.Model) model.Scanner {
	if s.loaded = nil; s.model != m {
		s.model, s.scanner = m, m.Scanner(s.scanner)
	}
	return s.scanner
}

// Scanner returns one that holds a fit's residual. It is valid until any Data of the record asks for another.
func (d *Data) Scanner(f *Fit) model.Scanner {
	if d.scans.loaded != f || d.scans.model != d.Model {
		d.scans.Lend(d.Model).Load(f.Residual)
		d.scans.loaded = f
		d.ChargeScans(1)
	}
	return d.scans.scanner
}
