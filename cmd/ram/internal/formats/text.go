package formats

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
)

// surveyLines is how many lines decide a file's dialect and layout.
const surveyLines = 1 << 12

// openText surveys the first lines of delimited text, and then reads all of it
// by what they showed. A later line that disagrees is an error, never a new guess.
func openText(in *input, o Options, streaming bool) (source, error) {
	lines, err := newLineReader(in)
	if err != nil {
		return nil, err
	}
	live, count := streaming && in.size == unknownSize, surveyLines
	if live {
		count = liveHeadRows
	}
	head := lines.lookAhead(count)
	if len(head) == 0 && !errors.Is(lines.err, io.EOF) {
		return nil, lines.err
	}
	r := &rowReader{lines: lines, info: &Info{Format: textFormat, Real: true}, passInfinite: streaming}
	if r.survey, err = newSurvey(head, o, r.info); err != nil {
		return nil, err
	}
	r.setMissing(o.Missing)
	if err := r.skipHeader(); err != nil {
		return nil, err
	}
	if o.Transpose || (r.isRowVector() && len(o.Columns) == 0) {
		return r.openAsArray(in, o, streaming)
	}
	if err := r.chooseColumns(o, live); err != nil {
		return nil, err
	}
	r.decideBlankLines()
	t := &table{options: o, info: r.info, columns: len(r.channels), readRow: r.read, placeName: "line"}
	if r.times != nil {
		t.axis = &r.times.axis
	}
	if err := t.start(streaming, live); err != nil {
		return nil, err
	}
	r.noteChannels(o)
	t.realAnnounced = r.info.Real
	return t, nil
}

func (r *rowReader) skipHeader() error {
	for r.lines.ahead[0].number < r.body[0].number {
		if _, err := r.lines.next(); err != nil {
			return err
		}
	}
	return nil
}

// isRowVector tells one series on one line from a table that has a single row.
func (r *rowReader) isRowVector() bool {
	if len(r.body) > 1 || r.lines.err == nil || len(r.span()) < 2 {
		return false
	}
	times, _ := r.timeLike()
	return len(times) == 0 && pairByName(r.names, r.span()) == nil
}

func (r *rowReader) chooseColumns(o Options, live bool) error {
	picked, err := findColumns(o.Columns, r.names, len(r.kinds))
	if err != nil {
		return err
	}
	time, notSamples, err := r.chooseTime(picked, o, r.info)
	if err != nil {
		return err
	}
	r.anyWidth = picked != nil && r.delimiter != ','
	samples, unused, err := r.sampleColumns(picked, time, notSamples, r.info)
	if err != nil {
		return err
	}
	r.unused = unused
	if r.styles, err = r.chooseStyles(slices.Concat(samples, time.columns), o, r.info); err != nil {
		return err
	}
	if r.channels, err = r.pairColumns(samples, o, r.info); err != nil {
		return err
	}
	r.info.Real = r.channels[0].im == noColumn
	if r.names != nil && r.info.Real {
		for _, c := range r.channels {
			r.info.Names = append(r.info.Names, r.names[c.re])
		}
	}
	if time.columns == nil {
		return nil
	}
	r.info.TimeName = r.name(time.columns[0])
	later := func() (texts []string) {
		// At a row a second, this many reach the next day.
		const enough, stride = 1 << 17, 64
		if live {
			return nil
		}
		for lines := range slices.Chunk(r.lines.lookAhead(enough), stride) {
			texts = append(texts, time.text(splitFields(nil, lines[len(lines)-1].text, r.delimiter)))
		}
		return texts
	}
	r.times, err = newTimeReader(r.survey, time, r.styles[time.columns[0]], later, o, r.info)
	return err
}

// noteChannels tells of columns that were taken together, where that may not be meant.
func (r *rowReader) noteChannels(o Options) {
	if !r.info.Real || len(r.channels) < 2 || len(o.Columns) > 0 || o.Layout != Series {
		return
	}
	var columns []int
	for _, c := range r.channels {
		columns = append(columns, c.re)
	}
	switch {
	case len(columns) == 2:
		r.info.notef("columns %s were read as two real channels; pick one with --columns, or add --iq if they are real and imaginary parts", r.labels(columns))
	case r.names != nil:
		r.info.notef("columns %s were read as channels of one signal; pick some with --columns", r.labels(columns))
	}
}

// openAsArray loads a file whose samples run along its lines, and leaves the options to the array's reader.
func (r *rowReader) openAsArray(in *input, o Options, streaming bool) (source, error) {
	columns := r.span()
	if times, indices := r.timeLike(); o.Layout == Sensors && o.Transpose {
		// A log with a row for each snapshot has no sensor in its time column.
		columns = slices.DeleteFunc(columns, func(j int) bool { return slices.Contains(times, j) || slices.Contains(indices, j) })
	}
	if len(columns) == 0 {
		return nil, errNoSamples
	}
	for _, j := range columns {
		r.channels = append(r.channels, channel{j, noColumn})
	}
	// Named parts belong to the columns as stored, whereas --iq pairs them after transposing.
	if pairs := pairByName(r.names, columns); 2*len(pairs) == len(columns) {
		r.channels, r.info.Real = pairs, false
	}
	var err error
	if r.styles, err = r.chooseStyles(columns, o, r.info); err != nil {
		return nil, err
	}
	if r.kinds[0] == textCell && slices.ContainsFunc([]byte(r.body[0].fields[0]), isDigit) {
		r.info.notef("%s, at the start of line %d, was read as a label", quote(r.body[0].fields[0]), r.body[0].number)
	}
	r.decideBlankLines()
	a := &array{columns: len(r.channels), re: floatNumber(8, false)}
	var re, im []byte
	for row := make([]complex128, a.columns); ; a.rows++ {
		if _, err = r.read(row); errors.Is(err, io.EOF) {
			break
		}
		if err = errors.Join(err, checkSize(a.rows+1, a.columns, complexSize)); err != nil {
			return nil, err
		}
		for _, value := range row {
			re = binary.LittleEndian.AppendUint64(re, math.Float64bits(real(value)))
			im = binary.LittleEndian.AppendUint64(im, math.Float64bits(imag(value)))
		}
	}
	if a.rows == 0 {
		return nil, errNoSamples
	}
	if !r.info.Real {
		a.im, a.imOffset, re = a.re, int64(len(re)), append(re, im...)
	}
	a.source, a.info = bytes.NewReader(re), *r.info
	return openArray(a, in, o, streaming)
}
