package vec

import "math"

// This file has the inner loops of a Kalman filter for white noise plus a sum of states, each of which decays at its
// own rate. Every step waits for the last, so the kernels gain their speed by running four filters side by side.

// MostStates is the most states of a filter.
const MostStates = 6

// Lanes holds a number for each of four filters.
type Lanes = [4]float64

// Kalman is the covariance of the states in four filters. Only its exported fields may be set before the first sample.
type Kalman struct {
	// Rates and Variances describe each state.
	Rates, Variances [MostStates]Lanes
	// States is their number, and Used that of the lanes whose results are wanted.
	States, Used int

	// step is the last between samples, over which each state keeps decay of itself and gains the variance fresh.
	step         float64
	decay, fresh [MostStates]Lanes
	// covariance has the lower triangle by rows, before the last sample was seen. That sample's innovation had the
	// covariance seen with each state, and gave it the gain.
	covariance [MostStates * (MostStates + 1) / 2]Lanes
	seen, gain [MostStates]Lanes
	// The product of the innovations' variances in the last call of Observe is mantissa·2^exponent.
	mantissa Lanes
	exponent [4]int64
}

// MostObserved is the most samples that one call of Observe takes.
const MostObserved = 512

// Observe advances the filters over some samples, each a step after the last. The first step of all is +Inf. A sample
// has 1 + 2·States rows, the first of which gives its white variance, or +Inf to leave it out. They are overwritten
// with its coefficients: the inverse deviation of its innovation, then each state's decay, then each state's gain.
// It returns the sum of the logs of the innovations' variances.
func (k *Kalman) Observe(rows []Lanes, steps []float64) (logs Lanes) {
	width := 1 + 2*k.States
	rows = rows[:len(steps)*width]
	k.mantissa, k.exponent = Lanes{1, 1, 1, 1}, [4]int64{}
	for i := observeWide(k, rows, steps); i < len(steps); i++ {
		for lane := range k.Used {
			k.observe(rows[i*width:][:width], steps[i], lane)
		}
		k.step = steps[i]
	}
	for lane := range k.Used {
		logs[lane] = math.Log(k.mantissa[lane]) + math.Ln2*float64(k.exponent[lane])
	}
	return logs
}

func (k *Kalman) observe(rows []Lanes, step float64, lane int) {
	n, white := k.States, rows[0][lane]
	for j := 0; j < n && step != k.step; j++ {
		lost := -math.Expm1(-k.Rates[j][lane] * step)
		k.decay[j][lane], k.fresh[j][lane] = 1-lost, k.Variances[j][lane]*lost*(2-lost)
	}
	total, entries := white, k.covariance[:]
	for i := range n {
		decay, seen, sum := k.decay[i][lane], k.seen[i][lane], 0.0
		for j := range i {
			v := (entries[j][lane] - seen*k.gain[j][lane]) * decay * k.decay[j][lane]
			entries[j][lane], sum = v, sum+v
			k.seen[j][lane] += v
		}
		own := (entries[i][lane]-seen*k.gain[i][lane])*decay*decay + k.fresh[i][lane]
		entries[i][lane], k.seen[i][lane], total = own, sum+own, total+2*sum+own
		entries = entries[i+1:]
	}
	total = max(total, white) // rounding can make a smooth walk's variance negative
	rows[0][lane] = 1 / math.Sqrt(total)
	for j := range n {
		k.gain[j][lane] = k.seen[j][lane] / total
		rows[1+j][lane], rows[1+n+j][lane] = k.decay[j][lane], k.gain[j][lane]
	}
	if total < math.Inf(1) {
		mantissa, exponent := math.Frexp(total)
		k.mantissa[lane] *= mantissa
		k.exponent[lane] += int64(exponent)
	}
}

// FilterState holds the real and the imaginary part of each state, for each of four sequences.
type FilterState [MostStates][2]Lanes

// Filter is the coefficients of one filter or of four, as Kalman.Observe gives them. Each set of them serves a run of
// samples, and run r ends before sample Ends[r].
type Filter[T float64 | Lanes] struct {
	States       int
	Coefficients []T
	Ends         []int32
}

// pointers checks the lengths for a kernel, and returns the starts of four sequences. The last stands in for any that
// are missing, and is then given the same results again.
func (f *Filter[T]) pointers(sequences [][]complex128) (starts [4]*complex128) {
	_ = f.Coefficients[len(f.Ends)*(1+2*f.States)-1]
	for lane := range starts {
		starts[lane] = &sequences[min(lane, len(sequences)-1)][:f.Ends[len(f.Ends)-1]][0]
	}
	return starts
}

// run returns the samples of a run, and its coefficients in one lane.
func (f *Filter[T]) run(r, lane int) (from, to int, c [1 + 2*MostStates]float64) {
	width := 1 + 2*f.States
	switch all := any(&f.Coefficients).(type) {
	case *[]float64:
		copy(c[:width], (*all)[r*width:])
	case *[]Lanes:
		for j := range width {
			c[j] = (*all)[r*width+j][lane]
		}
	}
	if r > 0 {
		from = int(f.Ends[r-1])
	}
	return from, int(f.Ends[r]), c
}

// Innovate overwrites up to four sequences with their scaled innovations, and advances their state. With four filters,
// each sequence has its own, and any that are not used must repeat the last one that is.
func (f *Filter[T]) Innovate(state *FilterState, sequences ...[]complex128) {
	starts, done := f.pointers(sequences), 0
	switch all := any(&f.Coefficients).(type) {
	case *[]float64:
		done = innovateWide(&starts, state, *all, f.Ends, f.States)
	case *[]Lanes:
		done = innovateLanesWide(&starts, state, *all, f.Ends, f.States)
	}
	for lane := 0; lane < len(sequences) && done == 0; lane++ {
		x, s := sequences[lane], state.get(lane)
		for r := range f.Ends {
			from, to, c := f.run(r, lane)
			decay, gain := c[1:][:f.States], c[1+f.States:][:f.States]
			for i := from; i < to; i++ {
				e := x[i]
				for j, d := range decay {
					s[j] = Times(d, s[j])
					e -= s[j]
				}
				for j, g := range gain {
					s[j] += Times(g, e)
				}
				x[i] = Times(c[0], e)
			}
		}
		state.set(lane, s)
	}
}

// Adjoint overwrites up to four sequences with the adjoint of Innovate, from a state of 0, times them.
func Adjoint(f *Filter[float64], sequences ...[]complex128) {
	var state FilterState
	if starts := f.pointers(sequences); adjointWide(&starts, &state, f.Coefficients, f.Ends, f.States) > 0 {
		return
	}
	for _, x := range sequences {
		var s [MostStates]complex128
		for r := len(f.Ends) - 1; r >= 0; r-- {
			from, to, c := f.run(r, 0)
			decay, gain := c[1:][:f.States], c[1+f.States:][:f.States]
			for i := to - 1; i >= from; i-- {
				e := Times(c[0], x[i])
				for j, g := range gain {
					e += Times(g, s[j])
				}
				for j, d := range decay {
					s[j] = Times(d, s[j]-e)
				}
				x[i] = e
			}
		}
	}
}

func (s *FilterState) get(lane int) (states [MostStates]complex128) {
	for j := range s {
		states[j] = complex(s[j][0][lane], s[j][1][lane])
	}
	return states
}

func (s *FilterState) set(lane int, states [MostStates]complex128) {
	for j, v := range states {
		s[j][0][lane], s[j][1][lane] = real(v), imag(v)
	}
}
