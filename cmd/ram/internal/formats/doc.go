// Package formats reads samples from the files that users have, and writes
// results back.
//
// [Read] returns a whole matrix and [Open] a stream of rows, from a path or from
// standard input. A file that could be read in two ways is refused or gets a
// note. Messages name the flags of the ram command, which the fields of
// [Options] mirror. [ReadPositions] and [ReadCalibration] read the small files
// that describe an array.
//
// Each family of formats has a package, and detect.go lists them. A parser only
// says where the samples lie, as a core.Array, or parses one row at a time for a
// table.Table. Selecting, placing in time, the limits and streaming are shared.
package formats
