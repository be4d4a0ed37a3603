package formats

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// stamp is a row's time, and the number of its line or row in the file.
type stamp struct {
	time  float64
	place int
}

// table is a source for rows that must be read in order to learn their
// positions: text, and arrays with a time column. It holds the first rows, fits
// the grid to them, and places any others as they come.
type table struct {
	options Options
	info    *Info
	columns int
	// readRow fills row and returns its stamp, or io.EOF.
	readRow func(row []complex128) (stamp, error)
	// axis is nil if the rows have no times.
	axis *timeAxis
	// placeName is "line" or "row".
	placeName string

	// values and positions hold the rows read and not yet given out.
	values    []complex128
	positions []int
	// length is the grid's, or unknownRows.
	length   int
	follower gridFollower
	scratch  []complex128
	// end is what stopped readRow. It counts only once the rows before it are used up.
	end error
	// realAnnounced is set once a stream has been described as real.
	realAnnounced bool
}

const (
	// headRows are enough to fix a rate.
	headRows = 1 << 14
	// liveHeadRows keeps a pipe's reader from waiting long for its first frame.
	liveHeadRows = 1 << 10
	headValues   = 1 << 20
)

// start reads the first rows, or all if they are to be read whole, and fits the grid.
func (t *table) start(streaming, live bool) error {
	o, want := t.options, math.MaxInt
	if streaming || o.Start > 0 || o.Count > 0 {
		want = min(headRows, headValues/t.columns)
		if live {
			want = min(want, liveHeadRows)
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
	byTime := func(a, b stamp) int { return cmp.Compare(a.time, b.time) }
	if !slices.IsSortedFunc(stamps, byTime) {
		want = math.MaxInt
		if stamps, err = t.hold(stamps, want); err != nil {
			return err
		}
		stamps = t.sortRows(stamps, byTime)
	}
	rows := len(t.values) / t.columns
	if t.end != nil && !errors.Is(t.end, io.EOF) && (want == math.MaxInt || rows < 2) {
		return t.end
	}
	if rows == 0 {
		return errNoSamples
	}
	if err := t.placeHeld(stamps, rows); err != nil {
		return err
	}
	t.length = unknownRows
	if errors.Is(t.end, io.EOF) {
		t.length = t.positions[rows-1] + 1
	}
	if t.axis != nil && o.Layout != Covariance { // Times show which way the matrix lies.
		return nil
	}
	return o.checkShape(t.length, t.columns, t.info)
}

// hold reads until want rows are held.
func (t *table) hold(stamps []stamp, want int) ([]stamp, error) {
	for rows := len(t.values) / t.columns; rows < want && t.end == nil; rows++ {
		values := slices.Grow(t.values, t.columns)[:len(t.values)+t.columns]
		s, end := t.readRow(values[len(t.values):])
		if end != nil {
			t.end = end
			continue
		}
		if err := checkSize(rows+1, t.columns, complexSize); err != nil {
			return nil, err
		}
		t.values = values
		if t.axis != nil {
			stamps = append(stamps, s)
		}
	}
	return stamps, nil
}

const complexSize = 16

func (t *table) sortRows(stamps []stamp, byTime func(a, b stamp) int) []stamp {
	order := countTo(len(stamps))
	slices.SortStableFunc(order, func(i, j int) int { return byTime(stamps[i], stamps[j]) })
	sorted, values := make([]stamp, 0, len(stamps)), make([]complex128, 0, len(t.values))
	for _, i := range order {
		sorted, values = append(sorted, stamps[i]), append(values, t.values[i*t.columns:(i+1)*t.columns]...)
	}
	t.values = values
	t.info.notef("the rows are not in order of time, and were sorted")
	return sorted
}

func (t *table) placeHeld(stamps []stamp, rows int) error {
	if t.axis == nil {
		t.positions, t.follower.position = countTo(rows), rows-1
		return nil
	}
	times := make([]float64, rows)
	for i, s := range stamps {
		times[i] = s.time
	}
	g, err := t.axis.fit(times, func(i int) string { return t.where(stamps[i]) })
	if err != nil {
		return err
	}
	for i := 1; i < rows; i++ {
		if g.positions[i]-g.positions[i-1] > MaxRows && (t.options.Count == 0 || g.positions[i-1] < t.options.Start+t.options.Count-1) {
			return gridTooLong(t.where(stamps[i]), float64(g.positions[i]))
		}
	}
	if rows > 1 {
		t.axis.describe(t.info, times[0], g.step)
		t.axis.noteOddities(g, t.info)
	}
	if math.IsInf(t.info.Rate, 0) {
		return errors.New("the times are too close together to give a rate")
	}
	t.info.skip(t.options.Start)
	t.positions = g.positions
	t.follower = gridFollower{step: g.step, limit: g.limit, first: times[0], last: times[rows-1], position: g.positions[rows-1]}
	return nil
}

func (t *table) where(s stamp) string { return fmt.Sprintf("%s %d", t.placeName, s.place) }

// peek returns the first row at or after a position, and where it lies.
func (t *table) peek(position int) (int, []complex128, error) {
	for len(t.positions) == 0 || t.positions[0] < position {
		if len(t.positions) > 1 {
			t.positions, t.values = t.positions[1:], t.values[t.columns:]
		} else if err := t.advance(); err != nil {
			return 0, nil, err
		}
	}
	return t.positions[0], t.values[:t.columns], nil
}

// advance replaces the one row held by the file's next.
func (t *table) advance() error {
	if t.end != nil {
		return t.end
	}
	if t.scratch == nil {
		t.scratch = make([]complex128, t.columns)
	}
	s, err := t.readRow(t.scratch)
	switch {
	case err != nil:
		t.end = err
	case t.axis == nil:
		t.follower.position++
	default:
		if _, err := t.follower.place(s.time); err != nil {
			t.end = fmt.Errorf("%s: %w", t.where(s), err)
		}
	}
	if t.end == nil {
		t.values, t.positions[0] = t.scratch, t.follower.position
	}
	return t.end
}

func (t *table) describe() (info Info, rows, columns int) {
	return *t.info, t.length, t.columns
}

func (t *table) notes() []string { return t.info.Notes }

func (t *table) readRows(dst []complex128, start int) (int, error) {
	position, row, err := t.peek(start)
	if err != nil {
		return 0, err
	}
	if position == start {
		if t.realAnnounced && !t.info.Real && slices.ContainsFunc(row, func(v complex128) bool { return imag(v) != 0 }) {
			return 0, fmt.Errorf("sample %d is complex, but the first ones were all real: write the first as a+0j", start)
		}
		copy(dst, row)
		return 1, nil
	}
	absent := min(position-start, len(dst)/t.columns)
	for i := range dst[:absent*t.columns] {
		dst[i] = missingValue
	}
	return absent, nil
}

func (t *table) readAll() (*Data, error) {
	values, positions, length := t.values, t.positions, t.length
	var err error
	if t.options.Start > 0 || t.options.Count > 0 {
		if values, positions, length, err = t.readWindow(); err != nil {
			return nil, err
		}
	}
	if length > MaxRows {
		return nil, gridTooLong("the last row", float64(length-1))
	}
	data := &Data{Info: *t.info, Matrix: mat.NewCDense(len(positions), t.columns, values), Length: length}
	if len(positions) < length {
		data.Positions = positions
	}
	return data, nil
}

func (t *table) readWindow() (values []complex128, positions []int, length int, err error) {
	o := t.options
	if t.length != unknownRows {
		if _, err := o.window(t.length); err != nil {
			return nil, nil, 0, err
		}
	}
	for o.Count == 0 || length < o.Count {
		position, row, err := t.peek(o.Start + length)
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			err = checkSize(len(positions)+1, t.columns, complexSize)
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
	if err = o.checkEnd(length); err == nil && len(positions) == 0 {
		err = errors.New("--start and --count select only a gap, with no samples")
	}
	return values, positions, length, err
}
