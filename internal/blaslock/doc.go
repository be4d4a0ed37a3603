// Package blaslock makes calls into a single-threaded OpenBLAS take turns.
//
// Such a build, like Debian's libopenblas0-serial, hands out its work buffers with no lock, so two
// threads get the same one and spoil each other's results. Packages lapack and cscs reach the same
// library, so they share this lock. It is empty in a build with neither of the tags openblas and scs.
package blaslock
