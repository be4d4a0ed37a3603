package sigmf

import (
	"archive/tar"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

const (
	sigmfMeta = ".sigmf-meta"
	sigmfData = ".sigmf-data"

	sigmfMaxMetaBytes = 1 << 26
	sigmfMaxCaptures  = 1 << 20
)

// sigmfMetadata has the fields of SigMF's core namespace that bear on the samples.
type sigmfMetadata struct {
	Global struct {
		Datatype      string  `json:"core:datatype"`
		SampleRate    float64 `json:"core:sample_rate"`
		Channels      int     `json:"core:num_channels"`
		Offset        int64   `json:"core:offset"`
		Dataset       string  `json:"core:dataset"`
		TrailingBytes int64   `json:"core:trailing_bytes"`
	} `json:"global"`
	Captures []sigmfCapture `json:"captures"`
}

type sigmfCapture struct {
	SampleStart int64   `json:"core:sample_start"`
	Frequency   float64 `json:"core:frequency"`
	Datetime    string  `json:"core:datetime"`
	HeaderBytes int64   `json:"core:header_bytes"`
}

func HasTarHeader(head []byte) bool {
	const at, magic = 257, "ustar"
	return len(head) > at+len(magic) && string(head[at:at+len(magic)]) == magic && bytes.IndexByte(head, 0) >= 0
}

// Pair returns the two files of the recording that path names, if it names one.
func Pair(path string) (meta, data string, ok bool) {
	extension := filepath.Ext(path)
	base := strings.TrimSuffix(path, extension)
	return base + sigmfMeta, base + sigmfData, extension == sigmfMeta || extension == sigmfData
}

// Open takes either file of a recording, or an archive of both.
func Open(in *core.Input, o core.Options) (*core.Array, error) {
	if _, _, isPair := Pair(in.Path); !isPair {
		return openSigMFArchive(in, o)
	}
	meta, dataPath, err := readSigMFMetadata(in)
	if err != nil {
		return nil, err
	}
	if err := in.SwitchTo(dataPath); err != nil {
		return nil, fmt.Errorf("its samples should be in %q: %w", dataPath, err)
	}
	if err := in.MakeSeekable(); err != nil {
		return nil, err
	}
	return meta.array(in.ReaderAt, in.Size, o)
}

// readSigMFMetadata also returns the path of the samples.
func readSigMFMetadata(in *core.Input) (*sigmfMetadata, string, error) {
	metaPath, dataPath, _ := Pair(in.Path)
	if err := in.SwitchTo(metaPath); err != nil {
		return nil, "", fmt.Errorf("its metadata should be in %s: %w (or give the sample type, as in --format cf32)", metaPath, err)
	}
	meta, err := parseSigMFMetadata(in.Sequential())
	if err != nil {
		return nil, "", err
	}
	if name := meta.Global.Dataset; name != "" {
		if !filepath.IsLocal(name) || filepath.Base(name) != name {
			return nil, "", fmt.Errorf("core:dataset is %s, but must name a file beside the metadata", core.Quote(name))
		}
		dataPath = filepath.Join(filepath.Dir(metaPath), name)
	}
	return meta, dataPath, nil
}

// Files lists the files that reading path would open, if it is part of a recording.
func Files(path string) []string {
	metaPath, dataPath, isPair := Pair(path)
	if !isPair {
		return nil
	}
	in := &core.Input{Path: path}
	_, named, err := readSigMFMetadata(in)
	if errors.Join(err, in.Close()) != nil {
		return []string{metaPath, dataPath}
	}
	return []string{metaPath, named}
}

func openSigMFArchive(in *core.Input, o core.Options) (*core.Array, error) {
	if err := in.MakeSeekable(); err != nil {
		return nil, err
	}
	file := io.NewSectionReader(in, 0, in.Size)
	members := map[string]*io.SectionReader{}
	var recordings []string
	for archive := tar.NewReader(file); len(members) < core.MaxVariables; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil && !errors.Is(err, tar.ErrInsecurePath) { // Nothing is extracted, so names are harmless.
			return nil, fmt.Errorf("it is neither a whole SigMF archive nor named *%s or *%s: %w", sigmfMeta, sigmfData, err)
		}
		offset, err := file.Seek(0, io.SeekCurrent)
		if err != nil {
			return nil, err
		}
		name := filepath.Base(header.Name)
		if header.Typeflag != tar.TypeReg || strings.HasPrefix(name, "._") { // macOS adds such twins.
			continue
		}
		if header.Size > in.Size-offset {
			return nil, core.ErrCutShort
		}
		members[name] = io.NewSectionReader(in, offset, header.Size)
		if base, ok := strings.CutSuffix(name, sigmfMeta); ok {
			recordings = append(recordings, base)
		}
	}
	name := o.Var
	if name == "" && len(recordings) == 1 {
		name = recordings[0]
	}
	text, samples := members[name+sigmfMeta], members[name+sigmfData]
	switch {
	case len(recordings) == 0:
		return nil, errors.New("it is a tar archive with no SigMF recording in it: unpack it first")
	case text == nil:
		return nil, fmt.Errorf("choose one of its recordings with --var: %s", core.QuoteAll(recordings))
	case samples == nil:
		return nil, fmt.Errorf("the archive lacks %s", core.Quote(name+sigmfData))
	}
	meta, err := parseSigMFMetadata(text)
	if err != nil {
		return nil, err
	}
	return meta.array(samples, samples.Size(), o)
}

func parseSigMFMetadata(r io.Reader) (*sigmfMetadata, error) {
	text, err := io.ReadAll(io.LimitReader(r, sigmfMaxMetaBytes+1))
	if err != nil {
		return nil, core.Damaged(err)
	}
	// Counting braces bounds the captures before the decoder allocates them.
	if len(text) > sigmfMaxMetaBytes || bytes.Count(text, []byte("{")) > sigmfMaxCaptures {
		return nil, fmt.Errorf("its metadata is past the limit of %d MiB or %d entries", sigmfMaxMetaBytes>>20, sigmfMaxCaptures)
	}
	meta := new(sigmfMetadata)
	if err := json.Unmarshal(bytes.TrimPrefix(text, []byte("\ufeff")), meta); err != nil {
		return nil, fmt.Errorf("its SigMF metadata is not valid: %w", err)
	}
	return meta, nil
}

func (m *sigmfMetadata) array(samples io.ReaderAt, size int64, o core.Options) (*core.Array, error) {
	global := m.Global
	a := RawArray(global.Datatype)
	if a == nil {
		return nil, fmt.Errorf("core:datatype is %s, not a SigMF sample type such as cf32_le, ci16_le or cu8", core.Quote(global.Datatype))
	}
	if global.Channels < 0 || global.Channels > core.MaxStreamColumns {
		return nil, fmt.Errorf("core:num_channels is %d, outside the limits of 1 to %d", global.Channels, core.MaxStreamColumns)
	}
	if global.SampleRate < 0 {
		return nil, fmt.Errorf("core:sample_rate is negative: %g", global.SampleRate)
	}
	a.Source, a.Columns, a.Info.StatesChannels = samples, max(1, global.Channels), true
	if global.SampleRate > 0 {
		a.Info.Rate, a.Info.TimeUnit = global.SampleRate, "s"
	}
	for i, capture := range m.Captures {
		if i == 0 {
			a.Offset = capture.HeaderBytes
		} else if capture.HeaderBytes != 0 {
			return nil, errors.New("it has headers among its samples (core:header_bytes), which are not read: convert it to a conforming dataset")
		}
	}
	if a.Offset < 0 || global.TrailingBytes < 0 || a.Offset > size || global.TrailingBytes > size {
		return nil, errors.New("core:header_bytes or core:trailing_bytes does not fit the dataset")
	}
	m.describeCaptures(&a.Info, o)
	return a, a.FillRows(size - a.Offset - global.TrailingBytes)
}

// describeCaptures takes the tuning and the date from the capture in which reading starts.
func (m *sigmfMetadata) describeCaptures(info *core.Info, o core.Options) {
	for _, capture := range m.Captures {
		start := capture.SampleStart - m.Global.Offset
		if start > int64(o.Start) {
			if o.Count == 0 || start < int64(o.Start+o.Count) {
				info.Notef("a new capture begins at sample %d, where the tuning or the time may jump; --start and --count select one", start)
			}
			return
		}
		info.CenterFrequency, info.Date = capture.Frequency, time.Time{}
		if date, err := time.Parse(time.RFC3339Nano, capture.Datetime); err == nil && info.Rate > 0 {
			info.Date = core.AddSeconds(date, -float64(start)/info.Rate)
		}
	}
}
