package formats

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// unknownRows is the length of a recording that is still arriving.
const unknownRows = -1

var errNoSamples = errors.New("it holds no samples")

// array says where a binary file keeps its samples.
type array struct {
	source        io.ReaderAt
	rows, columns int
	columnMajor   bool
	re, im        number
	offset        int64
	// imOffset locates the imaginary parts, or is 0 if each follows its real part.
	imOffset int64
	info     Info
}

func (a *array) interleaved() bool { return a.im.size > 0 && a.imOffset == 0 }

// step is the distance in bytes between neighbouring real parts.
func (a *array) step() int {
	if a.interleaved() {
		return a.re.size + a.im.size
	}
	return a.re.size
}

// setShape takes the dimensions from a header. Beyond two, those of length 1 are dropped.
func (a *array) setShape(shape []int64) error {
	values := 1.0
	for _, n := range shape {
		if n < 0 {
			return fmt.Errorf("its header is damaged: the shape is %s", shapeText(shape))
		}
		values *= float64(n)
	}
	if slices.Contains(shape, 0) {
		return fmt.Errorf("%w: the shape is %s", errNoSamples, shapeText(shape))
	}
	if values > min(maxStreamRows, math.MaxInt) {
		return fmt.Errorf("its header claims a shape of %s, more than the limit of %d values", shapeText(shape), int64(maxStreamRows))
	}
	kept := slices.Clone(shape)
	if len(kept) > 2 {
		kept = slices.DeleteFunc(kept, func(n int64) bool { return n == 1 })
	}
	if len(kept) > 2 {
		return fmt.Errorf("it is a %d-D array (%s), not a vector or a matrix: save one 2-D slice of it", len(shape), shapeText(shape))
	}
	kept = append(kept, 1, 1)
	a.rows, a.columns = int(kept[0]), int(kept[1])
	return nil
}

func shapeText(shape []int64) string {
	if len(shape) == 0 {
		return "scalar"
	}
	lengths := make([]string, len(shape))
	for i, n := range shape {
		lengths[i] = strconv.FormatInt(n, 10)
	}
	return strings.Join(lengths, "×")
}

// checkFits refuses a header that claims more than the size of its file.
func (a *array) checkFits(size int64) error {
	need := int64(a.rows) * int64(a.columns) * int64(a.step())
	if size != unknownSize && need > size-a.offset {
		return fmt.Errorf("the file is cut short or damaged: its header claims %d×%d values (%d bytes), but %d bytes follow",
			a.rows, a.columns, need, max(0, size-a.offset))
	}
	return nil
}

// fillRows sets the length of a recording that takes up size bytes.
func (a *array) fillRows(size int64) error {
	rowBytes := int64(a.columns) * int64(a.step())
	a.rows = int(size / rowBytes)
	if a.rows <= 0 {
		return errNoSamples
	}
	if spare := size % rowBytes; spare != 0 {
		a.info.notef("the last %d bytes are less than a whole sample and were left out", spare)
	}
	return nil
}

func (a *array) transpose() {
	a.rows, a.columns, a.columnMajor = a.columns, a.rows, !a.columnMajor
}

// inRowOrder reports whether rows can be read one after another without seeking back.
func (a *array) inRowOrder() bool {
	return a.imOffset == 0 && (!a.columnMajor || a.columns == 1)
}

// load points m at count rows from start, reusing m's storage. It may hold
// fewer only if the array's length is unknown.
func (a *array) load(m *matrix, start, count int) (err error) {
	m.re.number, m.im.number = a.re, a.im
	if m.rows, err = a.loadPlane(&m.re, a.offset, a.step(), start, count); err != nil {
		return err
	}
	switch {
	case a.imOffset != 0:
		_, err = a.loadPlane(&m.im, a.imOffset, a.im.size, start, count)
	case a.interleaved() && m.rows > 0:
		m.im.data, m.im.rowStep, m.im.columnStep = m.re.data[a.re.size:], m.re.rowStep, m.re.columnStep
	}
	return err
}

func (a *array) loadPlane(p *plane, offset int64, step, start, count int) (rows int, err error) {
	total := count * a.columns * step
	p.rowStep, p.columnStep = a.columns*step, step
	if a.columnMajor {
		p.rowStep, p.columnStep = step, count*step
	}
	// The rows wanted are one run of bytes, or one run in each column.
	run := total
	if a.columnMajor && count < a.rows {
		run = p.columnStep
	}
	offset += int64(start) * int64(p.rowStep)
	_, unproven := a.source.(*forward)

	data := p.data[:0]
	for len(data) < total && err == nil {
		if len(data) == cap(data) {
			data = append(make([]byte, 0, nextCapacity(len(data), total, unproven)), data...)
		}
		column, within := len(data)/run, len(data)%run
		room := data[len(data):min(cap(data), (column+1)*run)]
		var n int
		n, err = a.source.ReadAt(room, offset+int64(column)*int64(a.rows)*int64(step)+int64(within))
		data = data[:len(data)+n]
	}
	p.data = data
	if len(data) < total && (a.rows != unknownRows || !errors.Is(err, io.EOF)) {
		return 0, damaged(err)
	}
	if len(data) == total && err != nil && !errors.Is(err, io.EOF) {
		return 0, damaged(err)
	}
	return len(data) / (a.columns * step), nil
}

// nextCapacity sizes a buffer that will hold total bytes. A size that only a
// header vouches for is approached in eightfold steps as the bytes arrive, so a
// false header costs little and a true one at most a seventh more.
func nextCapacity(have, total int, unproven bool) int {
	for unproven && total/8 > max(have, 1<<13) {
		total /= 8
	}
	return total
}
