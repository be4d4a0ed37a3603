package ram_test

import (
	"flag"
	"math"
	"math/cmplx"
	"os"
	"reflect"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// TestMain seeds the property tests, unless the command line says otherwise.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "40", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

func TestResultFollowsTheData(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(rt *rapid.T) {
		rng := simulate.NewRand(rapid.Uint64().Draw(rt, "seed"))
		n, snapshots := rapid.SampledFrom([]int{24, 64, 600}).Draw(rt, "N"),
			rapid.SampledFrom([]int{1, 2, 30}).Draw(rt, "L")
		r := &simulate.Record{
			Length: n, Indices: simulate.Indices(rng, n, 2*n/3), NoiseStd: 0.05,
			Frequencies: simulate.Separated(rng, 3, 1/float64(n)),
			Amplitudes:  simulate.Amplitudes(rng, 3, snapshots, simulate.Unit),
		}
		r.Observe(rng, snapshots)
		method, shift := rapid.SampledFrom([]ram.Method{ram.Refined, ram.RAM}).Draw(rt, "method"),
			rapid.Float64Range(-0.5, 0.5).Draw(rt, "shift")
		run := func(data *mat.CDense, scale float64) *ram.Result {
			settings := ram.Settings{Method: method, Indices: r.Indices, Length: n, MaxPasses: 5}
			if method == ram.RAM {
				settings.Noise = ram.NoiseStd(0.06 * scale)
			}
			return estimate(t, data, settings)
		}
		base := run(r.Data, 1)
		check := func(scale, sign, shift float64, change func(i, j int, v complex128) complex128) {
			result := run(mapped(r.Data, change), scale)
			var want []float64
			for _, f := range frequencies(base) {
				want = append(want, sign*f+shift)
			}
			requireFrequencies(rt, result, want, 1e-4/float64(n))
			for _, line := range result.Lines {
				for k, f := range want {
					if matches([]float64{line.Frequency}, []float64{f}, 1e-4/float64(n)) &&
						math.Abs(line.Amplitude/scale-base.Lines[k].Amplitude) > 1e-4 {
						rt.Fatalf("%+v became %+v at a scale of %g", base.Lines[k], line, scale)
					}
				}
			}
		}
		for _, scale := range []float64{1e9, 1e-9, 1e200, 1e-200} {
			check(scale, 1, 0, func(_, _ int, v complex128) complex128 { return v * complex(scale, 0) })
		}
		check(1, 1, shift, func(i, _ int, v complex128) complex128 {
			return v * cmplx.Rect(1, 2*math.Pi*shift*float64(r.Indices[i]))
		})
		check(1, -1, 0, func(_, _ int, v complex128) complex128 { return cmplx.Conj(v) })
		check(1, 1, 0, func(i, j int, _ complex128) (sum complex128) { // a unitary DFT, then a turn
			for l := range snapshots {
				sum += r.Data.At(i, l) * cmplx.Rect(1/math.Sqrt(float64(snapshots)),
					1+2*math.Pi*float64(j*l)/float64(snapshots))
			}
			return sum
		})
	})
}

func TestLineAtTheWrapAroundIsFoundOnce(t *testing.T) {
	for _, method := range []ram.Method{ram.Refined, ram.RAM} {
		for _, noise := range []float64{0, 0.01} {
			for _, f := range []float64{-0.5, 0.5 - 1e-9, 0, -1e-9} {
				rng := simulate.NewRand(2)
				r := &simulate.Record{
					Length: 32, Indices: simulate.Indices(rng, 32, 20), NoiseStd: noise,
					Frequencies: []float64{f, 0.2}, Amplitudes: simulate.Amplitudes(rng, 2, 1, simulate.Unit),
				}
				result := estimateRecord(t, r.Observe(rng, 1),
					ram.Settings{Method: method, Noise: ram.NoiseStd(1.2 * noise)})
				requireFrequencies(t, result, r.Frequencies, 1e-10+noise/20)
				if got := frequencies(result); got[0] < -0.5 || got[1] >= 0.5 || got[0] > got[1] {
					t.Errorf("the frequencies %v do not ascend within [−½, ½)", got)
				}
			}
		}
	}
}

func TestCovarianceGivesTheSameLinesAsItsSnapshots(t *testing.T) {
	r := simulate.Array(simulate.NewRand(1), true)
	for _, settings := range []ram.Settings{{}, {Method: ram.RAM, Noise: ram.NoiseStd(1), Capon: true}} {
		want := estimateRecord(t, r, settings)
		settings.Indices, settings.Covariance = r.Indices, 200
		got := estimate(t, covarianceOf(r.Data), settings)
		requireFrequencies(t, got, frequencies(want), 1e-6)
		for k, line := range got.Lines {
			if math.Abs(line.Amplitude/want.Lines[k].Amplitude-1) > 1e-4 || !math.IsNaN(line.Phase) {
				t.Errorf("from the covariance %+v, and from the snapshots %+v", line, want.Lines[k])
			}
		}
	}
}

func TestRowsMayComeInAnyOrder(t *testing.T) {
	r := simulate.ClosePair(simulate.NewRand(1), 64, 30, 4, 0.05)
	want := estimateRecord(t, r, ram.Settings{})
	order := simulate.NewRand(2).Perm(30)
	indices := make([]int, 30)
	shuffled := mapped(r.Data, func(i, j int, _ complex128) complex128 {
		indices[i] = r.Indices[order[i]]
		return r.Data.At(order[i], j)
	})
	requireFrequencies(t, estimate(t, shuffled, ram.Settings{Indices: indices, Length: 64}), frequencies(want), 0)
}

// The long record is shared among cores when they are idle, and not otherwise.
func TestConcurrentCallsEqualSerialOnes(t *testing.T) {
	records := []*simulate.Record{
		simulate.Array(simulate.NewRand(1), false), simulate.Example(simulate.NewRand(2)),
		simulate.ClosePair(simulate.NewRand(3), 30000, 15000, 20, 0.05),
	}
	run := func(r *simulate.Record) (out [][4]float64) {
		result, err := ram.Estimate(t.Context(), r.Data, &ram.Settings{Indices: r.Indices})
		if err != nil {
			t.Error(err)
			return nil
		}
		for _, line := range result.Lines {
			out = append(out, [4]float64{line.Frequency, line.Amplitude, line.Phase, line.FrequencyStderr})
		}
		return out
	}
	for _, r := range records {
		want := run(r)
		var group sync.WaitGroup
		for range 4 {
			group.Go(func() {
				if got := run(r); len(got) == 0 || !reflect.DeepEqual(got, want) {
					t.Errorf("got %v, want %v", got, want)
				}
			})
		}
		group.Wait()
	}
}
