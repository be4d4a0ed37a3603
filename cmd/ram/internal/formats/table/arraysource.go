package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

// arraySource applies the options to an array.
type arraySource struct {
	*core.Array
	options core.Options
	// view has the chosen columns, and the rows loaded last.
	view core.Matrix
	// These are stored columns, or NoColumn.
	timeColumn, errorColumn, groupColumn int
}

// OpenArray applies the options to the samples that a parser has located.
func OpenArray(a *core.Array, in *core.Input, o core.Options) (core.Source, error) {
	s, err := newArraySource(a, in, o)
	if err != nil {
		return nil, err
	}
	if s.Times == nil && max(s.timeColumn, s.errorColumn, s.groupColumn) == core.NoColumn {
		return s, nil
	}
	if err := s.prepareStream(in); err != nil {
		return nil, err
	}
	if s.Runs != nil {
		return nil, errors.New("it marks lost samples itself, so no column can hold times, errors or groups")
	}
	t := s.table()
	return t, t.Start(in)
}

func newArraySource(a *core.Array, in *core.Input, o core.Options) (*arraySource, error) {
	// A recording's rows are known to be instants, even if there is just one.
	recording := a.Info.StatesChannels || a.IsRecording
	if !o.KeepsGaps() {
		a.Runs, a.Info.Captures = nil, withoutGaps(a.Info.Captures, a.Runs)
	}
	if o.Layout != core.Series {
		a.Info.StatesChannels = a.Info.StatesChannels && channelsAreSensors(a, o)
		o.Transpose = o.Transpose && !a.Info.StatesChannels
	}
	// The length of what decompresses must be checked before memory is spent on it.
	if a.Rows == core.UnknownRows && (o.Transpose || (in.Packed && !in.Streaming && o.Count == 0)) {
		if err := learnLength(a, in, o); err != nil {
			return nil, err
		}
	}
	if (o.Transpose || !recording) && o.SwapsAxes(a.Rows, a.Columns) {
		a.Transpose()
		if recording {
			a.Info.Rate, a.Info.TimeUnit, a.Info.RateSource, a.Info.StatesChannels = 0, "", "", false
			a.Runs, a.Info.Captures = nil, nil
		}
	}
	s := &arraySource{Array: a, options: o}
	if a.Columns > core.MaxColumns {
		return nil, core.CheckSize(1, a.Columns, 1)
	}
	if err := s.pickColumns(); err != nil {
		return nil, err
	}
	s.listRoles()
	a.Info.Real = a.Im.Size == 0 && !o.IQ
	if a.Info.StatesChannels || a.Times != nil || (recording && o.Layout == core.Series) {
		return s, nil
	}
	return s, o.CheckShape(a.Rows, s.view.Columns, &a.Info)
}

// learnLength copies a recording, or just enough of it to show that it is too long.
func learnLength(a *core.Array, in *core.Input, o core.Options) error {
	rows, rowBytes := int64(o.Start)+core.MaxRows+1, int64(a.Columns*a.Step())
	if o.Transpose {
		rows = core.MaxStreamRows
	}
	copied, err := in.Spool(io.NewSectionReader(a.Source, a.Offset, min(rows, core.MaxBytes/rowBytes+1)*rowBytes))
	if err != nil {
		return err
	}
	a.Source, a.Offset = copied, 0
	return a.FillRows(copied.Size())
}

// channelsAreSensors reports whether a recording is an array's, and the options leave it so.
func channelsAreSensors(a *core.Array, o core.Options) bool {
	picked, _ := core.FindColumns(o.Columns, nil, a.Columns) // pickColumns reports a wrong choice
	channels := cmp.Or(len(picked), a.Columns)
	if o.IQ {
		channels /= 2
	}
	selects := o.Start > 0 || o.Count > 0 || len(o.Columns) > 0
	return o.Layout == core.Sensors && channels > 1 && (!o.Transpose || !selects) && !core.Names(o.TimeColumn)
}

// TurnToSnapshots makes a source of sensors give a row for each snapshot, and reports whether it could.
func TurnToSnapshots(source core.Source) bool {
	s, isArray := source.(*arraySource)
	if !isArray {
		return false
	}
	if o := s.options; !s.Info.StatesChannels {
		if s.view.Picked != nil || o.IQ || o.Start > 0 || o.Count > 0 || s.Rows == core.UnknownRows ||
			s.Rows > core.MaxStreamColumns {
			return false
		}
		s.Transpose()
		s.view.Columns = s.Columns
	}
	return true
}

// PrepareStream makes a source's rows readable in order, in bounded memory.
func PrepareStream(source core.Source, in *core.Input) error {
	if s, isArray := source.(*arraySource); isArray {
		return s.prepareStream(in)
	}
	return nil
}

func (s *arraySource) pickColumns() (err error) {
	o, view := s.options, &s.view
	if view.Picked, err = core.FindColumns(o.Columns, nil, s.Columns); err != nil {
		return err
	}
	var errs [3]error
	s.timeColumn, errs[0] = core.FindColumn("--time-column", o.TimeColumn, nil, s.Columns)
	s.errorColumn, errs[1] = core.FindColumn("--errors", o.Errors, nil, s.Columns)
	s.groupColumn, errs[2] = core.FindColumn("--group", o.Group, nil, s.Columns)
	if s.Times != nil {
		s.timeColumn, errs[0] = core.NoColumn, nil
	}
	if err := errors.Join(errs[:]...); err != nil {
		return err
	}
	if others := []int{s.timeColumn, s.errorColumn, s.groupColumn}; slices.Max(others) != core.NoColumn {
		if s.Columns > core.MaxStreamColumns {
			return fmt.Errorf("%d columns are more than the limit of %d beside times, errors or groups",
				s.Columns, core.MaxStreamColumns)
		}
		if view.Picked == nil {
			view.Picked = core.CountTo(s.Columns)
		}
		view.Picked = slices.DeleteFunc(view.Picked, func(j int) bool { return slices.Contains(others, j) })
	}
	view.Columns = s.Columns
	if view.Picked != nil {
		view.Columns = len(view.Picked)
	}
	if view.Columns == 0 {
		return ErrOnlyTimes
	}
	if o.IQ {
		if s.Im.Size > 0 {
			return errAlreadyComplex
		}
		if err := core.CheckPairs(view.Columns); err != nil {
			return err
		}
		view.Paired, view.Columns = true, view.Columns/2
	}
	return nil
}

func (s *arraySource) listRoles() {
	s.Info.Roles = nil
	for j := range min(s.Columns, core.MostRoles) {
		at := j
		if s.view.Picked != nil {
			at = slices.Index(s.view.Picked, j)
		}
		use := UseSamples
		switch {
		case j == s.timeColumn:
			use = UseTime
		case j == s.errorColumn:
			use = UseErrors
		case j == s.groupColumn:
			use = UseGroups
		case at < 0:
			use = UseNotChosen
		case s.view.Paired:
			use = []string{UseReal, UseImaginary}[at%2]
		}
		s.Info.Roles = append(s.Info.Roles, core.Role{Column: j + 1, Use: use})
	}
}

// The uses of a column that every format has.
const (
	UseSamples   = "samples"
	UseReal      = "real part"
	UseImaginary = "imaginary part"
	UseTime      = "time"
	UseErrors    = "errors"
	UseGroups    = "groups"
	UseNotChosen = "left out: not chosen"
)

var (
	// ErrOnlyTimes is the error for a choice of columns that leaves no samples.
	ErrOnlyTimes      = errors.New("there is a column of times but none of samples")
	errAlreadyComplex = errors.New("--iq pairs real columns, but the samples are complex already: leave it out")
)
