//go:build scs && cgo

package cscs

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/mat"
)

var tight = Settings{Limits: Limits{AbsoluteTolerance: 1e-9, RelativeTolerance: 1e-9}}

// largestEigenvalue minimises t under tI − H ⪰ 0.
func largestEigenvalue(h *mat.CDense) *Problem {
	order, _ := h.Dims()
	b, _ := PackHermitian(nil, h)
	for i := range b {
		b[i] = -b[i]
	}
	var identity []Entry
	for i := range order {
		identity = append(identity, Entry{Row: HermitianIndex(order, i, i), Value: -1})
	}
	a, _ := NewMatrix(len(b), 1, identity)
	return &Problem{A: a, B: b, C: []float64{1}, Cones: Cones{ComplexPSD: []int{order}}}
}

func randomEigenvalueProblem(seed uint64, order int) *Problem {
	rng := rand.New(rand.NewPCG(seed, 0))
	packed := make([]float64, order*order)
	for i := range packed {
		packed[i] = rng.NormFloat64()
	}
	h, _ := UnpackHermitian(packed)
	return largestEigenvalue(h)
}

func TestEveryConeGivesTheKnownAnswer(t *testing.T) {
	const r = math.Sqrt2
	for name, c := range map[string]struct {
		problem   *Problem
		x, y      []float64
		objective float64
	}{
		"LP": {linearProgram(), []float64{1.6, 1.2}, []float64{0.4, 0.2, 0, 0}, -2.8},
		"QP": { // x² + xy + 2y² on x + y = 1
			&Problem{
				P: UpperTriangle(mat.NewSymDense(2, []float64{2, 1, 1, 4})),
				A: dense(1, 2, 1, 1), B: []float64{1}, C: []float64{0, 0}, Cones: Cones{Zero: 1},
			},
			[]float64{0.75, 0.25}, []float64{-1.75}, 0.875,
		},
		"QP with an empty A": { // x² − 4x
			&Problem{P: dense(1, 1, 2), A: dense(1, 1, 0), B: []float64{1}, C: []float64{-4},
				Cones: Cones{Nonnegative: 1}},
			[]float64{2}, []float64{0}, -4,
		},
		"box": { // x − y with −1 ≤ x and 0 ≤ y ≤ 3
			&Problem{
				A: dense(3, 2, 0, 0, -1, 0, 0, -1), B: []float64{1, 0, 0}, C: []float64{1, -1},
				Cones: Cones{BoxLower: []float64{-1, 0}, BoxUpper: []float64{math.Inf(1), 3}},
			},
			[]float64{-1, 3}, []float64{4, 1, -1}, -4,
		},
		"SOCP": { // 3x + 4y on the disc of radius 2
			&Problem{A: dense(3, 2, 0, 0, -1, 0, 0, -1), B: []float64{2, 0, 0}, C: []float64{3, 4},
				Cones: Cones{SecondOrder: []int{3}}},
			[]float64{-1.2, -1.6}, []float64{5, 3, 4}, -10,
		},
		"real SDP": { // the largest eigenvalue of the second-difference matrix; y is its eigenprojector
			&Problem{
				A: dense(6, 1, -1, 0, 0, -1, 0, -1), C: []float64{1}, Cones: Cones{PSD: []int{3}},
				B: PackSymmetric(nil, mat.NewSymDense(3, []float64{-2, 1, 0, 1, -2, 1, 0, 1, -2})),
			},
			[]float64{2 + r}, []float64{0.25, -0.5, r / 4, 0.5, -0.5, 0.25}, 2 + r,
		},
		"complex SDP": { // H = I + vvᴴ with v = (1, i, 1+i), so y is vvᴴ/4
			largestEigenvalue(mat.NewCDense(3, 3, []complex128{2, -1i, 1 - 1i, 1i, 2, 1 + 1i, 1 + 1i, 1 - 1i, 3})),
			[]float64{5}, []float64{0.25, 0, r / 4, r / 4, r / 4, 0.25, r / 4, -r / 4, 0.5}, 5,
		},
		"exponential": { // the least z with exp(2) ≤ z
			&Problem{A: dense(3, 1, 0, 0, -1), B: []float64{2, 1, 0}, C: []float64{1}, Cones: Cones{Exponential: 1}},
			[]float64{math.Exp(2)}, nil, math.Exp(2),
		},
		"dual exponential": { // the least w with exp(−2) ≤ e·w
			&Problem{A: dense(3, 1, 0, 0, -1), B: []float64{-1, 2, 0}, C: []float64{1},
				Cones: Cones{DualExponential: 1}},
			[]float64{math.Exp(-3)}, nil, math.Exp(-3),
		},
		"power": { // the largest z ≤ 16^¼ · 81^¾
			&Problem{A: dense(3, 1, 0, 0, -1), B: []float64{16, 81, 0}, C: []float64{-1},
				Cones: Cones{Power: []float64{0.25}}},
			[]float64{54}, nil, -54,
		},
	} {
		t.Run(name, func(t *testing.T) {
			result, err := Solve(t.Context(), c.problem, tight)
			if err != nil {
				t.Fatal(err)
			}
			wantVector(t, "x", result.X, c.x, 1e-6)
			if c.y != nil {
				wantVector(t, "y", result.Y, c.y, 1e-6)
			}
			wantVector(t, "objectives", []float64{result.Objective, result.DualObjective},
				[]float64{c.objective, c.objective}, 1e-6)
		})
	}
}

func wantStatus(t *testing.T, result *Result, err error, want Status) {
	t.Helper()
	var failure *SolveError
	if !errors.As(err, &failure) || failure.Status != want || result.Status != want {
		t.Fatalf("got %+v and %v, want the status %q", result, err, want)
	}
}

func TestInfeasibleComesWithItsProof(t *testing.T) {
	// x ≤ 1 and x ≥ 3
	p := &Problem{A: dense(2, 1, 1, -1), B: []float64{1, -3}, C: []float64{1}, Cones: Cones{Nonnegative: 2}}
	result, err := Solve(t.Context(), p, Settings{})
	wantStatus(t, result, err, Infeasible)
	wantVector(t, "y", result.Y, []float64{0.5, 0.5}, 1e-6)
	wantVector(t, "x", result.X, nil, 0)
}

func TestUnboundedComesWithItsProof(t *testing.T) {
	// 2x with x ≤ 1
	p := &Problem{A: dense(1, 1, 1), B: []float64{1}, C: []float64{2}, Cones: Cones{Nonnegative: 1}}
	result, err := Solve(t.Context(), p, Settings{})
	wantStatus(t, result, err, Unbounded)
	wantVector(t, "x", result.X, []float64{-0.5}, 1e-6)
	wantVector(t, "y", result.Y, nil, 0)
}

func TestIndefiniteQuadraticIsRefused(t *testing.T) {
	p := linearProgram()
	p.P = dense(2, 2, 1, 1000, 0, 1)
	if _, err := Solve(t.Context(), p, Settings{}); !errors.Is(err, ErrSetup) {
		t.Errorf("got %v, want ErrSetup", err)
	}
}

func TestSolveLeavesTheProblemAlone(t *testing.T) {
	p := linearProgram()
	if _, err := Solve(t.Context(), p, Settings{}); err != nil || !reflect.DeepEqual(p, linearProgram()) {
		t.Errorf("the problem became %+v; error %v", p, err)
	}
}

// Each setting must change the path that SCS takes, and none the answer.
func TestSettingsReachSCS(t *testing.T) {
	p := randomEigenvalueProblem(3, 10)
	base := tight
	base.Scale = 1e-3 // poor, so that adaptation has work to do
	want, err := Solve(t.Context(), p, base)
	if err != nil {
		t.Fatal(err)
	}
	for name, change := range map[string]func(*Settings){
		"NoNormalization":             func(s *Settings) { s.NoNormalization = true },
		"Scale":                       func(s *Settings) { s.Scale = 1 },
		"FixedScale":                  func(s *Settings) { s.FixedScale = true },
		"UniformScale":                func(s *Settings) { s.UniformScale = true },
		"PrimalRegularization":        func(s *Settings) { s.PrimalRegularization = 1e-3 },
		"Relaxation":                  func(s *Settings) { s.Relaxation = 1 },
		"Acceleration.Off":            func(s *Settings) { s.Acceleration.Off = true },
		"Acceleration.Memory":         func(s *Settings) { s.Acceleration.Memory = 3 },
		"Acceleration.Interval":       func(s *Settings) { s.Acceleration.Interval = 2 },
		"Acceleration.TypeII":         func(s *Settings) { s.Acceleration.TypeII = true },
		"Acceleration.Regularization": func(s *Settings) { s.Acceleration.Regularization = 1e-4 },
		"Acceleration.Relaxation":     func(s *Settings) { s.Acceleration.Relaxation = 0.5 },
	} {
		settings := base
		change(&settings)
		got, err := Solve(t.Context(), p, settings)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		wantVector(t, name, got.X, want.X, 1e-6)
		if reflect.DeepEqual(got.Point, want.Point) {
			t.Errorf("%s had no effect", name)
		}
	}
}
