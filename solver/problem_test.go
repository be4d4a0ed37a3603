package solver_test

import (
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/solver"
)

func requireMention(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want one that says %q", err, words)
	}
}

func TestBadProblemsNameTheirFault(t *testing.T) {
	pair := mat.NewCDense(2, 1, []complex128{1, 1i})
	for words, p := range map[string]*solver.Problem{
		"no Data":                   {Length: 4, Indices: []int{0, 1}},
		"Length is 0":               {Indices: []int{0, 1}, Data: pair},
		"3 Indices but Data is 2×1": {Length: 4, Indices: []int{0, 1, 2}, Data: pair},
		"index 4 is outside":        {Length: 4, Indices: []int{0, 4}, Data: pair},
		"index 1 is repeated":       {Length: 4, Indices: []int{1, 1}, Data: pair},
		"must ascend":               {Length: 4, Indices: []int{2, 1}, Data: pair},
		"Eta is -1":                 {Length: 4, Indices: []int{0, 1}, Data: pair, Eta: -1},
		"row 1, column 0": {Length: 4, Indices: []int{0, 1},
			Data: mat.NewCDense(2, 1, []complex128{1, cmplx.Inf()})},
		"scale it to between 1e-100": {Length: 4, Indices: []int{0, 1},
			Data: mat.NewCDense(2, 1, []complex128{1e200, 1})},
	} {
		requireMention(t, p.Validate(), words)
	}
}

func TestBadWeightsNameTheirFault(t *testing.T) {
	for words, w := range map[string]*mat.CDense{
		"is nil":       nil,
		"1×2":          mat.NewCDense(1, 2, nil),
		"Hermitian":    mat.NewCDense(2, 2, []complex128{1, 1i, 1i, 1}),
		"finite":       mat.NewCDense(2, 2, []complex128{1, cmplx.NaN(), 0, 1}),
		"semidefinite": mat.NewCDense(2, 2, []complex128{1, 2, 2, 1}),
		"cost nothing": mat.NewCDense(2, 2, []complex128{1, -1, -1, 1}),
	} {
		_, err := solver.WeightFromMatrix(w)
		requireMention(t, err, words)
	}
	_, err := solver.WeightFromAtoms(8, []float64{0.1}, []float64{1, 2}, 1)
	requireMention(t, err, "1 frequencies but 2 powers")
	_, err = solver.WeightFromAtoms(8, []float64{math.Inf(1)}, []float64{1}, 1)
	requireMention(t, err, "atom 0")
	_, err = solver.WeightFromAtoms(8, nil, nil, 0)
	requireMention(t, err, "epsilon is 0")
}

// One atom on a full grid is its own optimum, 2√N·|s|, with the dual a(f)·s/(|s|√N).
func TestCertificateBracketsTheOptimumWhateverItIsGiven(t *testing.T) {
	const n, f, s = 16, 0.137, 3 - 4i
	p := &solver.Problem{Length: n, Data: mat.NewCDense(n, 1, nil)}
	data, wrong := p.Data.(*mat.CDense), mat.NewCDense(n, 1, nil)
	for i := range n {
		p.Indices = append(p.Indices, i)
		data.Set(i, 0, s*cmplx.Rect(1, 2*math.Pi*f*float64(i)))
		wrong.Set(i, 0, s*cmplx.Rect(1, 2*math.Pi*(f+0.002)*float64(i)))
	}
	certifier, err := solver.NewCertifier(p)
	if err != nil {
		t.Fatal(err)
	}
	amplitude := func(v complex128) *mat.CDense { return mat.NewCDense(1, 1, []complex128{v}) }
	const optimum = 2 * 4 * 5
	for name, c := range map[string]struct {
		solution solver.Solution
		tight    bool
	}{
		"the optimum": {solver.Solution{Frequencies: []float64{f}, Amplitudes: amplitude(s), Dual: data}, true},
		"too small an atom": {solver.Solution{Frequencies: []float64{f}, Amplitudes: amplitude(0.9 * s), Dual: data},
			false},
		"a misplaced atom": {solver.Solution{Frequencies: []float64{-f}, Amplitudes: amplitude(s), Dual: data}, false},
		"no atoms":         {solver.Solution{Dual: data}, false},
		"a wrong dual":     {solver.Solution{Frequencies: []float64{f}, Amplitudes: amplitude(s), Dual: wrong}, false},
		"no dual":          {solver.Solution{Frequencies: []float64{f}, Amplitudes: amplitude(s)}, false},
		"NaN": {solver.Solution{Frequencies: []float64{math.NaN()}, Amplitudes: amplitude(s), Dual: data},
			false},
	} {
		if err := certifier.Certify(solver.Identity(n), &c.solution); err != nil {
			t.Fatal(err)
		}
		got := c.solution.Certificate
		if got.LowerBound() > optimum || got.Objective() < optimum*(1-2e-7) || (got.Gap() < 1e-6) != c.tight {
			t.Errorf("%s: bounds %v and %v with a gap of %v, round an optimum of %v",
				name, got.LowerBound(), got.Objective(), got.Gap(), optimum)
		}
	}
	requireMention(t, certifier.Certify(solver.Identity(n), &solver.Solution{Dual: amplitude(1)}),
		"1×1 but the data is 16×1")
	requireMention(t, certifier.Certify(solver.Identity(3), &solver.Solution{}), "3×3")
}
