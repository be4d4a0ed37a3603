package formats

import (
	"archive/tar"
	"bytes"
	"errors"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/sigmf"
)

// fuzzOptions spreads the bits of knobs over the options.
func fuzzOptions(format string, knobs uint16) Options {
	take := func(bits int) int {
		value := int(knobs) & (1<<bits - 1)
		knobs >>= bits
		return value
	}
	return Options{
		Format:     format,
		AnyTimes:   knobs>>15 == 1,
		FindErrors: knobs>>15 == 1,
		Transpose:  take(1) == 1,
		IQ:         take(1) == 1,
		TrustShape: take(1) == 0,
		Start:      take(2),
		Count:      take(2),
		Columns:    [][]string{nil, nil, {"2"}, {"1-2"}}[take(2)],
		TimeColumn: []string{"", "", "1", core.None}[take(2)],
		Layout:     []Layout{Series, Series, Sensors, Covariance}[take(2)],
		DateOrder:  []string{"", "dmy", "mdy", "ymd"}[take(2)],
	}
}

// checkParser requires that no input panics or allocates out of proportion, and
// that a stream gives what a whole read gives.
func checkParser(t *testing.T, content []byte, o Options, open func([]byte) *core.Input) {
	t.Helper()
	const mostValues = 1 << 16
	var whole, inOrder []complex128
	var errWhole, errStream error
	used := allocated(func() {
		in := open(content)
		data, err := read(in, o)
		if errWhole = errors.Join(err, in.Close()); errWhole == nil {
			if data.StatesChannels && o.Layout == Sensors { // A stream gives it snapshot by snapshot.
				data.Matrix = data.Matrix.T()
				data.Length, _ = data.Matrix.Dims()
			}
			// Only a whole read keeps uneven times in the file's order.
			if _, columns := data.Matrix.Dims(); data.Length*columns < mostValues && slices.IsSorted(data.Times) {
				whole = onGrid(data)
			}
		}
		in = open(content)
		s, err := newStream(in, o)
		if err == nil {
			inOrder, err = drain(s, 3, mostValues)
		}
		errStream = errors.Join(err, in.Close())
	})
	// Deflate expands up to 1032 times, and the file is read twice.
	if limit := 32<<20 + 4096*len(content); used > limit {
		t.Fatalf("%d bytes of input allocated %d", len(content), used)
	}
	if whole != nil && errStream == nil {
		checkValues(t, inOrder, whole, 0)
	}
}

func addFixtures(f *testing.F, pattern string) {
	f.Helper()
	for _, path := range must(filepath.Glob(filepath.Join("testdata", pattern))) {
		for _, knobs := range []uint16{0, 2, 0x68, 0x400} {
			f.Add(fixture(filepath.Base(path)), knobs)
		}
	}
}

func FuzzNPY(f *testing.F) {
	addFixtures(f, "*.npy")
	f.Fuzz(func(t *testing.T, content []byte, knobs uint16) {
		checkParser(t, content, fuzzOptions("npy", knobs), inMemory)
		checkParser(t, content, fuzzOptions("npy", knobs), piped)
	})
}

func FuzzNPZ(f *testing.F) {
	addFixtures(f, "*.npz")
	f.Fuzz(func(t *testing.T, content []byte, knobs uint16) {
		checkParser(t, content, fuzzOptions("npz", knobs), inMemory)
	})
}

func FuzzMAT(f *testing.F) {
	addFixtures(f, "*.mat")
	f.Fuzz(func(t *testing.T, content []byte, knobs uint16) {
		checkParser(t, content, fuzzOptions("mat", knobs), inMemory)
	})
}

func FuzzWAV(f *testing.F) {
	addFixtures(f, "*.wav")
	f.Fuzz(func(t *testing.T, content []byte, knobs uint16) {
		checkParser(t, content, fuzzOptions("wav", knobs), inMemory)
		checkParser(t, content, fuzzOptions("wav", knobs), piped)
	})
}

func sigmfArchive(meta, samples []byte) []byte {
	var buffer bytes.Buffer
	archive := tar.NewWriter(&buffer)
	for i, content := range [][]byte{meta, samples} {
		name := "a/a" + []string{".sigmf-meta", ".sigmf-data"}[i]
		must(0, archive.WriteHeader(&tar.Header{Name: name, Size: int64(len(content))}))
		must(archive.Write(content))
	}
	must(0, archive.Close())
	return buffer.Bytes()
}

// FuzzSigMF covers raw samples too, which are a SigMF dataset with the type given by hand.
func FuzzSigMF(f *testing.F) {
	samples := fixture("signal.sigmf-data")
	f.Add(fixture("signal.sigmf-meta"), samples, "cf32", uint16(0))
	f.Add([]byte(`{"global":{"core:datatype":"ru8","core:num_channels":2,"core:trailing_bytes":3,"core:offset":1},
		"captures":[{"core:header_bytes":4,"core:sample_start":1},{"core:sample_start":9}]}`), samples, "cu8", uint16(2))
	f.Add([]byte("{}"), fixture("signal.sigmf")[:4096], "sigmf", uint16(0))
	f.Fuzz(func(t *testing.T, meta, samples []byte, format string, knobs uint16) {
		checkParser(t, sigmfArchive(meta, samples), fuzzOptions("sigmf", knobs), inMemory)
		if format == "sigmf" {
			checkParser(t, samples, fuzzOptions(format, knobs), inMemory)
		} else if sigmf.RawArray(format) != nil {
			checkParser(t, samples, fuzzOptions(format, knobs), inMemory)
			checkParser(t, samples, fuzzOptions(format, knobs), piped)
		}
	})
}

func FuzzText(f *testing.F) {
	for _, c := range textCases {
		f.Add([]byte(c.text), uint16(0))
	}
	for _, c := range timedCases {
		f.Add([]byte(c.text), uint16(0))
		f.Add([]byte(c.text), uint16(0x48))
	}
	for _, c := range refusedText {
		f.Add([]byte(c.text), uint16(1))
		f.Add([]byte(c.text), uint16(0x8000))
	}
	f.Fuzz(func(t *testing.T, content []byte, knobs uint16) {
		checkParser(t, content, fuzzOptions("csv", knobs), inMemory)
	})
}
