package formats

import (
	"bytes"
	"crypto/sha512"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

func TestWAVFilesAreTheSameFromAPipe(t *testing.T) {
	for _, path := range must(filepath.Glob(sample("specs/*.wav"))) {
		file := must(Read(path, Options{}))
		pipe := must(read(piped(must(os.ReadFile(path))), Options{}))
		turned := Options{Transpose: true, Columns: []string{"1-9"}}
		if _, columns := file.Matrix.Dims(); columns > 1 {
			checkShape(t, must(read(piped(must(os.ReadFile(path))), turned)), columns, 9)
		}
		if checkValues(t, onGrid(pipe), onGrid(file), 0); !slices.Equal(file.Notes, pipe.Notes) {
			t.Errorf("%s: the notes are %q and %q", path, file.Notes, pipe.Notes)
		}
	}
}

func TestWAVGoesOnPastAPlaceholder(t *testing.T) {
	const claimed, more = 0x7ffff000, 1 << 20
	header, file := wavFile(claimed), new(core.Joined)
	file.Add(bytes.NewReader(header), 0, int64(len(header)))
	file.Add(&zeros{}, 0, claimed+more)
	s := must(newStream(&core.Input{ReaderAt: file, Size: file.Size}, Options{}))
	if s.Rows() != (claimed+more)/2 {
		t.Errorf("it has %d rows", s.Rows())
	}
	checkNote(t, mustRead(t, wavFile(4, make([]int16, 1000)...), Options{}).Info, "1996 bytes")
}

func TestWAVWith24BitsInTheHighBytes(t *testing.T) {
	file := little("RIFF", uint32(0), "WAVEfmt ", uint32(16), []uint16{1, 1}, []uint32{100, 400}, []uint16{4, 24},
		"data", uint32(12), []int32{0, 1 << 30, -256})
	checkValues(t, onGrid(mustRead(t, file, Options{})), values{0, 0.5, -0x1p-23}, 0)
}

func TestFLAC(t *testing.T) {
	for name, tolerance := range map[string]float64{"iq_16.flac": 4e-5, "iq_24.flac": 2e-7} {
		o := Options{IQ: true}
		checkValues(t, onGrid(mustRead(t, fixture(name), o)), signal(), tolerance)
		checkValues(t, streamed(t, piped(fixture(name)), o), signal(), tolerance)
		_, err := read(inMemory(flipped(fixture(name), 30)), o)
		checkError(t, err, "MD5")
		_, err = read(inMemory(fixture(name)[:len(fixture(name))-9]), o)
		checkError(t, err, "cut short")
	}
}

func TestZeroOfUnsignedSamples(t *testing.T) {
	for _, zero := range []float64{127.5, 128} {
		codes, want := make([]byte, 0, 512), make(values, 256)
		for n := range want {
			want[n] = cmplx.Rect(100, 0.777*float64(n))
			codes = append(codes, byte(math.Round(zero+real(want[n]))), byte(math.Round(zero+imag(want[n]))))
		}
		var offset complex128
		for n, value := range onGrid(mustRead(t, codes, Options{Format: "cu8"})) {
			offset += (128*value - want[n]) / 256
		}
		if cmplx.Abs(offset) > 0.1 {
			t.Errorf("samples centred on %g are off by %v", zero, offset)
		}
	}
}

func TestLostSamplesAreGapsInAnyWindow(t *testing.T) {
	file := sigmfArchive([]byte(`{"global":{"core:datatype":"rf32_le"},"captures":[
		{"core:sample_start":0,"core:global_index":70},
		{"core:sample_start":2,"core:global_index":75,"core:header_bytes":4},{"core:sample_start":3},
		{"core:sample_start":4,"core:global_index":78}]}`), little([]float32{0, 1, -99, 5, 6, 8, 9}))
	all := values{0, 1, gap, gap, gap, 5, 6, gap, 8, 9}
	for start := range all {
		for end := start + 1; end <= len(all); end++ {
			o := Options{Start: start, Count: end - start}
			checkValues(t, streamed(t, inMemory(file), o), all[start:end], 0)
			if data, err := read(inMemory(file), o); err == nil {
				checkValues(t, onGrid(data), all[start:end], 0)
			} else if !cmplx.IsNaN(all[start]) || !strings.Contains(err.Error(), "only a gap") {
				t.Error(err)
			}
		}
	}
}

func TestJumpInTimeGetsANote(t *testing.T) {
	for second, note := range map[string]string{"02.0001": "", "04.5": "jumps by 2.5 s"} {
		file := sigmfArchive([]byte(`{"global":{"core:datatype":"ci8","core:sample_rate":2},"captures":[
			{"core:sample_start":0,"core:datetime":"2024-01-01T00:00:00Z"},
			{"core:sample_start":4,"core:datetime":"2024-01-01T00:00:`+second+`Z"}]}`), make([]byte, 16))
		checkNote(t, mustRead(t, file, Options{}).Info, note)
	}
}

func TestCollectionIsAnArray(t *testing.T) {
	const meta = `{"global":{"core:datatype":"rf32_le","core:sample_rate":8}}`
	listing := fmt.Sprintf(`{"collection":{"core:streams":[{"name":"b","hash":"%x"},["a",""]]}}`,
		sha512.Sum512([]byte(meta)))
	members := []string{"all.sigmf-collection", listing, "a.sigmf-meta", meta, "b.sigmf-meta", meta,
		"a.sigmf-data", string(little([]float32{1, 2, 3})), "b.sigmf-data", string(little([]float32{4, 5, 6, 7}))}
	t.Chdir(t.TempDir())
	for member := range slices.Chunk(members, 2) {
		must(0, os.WriteFile(member[0], []byte(member[1]), 0o600))
	}
	o := Options{Layout: Sensors}
	for _, data := range []*Data{must(Read("all.sigmf-collection", o)), mustRead(t, tarOf(members...), o)} {
		checkShape(t, data, 2, 3)
		checkValues(t, onGrid(data), values{4, 5, 6, 1, 2, 3}, 0)
		checkNote(t, data.Info, "cut to the shortest")
	}
	checkError(t, CheckOutput("a.sigmf-data", "all.sigmf-collection"), "is the input")
	for name, cause := range map[string]string{"a": "in its rate", "b": "checksum"} {
		_, err := read(inMemory(tarOf(append(members, name+".sigmf-meta", strings.Replace(meta, "8", "9", 1))...)), o)
		checkError(t, err, cause)
	}
}

func TestTimingBesideAVariable(t *testing.T) {
	for name, want := range map[string]struct {
		rate float64
		note string
	}{
		"run.inner.y": {8000, `"run.Fs"`}, "sim.signals.values": {500, `"sim.time"`}, "trials(2).y": {20,
			`"trials(2).dt"`},
		"other.y": {0, `"run.Fs" may state`},
	} {
		for _, file := range []string{"structs_v6.mat", "structs_v7.mat"} {
			data := mustRead(t, fixture(file), Options{Var: name})
			checkValues(t, onGrid(data), signal(), 1e-13)
			if checkNote(t, data.Info, want.note); data.Rate != want.rate {
				t.Errorf("%s has a rate of %g", name, data.Rate)
			}
		}
	}
	_, err := read(inMemory(fixture("structs_v7.mat")), Options{Var: "run"})
	checkError(t, err, "is a struct", "--var")
	if data := mustRead(t, fixture("several.npz"), Options{Var: "y", TimeColumn: "none"}); data.Rate != 0 {
		t.Errorf("the rate is %g", data.Rate)
	}
}

func TestOutsideHammerHasItsRate(t *testing.T) {
	data := must(Read(sharedFile(t, "measured/hammer.mat"), Options{Var: "Time_chan_2"}))
	if checkShape(t, data, 4096, 1); data.Rate != 1280 || len(data.Notes) != 1 {
		t.Errorf("got %+v", data.Info)
	}
}
