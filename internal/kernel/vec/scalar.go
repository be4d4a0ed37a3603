package vec

// Abs2 returns |z|².
func Abs2(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// Conj returns the conjugate of z.
func Conj(z complex128) complex128 { return complex(real(z), -imag(z)) }

// Conjugate conjugates x in place.
func Conjugate(x []complex128) {
	const short = 8 // values, up to which a plain loop beats a kernel call
	if len(x) > short {
		Conjugated(x, x)
		return
	}
	for i, v := range x {
		x[i] = Conj(v)
	}
}

// Times returns c·z in two multiplications, where complex(c, 0)*z takes four.
func Times(c float64, z complex128) complex128 { return complex(c*real(z), c*imag(z)) }

// Inner returns the real part of conj(a)·b.
func Inner(a, b complex128) float64 { return real(a)*real(b) + imag(a)*imag(b) }

// Resize returns a slice of length n, reusing the storage of s if it is large
// enough. The contents are unspecified.
func Resize[T any](s []T, n int) []T {
	if cap(s) >= n {
		return s[:n]
	}
	return make([]T, n, max(n, 2*cap(s)))
}

// Zeros is Resize with the contents cleared.
func Zeros[T any](s []T, n int) []T {
	if cap(s) < n {
		return Resize(s, n)
	}
	s = s[:n]
	clear(s)
	return s
}

// Pick returns the values at some places, or nil if there are no values.
func Pick[T any](values []T, places []int) []T {
	if values == nil {
		return nil
	}
	picked := make([]T, len(places))
	for i, at := range places {
		picked[i] = values[at]
	}
	return picked
}
