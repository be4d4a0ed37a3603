package ram_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gridless-dsp/gridless/internal/reference"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
	"github.com/gridless-dsp/gridless/solver"
)

func TestPassesHaveTheRecordedObjectives(t *testing.T) {
	for _, name := range reference.Names {
		c := reference.Load(name)
		result := estimate(t, c.Full,
			ram.Settings{Method: ram.RAM, Noise: ram.NoiseNorm(c.Eta), MaxPasses: reference.MaxPasses})
		// Rounding can move the stop of a noiseless case by one pass.
		if extra := len(result.Passes) - len(c.Passes); extra != 0 &&
			(!strings.HasPrefix(name, "exact") || extra*extra > 1) {
			t.Errorf("%s: %d passes, want %d", name, len(result.Passes), len(c.Passes))
		}
		for i, pass := range result.Passes[:min(len(result.Passes), len(c.Passes))] {
			if want := c.Passes[i]; pass.Epsilon != want.Epsilon || math.Abs(pass.Objective/want.Objective-1) > 1e-5 ||
				!(pass.Gap <= 1e-6) {
				t.Errorf("%s, pass %d: got %+v, want ε = %v and the objective %v", name, i, pass, want.Epsilon,
					want.Objective)
			}
		}
		requireFrequencies(t, result, c.FinalFrequencies, 1e-6)
	}
}

func TestReweightingRecoversWhatANMCannot(t *testing.T) {
	t.Parallel()
	successes := func(method ram.Method) int {
		return count(40, func(rng *rand.Rand) bool {
			return recovers(t, simulate.Crowded(rng, 20, 5, 0.3), ram.Settings{Method: method, Noise: ram.NoiseStd(0)})
		})
	}
	if reweighted, plain := successes(ram.RAM), successes(ram.ANM); reweighted < 36 || plain > 4 {
		t.Errorf("RAM recovered %d of 40 draws and ANM %d", reweighted, plain)
	}
}

func TestArrayExperimentFindsFourSources(t *testing.T) {
	t.Parallel()
	for _, coherent := range []bool{false, true} {
		found := count(100, func(rng *rand.Rand) bool {
			r := simulate.Array(rng, coherent)
			result := estimateRecord(t, r,
				ram.Settings{Method: ram.RAM, Noise: ram.NoiseStd(1), Capon: true, MaxPasses: 10})
			return matches(frequencies(result), r.Frequencies, 0.01)
		})
		if found < 97 {
			t.Errorf("coherent %v: four sources in %d of 100 runs", coherent, found)
		}
	}
}

func TestLongGappyRecord(t *testing.T) {
	t.Parallel()
	r := simulate.ClosePair(simulate.NewRand(1), 16384, 2048, 20, 0.05)
	for _, settings := range []ram.Settings{{}, {Method: ram.RAM, Noise: ram.NoiseStd(0.05)}} {
		result := estimateRecord(t, r, settings)
		requireFrequencies(t, result, r.Frequencies, 0.1/16384)
		if !result.Status.Complete() {
			t.Errorf("%s ended as %s", result.Method, result.Status)
		}
	}
}

func TestAutoCertifiesEveryPassOfRandomProblems(t *testing.T) {
	t.Parallel()
	for seed := range uint64(60) {
		r, kind := simulate.Random(simulate.NewRand(seed))
		for i, pass := range estimateRecord(t, r, ram.Settings{Method: ram.RAM, Noise: ram.NoiseNorm(r.Eta())}).Passes {
			if !(pass.Gap <= 1e-6) {
				t.Errorf("seed %d (%v), pass %d: %+v", seed, kind, i, pass)
			}
		}
	}
}

// In one pass here, a leap along the path overshoots, and the step back returns to the very same point.
func TestAPassDoesNotGoRoundInACircle(t *testing.T) {
	t.Parallel()
	r := simulate.ClosePair(simulate.NewRand(4), 8192, 2048, 20, 0.05)
	for i, pass := range estimateRecord(t, r, ram.Settings{Method: ram.RAM, Noise: ram.NoiseNorm(r.Eta())}).Passes {
		if !(pass.Gap <= 1e-6) {
			t.Errorf("pass %d: %+v", i, pass)
		}
	}
}

// Each pass checks the optimum's closed form 2·Σ√q·‖s‖, with q from W itself.
func TestObjectiveIsTheWeightedNormOfTheAtoms(t *testing.T) {
	c := reference.Load("noisy-gaps")
	for i, pass := range estimate(t, c.Full,
		ram.Settings{Method: ram.RAM, Noise: ram.NoiseNorm(c.Eta), Capon: true, KeepPasses: true}).Passes {
		w := pass.Weight.Matrix()
		var norm, traces float64
		for k, f := range pass.Solution.Frequencies {
			var q complex128
			for at, v := range w.RawCMatrix().Data {
				q += v * cmplx.Rect(1, 2*math.Pi*f*float64(at%c.Length-at/c.Length))
			}
			s, p := cmplx.Abs(pass.Solution.Amplitudes.At(k, 0)), pass.Solution.Powers[k]
			norm, traces = norm+2*math.Sqrt(real(q))*s, traces+real(q)*p+s*s/p
		}
		if math.Abs(norm/pass.Objective-1) > 1e-8 || math.Abs(traces/pass.Objective-1) > 1e-8 {
			t.Errorf("pass %d: the objective is %v, the weighted norm %v, and tr(WT) + tr(X) is %v", i, pass.Objective,
				norm, traces)
		}
	}
}

func TestCaponWeightInvertsTheCovarianceOnTheObservedRows(t *testing.T) {
	c := reference.Load("exact-snapshots")
	w := estimate(t, c.Full,
		ram.Settings{Method: ram.ANM, Noise: ram.NoiseStd(0), Capon: true, KeepPasses: true}).Passes[0].Weight.Matrix()
	covariance, m := covarianceOf(c.Observed), len(c.Indices)
	var trace complex128
	for i := range m {
		trace += covariance.At(i, i)
	}
	for i, row := range c.Indices {
		for j, col := range c.Indices {
			product := w.At(row, col) // of W and R + I, with R scaled to the trace M
			for n, index := range c.Indices {
				product += w.At(row, index) * covariance.At(n, j) * complex(float64(m), 0) / trace
			}
			if i == j {
				product--
			}
			if cmplx.Abs(product) > 1e-12 {
				t.Fatalf("W(R + I) − I has %v at (%d, %d)", product, i, j)
			}
		}
	}
}

// With ‖Y°‖² = M, one atom has ‖s‖ = 1, so the optimum is 2√N.
func TestAtomicNormOfOneAtomIsItsAmplitude(t *testing.T) {
	rng := simulate.NewRand(1)
	r := &simulate.Record{Length: 25, Indices: simulate.Indices(rng, 25, 12), Frequencies: []float64{0.31},
		Amplitudes: simulate.Amplitudes(rng, 1, 3, simulate.Normal)}
	result := estimateRecord(t, r.Observe(rng, 3), ram.Settings{Method: ram.ANM, Noise: ram.NoiseStd(0)})
	if len(result.Passes) != 1 || math.Abs(result.Passes[0].Objective/10-1) > 1e-6 || result.Status != ram.Converged {
		t.Errorf("got %+v", result)
	}
}

func TestPriorWeightSteersTheFirstPass(t *testing.T) {
	y := series(8, func(n float64) complex128 { return cmplx.Rect(1, 2*math.Pi*0.1*n) })
	plain := estimate(t, y, ram.Settings{Method: ram.ANM, Noise: ram.NoiseStd(0)})
	prior, err := solver.WeightFromAtoms(8, []float64{0.1}, []float64{1}, 1)
	if err != nil {
		t.Fatal(err)
	}
	// q(0.1) = N/(1 + N), against N for the identity.
	weighted := estimate(t, y, ram.Settings{Method: ram.ANM, Noise: ram.NoiseStd(0), Weight: prior})
	if ratio := plain.Passes[0].Objective / weighted.Passes[0].Objective; math.Abs(ratio-3) > 1e-5 {
		t.Errorf("the prior lowers the objective %v times, want 3", ratio)
	}
}

func TestPaperMethodsEstimateTheNoise(t *testing.T) {
	r := simulate.ClosePair(simulate.NewRand(3), 128, 100, 4, 0.1)
	result := estimateRecord(t, r, ram.Settings{Method: ram.RAM})
	requireFrequencies(t, result, r.Frequencies, 0.15/128)
	if math.Abs(result.NoiseStd/0.1-1) > 0.15 {
		t.Errorf("the noise is estimated as %v, want 0.1", result.NoiseStd)
	}
	if result = estimateRecord(t, r, ram.Settings{Method: ram.ANM, Lines: 2}); len(result.Lines) != 2 {
		t.Errorf("asked for 2 lines, got %d", len(result.Lines))
	}
}
