package covariance

import (
	"context"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/propose/tones"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

var eight = []float64{-0.43, -0.34, -0.22, -0.07, 0.07, 0.22, 0.34, 0.43}

func searched(t *testing.T, p Problem) (*Search, Found) {
	t.Helper()
	s := New(t.Context(), p)
	s.Run(t.Context(), tones.New(p.Data, p.Test), func(ctx context.Context, plain *tones.Search) { plain.Run(ctx) })
	found, ok := s.Found()
	if !ok {
		t.Fatal("there is no hypothesis")
	}
	return s, found
}

func TestMoreSourcesThanSensorsWithHonestErrors(t *testing.T) {
	var squares, count float64
	for seed := range uint64(8) {
		s, found := searched(t, problemOf(observe(seed, nested, eight, 1000, simulate.Flaws{})))
		f := s.Fit(t.Context())
		if len(f.Lines) != len(eight) || !found.Plain() {
			t.Fatalf("seed %d: got %+v", seed, found)
		}
		for k, i := range fit.Ranked(len(eight), func(i int) float64 { return -f.Lines[i].At[0] }) {
			place, size := (f.Lines[i].At[0]-eight[k])/f.Stated[i].Params[0], (f.Stated[i].RMS-1)/f.Stated[i].Amplitude
			squares, count = squares+place*place+size*size, count+2
		}
	}
	if rms := math.Sqrt(squares / count); !(rms > 0.75 && rms < 1.3) {
		t.Errorf("the errors are %.2f standard errors RMS", rms)
	}
}

func TestFewSourcesAtASparseArrayStayFew(t *testing.T) {
	_, found := searched(t, problemOf(observe(1, nested, eight[:2], 1000, simulate.Flaws{})))
	if len(found.Lines) != 2 || !found.Plain() {
		t.Errorf("got %+v", found)
	}
}

func TestSourcesDoNotExplainAnArraysErrors(t *testing.T) {
	_, found := searched(t, problemOf(observe(1, nested, eight, 5000, simulate.Flaws{Gain: 0.2, Phase: 20})))
	if found.Plain() {
		t.Errorf("got %+v", found)
	}
}

func TestOnlyASparseArrayWithManySnapshotsHoldsMoreSourcesThanSensors(t *testing.T) {
	for _, c := range []struct {
		indices         []int
		snapshots, want int
	}{{nested, 100, 11}, {nested, 10, 5}, {[]int{0, 1, 2, 3}, 100, 3}} {
		if got := Capacity(problemOf(observe(1, c.indices, eight, c.snapshots, simulate.Flaws{})).Data); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestErrorsAreToldFromCoherentSources(t *testing.T) {
	const draws, sensors, snapshots = 10, 8, 200
	apart, five := []float64{-0.2, 0.1}, []float64{-0.41, -0.2, 0.02, 0.18, 0.37}
	for name, c := range map[string]struct {
		frequencies []float64
		coherent    bool
		flaws       simulate.Flaws
	}{
		"perfect":       {frequencies: apart},
		"five coherent": {frequencies: five, coherent: true},
		"gains":         {frequencies: apart, flaws: simulate.Flaws{Gain: 0.1}},
	} {
		right := 0
		for seed := range uint64(draws) {
			rng := simulate.NewRand(seed)
			r := &simulate.Record{Indices: simulate.Indices(rng, sensors, sensors), NoiseStd: 0.1}
			r.Frequencies = c.frequencies
			r.Amplitudes = simulate.Amplitudes(rng, len(c.frequencies), snapshots, simulate.Normal)
			for k := 1; k < len(c.frequencies) && c.coherent; k++ {
				turn := cmplx.Rect(1, 2*math.Pi*rng.Float64())
				for l := range snapshots {
					r.Amplitudes.Set(k, l, turn*r.Amplitudes.At(0, l))
				}
			}
			r.ObserveWith(rng, snapshots, c.flaws)
			_, found := searched(t, problemOf(r))
			perfect := c.flaws.Gain == 0
			if len(found.Lines) == len(c.frequencies) && found.Correlated == c.coherent && found.Plain() == perfect {
				right++
			}
		}
		if right < draws-1 {
			t.Errorf("%s: the model and the count are right in %d of %d draws", name, right, draws)
		}
	}
}

// At a perfect array the eigenvalues spare the least-squares search, which must have nothing to add.
func TestAQuickAnswerIsTheWholeSearchs(t *testing.T) {
	const draws = 12
	for _, frequencies := range [][]float64{{-0.2, 0.1}, {0.1, 0.13}} {
		spared := 0
		for seed := range uint64(draws) {
			p := problemOf(observe(seed, []int{0, 1, 2, 3, 4, 5, 6, 7}, frequencies, 200, simulate.Flaws{}))
			s, whole := New(t.Context(), p), tones.New(p.Data, p.Test)
			if s.Run(t.Context(), whole, func(context.Context, *tones.Search) {}) {
				continue
			}
			spared++
			whole.Run(t.Context())
			found, _ := s.Found()
			missed := func(l model.Line) bool { return !model.Near(p.Space, l.At, found.Lines, 0.05) }
			if len(found.Lines) != len(whole.Best().Lines) || slices.ContainsFunc(whole.Best().Lines, missed) {
				t.Errorf("seed %d: got %v, but the search finds %v", seed, found.Lines, whole.Best().Lines)
			}
		}
		if spared < draws-2 {
			t.Errorf("%v: the search was spared in %d of %d draws", frequencies, spared, draws)
		}
	}
}
