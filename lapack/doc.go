// Package lapack is dense complex linear algebra on gonum's [mat.CDense]: products, the Hermitian
// eigendecomposition, Cholesky and QR factorisations, and least squares.
//
// Every routine runs on either of two back ends, chosen by a [Backend] value: pure Go, which is
// always there, or OpenBLAS, which is linked by building with cgo and the tag "openblas".
//
// Inputs are never modified. A result goes to a dst argument, which must either be empty (the zero
// value, or after Reset, which keeps its memory) or already have the result's shape. Bad shapes and
// values that are not finite are errors, never panics; products alone let NaN and Inf through.
//
// [Eigen], [Cholesky] and [QR] keep their memory from one factorisation to the next. Each may be used
// by one goroutine at a time; everything else is safe for concurrent use. Calls into a
// single-threaded build of OpenBLAS, which has no locks, take turns.
package lapack
