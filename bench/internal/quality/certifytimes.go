package quality

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/scattered"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
	"github.com/gridless-dsp/gridless/solver"
	"github.com/gridless-dsp/gridless/solver/auto"
)

// solveScattered poses a random problem at uneven times, scaled as the paper's loop scales it.
func solveScattered(ctx context.Context, seed uint64) problem {
	truth, kind := simulate.RandomScattered(simulate.NewRand(seed))
	rows, snapshots := truth.Data.Dims()
	m := scattered.New(truth.Times, truth.Low, truth.High)
	if truth.Real {
		m = m.Mirrored()
	}
	var d model.Dictionary = m
	if truth.Scales != nil {
		d = m.Scaled(truth.Scales)
	}
	p := problem{seed: seed, kind: kind}
	p.shape = fmt.Sprintf("M=%d bins=%.0f L=%d K=%d noise %.2g",
		rows, d.Shape().Bins, snapshots, len(truth.Frequencies), truth.NoiseStd)
	data := truth.Data.RawCMatrix().Data
	scale := math.Sqrt(float64(rows)) / cmplxs.Norm(data, 2)
	cmplxs.ScaleReal(scale, data)
	posed := &solver.Problem{Length: rows, Data: truth.Data, Eta: scale * truth.Eta, Model: (*solver.Model)(model.NewBox(d))}
	return p.judged(p.runPasses(ctx, posed))
}

// runPasses runs all 20 of RAM's passes, even after the signal has settled, up to the first that is not certified.
func (p *problem) runPasses(ctx context.Context, posed *solver.Problem) error {
	const passes, leastEpsilon = 20, 1.0 / 1024
	session, err := auto.Solver{}.Open(posed)
	if err != nil {
		return err
	}
	defer session.Close()
	weight, epsilon := solver.Identity(posed.Length), 1.0
	for err == nil && len(p.passes) < passes && posed.Eta < posed.Norm() && !slices.ContainsFunc(p.passes, uncertified) {
		var s *solver.Solution
		began := time.Now()
		if s, err = session.Solve(ctx, weight, solver.Options{}); err != nil {
			break
		}
		p.passes = append(p.passes, ram.Pass{
			Solver: s.Solver, Status: s.Status, Gap: s.Certificate.Gap(), Iterations: s.Iterations, Duration: time.Since(began),
		})
		if epsilon > leastEpsilon && epsilon >= posed.Eta*posed.Eta/10 {
			epsilon /= 2
		}
		weight, err = posed.NextWeight(s, epsilon)
	}
	return err
}
