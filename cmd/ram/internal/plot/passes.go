package plot

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/gridless-dsp/gridless/lapack"
	"github.com/gridless-dsp/gridless/solver"
)

const (
	mostPasses = 6
	// mostEigenvalues bounds the cubic cost of a panel.
	mostEigenvalues = 400
	// passRange is the depth of the panels of eigenvalues and powers, in decibels.
	passRange = 100
)

// passView is one pass, in decibels.
type passView struct {
	number             int
	eigenvalues, atoms marks
	weight             curve
}

// Passes draws a row for each of the first passes, and for the last: the
// eigenvalues of T, its atoms, and the weighting function that led to them. The
// result must have at least one pass, kept by Settings.KeepPasses.
func Passes(e Estimate, labels Labels) (*Figure, error) {
	passes := e.Result.Passes
	if len(passes) == 0 || passes[0].Solution == nil {
		return nil, errors.New("there are no passes to draw")
	}
	var views []passView
	ranks, eigenvalues, powers, weights := span{0, 4}, emptySpan, emptySpan, emptySpan
	for i := range passes {
		if i >= mostPasses-1 && i < len(passes)-1 {
			continue
		}
		view, err := e.viewPass(i)
		if err != nil {
			return nil, err
		}
		views, ranks = append(views, view), ranks.with(float64(len(view.eigenvalues.points)+1))
		eigenvalues, powers = withLevels(eigenvalues, view.eigenvalues), withLevels(powers, view.atoms)
		for _, p := range view.weight {
			weights = weights.with(p.Y)
		}
	}
	f := &Figure{title: labels.Title, rowHeight: max(1.7, 2.6/vg.Length(len(views))) * vg.Inch, legend: []entry{
		{"eigenvalues of T, other than zeros", dots(blue, 2)}, {"powers of its atoms", dots(orange, 2)},
		{"weighting function: high where a line is cheap", curve{}},
	}}
	for _, view := range views {
		row := []*plot.Plot{
			newPanel("rank", "eigenvalue (dB)", ranks, depth(eigenvalues), view.eigenvalues),
			newPanel(labels.Frequency, "power (dB)", e.band(), depth(powers), view.atoms),
			newPanel(labels.Frequency, "weight (dB)", e.band(), span{weights.low - 3, weights.high + 3}.padded(0), view.weight),
		}
		pass := passes[view.number-1]
		row[0].Title.Text = fmt.Sprintf("Pass %d, epsilon %.3g", view.number, pass.Epsilon)
		row[1].Title.Text = fmt.Sprintf("atoms: %d", pass.Atoms)
		row[2].Title.Text = fmt.Sprintf("objective %.6g, gap %.0e", pass.Objective, pass.Gap)
		for _, p := range row {
			p.X.Tick.Marker, p.Y.Tick.Marker = roundTicks(5), roundTicks(6)
			if view.number < len(passes) {
				p.X.Label.Text = ""
			}
		}
		f.panels = append(f.panels, row)
	}
	return f, nil
}

func withLevels(s span, m marks) span {
	for _, p := range m.points {
		s = s.with(p.y)
	}
	return s
}

func depth(levels span) span {
	return span{max(levels.low-10, levels.high-passRange), levels.high + 5}.padded(0)
}

func (e Estimate) viewPass(i int) (passView, error) {
	pass := e.Result.Passes[i]
	view := passView{number: i + 1, eigenvalues: dots(blue, 1.6), atoms: stems(1.6)}
	values, err := eigenvalues(pass.Solution, e.Result.Length)
	if err != nil {
		return view, fmt.Errorf("the eigenvalues of pass %d: %w", i+1, err)
	}
	for k, value := range values {
		view.eigenvalues.points = append(view.eigenvalues.points, point(float64(k+1), decibels(value)/2))
	}
	for k, f := range pass.Solution.Frequencies {
		view.atoms.points = append(view.atoms.points, point(f*e.rate(), decibels(pass.Solution.Powers[k])/2))
	}

	const points = 600
	var frequencies []float64
	for k := range points + 1 {
		frequencies = append(frequencies, float64(k)/points-0.5)
	}
	if i > 0 { // the peaks, at the last pass's atoms, are narrower than any grid
		frequencies = append(frequencies, e.Result.Passes[i-1].Solution.Frequencies...)
		slices.Sort(frequencies)
	}
	for k, cost := range pass.Weight.Costs(frequencies) {
		if x := frequencies[k] * e.rate(); e.band().holds(x) {
			view.weight = append(view.weight, plotter.XY{X: x, Y: decibels(math.Sqrt(float64(e.Result.Length) / cost))})
		}
	}
	return view, nil
}

// eigenvalues returns the positive eigenvalues of T, falling. T = A·P·Aᴴ shares
// them with the small matrix √P·AᴴA·√P, here of its strongest atoms.
func eigenvalues(s *solver.Solution, length int) ([]float64, error) {
	order := make([]int, len(s.Powers))
	for k := range order {
		order[k] = k
	}
	slices.SortFunc(order, func(j, k int) int { return cmp.Compare(s.Powers[k], s.Powers[j]) })
	order = order[:min(len(order), mostEigenvalues)]
	if len(order) == 0 {
		return nil, nil
	}
	n, gram := float64(length), mat.NewCDense(len(order), len(order), nil)
	for i, j := range order {
		for l, k := range order[:i+1] {
			product, half := complex(n, 0), math.Pi*(s.Frequencies[k]-s.Frequencies[j])
			if half != 0 {
				product = cmplx.Rect(math.Sin(n*half)/math.Sin(half), (n-1)*half)
			}
			gram.Set(i, l, product*complex(math.Sqrt(s.Powers[j]*s.Powers[k]), 0))
		}
	}
	var eigen lapack.Eigen
	if err := eigen.FactorizeValues(gram); err != nil {
		return nil, err
	}
	values := slices.DeleteFunc(slices.Clone(eigen.Values()), func(value float64) bool { return value <= 0 })
	slices.SortFunc(values, func(a, b float64) int { return cmp.Compare(b, a) })
	return values, nil
}
