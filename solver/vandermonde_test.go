package solver_test

import (
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/reference"
	"github.com/gridless-dsp/gridless/solver"
)

func firstRowOf(n int, d solver.Decomposition) []complex128 {
	u := make([]complex128, n)
	u[0] = complex(d.Floor, 0)
	for k, f := range d.Frequencies {
		for j := range u {
			u[j] += cmplx.Rect(d.Powers[k], -2*math.Pi*f*float64(j))
		}
	}
	return u
}

// spreadAtoms draws one atom from each of count equal arcs, so that none are very close.
func spreadAtoms(rng *rand.Rand, count int) (d solver.Decomposition) {
	turn := rng.Float64()
	for k := range count {
		d.Frequencies = append(d.Frequencies, trig.Wrap(turn+(float64(k)+0.5*rng.Float64())/float64(count)))
		d.Powers = append(d.Powers, math.Pow(10, -rng.Float64()))
	}
	slices.Sort(d.Frequencies)
	return d
}

func requireDecomposition(t *testing.T, u []complex128, accuracy float64, want solver.Decomposition,
	tolerance float64) {
	t.Helper()
	got, err := solver.Vandermonde(u, accuracy)
	if err != nil {
		t.Fatal(err)
	}
	same := len(got.Frequencies) == len(want.Frequencies) && slices.IsSorted(got.Frequencies) &&
		math.Abs(got.Floor-want.Floor) <= tolerance*want.Floor
	for k, f := range want.Frequencies {
		i := slices.IndexFunc(got.Frequencies,
			func(g float64) bool { return trig.Distance(f, g) <= tolerance/float64(len(u)) })
		same = same && i >= 0 && math.Abs(got.Powers[i]/want.Powers[k]-1) <= 10*tolerance
	}
	if !same {
		t.Fatalf("N = %d: got %v, want %v", len(u), got, want)
	}
}

func TestVandermondeRecoversAtomsAtEveryRank(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{1, 2, 3, 4, 9, 16, 33} {
		for rank := range n {
			want := spreadAtoms(rng, rank)
			requireDecomposition(t, firstRowOf(n, want), 0, want, 1e-9)
			want.Floor = 0.3
			requireDecomposition(t, firstRowOf(n, want), 0, want, 1e-9)
		}
	}
}

func TestVandermondeResolvesCloseWeakAndWrappedLines(t *testing.T) {
	for _, scale := range []float64{1, 1e-250, 1e250} {
		want := solver.Decomposition{
			Frequencies: []float64{-0.5, 0, 0.1, 0.1 + 0.02/64, 0.3},
			Powers:      []float64{scale, scale, scale, 2 * scale, 1e-8 * scale},
		}
		requireDecomposition(t, firstRowOf(64, want), 0, want, 1e-6)
	}
}

func TestVandermondeFindsTheRankOfAnInexactMatrix(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		n, noise := 8+rng.IntN(57), math.Pow(10, -4-6*rng.Float64())
		want := spreadAtoms(rng, 1+rng.IntN(n/2))
		u := firstRowOf(n, want)
		for j := 1; j < n; j++ {
			u[j] += complex(noise*rng.NormFloat64(), noise*rng.NormFloat64())
		}
		requireDecomposition(t, u, 30*noise, want, 100*noise)
		// A bound so lax that it puts true lines in doubt: the gap below them keeps them.
		requireDecomposition(t, u, 0.5, want, 100*noise)
	}
}

func TestVandermondeReadsTheReferenceSolutions(t *testing.T) {
	for _, name := range reference.Names {
		c := reference.Load(name)
		d, err := solver.Vandermonde(c.Passes[len(c.Passes)-1].Toeplitz(), 1e-6)
		near := func(f, g float64) bool { return trig.Distance(f, g) < 1e-7 }
		missing := slices.ContainsFunc(c.FinalFrequencies, func(f float64) bool {
			return !slices.ContainsFunc(d.Frequencies, func(g float64) bool { return near(f, g) })
		})
		if err != nil || missing || len(d.Frequencies) != len(c.FinalFrequencies) {
			t.Errorf("%s: got %v and the error %v, want %v", name, d.Frequencies, err, c.FinalFrequencies)
		}
	}
}

func TestVandermondeNamesWhatIsWrong(t *testing.T) {
	for _, test := range []struct {
		u        []complex128
		accuracy float64
		want     string
	}{
		{nil, 0, "empty"},
		{[]complex128{1, cmplx.NaN()}, 0, "finite"},
		{[]complex128{1, 0}, -1, "accuracy"},
		{[]complex128{1i, 0}, 0, "real"},
		{[]complex128{1, 2}, 0, "not positive semidefinite"},
		{[]complex128{-1, 0}, 0.5, "not positive semidefinite"},
		{make([]complex128, 1<<20), 0, "needs about"},
	} {
		if _, err := solver.Vandermonde(test.u, test.accuracy); err == nil ||
			!strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want an error with %q", err, test.want)
		}
	}
}

func ExampleVandermonde() {
	u := make([]complex128, 8)
	for j := range u {
		u[j] = cmplx.Rect(2, -2*math.Pi*0.1*float64(j)) + cmplx.Rect(1, -2*math.Pi*0.12*float64(j))
	}
	d, err := solver.Vandermonde(u, 0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f %.4f\n", d.Frequencies, d.Powers)
	// Output: [0.1000 0.1200] [2.0000 1.0000]
}
