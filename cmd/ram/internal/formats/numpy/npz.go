package numpy

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

// OpenNPZ locates one array of a .npz archive.
func OpenNPZ(in *core.Input, o core.Options) (*core.Array, error) {
	archive, err := in.OpenZip()
	if err != nil {
		return nil, err
	}
	var variables []core.Variable
	for _, member := range archive.File {
		if name, isArray := strings.CutSuffix(member.Name, ".npy"); isArray {
			variables = append(variables, npzVariable(in, member, name))
		}
	}
	if len(variables) == 0 {
		return nil, errors.New("it is a zip archive with no NumPy arrays in it")
	}
	return core.OpenVariable(variables, o)
}

func npzVariable(in *core.Input, member *zip.File, name string) core.Variable {
	v := core.Variable{Name: name}
	contents, err := openMember(in, member)
	var header *npyHeader
	if err == nil {
		header, err = readNPYHeader(contents)
	}
	if err != nil {
		// It may be the one that the user means, so it must not be passed over.
		v.Shape, v.Open = []int64{-1}, func() (*core.Array, error) { return nil, err }
		return v
	}
	v.Shape, v.Unusable = header.shape, header.checkNumeric()
	v.Open = func() (*core.Array, error) {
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
func openMember(in *core.Input, member *zip.File) (io.ReaderAt, error) {
	size := member.UncompressedSize64
	if size > uint64(core.MaxBytes) {
		if member.Method != zip.Store {
			return nil, fmt.Errorf("it decompresses to %d bytes, more than the limit of %d GiB: "+
				"save it uncompressed, as .npy", size, core.MaxBytes>>30)
		}
		offset, err := member.DataOffset()
		if err != nil {
			return nil, core.Damaged(err)
		}
		if offset < 0 || offset > in.Size || size > uint64(in.Size-offset) {
			return nil, core.ErrCutShort
		}
		return io.NewSectionReader(in, offset, int64(size)), nil
	}
	contents, err := core.NewRestartable(func() (io.Reader, error) { return member.Open() })
	if err != nil {
		return nil, core.Damaged(err)
	}
	return contents, nil
}
