package formats

import (
	"compress/bzip2"
	"compress/gzip"
	"encoding/hex"
	"io"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/ulikunitz/xz"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

// packings are the compressors that may wrap any format.
var packings = []struct {
	name, extension string
	// signature is long enough that raw samples do not start with it by chance.
	signature *regexp.Regexp
	open      func(io.Reader) (io.Reader, error)
}{
	{"gzip", ".gz", regexp.MustCompile(`^1f8b08[01]`), func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) }},
	{"xz", ".xz", regexp.MustCompile(`^fd377a585a00`), func(r io.Reader) (io.Reader, error) { return xz.NewReader(r) }},
	{"bzip2", ".bz2", regexp.MustCompile(`^425a683.314159265359`), func(r io.Reader) (io.Reader, error) {
		return bzip2.NewReader(r), nil
	}},
}

func isPackedName(path string) bool {
	for _, p := range packings {
		if strings.EqualFold(filepath.Ext(path), p.extension) {
			return true
		}
	}
	return false
}

// unpack makes the input read through its decompressor, if it needs one. It
// returns the name that the file had before it was compressed.
func unpack(in *core.Input) (name, packing string, err error) {
	const longestSignature = 10
	name = in.Path
	if isPackedName(name) {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	head, err := core.Peek(in.ReaderAt, 0, longestSignature)
	if err != nil {
		return "", "", core.Damaged(err)
	}
	for _, p := range packings {
		if p.signature.MatchString(hex.EncodeToString(head)) {
			return name, p.name, in.Decompress(p.open)
		}
	}
	return name, "", nil
}
