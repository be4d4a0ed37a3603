package formats

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

func gzipped(content []byte) []byte {
	var buffer bytes.Buffer
	w := gzip.NewWriter(&buffer)
	must(w.Write(content))
	must(0, w.Close())
	return buffer.Bytes()
}

func TestGzipWrapsAnyFormat(t *testing.T) {
	for _, name := range []string{"signal.npy", "signal.npz", "signal_v7.mat", "iq_i16.wav", "signal.sigmf",
		"signal.cf32"} {
		packed, o := gzipped(fixture(name)), Options{IQ: strings.HasPrefix(name, "iq")}
		checkValues(t, onGrid(must(Read(saved(t, name+".gz", packed), o))), signal(), 3e-5)
		if name == "signal.cf32" {
			o.Format = "cf32"
		}
		checkValues(t, streamed(t, piped(packed), o), signal(), 3e-5)
		_, err := read(piped(flipped(packed, len(packed)-6)), o)
		checkError(t, err, "checksum")
	}
	text := gzipped([]byte(numbered("%d.5\n", 5000)))
	_, err := read(inMemory(text[:len(text)/2]), Options{})
	checkError(t, err, "cut short")
}

func TestLongCompressedDataIsMeasuredAndThenRead(t *testing.T) {
	const rows = trustedBytes/16 + 1000
	member := gzipped(make([]byte, 16*rows/8))
	packed := bytes.Repeat(member, 8)
	checkShape(t, mustRead(t, slices.Concat(gzipped(npyFile("'<c16'", "False", fmt.Sprint(rows), nil)), packed),
		Options{}),
		rows, 1)
	// The damage lies beyond the rows that could be held, so only measuring finds it.
	_, err := read(piped(slices.Concat(packed, packed, member[:100])), Options{Format: "ci8"})
	checkError(t, err, "cut short")
}

func TestDecompressionStopsAtTheLimit(t *testing.T) {
	copied, err := io.Copy(io.Discard, core.Limited(endless{}))
	if !errors.Is(err, core.ErrTooLarge) || copied != core.MaxBytes {
		t.Errorf("%d bytes came before %v", copied, err)
	}
	flac := must(os.ReadFile(sample("exports/tone.flac")))
	flac[21] |= 0xf // the highest bits of the number of samples
	_, err = read(inMemory(flac), Options{Count: 10})
	checkError(t, err, "4 GiB")
	_, err = read(inMemory(zipClaiming("xl/workbook.xml", 5<<30, nil)), Options{})
	checkError(t, err, "4 GiB")
	_, err = read(inMemory(workbook("", "", "<row><c><v>"+strings.Repeat("1", 9<<20)+"</v></c></row>")), Options{})
	checkError(t, err, "8 MiB")
}

// endless claims to fill whatever it is given.
type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

// workbook has a sheet for each string of rows.
func workbook(styles, words string, sheets ...string) []byte {
	const (
		main      = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
		relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	)
	link := func(id, kind, target string) string {
		return fmt.Sprintf(`<Relationship Id="%s" Type="%s/%s" Target="%s"/>`, id, relations, kind, target)
	}
	parts := map[string]string{
		"xl/styles.xml":        "<styleSheet " + main + ">" + styles + "</styleSheet>",
		"xl/sharedStrings.xml": "<sst " + main + ">" + words + "</sst>",
		"_rels/.rels":          "<Relationships>" + link("r", "officeDocument", "xl/workbook.xml") + "</Relationships>",
	}
	var list, links string
	for i, rows := range sheets {
		name := fmt.Sprint("sheet", i+1)
		list += fmt.Sprintf(`<sheet name="%s" sheetId="%d" r:id="%[1]s"/>`, name, i+1)
		links += link(name, "worksheet", "worksheets/"+name+".xml")
		parts["xl/worksheets/"+name+".xml"] = "<worksheet " + main + "><sheetData>" + rows + "</sheetData></worksheet>"
	}
	parts["xl/workbook.xml"] = "<workbook " + main + ` xmlns:r="` + relations + `"><sheets>` + list +
		"</sheets></workbook>"
	parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + links + "</Relationships>"
	for _, name := range []string{"_rels/.rels", "xl/_rels/workbook.xml.rels"} {
		parts[name] = strings.Replace(parts[name], ">",
			` xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`, 1)
	}
	var buffer bytes.Buffer
	archive := zip.NewWriter(&buffer)
	for name, content := range parts {
		must(io.WriteString(must(archive.CreateHeader(&zip.FileHeader{Name: name})), content))
	}
	must(0, archive.Close())
	return buffer.Bytes()
}

// dateStyles shows cells of style 1 as a date, and of style 2 as a number with two decimals.
const dateStyles = `<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="2"/></cellXfs>`

// datedSheet has a sample every six hours, though it shows only the days.
const datedSheet = `<row r="2"><c r="B2" t="s"><v>0</v></c><c r="C2" t="inlineStr"><is><t>y</t></is></c></row>
<row r="3"><c r="B3" s="1"><v>45292.75</v></c><c r="C3" s="2"><v>5.125</v></c></row>
<row r="4"><c r="B4" s="1"><v>45293</v></c><c r="C4" s="2"><f>3+4</f><v>7</v></c></row>
<row r="5"><c r="B5" s="1"><v>45293.25</v></c></row>
<row r="7"><c r="B7" s="1"><v>45293.5</v></c><c r="C7" s="2"><v>-6E-3</v></c></row>`

func TestWorkbook(t *testing.T) {
	const notes = `<row><c t="s"><v>0</v></c></row>`
	book := func(sheets ...string) []byte { return workbook(dateStyles, "<si><t>when</t></si>", sheets...) }
	data := mustRead(t, book(notes, datedSheet), Options{})
	checkValues(t, onGrid(data), values{5.125, 7, gap, -6e-3}, 0)
	if checkNote(t, data.Info, ""); data.Rate != 4 || data.Date.Format(time.DateTime) != "2024-01-01 18:00:00" {
		t.Errorf("got %+v", data.Info)
	}
	checkShape(t, mustRead(t, book(datedSheet, datedSheet), Options{Var: "Sheet2"}), 4, 1)
	_, err := read(inMemory(book(datedSheet, datedSheet)), Options{})
	checkError(t, err, `--var among "sheet1", "sheet2"`)
	_, err = read(inMemory(book(datedSheet+"<row>&</row>"+notes)), Options{})
	checkError(t, err, "damaged")
}
