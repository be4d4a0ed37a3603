package scattered

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// window is the transform of the sampling pattern, w(f − g) = a(f)ᴴa(g). It is tabulated a tile at a time, as each is
// first needed, so it serves frequencies outside the band too. It is safe for concurrent use.
type window struct {
	*sampling
	energies func() []complex128

	mutex sync.RWMutex
	tiles map[int]*tile
}

// tile holds w at the frequencies (first + j)·step, with a margin for interpolation at each end.
type tile struct {
	once   sync.Once
	first  int
	values []complex128
}

const tileMargin = trig.Margin + 1

func newWindow(s *sampling) *window {
	return &window{sampling: s, tiles: map[int]*tile{}, energies: sync.OnceValue(func() []complex128 {
		energies := make([]complex128, len(s.times))
		for i := range energies {
			energies[i] = complex(s.energy(i), 0)
		}
		return energies
	})}
}

// tile returns the one that holds a point, which is not negative.
func (w *window) tile(point int) *tile {
	plan := w.plan()
	first := point - point%(plan.Tile()-2*tileMargin) - tileMargin
	w.mutex.RLock()
	t := w.tiles[first]
	w.mutex.RUnlock()
	if t == nil {
		w.mutex.Lock()
		if t = w.tiles[first]; t == nil {
			t = &tile{first: first}
			w.tiles[first] = t
		}
		w.mutex.Unlock()
	}
	t.once.Do(func() {
		plan.Transform(w.energies(), 0, first, plan.Tile(), func(_ int, b []complex128) { t.values = slices.Clone(b) })
	})
	return t
}

// holds reports whether a tile, which may be nil, can interpolate beside a point.
func (t *tile) holds(point int) bool {
	return t != nil && point >= t.first+tileMargin && point < t.first+len(t.values)-tileMargin
}

// reader reads a window for one goroutine. It remembers its last tile, which spares most reads the lock.
type reader struct {
	window *window
	step   float64
	last   *tile
}

func (w *window) reader() reader { return reader{window: w, step: w.plan().Step()} }

// at returns w and its first two derivatives.
func (r *reader) at(f float64) (w, w1, w2 complex128) {
	cells := math.Abs(f) / r.step
	if !(cells < 1<<50) {
		return cmplx.NaN(), cmplx.NaN(), cmplx.NaN()
	}
	if !r.last.holds(int(cells)) {
		r.last = r.window.tile(int(cells))
	}
	w, w1, w2 = trig.Interpolate(r.last.values, r.last.first, r.step, math.Abs(f))
	if f < 0 {
		return vec.Conj(w), -vec.Conj(w1), vec.Conj(w2)
	}
	return w, w1, w2
}

// each hands use the values of w at count points from the first, in runs, with the number of points before each run.
// Several calls of use may run at once. A small model stores none of them.
func (w *window) each(first, count int, use func(j int, values []complex128)) {
	if w.small() {
		w.plan().Transform(w.energies(), 0, first, count, use)
		return
	}
	for j := 0; j < count; {
		t := w.tile(first + j)
		values := t.values[first+j-t.first : len(t.values)-tileMargin]
		use(j, values[:min(len(values), count-j)])
		j += len(values)
	}
}

// differences returns the ranges that hold the distance of any two frequencies that lines may have.
func (m *Model) differences() [][2]float64 {
	low, high := m.limits.Low, m.limits.High
	switch {
	case m.limits.Periodic:
		return [][2]float64{{0, 0.5}}
	case m.limits.Mirrored:
		return [][2]float64{{0, high - low}, {max(2*low, high-low), 2 * high}}
	}
	return [][2]float64{{0, high - low}}
}

func (m *Model) findSidelobe() (highest model.Peak) {
	step := m.plan().Step()
	for _, ends := range m.differences() {
		low, high := max(ends[0], 2/m.aperture), ends[1]
		if low > high {
			continue
		}
		first := int(low / step)
		lobe := m.polishLobe(m.window.highest(first, int(high/step)+1-first), low, high)
		if lobe.Height > highest.Height {
			highest = lobe
		}
	}
	return highest
}

// highest returns the frequency of the first largest |w| among count points from the first.
func (w *window) highest(first, count int) float64 {
	var mutex sync.Mutex
	at, top := 0, -1.0
	w.each(first, count, func(from int, values []complex128) {
		best, most := 0, -1.0
		for j, v := range values {
			if power := vec.Abs2(v); power > most {
				best, most = from+j, power
			}
		}
		mutex.Lock()
		defer mutex.Unlock()
		if most > top || most == top && best < at {
			at, top = best, most
		}
	})
	return float64(first+at) * w.plan().Step()
}

// polishLobe finds the top of |w| beside a frequency and within a range, by Newton steps on |w|².
func (m *Model) polishLobe(f, low, high float64) (top model.Peak) {
	r := m.window.reader()
	for range 4 {
		f = max(low, min(high, f))
		var jet trig.Jet
		jet.AddSquare(r.at(f))
		if height := math.Sqrt(jet.Value) / float64(len(m.times)); height > top.Height {
			top = model.Peak{At: model.Point{f}, Height: min(1, height)}
		}
		f += max(-r.step, min(r.step, jet.Slope/(math.Abs(jet.Curvature)+math.SmallestNonzeroFloat64)))
	}
	return top
}
