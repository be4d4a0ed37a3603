package formats

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/audio"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/matlab"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/numpy"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/sigmf"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/text"
)

const textFormat = "text"

// arrayOpeners has a parser for each binary format.
var arrayOpeners = map[string]func(*core.Input, Options) (*core.Array, error){
	"npy": numpy.OpenNPY, "npz": numpy.OpenNPZ, "mat": matlab.Open, "wav": audio.OpenWAV, "sigmf": sigmf.Open,
}

var (
	errCompressed = errors.New("it is compressed: unpack it first, or pipe it in, as with zcat FILE | ram estimate -")
	errOtherAudio = errors.New("it is an audio format that is not read: convert it to PCM WAV")

	// foreignFormats are the likely mistakes, by signature.
	foreignFormats = map[string]error{
		"\xd0\xcf\x11\xe0": core.ErrSpreadsheet,
		"\x1f\x8b\x08":     errCompressed,
		"\xfd7zXZ":         errCompressed,
		"\x28\xb5\x2f\xfd": errCompressed,
		"fLaC":             errOtherAudio,
		"OggS":             errOtherAudio,
		"ID3\x03":          errOtherAudio,
		"ID3\x04":          errOtherAudio,
		"# Created by Oct": errors.New("it is in Octave's own text format: save it again with save -v7"),
	}
)

// detectFormat goes by content, except for samples that have no header to go by.
func detectFormat(in *core.Input, format string) (string, error) {
	switch {
	case format == "csv", format == "tsv", format == "txt", format == textFormat:
		return textFormat, nil
	case arrayOpeners[format] != nil, sigmf.RawArray(format) != nil:
		return format, nil
	case format != "" && format != "auto":
		return "", fmt.Errorf("--format %q is unknown: use npy, npz, mat, wav, sigmf, csv, or a raw sample type such as cf32, ci16 or cu8", format)
	}
	extension := strings.ToLower(strings.TrimPrefix(filepath.Ext(in.Path), "."))
	if sigmf.RawArray(extension) != nil {
		return extension, nil
	}
	if _, _, isPair := sigmf.Pair(in.Path); isPair {
		return "sigmf", nil
	}
	head, err := core.Peek(in.ReaderAt, 0, core.SniffBytes)
	if err != nil {
		return "", core.Damaged(err)
	}
	if format, err = sniff(head); format != "" || err != nil {
		return format, err
	}
	if arrayOpeners[extension] != nil {
		return extension, nil // Its parser says what is wrong.
	}
	return "", errors.New("it is neither text nor a known binary format: for raw I/Q, give the sample type with --format cf32, ci16 or cu8")
}

// sniff names the format that starts with head, or returns "".
func sniff(head []byte) (string, error) {
	for signature, err := range foreignFormats {
		if bytes.HasPrefix(head, []byte(signature)) {
			return "", err
		}
	}
	switch {
	case len(head) == 0:
		return "", errors.New("it is empty")
	case bytes.HasPrefix(head, []byte(numpy.Magic)):
		return "npy", nil
	case bytes.HasPrefix(head, []byte(numpy.ZipMagic)):
		return "npz", nil
	case audio.HasWAVHeader(head):
		return "wav", nil
	case matlab.HasMATHeader(head), matlab.HasMAT4Header(head), bytes.HasPrefix(head, []byte(matlab.Hdf5Magic)):
		return "mat", nil
	case sigmf.HasTarHeader(head):
		return "sigmf", nil
	case text.LooksLikeText(head):
		return textFormat, nil
	}
	return "", nil
}
