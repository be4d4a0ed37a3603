package noise

import (
	"sync"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// Whitener is the L with LᴴL = C⁻¹ for a process's covariance C: a Kalman filter's scaled innovations. It takes O(M)
// at any times, as in D. Foreman-Mackey, E. Agol, S. Ambikasaran and R. Angus, Astronomical Journal 154(6), 2017.
type Whitener struct {
	// LogDet is ln|C|.
	LogDet float64

	filter vec.Filter[float64]
}

var banks = sync.Pool{New: func() any { return new(bank) }}

// Reset makes the whitener that of a process, keeping its memory.
func (w *Whitener) Reset(p Process, s Sampling) {
	b, f := banks.Get().(*bank), &w.filter
	defer banks.Put(b)
	f.States, f.Coefficients, f.Ends = p.states(), f.Coefficients[:0], f.Ends[:0]
	b.sweep([]Process{p}, s, func(first int) {
		for i := range b.Coefficients {
			f.Coefficients = append(f.Coefficients, b.Coefficients[i][0])
		}
		for _, end := range b.Ends {
			f.Ends = append(f.Ends, int32(first)+end)
		}
	})
	w.LogDet = b.logDet[0]
}

func (w *Whitener) run(r int) (from, to int, scale float64, decay, gain []float64) {
	f := &w.filter
	c := f.Coefficients[r*(1+2*f.States):][:1+2*f.States]
	if r > 0 {
		from = int(f.Ends[r-1])
	}
	return from, int(f.Ends[r]), c[0], c[1 : 1+f.States], c[1+f.States:]
}

func (w *Whitener) samples() int { return int(w.filter.Ends[len(w.filter.Ends)-1]) }

// sideBySide hands the snapshots of x to a kernel, as many at a time as it takes.
func (w *Whitener) sideBySide(x []complex128, kernel func(snapshots ...[]complex128)) {
	snapshots := make([][]complex128, 0, lanes)
	for m := w.samples(); len(x) > 0; x = x[m:] {
		if snapshots = append(snapshots, x[:m]); len(snapshots) == lanes || len(x) == m {
			kernel(snapshots...)
			snapshots = snapshots[:0]
		}
	}
}

// Apply overwrites each snapshot of x with Lx.
func (w *Whitener) Apply(x []complex128) {
	w.sideBySide(x, func(snapshots ...[]complex128) { w.filter.Innovate(new(vec.FilterState), snapshots...) })
}

// Adjoint overwrites each snapshot of x with Lᴴx.
func (w *Whitener) Adjoint(x []complex128) {
	w.sideBySide(x, func(snapshots ...[]complex128) { vec.Adjoint(&w.filter, snapshots...) })
}

// Invert overwrites each snapshot of x with L⁻¹x. No sample may have been left out.
func (w *Whitener) Invert(x []complex128) {
	for column := x; len(column) > 0; column = column[w.samples():] {
		var memory [maxStates]complex128
		state := memory[:w.filter.States]
		for r := range w.filter.Ends {
			from, to, scale, decay, gain := w.run(r)
			for i := from; i < to; i++ {
				e := vec.Times(1/scale, column[i])
				column[i] = e
				for j := range state {
					state[j] = vec.Times(decay[j], state[j])
					column[i] += state[j]
					state[j] += vec.Times(gain[j], e)
				}
			}
		}
	}
}

// Precisions returns the diagonal of C⁻¹, by the disturbance smoother of P. de Jong, Biometrika 75(3), 1988. Each
// entry is the inverse of a sample's variance given all the others.
func (w *Whitener) Precisions() []float64 {
	precisions := make([]float64, w.samples())
	var n [maxStates][maxStates]float64 // the covariance of the adjoint's states, for white input
	for r := len(w.filter.Ends) - 1; r >= 0; r-- {
		from, to, scale, decay, gain := w.run(r)
		for i := to - 1; i >= from; i-- {
			var cross [maxStates]float64
			precision := scale * scale
			for j := range gain {
				for k, g := range gain {
					cross[j] += n[j][k] * g
				}
				precision += gain[j] * cross[j]
			}
			for j, a := range decay {
				for k, b := range decay {
					n[j][k] = a * b * (n[j][k] - cross[j] - cross[k] + precision)
				}
			}
			precisions[i] = precision
		}
	}
	return precisions
}
