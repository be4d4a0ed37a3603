package formats

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
)

const zipMagic = "PK\x03\x04"

func openNPZ(in *input, o Options) (*array, error) {
	if err := in.makeSeekable(); err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(in, in.size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // Nothing is extracted, so names are harmless.
		return nil, fmt.Errorf("the .npz archive is cut short or damaged: %w", err)
	}
	if len(archive.File) > maxVariables {
		return nil, errTooManyVariables
	}
	var variables []variable
	for _, member := range archive.File {
		switch name, isArray := strings.CutSuffix(member.Name, ".npy"); {
		case member.Name == "xl/workbook.xml", member.Name == "content.xml":
			return nil, errSpreadsheet
		case isArray:
			variables = append(variables, npzVariable(in, member, name))
		}
	}
	if len(variables) == 0 {
		return nil, errors.New("it is a zip archive with no NumPy arrays in it: unpack it first")
	}
	return openVariable(variables, o.Var)
}

func npzVariable(in *input, member *zip.File, name string) variable {
	v := variable{name: name}
	contents, err := openMember(in, member)
	var header *npyHeader
	if err == nil {
		header, err = readNPYHeader(contents)
	}
	if err != nil {
		// It may be the one that the user means, so it must not be passed over.
		v.shape, v.open = []int64{-1}, func() (*array, error) { return nil, err }
		return v
	}
	v.shape, v.unusable = header.shape, header.checkNumeric()
	v.open = func() (*array, error) {
		contents, err := openMember(in, member)
		if err != nil {
			return nil, err
		}
		return header.array(contents, int64(min(member.UncompressedSize64, math.MaxInt64)))
	}
	return v
}

// openMember reads through the zip package, which tests the checksum. Only a
// stored member past the limit on a whole read is read in place.
func openMember(in *input, member *zip.File) (io.ReaderAt, error) {
	size := member.UncompressedSize64
	if size > uint64(MaxBytes) {
		if member.Method != zip.Store {
			return nil, fmt.Errorf("it decompresses to %d bytes, more than the limit of %d GiB: save it uncompressed, as .npy", size, MaxBytes>>30)
		}
		offset, err := member.DataOffset()
		if err != nil {
			return nil, damaged(err)
		}
		if offset < 0 || offset > in.size || size > uint64(in.size-offset) {
			return nil, errCutShort
		}
		return io.NewSectionReader(in, offset, int64(size)), nil
	}
	contents, err := newRestartable(func() (io.Reader, error) { return member.Open() })
	if err != nil {
		return nil, damaged(err)
	}
	return contents, nil
}
