package text

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/table"
)

// surveyLines is how many lines decide a file's dialect and layout.
const surveyLines = 1 << 12

// Open surveys the first lines of delimited text, and then reads all of it
// by what they showed. A later line that disagrees is an error, never a new guess.
func Open(in *core.Input, o core.Options, streaming bool) (core.Source, error) {
	lines, err := newLineReader(in)
	if err != nil {
		return nil, err
	}
	live, count := streaming && in.Size == core.UnknownSize, surveyLines
	if live {
		count = table.LiveHeadRows
	}
	head := lines.lookAhead(count)
	if len(head) == 0 && !errors.Is(lines.err, io.EOF) {
		return nil, lines.err
	}
	r := &rowReader{lines: lines, info: &core.Info{Format: "text", Real: true}, passInfinite: streaming}
	r.errorColumn, r.groupColumn, r.uses = core.NoColumn, core.NoColumn, map[int]string{}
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
	t := &table.Table{Options: o, Info: r.info, Columns: len(r.channels), ReadRow: r.read, PlaceName: "line"}
	t.HasErrors, t.HasGroups = r.errorColumn != core.NoColumn, r.groupColumn != core.NoColumn
	if r.times != nil {
		t.Axis = &r.times.axis
	}
	if err := t.Start(streaming, live); err != nil {
		return nil, err
	}
	r.noteChannels(o)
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

func (r *rowReader) chooseColumns(o core.Options, live bool) error {
	picked, err := core.FindColumns(o.Columns, r.names, len(r.kinds))
	if err != nil {
		return err
	}
	if r.errorColumn, err = core.FindColumn("--errors", o.Errors, r.names, len(r.kinds)); err != nil {
		return err
	}
	if r.groupColumn, err = core.FindColumn("--group", o.Group, r.names, len(r.kinds)); err != nil {
		return err
	}
	time, notSamples, err := r.chooseTime(picked, o, r.info)
	if err != nil {
		return err
	}
	r.anyWidth = picked != nil && r.delimiter != ','
	samples, err := r.sampleColumns(picked, time, notSamples)
	if err != nil {
		return err
	}
	samples = r.chooseErrors(samples, time, o)
	numeric := slices.Concat(samples, time.columns)
	if r.errorColumn != core.NoColumn {
		numeric = append(numeric, r.errorColumn)
	}
	if r.styles, err = r.chooseStyles(numeric, o, r.info); err != nil {
		return err
	}
	if r.channels, err = r.pairColumns(samples, o, r.info); err != nil {
		return err
	}
	r.info.Real = r.channels[0].im == core.NoColumn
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
func (r *rowReader) noteChannels(o core.Options) {
	if !r.info.Real || len(r.channels) < 2 || len(o.Columns) > 0 || o.Layout != core.Series {
		return
	}
	var columns []int
	for _, c := range r.channels {
		columns = append(columns, c.re)
	}
	switch {
	case len(columns) == 2:
		r.info.Notef("columns %s were read as two real channels; pick one with --columns, or add --iq if they are real and imaginary parts", r.labels(columns))
	case r.names != nil:
		r.info.Notef("columns %s were read as channels of one signal; pick some with --columns", r.labels(columns))
	}
}

// openAsArray loads a file whose samples run along its lines, and leaves the options to the array's reader.
func (r *rowReader) openAsArray(in *core.Input, o core.Options, streaming bool) (core.Source, error) {
	columns := r.span()
	if times, indices := r.timeLike(); o.Layout == core.Sensors && o.Transpose {
		// A log with a row for each snapshot has no sensor in its time column.
		columns = slices.DeleteFunc(columns, func(j int) bool { return slices.Contains(times, j) || slices.Contains(indices, j) })
	}
	if len(columns) == 0 {
		return nil, core.ErrNoSamples
	}
	for _, j := range columns {
		r.channels = append(r.channels, channel{j, core.NoColumn})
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
		r.info.Notef("%s, at the start of line %d, was read as a label", core.Quote(r.body[0].fields[0]), r.body[0].number)
	}
	r.decideBlankLines()
	a := &core.Array{Columns: len(r.channels), Re: core.FloatNumber(8, false)}
	var re, im []byte
	for row := make([]complex128, a.Columns); ; a.Rows++ {
		if _, err = r.read(row); errors.Is(err, io.EOF) {
			break
		}
		if err = errors.Join(err, core.CheckSize(a.Rows+1, a.Columns, table.ComplexSize)); err != nil {
			return nil, err
		}
		for _, value := range row {
			re = binary.LittleEndian.AppendUint64(re, math.Float64bits(real(value)))
			im = binary.LittleEndian.AppendUint64(im, math.Float64bits(imag(value)))
		}
	}
	if a.Rows == 0 {
		return nil, core.ErrNoSamples
	}
	if !r.info.Real {
		a.Im, a.ImOffset, re = a.Re, int64(len(re)), append(re, im...)
	}
	a.Source, a.Info = bytes.NewReader(re), *r.info
	return table.OpenArray(a, in, o, streaming)
}
