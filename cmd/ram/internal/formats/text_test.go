package formats

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/table"
)

type values = []complex128

var gap = core.MissingValue

func encoded(e encoding.Encoding, text string) string { return must(e.NewEncoder().String(text)) }

// numbered repeats a format that takes the row's number.
func numbered(format string, rows int) string {
	var b strings.Builder
	for i := range rows {
		fmt.Fprintf(&b, format, i)
	}
	return b.String()
}

// textCases have no time column. note is part of the note expected, or empty for none.
var textCases = map[string]struct {
	text    string
	options Options
	columns int
	want    values
	note    string
}{
	"one column": {text: "1.5\n-2\n3e2", want: values{1.5, -2, 300}},
	"row vector": {text: "1.5,-2,,NaN,3\n", want: values{1.5, -2, gap, gap, 3}},
	"MATLAB row": {text: "  1.0 + 2.0i   3.0 - 4.0i  -5.0 + 0.0i\n", want: values{1 + 2i, 3 - 4i, -5}},
	"complex forms": {text: "1+2i\n1+2j\n (1+2j)\n1 + 2i\n1 + 2im\n1+j2\n1+2*I\n(1,2)\n1e0+.2E+1J\n",
		want: values{1 + 2i, 1 + 2i, 1 + 2i, 1 + 2i, 1 + 2i, 1 + 2i, 1 + 2i, 1 + 2i, 1 + 2i}},
	"short complex": {text: "1.5\n-2j\n1-i\ni\n(1+-2j)\n1e-3-1e-3i\n",
		want: values{1.5, -2i, 1 - 1i, 1i, 1 - 2i, 1e-3 - 1e-3i}},
	"complex gaps": {text: "1+2j\n(nan+nanj)\nNaN + NaNi\nnan\nNA\n\"\"\n3j\n",
		want: values{1 + 2i, gap, gap, gap, gap, gap, 3i}},
	"savetxt": {text: "# made by a script\n (1+2j)  (3-4j)\n (5+6j)  (7+8j)\n", columns: 2,
		want: values{1 + 2i, 3 - 4i, 5 + 6i, 7 + 8i}},
	"complex commas": {text: "1,5+2,5i;3-4i\n5,5+6i;7+8,25i\n", columns: 2,
		want: values{1.5 + 2.5i, 3 - 4i, 5.5 + 6i, 7 + 8.25i}},
	"re and im": {text: "im,re\n2,1\n,3\n6,5\n", want: values{1 + 2i, gap, 5 + 6i}},
	"I and Q": {text: "I1\tI2\tQ1\tQ2\n1\t2\t3\t4\n5\t6\t7\t8\n", columns: 2,
		want: values{1 + 3i, 2 + 4i, 5 + 7i, 6 + 8i}},
	"parts and others": {text: "Real part,Imaginary part,Abs\n3,4,5\n0,1,1\n", want: values{3 + 4i, 1i}, note: `"Abs"`},
	"unnamed parts":    {text: "1.5,2\n3,4\n", options: Options{IQ: true}, want: values{1.5 + 2i, 3 + 4i}},
	"two real columns": {text: "1.5,2\n3,4\n", columns: 2, want: values{1.5, 2, 3, 4}, note: "--iq"},
	"by name": {text: "a,B (mV),c\n1,2,3\n4,5,6\n", options: Options{Columns: []string{"c", "b"}}, columns: 2,
		want: values{3, 2, 6, 5}},
	"transposed": {text: "a,1,,3\nb,4,5,6\n", options: Options{Transpose: true}, columns: 2,
		want: values{1, 4, gap, 5, 3, 6}},

	"log of snapshots": {text: "time,a,b\n0,1,2\n1,3,4\n2,5,6\n", options: Options{Layout: Sensors, Transpose: true},
		columns: 3, want: values{1, 3, 5, 2, 4, 6}},
	"comma in the name": {text: "Level, m\n1,5\n-0,25\n1,05\n", want: values{1.5, -0.25, 1.05}},
	"pandas or data":    {text: "0\n1.5\n2.5\n", want: values{0, 1.5, 2.5}, note: "pandas"},

	"decimal commas":    {text: "1,5\n-0,25\n3\n", want: values{1.5, -0.25, 3}},
	"commas and a name": {text: "level\n2,5\n1,75\n", want: values{2.5, 1.75}},
	"commas and spaces": {text: "1,5 2,5 1\n3,5 4,5 1\n", columns: 3, want: values{1.5, 2.5, 1, 3.5, 4.5, 1}},
	"quoted commas":     {text: "re,im\n\"1,5\",\"2,5\"\n\"3,5\",4\n", want: values{1.5 + 2.5i, 3.5 + 4i}},
	"comma by option":   {text: "1,234\n2,345\n", options: Options{Decimal: "comma"}, want: values{1.234, 2.345}},
	"integers in pairs": {text: "3,15\n2,-17\n1,12\n", options: Options{IQ: true},
		want: values{3 + 15i, 2 - 17i, 1 + 12i}},
	"thousands":          {text: "y\n\"1,234.5\"\n999.5\n", want: values{1234.5, 999.5}},
	"unquoted thousands": {text: "y\n1,234.5\n999.5\n1,000.5\n998.5\n", want: values{1234.5, 999.5, 1000.5, 998.5}},
	"thousands points": {text: "re;im\n1.234,5;1 000,5\n1\u00a0234,5;2\n",
		want: values{1234.5 + 1000.5i, 1234.5 + 2i}},
	"doubtful commas": {text: "re;im\n1,234;2\n2,345;3\n", want: values{1.234 + 2i, 2.345 + 3i}, note: "--decimal"},
	"typography":      {text: "−1.5\n１２.5\n1.5D+01\n", want: values{-1.5, 12.5, 15}},

	"byte-order mark": {text: "\ufeff1\r\n2\r\n\x1a", want: values{1, 2}},
	"old Mac":         {text: "y\r1\r2\r", want: values{1, 2}},
	"UTF-16": {text: encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"re\tim\r\n1\t2\r\n3\t4\r\n"), want: values{1 + 2i, 3 + 4i}},
	"UTF-16, unmarked": {text: encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "1\n2\n"),
		want: values{1, 2}},
	"UTF-32": {text: encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "1\n2\n"), want: values{1, 2}},
	"code page": {text: encoded(charmap.Windows1252, "a;Höhe\n1;2\n3;4\n"),
		options: Options{Columns: []string{"höhe"}}, want: values{2, 4}},
	"titles": {text: "sep=;\nRun 7, 2024\nGain;20\n\nre;im;\n-;-;\n1;2;\n\n3;4;\n;;\n",
		want: values{1 + 2i, 3 + 4i}},
	"comments":        {text: "% one\n# re im\n1,2 # first\n// two\n3,4\n", want: values{1 + 2i, 3 + 4i}},
	"break in a name": {text: "\"re\n(V)\",\"im\n(V)\"\n1,2\n3,4\n", want: values{1 + 2i, 3 + 4i}},
	"text column":     {text: "id,y\n\"a,b\",1\nc,2\n", want: values{1, 2}, note: `"id"`},
	"totals":          {text: "id,y\na,1\nb,2\nc,4\nTotal,7\n", want: values{1, 2, 4}, note: "footer"},
	"pandas": {text: ",0,1\n0,1.5,2\n1,3,4\n", options: Options{Layout: Sensors}, columns: 2,
		want: values{1.5, 2, 3, 4}},
	"pandas, no index": {text: "0\n(1+2j)\n(3+4j)\n", want: values{1 + 2i, 3 + 4i}, note: "heading"},
	"R":                {text: "\"x\"\n\"1\" 1.5\n\"2\" NA\n\"3\" -1\n", want: values{1.5, gap, -1}},
	"sensor numbers": {text: "sensor,y\n0,1\n2,5\n4,3\n", options: Options{Layout: Sensors},
		want: values{1, gap, 5, gap, 3}},
	"temperature": {text: "T\n20\n21\n19\n", want: values{20, 21, 19}},
	"own mark": {text: "1\n-999.00\nbad\n2\n", options: Options{Missing: []string{"-999", "bad"}},
		want: values{1, gap, gap, 2}},
	"first is missing":  {text: "#N/A\n1\n2\n", want: values{gap, 1, 2}},
	"empty cells":       {text: "1\n\n2\n3\n\n4\n\n\n", want: values{1, gap, 2, 3, gap, 4}, note: "missing samples"},
	"stray blank line":  {text: "1\n\n2\n3\n", want: values{1, 2, 3}, note: "--missing ''"},
	"blank by option":   {text: "1\n\n2\n3\n", options: Options{Missing: []string{""}}, want: values{1, gap, 2, 3}},
	"doubled line ends": {text: "1\r\r\n2\r\r\n3\r\r\n", want: values{1, 2, 3}},
	"empty row":         {text: "re,im\n1,2\n,\n3,4\n", want: values{1 + 2i, gap, 3 + 4i}},
	"window":            {text: "0\n1\n2\n3\noops 1.5\n", options: Options{Start: 1, Count: 2}, want: values{1, 2}},
}

func TestTextAsPeopleSaveIt(t *testing.T) {
	for name, c := range textCases {
		t.Run(name, func(t *testing.T) {
			data := mustRead(t, []byte(c.text), c.options)
			if _, columns := data.Matrix.Dims(); columns != max(1, c.columns) || data.Rate != 0 {
				t.Errorf("%d columns at a rate of %g", columns, data.Rate)
			}
			checkValues(t, onGrid(data), c.want, 0)
			checkNote(t, data.Info, c.note)
			trickle := must(core.OpenInput(core.StdinPath, iotest.OneByteReader(strings.NewReader(c.text))))
			checkValues(t, streamed(t, trickle, c.options), c.want, 0)
		})
	}
}

func TestTextIsRealUnlessWrittenAsComplex(t *testing.T) {
	for text, want := range map[string]bool{"1\nNaN\n": true, "1,2,3.5": true, "1\n2+0j\n": false,
		"re,im\n1,0\n2,0\n": false} {
		if got := mustRead(t, []byte(text), Options{}).Real; got != want {
			t.Errorf("%q: Real is %t", text, got)
		}
	}
}

var refusedText = map[string]struct {
	text    string
	options Options
	want    string
}{
	"only a header":     {text: "a,b\n", want: "no samples"},
	"only times":        {text: "date\n2024-01-01\n2024-01-02\n", want: "none of samples"},
	"a word":            {text: "1\n2\noops\n3\n", want: `line 3: "oops"`},
	"flawed first row":  {text: "y\nabout 1.5\n2\n3\n", want: "line 2"},
	"flawed last row":   {text: "y\n1\n2\n3.5x\n", want: "line 4"},
	"spreadsheet error": {text: "#DIV/0!\n1\n2\n", want: "line 1"},
	"infinity":          {text: "1\n-Inf\n3\n", want: "infinite"},
	"overflow":          {text: "1\n1e999\n3\n", want: "infinite"},
	"accountant":        {text: "(1.5)\n2.5\n3.5\n", want: "minus sign"},
	"short row":         {text: "1.5,2\n3\n5,6.5\n7,8.5\n", want: "line 2: it has 1 fields"},
	"long row":          {text: "1.5,2\n3,4,5\n5,6.5\n7,8.5\n9,1.5\n", want: "line 2: it has 3 fields"},
	"mixed marks":       {text: "re;im\n1.5;1\n2,5;1\n3.5;1\n", want: "decimal mark"},
	"one number or two": {text: "3,5\n1,25\n2,75\n", want: "--decimal comma for one"},
	"decimals or not":   {text: "re\tim\n1,234\t1\n2,345\t1\n", want: "decimals or thousands"},
	"transposed":        {text: strings.Repeat(strings.Repeat("1.5,", 40)+"2\n", 2), want: "2×41"},
	"thousands or not":  {text: "re;im\n750;1\n1.000;1\n", want: "decimals or thousands"},
	"quiet 8-bit I/Q":   {text: strings.Repeat("\x7f\x80\x81\x7e", 200), want: "--format"},
	"unknown column":    {text: "a,b\n1,2\n3,4\n", options: Options{Columns: []string{"c"}}, want: `"a", "b"`},
	"repeated name":     {text: "a,a\n1,2\n3,4\n", options: Options{Columns: []string{"a"}}, want: "by number"},
	"repeated header":   {text: "a,b\n1,2\n3,4\na,b\n5,6\n", want: "line 4"},
	"not square":        {text: "1.5,2\n3,4\n5,6\n", options: Options{Layout: Covariance}, want: "square"},
	"off the grid": {text: "t,y\n0,1\n1,2\n2,1\n3.3731,2\n4,1\n",
		want: "no uniform grid: the usual step is 1, but line 5"},
	"irregular": {text: "time,y\n0.013,1\n0.947,2\n2.311,1\n2.902,2\n4.478,1\n5.06,3\n",
		want: "no uniform grid"},
	"repeated time":       {text: "time,y\n0,1\n1,2\n1,1\n2,2\n", want: "line 3 and line 4 have the same time"},
	"no time":             {text: "time,y\n0,1\n,2\n2,1\n", want: "line 3: it has no time"},
	"far index":           {text: "n,y\n0,1\n1000000000000,2\n", want: "limit"},
	"far time":            {text: "time,y\n0,1\n1,2\n1e12,2\n", want: "limit"},
	"day or month":        {text: "date,y\n01/02/2024,1\n02/02/2024,2\n03/02/2024,1\n", want: "--date-order"},
	"no such day":         {text: "date,y\n2023-02-27,1\n2023-02-28,2\n2023-02-29,1\n", want: "line 4"},
	"no such compact day": {text: "date,y\n20230227,1\n20230228,2\n20230229,1\n", want: "line 4"},
	"unreadable dates":    {text: "date,y\n1 janv. 2024,1\n2 janv. 2024,2\n", want: "not a time or date"},
	"only a gap":          {text: "time,y\n0,1\n1,2\n9,1\n", options: Options{Start: 3, Count: 2}, want: "only a gap"},
	"past the end":        {text: "1\n2\n", options: Options{Start: 1, Count: 2}, want: "2 rows"},
}

func TestTextThatIsRefused(t *testing.T) {
	for name, c := range refusedText {
		t.Run(name, func(t *testing.T) {
			_, err := read(inMemory([]byte(c.text)), c.options)
			checkError(t, err, c.want)
		})
	}
}

func TestTextStreamKeepsTheRowsBeforeAnError(t *testing.T) {
	const rows = table.LiveHeadRows + 100
	for last, want := range map[string]string{
		"oops,1.5\n": "line 1126", "5,1\n": "goes back", "1124.5,1\n": "no uniform " +
			"grid", "1e12,1\n": "limit", "1124,1+2j\n": "complex",
	} {
		s := must(newStream(piped([]byte("time,y\n"+numbered("%d,1.5\n", rows)+last)), Options{}))
		got, err := drain(s, 7, 2*rows)
		checkError(t, err, want)
		if len(got) != rows {
			t.Errorf("%q: %d rows came before the error, want %d", last, len(got), rows)
		}
	}
}

func TestInfinityDoesNotEndAStream(t *testing.T) {
	checkValues(t, streamed(t, piped([]byte("1\ninf\n3\n")), Options{}), values{1, complex(math.Inf(1), 0), 3}, 0)
}

func TestTextWindowLeavesTheRestUnread(t *testing.T) {
	// Nothing after line 5000 can be read at all.
	text := io.MultiReader(strings.NewReader(numbered("%d.5\n", 5000)), iotest.ErrReader(errors.New("unplugged")))
	checkValues(t, onGrid(must(Read("-", Options{Stdin: text, Start: 4500, Count: 2}))), values{4500.5, 4501.5}, 0)

	text = io.MultiReader(strings.NewReader("1\n2\n"+strings.Repeat("3\n", 300)),
		iotest.ErrReader(errors.New("unplugged")))
	_, err := Read("-", Options{Stdin: text})
	checkError(t, err, "standard input", "unplugged")
}
