package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

// Stamp is a row's time, and the number of its line or row in the file.
type Stamp struct {
	Time  float64
	Place int
}

// Table is a source for rows that must be read in order to learn their
// positions: text, and arrays with a time column. It holds the first rows, fits
// the grid to them, and places any others as they come.
type Table struct {
	Options core.Options
	Info    *core.Info
	Columns int
	// ReadRow fills row and returns its stamp, or io.EOF.
	ReadRow func(row []complex128) (Stamp, error)
	// Axis is nil if the rows have no times.
	Axis *TimeAxis
	// PlaceName is "line" or "row".
	PlaceName string

	// values and positions hold the rows read and not yet given out.
	values    []complex128
	positions []int
	// length is the grid's, or unknownRows.
	length   int
	follower gridFollower
	scratch  []complex128
	// end is what stopped readRow. It counts only once the rows before it are used up.
	end error
	// RealAnnounced is set once a stream has been described as real.
	RealAnnounced bool
}

const (
	// headRows are enough to fix a rate.
	headRows = 1 << 14
	// LiveHeadRows keeps a pipe's reader from waiting long for its first frame.
	LiveHeadRows = 1 << 10
	headValues   = 1 << 20
)

// Start reads the first rows, or all if they are to be read whole, and fits the grid.
func (t *Table) Start(streaming, live bool) error {
	o, want := t.Options, math.MaxInt
	if streaming || o.Start > 0 || o.Count > 0 {
		want = min(headRows, headValues/t.Columns)
		if live {
			want = min(want, LiveHeadRows)
		}
		if o.Count > 0 {
			want = min(want, o.Start+o.Count)
		}
		want = max(want, 32)
	}
	stamps, err := t.hold(nil, want)
	if err != nil {
		return err
	}
	byTime := func(a, b Stamp) int { return cmp.Compare(a.Time, b.Time) }
	if !slices.IsSortedFunc(stamps, byTime) {
		want = math.MaxInt
		if stamps, err = t.hold(stamps, want); err != nil {
			return err
		}
		stamps = t.sortRows(stamps, byTime)
	}
	rows := len(t.values) / t.Columns
	if t.end != nil && !errors.Is(t.end, io.EOF) && (want == math.MaxInt || rows < 2) {
		return t.end
	}
	if rows == 0 {
		return core.ErrNoSamples
	}
	if err := t.placeHeld(stamps, rows); err != nil {
		return err
	}
	t.length = core.UnknownRows
	if errors.Is(t.end, io.EOF) {
		t.length = t.positions[rows-1] + 1
	}
	if t.Axis != nil && o.Layout != core.Covariance { // Times show which way the matrix lies.
		return nil
	}
	return o.CheckShape(t.length, t.Columns, t.Info)
}

// hold reads until want rows are held.
func (t *Table) hold(stamps []Stamp, want int) ([]Stamp, error) {
	for rows := len(t.values) / t.Columns; rows < want && t.end == nil; rows++ {
		values := slices.Grow(t.values, t.Columns)[:len(t.values)+t.Columns]
		s, end := t.ReadRow(values[len(t.values):])
		if end != nil {
			t.end = end
			continue
		}
		if err := core.CheckSize(rows+1, t.Columns, ComplexSize); err != nil {
			return nil, err
		}
		t.values = values
		if t.Axis != nil {
			stamps = append(stamps, s)
		}
	}
	return stamps, nil
}

const ComplexSize = 16

func (t *Table) sortRows(stamps []Stamp, byTime func(a, b Stamp) int) []Stamp {
	order := core.CountTo(len(stamps))
	slices.SortStableFunc(order, func(i, j int) int { return byTime(stamps[i], stamps[j]) })
	sorted, values := make([]Stamp, 0, len(stamps)), make([]complex128, 0, len(t.values))
	for _, i := range order {
		sorted, values = append(sorted, stamps[i]), append(values, t.values[i*t.Columns:(i+1)*t.Columns]...)
	}
	t.values = values
	t.Info.Notef("the rows are not in order of time, and were sorted")
	return sorted
}

func (t *Table) placeHeld(stamps []Stamp, rows int) error {
	if t.Axis == nil {
		t.positions, t.follower.position = core.CountTo(rows), rows-1
		return nil
	}
	times := make([]float64, rows)
	for i, s := range stamps {
		times[i] = s.Time
	}
	g, err := t.Axis.fit(times, func(i int) string { return t.where(stamps[i]) })
	if err != nil {
		return err
	}
	for i := 1; i < rows; i++ {
		if g.positions[i]-g.positions[i-1] > core.MaxRows && (t.Options.Count == 0 || g.positions[i-1] < t.Options.Start+t.Options.Count-1) {
			return gridTooLong(t.where(stamps[i]), float64(g.positions[i]))
		}
	}
	if rows > 1 {
		t.Axis.describe(t.Info, times[0], g.step)
		t.Axis.noteOddities(g, t.Info)
	}
	if math.IsInf(t.Info.Rate, 0) {
		return errors.New("the times are too close together to give a rate")
	}
	t.Info.Skip(t.Options.Start)
	t.positions = g.positions
	t.follower = gridFollower{step: g.step, limit: g.limit, first: times[0], last: times[rows-1], position: g.positions[rows-1]}
	return nil
}

func (t *Table) where(s Stamp) string { return fmt.Sprintf("%s %d", t.PlaceName, s.Place) }

// peek returns the first row at or after a position, and where it lies.
func (t *Table) peek(position int) (int, []complex128, error) {
	for len(t.positions) == 0 || t.positions[0] < position {
		if len(t.positions) > 1 {
			t.positions, t.values = t.positions[1:], t.values[t.Columns:]
		} else if err := t.advance(); err != nil {
			return 0, nil, err
		}
	}
	return t.positions[0], t.values[:t.Columns], nil
}

// advance replaces the one row held by the file's next.
func (t *Table) advance() error {
	if t.end != nil {
		return t.end
	}
	if t.scratch == nil {
		t.scratch = make([]complex128, t.Columns)
	}
	s, err := t.ReadRow(t.scratch)
	switch {
	case err != nil:
		t.end = err
	case t.Axis == nil:
		t.follower.position++
	default:
		if _, err := t.follower.place(s.Time); err != nil {
			t.end = fmt.Errorf("%s: %w", t.where(s), err)
		}
	}
	if t.end == nil {
		t.values, t.positions[0] = t.scratch, t.follower.position
	}
	return t.end
}

func (t *Table) Describe() (info core.Info, rows, columns int) {
	return *t.Info, t.length, t.Columns
}

func (t *Table) Notes() []string { return t.Info.Notes }

func (t *Table) ReadRows(dst []complex128, start int) (int, error) {
	position, row, err := t.peek(start)
	if err != nil {
		return 0, err
	}
	if position == start {
		if t.RealAnnounced && !t.Info.Real && slices.ContainsFunc(row, func(v complex128) bool { return imag(v) != 0 }) {
			return 0, fmt.Errorf("sample %d is complex, but the first ones were all real: write the first as a+0j", start)
		}
		copy(dst, row)
		return 1, nil
	}
	absent := min(position-start, len(dst)/t.Columns)
	for i := range dst[:absent*t.Columns] {
		dst[i] = core.MissingValue
	}
	return absent, nil
}

func (t *Table) ReadAll() (*core.Data, error) {
	values, positions, length := t.values, t.positions, t.length
	var err error
	if t.Options.Start > 0 || t.Options.Count > 0 {
		if values, positions, length, err = t.readWindow(); err != nil {
			return nil, err
		}
	}
	if length > core.MaxRows {
		return nil, gridTooLong("the last row", float64(length-1))
	}
	data := &core.Data{Info: *t.Info, Matrix: mat.NewCDense(len(positions), t.Columns, values), Length: length}
	if len(positions) < length {
		data.Positions = positions
	}
	return data, nil
}

func (t *Table) readWindow() (values []complex128, positions []int, length int, err error) {
	o := t.Options
	if t.length != core.UnknownRows {
		if _, err := o.Window(t.length); err != nil {
			return nil, nil, 0, err
		}
	}
	for o.Count == 0 || length < o.Count {
		position, row, err := t.peek(o.Start + length)
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			err = core.CheckSize(len(positions)+1, t.Columns, ComplexSize)
		}
		if err != nil {
			return nil, nil, 0, err
		}
		if position -= o.Start; o.Count > 0 && position >= o.Count {
			length = o.Count
			break
		}
		values, positions, length = append(values, row...), append(positions, position), position+1
	}
	if err = o.CheckEnd(length); err == nil && len(positions) == 0 {
		err = errors.New("--start and --count select only a gap, with no samples")
	}
	return values, positions, length, err
}
