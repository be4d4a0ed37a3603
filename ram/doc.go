// Package ram finds the frequencies in a signal, or the directions of sources
// at an array, from few, gappy, noisy samples, with no grid and below the
// Fourier limit.
//
// Call [Estimate] or [DOA] with a matrix whose rows are samples or sensors and
// whose columns are snapshots; [Samples] and [Sensors] make one of slices. Nil
// settings estimate the noise level and the number of lines from the data. All
// calls are safe for concurrent use, leave their arguments unchanged, and give
// the same result for the same input.
//
// A refusal wraps [ErrSettings], [ErrData] or [ErrMemory]. An answer that is in
// doubt has warnings, each with a [WarningCode]. A [Result] can be written as
// JSON, and read back.
//
// The method is reweighted atomic-norm minimisation: Z. Yang and L. Xie,
// "Enhancing Sparsity and Resolution via Reweighted Atomic Norm Minimization",
// IEEE Trans. Signal Processing 64(4), 2016.
package ram
