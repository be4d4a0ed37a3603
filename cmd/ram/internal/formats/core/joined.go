package core

import (
	"io"
	"sort"
)

// Joined reads stretches of files as if they lay end to end.
type Joined struct {
	pieces []piece
	// Size is their total length.
	Size int64
}

type piece struct {
	source io.ReaderAt
	// The piece's bytes are at offset in its source, and end at end in the whole.
	offset, size, end int64
}

// Add appends size bytes from an offset of source.
func (j *Joined) Add(source io.ReaderAt, offset, size int64) {
	j.Size += size
	j.pieces = append(j.pieces, piece{source, offset, size, j.Size})
}

// ReadAt implements io.ReaderAt.
func (j *Joined) ReadAt(p []byte, offset int64) (n int, err error) {
	first := sort.Search(len(j.pieces), func(i int) bool { return j.pieces[i].end > offset })
	for _, piece := range j.pieces[first:] {
		if n == len(p) {
			break
		}
		left := piece.end - offset - int64(n)
		want := int(min(left, int64(len(p)-n)))
		got, err := piece.source.ReadAt(p[n:n+want], piece.offset+piece.size-left)
		if n += got; got < want {
			return n, err
		}
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}
