// Package sigmf reads recordings in the Signal Metadata Format, and the
// headerless samples that its names for sample types describe.
package sigmf

import (
	"crypto/sha512"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

const (
	metaSuffix       = ".sigmf-meta"
	dataSuffix       = ".sigmf-data"
	collectionSuffix = ".sigmf-collection"
)

// folder opens the files of a directory or an archive, by paths with slashes.
type folder func(name string) (*io.SectionReader, error)

// IsNamed reports whether path names either half of a recording, or a collection.
func IsNamed(path string) bool {
	return slices.Contains([]string{metaSuffix, dataSuffix, collectionSuffix}, filepath.Ext(path))
}

// Open takes either file of a recording, a collection, or an archive of those.
func Open(in *core.Input, o core.Options) (*core.Array, error) {
	if !IsNamed(in.Path) {
		return openArchive(in, o)
	}
	files := func(name string) (*io.SectionReader, error) {
		file, err := in.Beside(filepath.Join(filepath.Dir(in.Path), filepath.FromSlash(name)))
		if err == nil {
			err = file.MakeSeekable()
		}
		return io.NewSectionReader(file, 0, file.Size), err
	}
	return reader{files, o, in.Streaming}.open(filepath.Base(in.Path))
}

// Files lists the files that reading path would open, if it is part of a recording or a collection.
func Files(path string) (paths []string) {
	if !IsNamed(path) {
		return nil
	}
	in := &core.Input{Path: path}
	defer in.Close()
	files := folder(func(name string) (*io.SectionReader, error) {
		paths = append(paths, filepath.Join(filepath.Dir(path), filepath.FromSlash(name)))
		if stat, err := os.Stat(paths[len(paths)-1]); err != nil || !stat.Mode().IsRegular() {
			return nil, fs.ErrNotExist
		}
		file, err := in.Beside(paths[len(paths)-1])
		return io.NewSectionReader(file, 0, file.Size), err
	})
	name := filepath.Base(path)
	recordings := []stream{{Name: strings.TrimSuffix(name, filepath.Ext(name))}}
	if strings.HasSuffix(name, collectionSuffix) {
		recordings, _ = readCollection(files, name) // Reading will report it.
	}
	for _, recording := range recordings {
		meta, err := readMetadata(files, recording.Name)
		if err != nil {
			meta = new(metadata)
		}
		if dataset, err := meta.dataset(recording.Name); err == nil {
			paths = append(paths, filepath.Join(filepath.Dir(path), filepath.FromSlash(dataset)))
		}
	}
	return paths
}

// reader opens the recordings of one folder.
type reader struct {
	files     folder
	options   core.Options
	streaming bool
}

// open takes the name of a collection, or of either half of a recording.
func (r reader) open(name string) (*core.Array, error) {
	if strings.HasSuffix(name, collectionSuffix) {
		return r.openCollection(name)
	}
	return r.openRecording(strings.TrimSuffix(name, path.Ext(name)))
}

func (r reader) openRecording(base string) (*core.Array, error) {
	meta, err := readMetadata(r.files, base)
	if err != nil {
		return nil, err
	}
	name, err := meta.dataset(base)
	if err != nil {
		return nil, err
	}
	a, err := meta.array()
	if err != nil {
		return nil, err
	}
	dataset, err := r.files(name)
	if err != nil {
		return nil, fmt.Errorf("its samples should be in %s: %w", core.Quote(name), err)
	}
	if err := meta.locateSamples(a, dataset); err != nil {
		return nil, err
	}
	meta.describeCaptures(a, r.options, r.streaming)
	if err := findZero(a, meta.Global.Datatype, false); err != nil {
		return nil, err
	}
	return a, planChecksum(a, dataset, meta.Global.SHA512)
}

// planChecksum tests a small dataset at once, and a large one only if all of it is read.
func planChecksum(a *core.Array, dataset *io.SectionReader, want string) error {
	const small = 1 << 26
	if want == "" {
		return nil
	}
	check := func() error {
		if same, err := hasChecksum(dataset, want); same || err != nil {
			return err
		}
		return errors.New("its samples fail the checksum in core:sha512, so they are damaged or were changed: " +
			"to read them as they are, delete that field")
	}
	if dataset.Size() > small {
		a.Check = check
		return nil
	}
	a.Info.Detailf("the samples have the checksum in core:sha512")
	return check()
}

func hasChecksum(file *io.SectionReader, want string) (bool, error) {
	sum := sha512.New()
	if _, err := io.Copy(sum, io.NewSectionReader(file, 0, file.Size())); err != nil {
		return false, core.Damaged(err)
	}
	return strings.EqualFold(hex.EncodeToString(sum.Sum(nil)), want), nil
}
