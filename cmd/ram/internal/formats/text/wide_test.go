package text

import (
	"math/cmplx"
	"strings"
	"testing"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

// wideText repeats some fields along a few lines.
func wideText(header, lead, fields, end string, repeats int) string {
	line := lead + strings.Repeat(fields, repeats) + end
	return header + line + line + line
}

func readWith(open func(*core.Input, core.Options) (core.Source, error), text string, o core.Options) (*core.Data,
	error) {
	in := &core.Input{ReaderAt: strings.NewReader(text), Size: int64(len(text))}
	defer in.Close()
	samples, err := open(in, o)
	if err != nil {
		return nil, err
	}
	return samples.ReadAll()
}

// checkWide requires that what is read in pieces is what the ordinary reader gives, and reports whether it was read so.
func checkWide(t *testing.T, text string, o core.Options) bool {
	t.Helper()
	got, err := readWith(openWide, text, o)
	if err != nil {
		return false
	}
	want, err := readWith(openLines, text, o)
	if err != nil { // It may be warier, since it surveys every column.
		return true
	}
	rows, columns := want.Matrix.Dims()
	if r, c := got.Matrix.Dims(); r != rows || c != columns || got.Real != want.Real {
		t.Fatalf("got %d×%d, real %t; want %d×%d, real %t", r, c, got.Real, rows, columns, want.Real)
	}
	for k := range rows * columns {
		a, b := got.Matrix.At(k/columns, k%columns), want.Matrix.At(k/columns, k%columns)
		if a != b && (!cmplx.IsNaN(a) || !cmplx.IsNaN(b)) {
			t.Fatalf("value %d is %v, want %v", k, a, b)
		}
	}
	return true
}

var wideCases = [][4]string{
	{"", "", "1.25,-3e-2,", "7\n"},
	{"\ufeff# a title\n\n", "", "1,25;-0,5;", "\r\n"},
	{"", "", " (1.5+2j)  (3-4.25j)", "\n"},
	{"", "  ", "1.0 + 2.0i   3.0 -4.0i  -5.0 + 0.0i ", "\n"},
	{"", "", "(1,2.5),(3,4),", "(5,6)\n"},
	{"", "mic\t", "1.5\t2\t", "1+2j\n"},
}

func TestWideLinesAreReadAsOthersAre(t *testing.T) {
	for _, c := range wideCases {
		for _, o := range []core.Options{{Layout: core.Sensors}, {Transpose: true}} {
			if !checkWide(t, wideText(c[0], c[1], c[2], c[3], 70_000/len(c[2])), o) {
				t.Errorf("%q was left to the ordinary reader", c)
			}
		}
	}
}

func FuzzWide(f *testing.F) {
	for _, c := range wideCases {
		f.Add(c[0], c[1], c[2], c[3], false)
	}
	f.Fuzz(func(t *testing.T, header, lead, fields, end string, transpose bool) {
		o := core.Options{Layout: core.Sensors, Transpose: transpose, TrustShape: true}
		checkWide(t, wideText(header, lead, fields, end, (pieceBytes+100)/max(1, len(fields))), o)
	})
}
