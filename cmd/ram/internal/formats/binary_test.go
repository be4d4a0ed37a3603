package formats

import (
	"archive/zip"
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

func pack(order binary.ByteOrder, values ...any) (b []byte) {
	for _, value := range values {
		if text, ok := value.(string); ok {
			value = []byte(text)
		}
		b = must(binary.Append(b, order, value))
	}
	return b
}

func little(values ...any) []byte { return pack(binary.LittleEndian, values...) }

func npyFile(descr, fortran, shape string, samples []byte) []byte {
	header := fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': (%s), }\n", descr, fortran, shape)
	return little("\x93NUMPY"+"\x01\x00", uint16(len(header)), header, samples)
}

// matFile holds one complex double matrix. claimed is the size stated for each part.
func matFile(rows, columns int32, claimed uint32, part []byte, compress bool) []byte {
	element := little([]uint32{14, 56 + 2*claimed, 6, 8, 0x800 | 6, 0, 5, 8}, rows, columns,
		uint32(1<<16|1), "y\x00\x00\x00", uint32(9), claimed, part, uint32(9), claimed, part)
	if compress {
		var packed bytes.Buffer
		w := must(zlib.NewWriterLevel(&packed, zlib.NoCompression))
		must(w.Write(element))
		must(0, w.Close())
		element = little(uint32(15), uint32(packed.Len()), packed.Bytes())
	}
	return little(fmt.Sprintf("%-124s\x00\x01IM", "MATLAB 5.0"), element)
}

func wavFile(claimed uint32, samples ...int16) []byte {
	return little("RIFF", uint32(0), "WAVE", "LIST", uint32(3), "abc\x00",
		"fmt ", uint32(16), []uint16{1, 1}, []uint32{100, 200}, []uint16{2, 16}, "data", claimed, samples)
}

func TestOneSignalInEveryFormat(t *testing.T) {
	const u8, i16, f32, f64 = 0.006, 3e-5, 1e-7, 1e-13
	for name, want := range map[string]struct{ tolerance, rate float64 }{
		"signal.npy": {f64, 0}, "signal_c8_be.npy": {f32, 0}, "signal_long.npy": {f64, 0},
		"iq_fortran.npy": {f64, 0}, "iq_half.npy": {4e-4, 0},
		"signal.npz": {f64, 8000}, "signal_deflated.npz": {f64, 8000},
		"signal_v4.mat": {f64, 8000}, "signal_v6.mat": {f64, 8000}, "signal_v7.mat": {f64, 8000}, "iq_v7.mat": {f32, 0},
		"iq_u8.wav": {u8, 8000}, "iq_i16.wav": {i16, 8000}, "iq_i32.wav": {1e-9, 8000}, "iq_f32.wav": {f32, 8000},
		"signal.cf32": {f32, 0}, "signal.ci16": {i16, 0}, "signal.cu8": {u8, 0},
		"signal.sigmf": {i16, 8000}, "signal.sigmf-meta": {i16, 8000}, "signal.sigmf-data": {i16, 8000},
	} {
		t.Run(name, func(t *testing.T) {
			path, o := filepath.Join("testdata", name), Options{IQ: strings.HasPrefix(name, "iq")}
			data := must(Read(path, o))
			checkShape(t, data, 32, 1)
			checkValues(t, onGrid(data), signal(), want.tolerance)
			if data.Rate != want.rate || data.Real {
				t.Errorf("rate %g and Real %t, want %g and false", data.Rate, data.Real, want.rate)
			}
			o.Start, o.Count = 3, 20
			checkValues(t, onGrid(must(Read(path, o))), signal()[3:23], want.tolerance)
			checkValues(t, streamed(t, must(core.OpenInput(path, nil)), o), signal()[3:23], want.tolerance)

			if strings.Contains(name, ".sigmf-") {
				return
			}
			if data.Format == "raw" {
				o.Format = filepath.Ext(name)[1:]
			}
			o.Count, o.Stdin = 0, bytes.NewReader(fixture(name))
			checkValues(t, onGrid(must(Read("-", o))), signal()[3:], want.tolerance)
			checkValues(t, streamed(t, piped(fixture(name)), o), signal()[3:], want.tolerance)
		})
	}
}

func TestEveryNumPyType(t *testing.T) {
	for code, values := range map[string]any{
		"b1": []bool{true, false}, "i1": []int8{-128, 7}, "u1": []uint8{255, 7}, "i2": []int16{-300,
			7}, "u2": []uint16{65535, 7},
		"i4": []int32{-70000, 7}, "u4": []uint32{4e9, 7}, "i8": []int64{-5e12, 7}, "u8": []uint64{1 << 63, 7},
		"f2": []uint16{0xc100, 1}, "f4": []float32{-1.5, 7}, "f8": []float64{0.1, 7}, "c8": []complex64{1 - 2i,
			7}, "c16": []complex128{0.1i, 7},
	} {
		want := map[string][]complex128{
			"b1": {1, 0}, "i1": {-128, 7}, "u1": {255, 7}, "i2": {-300, 7}, "u2": {65535, 7},
			"i4": {-70000, 7}, "u4": {4e9, 7}, "i8": {-5e12, 7}, "u8": {1 << 63, 7},
			"f2": {-2.5, 0x1p-24}, "f4": {-1.5, 7}, "f8": {0.1, 7}, "c8": {1 - 2i, 7}, "c16": {0.1i, 7},
		}[code]
		for mark, order := range map[string]binary.ByteOrder{"<": binary.LittleEndian, ">": binary.BigEndian} {
			t.Run(mark+code, func(t *testing.T) {
				data := mustRead(t, npyFile("'"+mark+code+"'", "False", "2L,", pack(order, values)), Options{})
				checkValues(t, onGrid(data), want, 0)
			})
		}
	}
	t.Run("binary128", func(t *testing.T) {
		quads := little([]uint64{0, 0x3fff8 << 44, 0, 0xc0004 << 44, 0, 0})
		checkValues(t, onGrid(mustRead(t, npyFile("'<f16'", "False", "3,", quads), Options{})),
			[]complex128{1.5, -2.5, 0}, 0)
	})
}

func TestAnyWindowOfAnyLayout(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		rows, columns := rapid.IntRange(2, 9).Draw(r, "rows"), rapid.IntRange(2, 5).Draw(r, "columns")
		o := Options{Transpose: rapid.Bool().Draw(r, "transpose"), Start: rapid.IntRange(0, rows-1).Draw(r, "start")}
		o.Count = rapid.IntRange(1, rows-o.Start).Draw(r, "count")
		picked := rapid.SliceOfN(rapid.IntRange(0, columns-1), 1, 3).Draw(r, "picked")
		fortran := rapid.Bool().Draw(r, "fortran")

		stored := make([]complex128, rows*columns)
		for k := range stored {
			stored[k] = complex(float64(k/columns), float64(k%columns))
			if fortran != o.Transpose {
				stored[k] = complex(float64(k%rows), float64(k/rows))
			}
		}
		shape := fmt.Sprint(rows, ", 1, ", columns)
		if o.Transpose {
			shape = fmt.Sprint(columns, ", ", rows)
		}
		var want []complex128
		for k := range o.Count * len(picked) {
			want = append(want, complex(float64(o.Start+k/len(picked)), float64(picked[k%len(picked)])))
		}
		for _, j := range picked {
			o.Columns = append(o.Columns, fmt.Sprint(j+1))
		}
		file := npyFile("'<c16'", map[bool]string{true: "True", false: "False"}[fortran], shape, little(stored))
		for _, open := range []func([]byte) *core.Input{inMemory, piped} {
			checkValues(t, onGrid(must(read(open(file), o))), want, 0)
			checkValues(t, streamed(t, open(file), o), want, 0)
		}
	})
}

func TestMatrixThatLooksTransposed(t *testing.T) {
	zeros := func(rows, columns int) []byte {
		return npyFile("'|u1'", "False", fmt.Sprint(rows, ",", columns), make([]byte, rows*columns))
	}
	_, err := read(inMemory(zeros(4, 500)), Options{})
	checkError(t, err, "4×500", "--transpose")
	_, err = read(inMemory(zeros(500, 4)), Options{Layout: Sensors})
	checkError(t, err, "500×4", "--transpose")
	_, err = read(inMemory(zeros(5, 4)), Options{Layout: Covariance})
	checkError(t, err, "square", "5×4")

	checkShape(t, mustRead(t, zeros(4, 500), Options{Transpose: true}), 500, 4)
	checkShape(t, mustRead(t, zeros(4, 500), Options{TrustShape: true}), 4, 500)
	checkShape(t, mustRead(t, zeros(1, 500), Options{}), 500, 1)
	checkNote(t, mustRead(t, zeros(4, 500), Options{Layout: Sensors}).Info, "")
	checkNote(t, mustRead(t, zeros(30, 500), Options{}).Info, "30×500")
}

func flipped(content []byte, at int) []byte {
	content = slices.Clone(content)
	content[at] ^= 1
	return content
}

func zipClaiming(name string, size uint64, member []byte) []byte {
	var buffer bytes.Buffer
	archive := zip.NewWriter(&buffer)
	stored := little(byte(1), uint16(len(member)), ^uint16(len(member)), member) // One uncompressed deflate block.
	header := &zip.FileHeader{Name: name, Method: zip.Deflate, CompressedSize64: uint64(len(stored)),
		UncompressedSize64: size}
	must(must(archive.CreateRaw(header)).Write(stored))
	must(0, archive.Close())
	return buffer.Bytes()
}

func TestRefusalsAreClearAndCheap(t *testing.T) {
	sigmf := func(global string) []byte { return sigmfArchive([]byte(`{"global":{`+global+`}}`), make([]byte, 64)) }
	twoGiB := npyFile("'<c16'", "False", "8388608, 16", nil)
	for name, c := range map[string]struct {
		content []byte
		options Options
		want    string
	}{
		"empty":                {nil, Options{}, "empty"},
		"headerless":           {fixture("signal.cf32"), Options{}, "--format cf32"},
		"gzip":                 {[]byte("\x1f\x8b\x08\x00"), Options{}, "cut short"},
		"unknown format":       {[]byte("1"), Options{Format: "xls"}, "--format"},
		"npy terabytes":        {npyFile("'<c16'", "False", "1000000000000,", nil), Options{}, "1000000000000"},
		"npy overflow":         {npyFile("'<c16'", "False", "4294967296, 4294967296", nil), Options{}, "limit"},
		"npy within limits":    {twoGiB, Options{}, "cut short"},
		"npy negative":         {npyFile("'<f8'", "False", "-1,", nil), Options{}, "damaged"},
		"npy no rows":          {npyFile("'<f8'", "False", "0, 3", nil), Options{}, "no samples"},
		"npy long header":      {little("\x93NUMPY"+"\x02\x00", uint32(4e9)), Options{}, "limit"},
		"npy pickle":           {npyFile("'|O'", "False", "2,", nil), Options{}, "pickled"},
		"npy structured":       {npyFile("[('a', '<f8')]", "False", "2,", nil), Options{}, "structured"},
		"npy strings":          {npyFile("'<U3'", "False", "2,", nil), Options{}, "not a number"},
		"npy 3-D":              {npyFile("'|u1'", "False", "2, 2, 2", make([]byte, 8)), Options{}, "3-D"},
		"npz bomb":             {zipClaiming("y.npy", 1<<40, twoGiB), Options{}, "limit of 4 GiB"},
		"npz false size":       {zipClaiming("y.npy", 3<<30, twoGiB), Options{}, "cut short"},
		"npz checksum":         {flipped(fixture("signal.npz"), 400), Options{}, "checksum"},
		"npz several":          {fixture("several.npz"), Options{}, `--var among "t" (32), "y" (32)`},
		"npz wrong variable":   {fixture("several.npz"), Options{Var: "x"}, `no variable "x"`},
		"mat false size":       {matFile(1<<24, 8, 1<<30, nil, true), Options{}, "cut short"},
		"mat mismatch":         {matFile(1<<30, 1<<10, 8, make([]byte, 8), false), Options{}, "damaged"},
		"mat checksum":         {flipped(matFile(8, 1, 64, make([]byte, 64), true), 220), Options{}, "checksum"},
		"mat struct":           {fixture("signal_v7.mat"), Options{Var: "s"}, "struct"},
		"mat 4 terabytes":      {little([]uint32{0, 1 << 20, 1 << 20, 0, 2}, "y\x00"), Options{}, "cut short"},
		"wav no samples":       {wavFile(0), Options{}, "no samples"},
		"wav mono as I/Q":      {wavFile(2, 1), Options{IQ: true}, "pairs"},
		"sigmf type":           {sigmf(`"core:datatype":"cf16"`), Options{}, "core:datatype"},
		"sigmf channels":       {sigmf(`"core:datatype":"cu8","core:num_channels":1000000000000`), Options{}, "limit"},
		"complex as I/Q":       {fixture("signal.npy"), Options{IQ: true}, "complex already"},
		"start past the end":   {fixture("signal.npy"), Options{Start: 32}, "32 rows"},
		"count past the end":   {fixture("signal.cu8"), Options{Format: "cu8", Start: 30, Count: 3}, "32 rows"},
		"part of a covariance": {fixture("signal.npy"), Options{Layout: Covariance, Count: 2}, "read whole"},
		"no such column":       {fixture("iq_i16.wav"), Options{Columns: []string{"3"}}, "1 to 2"},
	} {
		t.Run(name, func(t *testing.T) {
			for _, in := range []*core.Input{inMemory(c.content), piped(c.content)} {
				var err error
				if used := allocated(func() { _, err = read(in, c.options) }); used > 1<<20 {
					t.Errorf("refusing allocated %d bytes", used)
				}
				checkError(t, err, c.want)
				must(0, in.Close())
			}
		})
	}
}

func TestEveryTruncationIsRefusedOrNoted(t *testing.T) {
	for _, name := range []string{"signal.npy", "signal.npz", "iq_v7.mat", "iq_i16.wav"} {
		content := fixture(name)
		for size := range len(content) {
			o := Options{Format: filepath.Ext(name)[1:], IQ: strings.HasPrefix(name, "iq")}
			if data, err := read(inMemory(content[:size]), o); err == nil {
				checkNote(t, data.Info, "cut short")
			}
		}
	}
}

func TestWAVLengths(t *testing.T) {
	want := []complex128{0.5, -1}
	for _, claimed := range []uint32{4, 0, 0x7ffff000, math.MaxUint32} {
		file := wavFile(claimed, 16384, -32768)
		checkValues(t, onGrid(mustRead(t, file, Options{})), want, 0)
		checkValues(t, streamed(t, piped(file), Options{}), want, 0)
	}
	rf64 := little("RF64", uint32(math.MaxUint32), "WAVEds64", uint32(28), []uint64{0, 4, 2}, uint32(0),
		wavFile(math.MaxUint32, 16384, -32768)[12:], "trailing chunk")
	checkValues(t, onGrid(mustRead(t, rf64, Options{})), want, 0)
}

func TestSigMFTuningAndDate(t *testing.T) {
	data := must(Read("testdata/signal.sigmf-meta", Options{Start: 8, TimeUnit: "ms"}))
	date := time.Date(2024, 3, 1, 12, 0, 0, 1e6, time.UTC)
	if data.CenterFrequency != 915e6 || !data.Date.Equal(date) || data.Rate != 8 || data.Origin != 1 {
		t.Errorf("got %+v", data.Info)
	}
	retuned := sigmfArchive([]byte(`{"global":{"core:datatype":"ci8"},"captures":[
		{"core:sample_start":0,"core:frequency":1},{"core:sample_start":4,"core:frequency":2}]}`), make([]byte, 16))
	checkNote(t, mustRead(t, retuned, Options{}).Info, "sample 4")
	if second := mustRead(t, retuned, Options{Start: 4}); second.CenterFrequency != 2 || second.Notes != nil {
		t.Errorf("the second capture gave %+v", second.Info)
	}

	path := filepath.Join(t.TempDir(), "a.sigmf-meta")
	must(0, os.WriteFile(path, []byte(`{"global":{"core:datatype":"cu8","core:dataset":"../b"}}`), 0o600))
	_, err := Read(path, Options{})
	checkError(t, err, "beside the metadata")
}

// zeros is an endless run of zero bytes that counts what is read of it.
type zeros struct{ read int }

func (z *zeros) ReadAt(p []byte, _ int64) (int, error) {
	clear(p)
	z.read += len(p)
	return len(p), nil
}

func TestWindowOfHugeFileReadsNothingElse(t *testing.T) {
	terabyte := &zeros{}
	in := &core.Input{ReaderAt: terabyte, Size: 1 << 40}
	checkShape(t, must(read(in, Options{Format: "cf32", Start: 1 << 30, Count: 100})), 100, 1)
	if terabyte.read != 800 {
		t.Errorf("read %d bytes, want 800", terabyte.read)
	}
	_, err := read(in, Options{Format: "cf32"})
	checkError(t, err, "limit", "--count", "--frame")
}

func TestStreamMemoryDoesNotGrow(t *testing.T) {
	s := must(Open("-", Options{Format: "cf32", Stdin: io.NewSectionReader(&zeros{}, 0, 1<<24)}))
	block, rows := make([]complex128, 4096), 0
	used := allocated(func() {
		for n, err := s.Read(block); err == nil; n, err = s.Read(block) {
			rows += n
		}
	})
	if rows != 1<<21 || used > 1<<18 {
		t.Errorf("%d rows allocated %d bytes", rows, used)
	}
}

func TestManySnapshotsTakeLittleMoreThanTheFile(t *testing.T) {
	const sensors, snapshots = 8, 100_000
	part := make([]byte, 8*sensors*snapshots)
	npy := npyFile("'<c8'", "False", fmt.Sprint(sensors, ",", snapshots), part)
	for name, in := range map[string]*core.Input{
		"npy": inMemory(npy), "npy in a pipe": piped(npy),
		"mat": inMemory(matFile(sensors, snapshots, uint32(len(part)), part, false)),
		"v7":  inMemory(matFile(sensors, snapshots, uint32(len(part)), part, true)),
	} {
		size := max(int(in.Size), len(npy))
		used := allocated(func() { checkShape(t, must(read(in, Options{Layout: Sensors})), sensors, snapshots) })
		if used > size+size/5 {
			t.Errorf("%s: a file of %d bytes allocated %d", name, size, used)
		}
	}
}
