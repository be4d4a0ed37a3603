package scattered_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/grid"
	"github.com/gridless-dsp/gridless/internal/model/modeltest"
	"github.com/gridless-dsp/gridless/internal/model/scattered"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

func uneven(samples int, span float64) []float64 {
	return simulate.UnevenTimes(simulate.NewRand(1), samples, span)
}

func nightly(samples, nights int, jitter float64) []float64 {
	return simulate.NightlyTimes(simulate.NewRand(1), samples, nights, jitter)
}

func randomScales(samples int) []float64 {
	rng, scales := simulate.NewRand(2), make([]float64, samples)
	for i := range scales {
		scales[i] = math.Pow(10, rng.Float64())
	}
	floats.Scale(math.Sqrt(float64(samples))/floats.Norm(scales, 2), scales)
	return scales
}

func scaledCase(m model.Series, times, scales []float64, lines int) modeltest.Case {
	c := modeltest.Series(m, times, lines)
	c.Atom = func(at model.Point) []complex128 {
		a := modeltest.Tone(times, at)
		for i, scale := range scales {
			a[i] *= complex(scale, 0)
		}
		return a
	}
	return c
}

// The cases reach each way of forming A, and of tabulating a cost.
func TestConformance(t *testing.T) {
	for name, c := range map[string]struct {
		times     []float64
		low, high float64
		lines     int
	}{
		"three":        {[]float64{0, 0.7, 2}, 0, 1, 1},
		"repeats":      {[]float64{0, 0, 1.3, 2, 2, 2, 4.1, 7.7, 9}, -0.6, 0.6, 2},
		"narrow":       {uneven(30, 10), 0.5, 0.62, 1},
		"nightly":      {nightly(20, 30, 0.01), 0, 2.2, 4},
		"above":        {uneven(30, 20), 20, 23, 5},
		"tables":       {uneven(140, 30), 0.1, 1.5, 6},
		"several":      {uneven(130, 5000), 0.3, 3, 3},
		"long":         {uneven(300, 20), 0, 1.5, 3},
		"transformed":  {uneven(1100, 1000), 0.1, 0.6, 66},
		"never formed": {uneven(8000, 1e4), 1, 4, 5},
	} {
		t.Run(name, func(t *testing.T) {
			m := scattered.New(c.times, c.low, c.high)
			modeltest.Run(t, modeltest.Series(m, c.times, c.lines))
			modeltest.Run(t, modeltest.Series(model.NewReal(m), c.times, c.lines))
			if len(c.times) > 1000 { // slow, and the scales take the same path at any length
				return
			}
			scales := randomScales(len(c.times))
			scaled := m.Scaled(scales).(*scattered.Model)
			modeltest.Run(t, scaledCase(scaled.Real(), c.times, scales, c.lines))
			both := scaledCase(scaled.Mirrored(), c.times, scales, c.lines)
			for _, at := range slices.Clone(both.Dense) {
				both.Dense = append(both.Dense, model.Mirror(at))
			}
			positive := both.Line
			both.Line = func(rng *rand.Rand) model.Line {
				line := positive(rng)
				line.At[0] *= float64(1 - 2*rng.IntN(2))
				return line
			}
			modeltest.Run(t, both)
		})
	}
}

func TestAScaledGridConforms(t *testing.T) {
	for _, shape := range [][3]int{{24, 12, 3}, {200, 140, 5}} {
		indices, scales := simulate.Indices(simulate.NewRand(1), shape[0], shape[1]), randomScales(shape[1])
		m := model.Scalable(grid.New(shape[0], indices)).Scaled(scales)
		modeltest.Run(t, scaledCase(m, modeltest.Times(indices), scales, shape[2]))
		modeltest.Run(t, scaledCase(model.NewReal(m), modeltest.Times(indices), scales, shape[2]))
	}
}

func TestABasisTakesFrequenciesOutsideTheBand(t *testing.T) {
	times := uneven(200, 100)
	b := scattered.New(times, 5, 6).Basis(nil)
	lines := []model.Line{{}, {At: model.Point{5.5}}, {At: model.Point{-5.4}}, {At: model.Point{731}}}
	var g model.Gram
	b.Set(lines)
	b.Gram(&g)
	for at, got := range g.Plain {
		want := cmplxs.Dot(modeltest.Tone(times, lines[at/4].At), modeltest.Tone(times, lines[at%4].At))
		if math.Abs(cmplx.Abs(got)-cmplx.Abs(want)) > 1e-8 {
			t.Errorf("entry %d is %v, want the size of %v", at, got, want)
		}
	}
}

func TestMoveStopsAtTheEnds(t *testing.T) {
	m := scattered.New(uneven(10, 10), 1, 2)
	fromZero := scattered.New(uneven(10, 10), 0, 2)
	for _, c := range []struct {
		space            model.Space
		from, step, want float64
		blocked          bool
	}{
		{m, 1.5, 1, 2, false}, {m, 2, 1, 2, true}, {m, 2, -3, 1, false}, {m, 1, -1, 1, true}, {m, 7, 0, 7, false},
		{m.Mirrored(), -1.5, 3, -1, false}, {m.Mirrored(), -1, 1, -1, true}, {m.Mirrored(), 1, -1, 1, true},
		{fromZero.Mirrored(), 0.25, -1, -0.75, false}, {fromZero.Real(), 0.25, -1, 0.75, false},
	} {
		from, step := model.Point{c.from}, model.Point{c.step}
		got, blocked := c.space.Move(from, step), c.space.Blocked(from, step) != 0
		if got[0] != c.want || blocked != c.blocked {
			t.Errorf("from %v by %v: got %v, blocked %v", c.from, c.step, got[0], blocked)
		}
	}
}

func TestSidelobeCoversWhatTheBandAllows(t *testing.T) {
	for _, samples := range []int{100, 300} {
		times := nightly(samples, 400, 0.05)
		want := cmplx.Abs(cmplxs.Sum(modeltest.Tone(times, model.Point{1}))) / float64(samples)
		narrow := scattered.New(times, 0.1, 0.9)
		for _, m := range []model.Model{scattered.New(times, 3, 4.5), narrow.Real(), narrow.Mirrored()} {
			if lobe := m.Sidelobe(); math.Abs(lobe.At[0]-1) > 1e-4 || math.Abs(lobe.Height-want) > 1e-3 {
				t.Errorf("got %v, want the height %v at 1", lobe, want)
			}
		}
		if lobe := narrow.Sidelobe(); lobe.Height > 0.4 {
			t.Errorf("no two frequencies of the band are a cycle a night apart, but got %v", lobe)
		}
	}
}

func TestScalesWeightTheAperture(t *testing.T) {
	root := math.Sqrt2
	m := scattered.New([]float64{0, 4, 6, 10}, 0, 1).Scaled([]float64{0, root, root, 0})
	if got := m.Shape().Aperture[0]; math.Abs(got-math.Sqrt(12)) > 1e-6 {
		t.Errorf("got %v, want √12 times the deviation of the two times that count", got)
	}
}

func TestDistanceAndMatrixMatchTheirDefinitions(t *testing.T) {
	times := uneven(12, 9)
	m, atoms := scattered.New(times, 0, 1), []model.Line{{At: model.Point{0.2}}, {At: model.Point{0.7}}}
	a, b := modeltest.Tone(times, atoms[0].At), modeltest.Tone(times, atoms[1].At)
	difference, energy := m.Distance(atoms[:1], atoms[1:], []complex128{1, 0}, []complex128{1, 2i})
	if d := cmplxs.Distance(a, b, 2); math.Abs(difference-d*d-48) > 1e-10 || math.Abs(energy-12) > 1e-10 {
		t.Errorf("got %v and %v, want %v and 12", difference, energy, d*d+48)
	}
	cost, _ := m.CostOfAtoms(atoms, []float64{2, 3}, 0.5)
	w := cost.Matrix()
	for at := range w {
		i, j := at/12, at%12
		product := 0.5 * w[at]
		for k := range 12 {
			product += w[i*12+k] * (2*a[k]*cmplx.Conj(a[j]) + 3*b[k]*cmplx.Conj(b[j]))
		}
		if i == j {
			product--
		}
		if cmplx.Abs(product) > 1e-12 {
			t.Fatalf("W(T + εI) − I has %v at (%d, %d)", product, i, j)
		}
	}
}

func BenchmarkBasis(b *testing.B) {
	for _, samples := range []int{400, 100000} {
		b.Run(fmt.Sprint(samples), func(b *testing.B) {
			m := scattered.New(uneven(samples, float64(samples)), 0, 1).Real()
			basis, lines, x := m.Basis(nil), make([]model.Line, 20), make([]complex128, samples)
			for k := range lines {
				lines[k].At[0] = float64(k+1) / 21
			}
			var moments model.Moments
			var amplitudes, residual []complex128
			for b.Loop() {
				basis.Set(lines)
				amplitudes = basis.Correlate(amplitudes, x)
				residual = basis.Residual(residual, x, amplitudes)
				basis.Moments(&moments, residual)
			}
		})
	}
}
