package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

func lineTooLong(number int) error {
	return fmt.Errorf("line %d is longer than the limit of %d MiB: save the data as .npy", number, maxLineBytes>>20)
}

// wideEncoding recognises UTF-16 and UTF-32. It returns nil for encodings that extend ASCII.
func wideEncoding(head []byte) encoding.Encoding {
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(head, []byte("\xff\xfe")), bytes.HasPrefix(head, []byte("\xfe\xff")):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	}
	// With no mark, UTF-16 shows as printable characters that alternate with zeros.
	var little, big int
	for i := 0; i+1 < len(head); i += 2 {
		if head[i+1] == 0 && !isControl(head[i]) {
			little++
		}
		if head[i] == 0 && !isControl(head[i+1]) {
			big++
		}
	}
	switch most := len(head) * 9 / 20; {
	case little > most:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case big > most:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// endOfFileMark is the Ctrl-Z with which DOS programs end a file.
const endOfFileMark = 0x1a

func isControl(b byte) bool { return b < '\t' || (b > '\r' && b < ' ' && b != endOfFileMark) }

// LooksLikeText allows a stray control character, and names in a code page. Quiet
// 8-bit I/Q has no control characters, but half its bytes are no valid UTF-8.
func LooksLikeText(head []byte) bool {
	controls, invalid := 0, 0
	for _, r := range string(head) {
		if r == utf8.RuneError {
			invalid++
		} else if r < utf8.RuneSelf && isControl(byte(r)) {
			controls++
		}
	}
	return wideEncoding(head) != nil || (100*controls <= len(head) && 3*invalid <= len(head))
}

type line struct {
	text   string
	number int
}

func (l line) blank() bool { return strings.TrimSpace(l.text) == "" }

// spreadsheetError matches cells such as #N/A and #DIV/0!, which are not comments.
var spreadsheetError = regexp.MustCompile(`^#(N/?A|NV|[A-Z/0]+[!?])([,;|\s]|$)`)

// comment returns a comment line without its mark. A Markdown fence counts as one.
func (l line) comment() (string, bool) {
	text := strings.TrimLeft(l.text, " ")
	for _, mark := range []string{"#", "%", "//", "```"} {
		if rest, ok := strings.CutPrefix(text, mark); ok {
			return rest, !spreadsheetError.MatchString(text)
		}
	}
	return "", false
}

// lineReader decodes text into lines, and can look ahead.
type lineReader struct {
	scanner *bufio.Scanner
	// ahead holds the lines that were looked at and not yet taken.
	ahead      []line
	aheadBytes int
	count      int
	// err is what ended the input, usually io.EOF.
	err error
}

func newLineReader(in *core.Input) (*lineReader, error) {
	head, err := core.Peek(in.ReaderAt, 0, core.SniffBytes)
	if err != nil {
		return nil, core.Damaged(err)
	}
	r, err := core.Rest(in.ReaderAt, 0)
	if err != nil {
		return nil, core.Damaged(err)
	}
	if wide := wideEncoding(head); wide != nil {
		r = wide.NewDecoder().Reader(r)
	}
	scanner := bufio.NewScanner(r)
	scanner.Buffer(make([]byte, 1<<16), maxLineBytes)
	scanner.Split(lineSplitter())
	return &lineReader{scanner: scanner}, nil
}

// lineSplitter splits at LF, CRLF or a lone CR.
func lineSplitter() bufio.SplitFunc {
	searched := 0 // Spares searching a long line again each time more of it arrives.
	return func(data []byte, atEOF bool) (int, []byte, error) {
		end := bytes.IndexAny(data[searched:], "\r\n")
		if end < 0 {
			end = len(data)
		} else {
			end += searched
		}
		rest := data[end:]
		if !atEOF && (len(rest) == 0 || string(rest) == "\r") {
			searched = end
			return 0, nil, nil
		}
		searched = 0
		switch {
		case len(data) == 0:
			return 0, nil, nil
		case bytes.HasPrefix(rest, []byte("\r\n")):
			return end + 2, data[:end], nil
		}
		return min(end+1, len(data)), data[:end], nil
	}
}

// scan adds a line to those ahead, unless the input has ended.
func (r *lineReader) scan() bool {
	if r.err != nil {
		return false
	}
	// After a failed read the scanner offers the part of a line that it has.
	if !r.scanner.Scan() || r.scanner.Err() != nil {
		switch err := r.scanner.Err(); {
		case err == nil:
			r.err = io.EOF
		case errors.Is(err, bufio.ErrTooLong):
			r.err = lineTooLong(r.count + 1)
		default:
			r.err = core.Damaged(err)
		}
		return false
	}
	b := r.scanner.Bytes()
	if !utf8.Valid(b) {
		// Digits are the same in every code page, so a wrong guess can only garble a name.
		if decoded, err := charmap.Windows1252.NewDecoder().Bytes(b); err == nil {
			b = decoded
		}
	}
	text := strings.TrimSuffix(strings.TrimPrefix(string(b), "\ufeff"), string(rune(endOfFileMark)))
	r.count++
	r.ahead = append(r.ahead, line{text, r.count})
	r.aheadBytes += len(text)
	return true
}

// openQuote matches a line whose last field is quoted and goes on.
var openQuote = regexp.MustCompile(`(^|[,;\t|])"([^"]|"")*$`)

// scanRecord is scan for a line that may have line breaks within quotes.
func (r *lineReader) scanRecord() bool {
	const mostBreaks = 8
	if !r.scan() {
		return false
	}
	first := len(r.ahead) - 1
	text := r.ahead[first].text
	if _, isComment := r.ahead[first].comment(); isComment || strings.Count(text, `"`)%2 == 0 ||
		!openQuote.MatchString(text) {
		return true
	}
	for breaks := 0; breaks < mostBreaks && r.scan(); breaks++ {
		more := r.ahead[len(r.ahead)-1].text
		if text += " " + more; strings.Count(more, `"`)%2 == 1 {
			r.ahead[first].text, r.ahead = text, r.ahead[:first+1]
			break
		}
	}
	return true
}

// lookAhead returns about count lines without taking them. Very long lines make it fewer.
func (r *lineReader) lookAhead(count, mostBytes int) []line {
	const fewest = 4
	for len(r.ahead) < count && (len(r.ahead) < fewest || r.aheadBytes < mostBytes) {
		if !r.scanRecord() {
			break
		}
	}
	return r.ahead
}

func (r *lineReader) next() (line, error) {
	if len(r.ahead) == 0 && !r.scanRecord() {
		return line{}, r.err
	}
	l := r.ahead[0]
	r.ahead[0] = line{}
	r.ahead, r.aheadBytes = r.ahead[1:], r.aheadBytes-len(l.text)
	return l, nil
}
