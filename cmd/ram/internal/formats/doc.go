// Package formats reads samples from the files that users have, and writes
// results back.
//
// [Read] returns a whole matrix and [Open] a stream of rows. Both take NumPy
// .npy and .npz, MATLAB .mat, WAV, SigMF, raw I/Q and delimited text, from a
// path or from standard input. A file that could be read in two ways is refused
// or gets a note. Messages name the flags of the ram command, which the fields
// of [Options] mirror.
//
// Each binary parser only locates the samples and describes them as an array.
// Selecting, loading and streaming are shared, and decode the file's own bytes
// on demand.
package formats
