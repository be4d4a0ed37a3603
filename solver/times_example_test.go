package solver_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/solver"
	"github.com/gridless-dsp/gridless/solver/sliding"
)

// Uneven times reveal a line far above their mean Nyquist frequency, which is about 0.5 here.
func ExampleModelAtTimes() {
	times := []float64{0, 0.83, 2.21, 2.9, 4.37, 5.02, 6.55, 7.14, 7.98, 9.3}
	data := mat.NewCDense(len(times), 1, nil)
	for m, t := range times {
		data.Set(m, 0, cmplx.Rect(1, 2*math.Pi*3.217*t))
	}
	atoms, err := solver.ModelAtTimes(times, solver.Band{Low: 0, High: 5})
	if err != nil {
		log.Fatal(err)
	}
	problem := &solver.Problem{Length: len(times), Data: data, Eta: 0.01, Model: atoms}
	weight := solver.Identity(problem.Length)
	solution, err := solver.Solve(context.Background(), sliding.Solver{}, problem, weight, solver.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.3f\n", solution.Status, solution.Frequencies)
	// Output: solved: [3.217]
}
