package text

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/table"
)

// A matrix with a sensor in each row may have lines of many megabytes. To hold a
// line, and what a survey knows of each field, would take several times the
// samples' size. So a plain matrix of that shape is read piece by piece. Anything
// unusual in it is left to the ordinary reader, which starts again.

// errUnusual hands a file to the ordinary reader.
var errUnusual = errors.New("not a plain matrix")

// hasWideLines reports whether a line near the start of the file is very long.
func hasWideLines(in *core.Input, o core.Options) bool {
	if in.Live() && o.Layout == core.Series {
		return false
	}
	head, _ := core.Peek(in.ReaderAt, 0, 2*wideLine) // The ordinary reader reports a failure.
	return len(head)-bytes.LastIndexAny(head, "\r\n") > wideLine && wideEncoding(head[:core.SniffBytes]) == nil
}

// pieceReader gives lines in pieces.
type pieceReader struct {
	*bufio.Reader
	// number is that of the current line, and length counts its bytes so far.
	number, length int
	ended          bool
}

func newPieceReader(in *core.Input) *pieceReader {
	return &pieceReader{Reader: bufio.NewReaderSize(core.From(in.ReaderAt, 0), pieceBytes), ended: true}
}

// next returns a piece, which is valid until the next call.
func (p *pieceReader) next() ([]byte, error) {
	if p.ended {
		p.number, p.length = p.number+1, 0
	}
	piece, err := p.ReadSlice('\n')
	p.length, p.ended = p.length+len(piece), !errors.Is(err, bufio.ErrBufferFull)
	switch {
	case p.length > maxLineBytes:
		return nil, lineTooLong(p.number)
	case errors.Is(err, io.EOF) && p.length == 0:
		return nil, io.EOF
	case err != nil && p.ended && !errors.Is(err, io.EOF):
		return nil, core.Damaged(err)
	}
	if p.number == 1 && p.length == len(piece) {
		piece = bytes.TrimPrefix(piece, []byte("\ufeff"))
	}
	return bytes.TrimRight(piece, "\r\n"), nil
}

// sampleLines returns the start of each of the first lines.
func sampleLines(in *core.Input) (lines []line, err error) {
	for p := newPieceReader(in); len(lines) < sampledLines || !p.ended; {
		starts := p.ended
		piece, err := p.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if starts {
			lines = append(lines, line{string(piece), p.number})
		}
	}
	return lines, nil
}

// surveyWide surveys the top left corner of the matrix.
func surveyWide(in *core.Input, o core.Options) (*rowReader, error) {
	lines, err := sampleLines(in)
	if err != nil {
		return nil, err
	}
	delimiter, err := chooseDelimiter(lines, o)
	if err != nil || delimiter == noDelimiter {
		return nil, errUnusual
	}
	for i, l := range lines {
		if fields := splitFields(nil, l.text, delimiter); len(fields) > sampledFields {
			lines[i].text = strings.Join(fields[:sampledFields], string(delimiter))
		}
	}
	o.Delimiter = string(delimiter)
	r := newRowReader(nil)
	if r.survey, err = newSurvey(lines, o, r.info); err != nil || len(r.kinds) != sampledFields {
		return nil, errUnusual
	}
	times, indices := r.timeLike()
	asRows := !o.Transpose && (len(r.body) > 1 || len(o.Columns) > 0)
	namesParts := slices.ContainsFunc(r.names, func(name string) bool {
		return slices.ContainsFunc(core.WordsOf(name),
			func(word string) bool { return realWords[word] || imaginaryWords[word] })
	})
	// An index with gaps places the sensors.
	placed := len(indices) > 0 && (r.name(indices[0]) != "" ||
		slices.Max(append(table.Differences(r.numbers(0)), 1)) > 1)
	if len(times) > 0 || placed || namesParts || (asRows && (o.Layout == core.Series || len(o.Columns) > 0)) {
		return nil, errUnusual
	}
	return r, nil
}

// openWide reads a plain matrix with very long lines, or returns errUnusual.
func openWide(in *core.Input, o core.Options) (core.Source, error) {
	r, err := surveyWide(in, o)
	if err != nil {
		return nil, err
	}
	r.setMissing(o.Missing)
	columns, err := r.prepareArray(o)
	if err != nil || columns[0] > 1 {
		return nil, errUnusual
	}
	w := &wideReader{rowReader: r, pieces: newPieceReader(in), values: newMatrixWriter(in), first: columns[0]}
	w.mayLack = o.Transpose || len(r.body) == 1
	for err == nil {
		err = w.readLine()
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	a, err := w.values.array(w.width, *r.info)
	if err != nil {
		return nil, err
	}
	return table.OpenArray(a, in, o)
}

type wideReader struct {
	*rowReader
	pieces *pieceReader
	values *matrixWriter
	// first is the number of fields before a line's samples, and width that of its samples.
	first, width int
	// mayLack allows missing values. A snapshot with none at all would have to be left out.
	mayLack bool
}

func (w *wideReader) readLine() error {
	pending, seen, before := "", 0, w.values.count
	for skip := false; seen == 0 && pending == "" || !w.pieces.ended; {
		starts := w.pieces.ended
		piece, err := w.pieces.next()
		if err != nil {
			return err
		}
		if starts {
			l := line{string(piece), w.pieces.number}
			_, isComment := l.comment()
			skip = isComment || l.number < w.body[0].number || (l.blank() && w.pieces.ended)
		}
		if skip {
			continue
		}
		if w.fields, pending, err = w.split(pending + string(piece)); err != nil {
			return err
		}
		for _, field := range w.fields {
			if seen++; seen > w.first {
				if err := w.addField(field); err != nil {
					return err
				}
			}
		}
		if err := cmp.Or(w.values.err, core.CheckSize(1, seen, 1)); err != nil {
			return err
		}
		if w.pieces.ended {
			break
		}
	}
	count := w.values.count - before
	if w.width = cmp.Or(w.width, count); count != w.width || count == 0 {
		return errUnusual
	}
	w.mayLack = true
	return core.CheckSize(w.values.count/w.width, w.width, table.ComplexSize)
}

// split returns the whole fields at the start of some text, and the rest.
func (w *wideReader) split(text string) (fields []string, rest string, err error) {
	if strings.ContainsAny(text, "\"#\r") || len(text) > 2*pieceBytes {
		return nil, "", errUnusual
	}
	if w.pieces.ended {
		if fields = splitFields(w.fields[:0], text, w.delimiter); len(fields) > 0 && fields[len(fields)-1] == "" {
			fields = fields[:len(fields)-1] // A delimiter ends the line.
		}
		return fields, "", nil
	}
	for cut := len(text); ; {
		marks := string(w.delimiter)
		if w.delimiter == blanks {
			marks = " \t"
		}
		if cut = strings.LastIndexAny(text[:cut], marks); cut < 0 {
			return nil, text, nil
		}
		if head, tail := text[:cut], text[cut+1:]; w.mayCutBetween(head, tail) {
			return splitFields(w.fields[:0], head, w.delimiter), tail, nil
		}
	}
}

// mayCutBetween keeps a number such as (1,2) or 1 + 2i whole.
func (w *wideReader) mayCutBetween(head, tail string) bool {
	const longestNumber = 128
	recent := head[max(0, len(head)-longestNumber):]
	if strings.LastIndexByte(recent, '(') > strings.LastIndexByte(recent, ')') {
		return false
	}
	if w.delimiter != blanks {
		return true
	}
	word, after := cutWord(tail)
	recent = strings.TrimRight(recent, " \t")
	return word != "" && after != "" && len(strings.Trim(word, "+-")) > 0 && !continuesNumber("0", word) &&
		!strings.HasSuffix(recent, "+") && !strings.HasSuffix(recent, "-")
}

func (w *wideReader) addField(field string) error {
	value, err := w.number(field, w.first)
	if err != nil || (!w.mayLack && cmplx.IsNaN(value)) {
		return errUnusual
	}
	w.values.add(value)
	return nil
}
