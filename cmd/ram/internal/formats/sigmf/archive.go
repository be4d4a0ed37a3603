package sigmf

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

// HasTarHeader reports whether head starts a tar archive.
func HasTarHeader(head []byte) bool {
	const at, magic = 257, "ustar"
	return len(head) > at+len(magic) && string(head[at:at+len(magic)]) == magic && bytes.IndexByte(head, 0) >= 0
}

// IsMetadata reports whether a member of an archive is a recording's metadata.
func IsMetadata(name string) bool {
	return strings.HasSuffix(name, metaSuffix) && !strings.HasPrefix(path.Base(name), "._") // macOS adds such twins.
}

// members has the files of an archive by their paths.
type members map[string]func() (*io.SectionReader, error)

func (m members) open(name string) (*io.SectionReader, error) {
	if open := m[name]; open != nil {
		return open()
	}
	return nil, errors.New("the archive lacks it")
}

func openArchive(in *core.Input, o core.Options) (*core.Array, error) {
	if err := in.MakeSeekable(); err != nil {
		return nil, err
	}
	list := listTar
	if head, _ := core.Peek(in, 0, len(core.ZipMagic)); string(head) == core.ZipMagic {
		list = listZip
	}
	files, err := list(in)
	if err != nil {
		return nil, err
	}
	name, err := files.choose(o.Var)
	if err != nil {
		return nil, err
	}
	return reader{files.open, o, in.Streaming}.open(name)
}

// choose finds a recording or a collection by its path, or by the end of that.
// With no name it takes the only collection, or else the only recording.
func (m members) choose(want string) (string, error) {
	var recordings, collections, matches, bases []string
	for _, name := range slices.Sorted(maps.Keys(m)) {
		base := strings.TrimSuffix(name, path.Ext(name))
		switch {
		case IsMetadata(name):
			recordings = append(recordings, name)
		case strings.HasSuffix(name, collectionSuffix) && IsMetadata(base+metaSuffix):
			collections = append(collections, name)
		default:
			continue
		}
		if base == want {
			return name, nil
		}
		if bases = append(bases, base); strings.HasSuffix(base, "/"+want) {
			matches = append(matches, name)
		}
	}
	switch {
	case len(recordings) == 0:
		return "", errors.New("it is an archive with no SigMF recording in it: unpack it first")
	case want == "" && len(recordings) == 1:
		return recordings[0], nil
	case want == "" && len(collections) == 1:
		return collections[0], nil
	case len(matches) == 1:
		return matches[0], nil
	}
	return "", fmt.Errorf("choose one of its recordings with --var: %s", core.QuoteAll(bases))
}

func listTar(in *core.Input) (members, error) {
	file, files := io.NewSectionReader(in, 0, in.Size), members{}
	for archive := tar.NewReader(file); len(files) < core.MaxVariables; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil && !errors.Is(err, tar.ErrInsecurePath) { // Nothing is extracted, so names are harmless.
			return nil, fmt.Errorf("it is neither a whole SigMF archive nor named *%s or *%s: %w", metaSuffix,
				dataSuffix, err)
		}
		offset, err := file.Seek(0, io.SeekCurrent)
		if err != nil {
			return nil, err
		}
		if header.Typeflag != tar.TypeReg {
			continue
		}
		if header.Size > in.Size-offset {
			return nil, core.ErrCutShort
		}
		files[path.Clean(header.Name)] = func() (*io.SectionReader, error) {
			return io.NewSectionReader(in, offset, header.Size), nil
		}
	}
	return files, nil
}

func listZip(in *core.Input) (members, error) {
	archive, err := in.OpenZip()
	if err != nil {
		return nil, err
	}
	files, left := members{}, uint64(core.MaxBytes)
	for _, member := range archive.File {
		files[path.Clean(member.Name)] = sync.OnceValues(func() (*io.SectionReader, error) {
			if member.UncompressedSize64 > left {
				return nil, core.ErrTooLarge
			}
			left -= member.UncompressedSize64
			contents, err := member.Open()
			if err != nil {
				return nil, core.Damaged(err)
			}
			return in.Spool(contents)
		})
	}
	return files, nil
}
