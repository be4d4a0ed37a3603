package ram_test

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
	"github.com/gridless-dsp/gridless/solver"
)

func TestBadInputNamesItsCause(t *testing.T) {
	good := mat.NewCDense(4, 1, []complex128{1, 1i, -1, -1i})
	for words, c := range map[string]struct {
		data     *mat.CDense
		settings ram.Settings
	}{
		"is nil":                         {},
		"is empty":                       {data: &mat.CDense{}},
		"1×3":                            {data: mat.NewCDense(1, 3, nil)},
		"infinite in row 1, column 0":    {data: mat.NewCDense(2, 1, []complex128{1, complex(0, math.Inf(-1))})},
		"1 of the 2 rows":                {data: mat.NewCDense(2, 1, []complex128{1, cmplx.NaN()})},
		"index 2 is repeated":            {good, ram.Settings{Indices: []int{2, 0, 1, 2}}},
		"index -1 is out of range":       {good, ram.Settings{Indices: []int{-1, 0, 1, 2}}},
		"index 9 is out of range":        {good, ram.Settings{Indices: []int{0, 1, 2, 9}, Length: 8}},
		"limited to 16777216":            {good, ram.Settings{Indices: []int{0, 1, 2, math.MaxInt32}}},
		"3 indices but the data is 4×1":  {good, ram.Settings{Indices: []int{0, 1, 2}}},
		"square, but the data is 4×1":    {good, ram.Settings{Covariance: 10}},
		"5×5 but the grid's length is 4": {good, ram.Settings{Weight: solver.Identity(5)}},
		"the noise level is -1":          {good, ram.Settings{Noise: ram.NoiseNorm(-1)}},
		"the noise level is NaN":         {good, ram.Settings{Noise: ram.NoiseStd(math.NaN())}},
		"the rate is +Inf":               {good, ram.Settings{Rate: math.Inf(1)}},
		`unknown method "music"`:         {good, ram.Settings{Method: "music"}},
		"can identify at most 2":         {good, ram.Settings{Lines: 3}},
		"degree 3 leaves nothing":        {good, ram.Settings{TrendTerms: 4}},
		"must be Hermitian": {mat.NewCDense(2, 2, []complex128{1, 1i, 1i, 1}),
			ram.Settings{Covariance: 10}},
		"has a negative eigenvalue": {mat.NewCDense(2, 2, []complex128{1, 2, 2, 1}),
			ram.Settings{Covariance: 10}},
		"does not determine the signal": {good, ram.Settings{Covariance: 10, KeepSignal: true}},
		"both Capon and Weight":         {good, ram.Settings{Capon: true, Weight: solver.Identity(4)}},
		"recovered signal would be 16777": {mat.NewCDense(4, 8, nil),
			ram.Settings{Length: ram.MaxLength, KeepSignal: true}},
	} {
		if _, err := ram.Estimate(t.Context(), c.data, &c.settings); err == nil ||
			!strings.Contains(err.Error(), words) || len(classesOf(err)) != 1 {
			t.Errorf("got the error %v in %v, want one that says %q in one class", err, classesOf(err), words)
		}
	}
}

func TestNoLinesComeWithTheReason(t *testing.T) {
	tone := series(16, func(n float64) complex128 { return cmplx.Rect(1, n) })
	for _, method := range []ram.Method{ram.Refined, ram.RAM, ram.ANM} {
		for words, result := range map[string]*ram.Result{
			"all zero":                 estimate(t, mat.NewCDense(8, 2, nil), ram.Settings{Method: method}),
			"at least the data's norm": estimate(t, tone, ram.Settings{Method: method, Noise: ram.NoiseNorm(4.1)}),
			"trend explains all": estimate(t, realSeries(16, func(n float64) float64 { return 3 - n*n }),
				ram.Settings{Method: method, TrendTerms: 3}),
			"there are no lines": estimate(t, tone, ram.Settings{Method: method, Noise: ram.NoiseStd(10)}),
		} {
			if requireWarning(t, result, words); len(result.Lines) > 0 || result.Status != ram.Converged {
				t.Errorf("%s, %s: got %+v", method, words, result)
			}
		}
	}
}

func TestRowWithSomeNaNIsLeftOutAndReported(t *testing.T) {
	rng := simulate.NewRand(1)
	r := (&simulate.Record{Length: 16, Indices: simulate.Indices(rng, 16, 16), Frequencies: []float64{0.2},
		Amplitudes: simulate.Amplitudes(rng, 1, 2, simulate.Unit)}).Observe(rng, 2)
	r.Data.Set(5, 1, cmplx.NaN())
	result := estimateRecord(t, r, ram.Settings{KeepSignal: true})
	if requireWarning(t, result, "NaN in only some columns"); result.Observed != 15 ||
		relativeError(result.Signal, r.Signal()) > 1e-24 {
		t.Errorf("got %+v", result)
	}
}

func TestStoppedSolverSaysSo(t *testing.T) {
	r := simulate.ClosePair(simulate.NewRand(1), 64, 30, 5, 0.05)
	result := estimateRecord(t, r,
		ram.Settings{Method: ram.RAM, Noise: ram.NoiseStd(0.05), MaxIterations: 2, MaxPasses: 2})
	if requireWarning(t, result, "missed its tolerance"); result.Status != ram.ToleranceMissed ||
		result.Status.Complete() {
		t.Errorf("the status is %s", result.Status)
	}
}

func TestCancellationKeepsTheLastPass(t *testing.T) {
	r := simulate.ClosePair(simulate.NewRand(1), 64, 30, 5, 0.05)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var seen []float64
	result, err := ram.Estimate(ctx, r.Data,
		&ram.Settings{Method: ram.RAM, Noise: ram.NoiseStd(0.05), Indices: r.Indices, Progress: func(p ram.Pass) {
			if seen = append(seen, p.Epsilon); len(seen) == 3 {
				cancel()
			}
		}})
	if !errors.Is(err, context.Canceled) || result.Status != ram.Canceled || len(seen) != 3 || seen[2] != 0.25 ||
		len(result.Lines) != result.Passes[2].Atoms {
		t.Errorf("after passes at ε = %v: got %+v, %v", seen, result, err)
	}
	expired, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	if result, err = ram.Estimate(expired, r.Data, nil); !errors.Is(err, context.DeadlineExceeded) ||
		result.Status != ram.TimedOut {
		t.Errorf("with no time: got %+v, %v", result, err)
	}
}

// Impulses, constants, repeated values and odd gaps make degenerate problems.
func TestAwkwardDataGivesFiniteLinesOrAnError(t *testing.T) {
	t.Parallel()
	values := []complex128{0, 0, 1, 1, -1, 1i, 0.5, 1e-9, 1e6, cmplx.NaN()}
	rapid.Check(t, func(rt *rapid.T) {
		for range 8 {
			m, l := rapid.IntRange(2, 14).Draw(rt, "M"), rapid.SampledFrom([]int{1, 1, 2, 20}).Draw(rt, "L")
			palette := values[:rapid.IntRange(3, len(values)).Draw(rt, "palette")]
			data := mat.NewCDense(m, l, rapid.SliceOfN(rapid.SampledFrom(palette), m*l, m*l).Draw(rt, "data"))
			settings := ram.Settings{
				Method: rapid.SampledFrom([]ram.Method{ram.Refined, ram.Refined, ram.RAM}).Draw(rt, "method"),
				Noise: rapid.SampledFrom([]ram.Noise{{}, {}, ram.NoiseStd(0), ram.NoiseStd(0.1),
					ram.NoiseNorm(0.1)}).Draw(rt, "noise"),
				Indices:    rapid.SliceOfNDistinct(rapid.IntRange(0, 24), m, m, rapid.ID).Draw(rt, "indices"),
				TrendTerms: rapid.SampledFrom([]int{0, 0, 1, 2}).Draw(rt, "trend"),
				Lines:      rapid.SampledFrom([]int{0, 0, 0, 1, 3}).Draw(rt, "lines"),
				Capon:      rapid.Bool().Draw(rt, "Capon"), KeepSignal: true, MaxPasses: 3,
			}
			call := ram.Estimate
			if rapid.Bool().Draw(rt, "array") {
				call = ram.DOA
			}
			result, err := call(t.Context(), data, &settings)
			if err != nil {
				if text := err.Error(); !strings.Contains(text, "free of NaN") &&
					!strings.Contains(text, "identify at most") && !strings.Contains(text, "lower the degree") {
					rt.Fatalf("refused: %v", err)
				}
				continue
			}
			sum := result.ResidualNorm + result.NoiseStd
			for _, line := range result.Lines {
				if sum += line.Frequency + line.Amplitude; line.Kind != ram.WideLine { // a wide line has no phase
					sum += line.Phase
				}
			}
			for _, v := range result.Signal.RawCMatrix().Data {
				sum += cmplx.Abs(v)
			}
			if math.IsNaN(sum) || math.IsInf(sum, 0) || !result.Status.Complete() {
				rt.Fatalf("got %+v", result)
			}
		}
	})
}
