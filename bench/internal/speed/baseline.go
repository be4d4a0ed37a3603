package speed

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/gridless-dsp/gridless/bench/internal/outside"
	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/cscs"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// BaselineParts names the parts of Baseline.
var BaselineParts = []string{"doa", "64", "256", "fft"}

const (
	baselinePasses = 10
	// proofMargin is how far past its target a ratio is followed before the script is cut off.
	proofMargin = 1.2
)

// race is a scenario on which auto and the CVXPY script meet.
type race struct {
	part string
	scenario
	capon  bool
	target float64
	// proveOnly asks for one draw, cut off once the target is proved.
	proveOnly bool
}

var races = []race{
	{part: "doa", scenario: arrayScenario, capon: true, target: 1000},
	{part: "64", scenario: pairScenario(ComparedSize(64)), target: 20000},
	{part: "256", scenario: pairScenario(ComparedSize(256)), target: 10000, proveOnly: true},
}

// heat is one draw of a race.
type heat struct {
	auto, script report.Measure
	// scriptPart is the script's time for the passes that it finished, and scs ours for the same.
	scriptPart, scs report.Measure
}

type baseline struct {
	Plan
	python                outside.Python
	times, matched, check *report.Table
}

// Baseline times auto against the paper's loop in CVXPY, and the default estimate against NumPy's FFT.
func (p Plan) Baseline(ctx context.Context, out *report.Report, python outside.Python, parts []string) error {
	b := baseline{Plan: p, python: python, check: out.NewChecks("Medians over the draws")}
	if slices.ContainsFunc(races, func(r race) bool { return slices.Contains(parts, r.part) }) {
		b.times = out.NewTable("The paper's loop: CVXPY with SCS against auto",
			"case", "seed", "passes", "CVXPY", "auto", "ratio", "CVXPY's worst gap", "auto's",
			"CVXPY's iterations", "passes capped", "compile", "threads")
		b.times.Note = fmt.Sprintf("CVXPY's time leaves out its compilation. It is capped at %d iterations a pass, "+
			"which favours it.", outside.IterationCap)
		b.matched = out.NewTable("Our scs on the script's own weights, each pass to the script's certified gap",
			"case", "seed", "passes", "CVXPY", "scs", "ratio", "scs's iterations", "note")
	}
	for _, r := range races {
		if slices.Contains(parts, r.part) {
			if err := b.race(ctx, r); err != nil {
				return err
			}
		}
	}
	if slices.Contains(parts, "fft") {
		return b.countFFTs(ctx)
	}
	return nil
}

func (b baseline) race(ctx context.Context, r race) error {
	loop := func(truth *simulate.Record) outside.Loop {
		return outside.Loop{Truth: truth, Capon: r.capon, Passes: baselinePasses, Iterations: outside.IterationCap}
	}
	b.Progress("%s: choosing CVXPY's number of threads", r.name)
	python, err := b.python.WithBestThreads(func(python outside.Python) (float64, error) {
		brief := loop(r.draw(b.Seed))
		brief.Passes, brief.Iterations = 1, 10000/brief.Truth.Length
		run, err := python.CVXPY(ctx, brief, 0)
		return run.Seconds(), err
	})
	if err != nil {
		return err
	}
	var heats []heat
	for len(heats) == 0 || len(heats) < b.Draws && !r.proveOnly {
		seed := b.Seed + uint64(len(heats))
		b.Progress("%s, draw %d", r.name, len(heats)+1)
		h, err := b.heat(ctx, r, seed, python, loop(r.draw(seed)))
		if err != nil {
			return fmt.Errorf("%s, seed %d: %w", r.name, seed, err)
		}
		heats = append(heats, h)
	}
	b.check.Check(r.name+": CVXPY over auto",
		report.Median(heats, func(h heat) report.Measure { return h.script.Over(h.auto) }),
		report.Ratio, report.AtLeast(r.target))
	if !r.proveOnly {
		b.check.Check(r.name+": our scs over CVXPY, at equal accuracy",
			report.Median(heats, func(h heat) report.Measure { return h.scs.Over(h.scriptPart) }),
			report.Ratio, report.AtMost(1))
	}
	return nil
}

func (b baseline) heat(ctx context.Context, r race, seed uint64, python outside.Python,
	loop outside.Loop) (heat, error) {
	settings := paperSettings(loop.Truth, loop.Passes)
	settings.Capon = loop.Capon
	ours, err := typicalRun(ctx, loop.Truth, settings)
	if err != nil {
		return heat{}, err
	}
	limit := b.Limit
	if r.proveOnly {
		limit = min(limit, time.Duration(proofMargin*r.target*float64(ours.Duration)))
	}
	// An inexact loop settles later than an exact one, and is not charged for that.
	loop.Passes = len(ours.Passes)
	theirs, err := python.CVXPY(ctx, loop, limit)
	if err != nil {
		return heat{}, err
	}
	gaps, err := theirs.Gaps()
	if err != nil {
		return heat{}, err
	}
	h := heat{auto: timeOf(ours), script: report.Exact(theirs.Seconds()), scriptPart: report.Exact(theirs.Seconds()),
		scs: report.Exact(math.NaN())}
	worst, iterations, capped := report.Cell{}, 0, 0
	for _, pass := range theirs.Passes {
		worst = report.Plain.Of(slices.Max(gaps))
		iterations, capped = iterations+pass.Iterations, capped+pass.Iterations/outside.IterationCap
	}
	name, label := report.Text(r.name), report.Text(fmt.Sprint(seed))
	effort := []report.Cell{report.Int(iterations), report.Int(capped)}
	if theirs.Cut {
		h.script, effort = report.Measure{Value: limit.Seconds(), Bound: true}, []report.Cell{{}, {}}
	}
	b.times.Add(name, label, report.Int(loop.Passes), h.script.In(report.Seconds), h.auto.In(report.Seconds),
		h.script.Over(h.auto).In(report.Ratio),
		worst, report.Plain.Of(worstGap(ours)), effort[0], effort[1],
		report.Seconds.Of(theirs.Compile), report.Int(python.Threads))

	switch {
	case len(gaps) == 0 || r.proveOnly:
	case !cscs.Available:
		b.matched.Add(name, label, report.Cell{}, report.Cell{}, report.Cell{}, report.Cell{}, report.Cell{},
			report.Text("this build has no SCS: use `make build`"))
	default:
		replay, err := theirs.Replay(ctx, solverNamed("scs"), gaps, b.Limit)
		if err != nil {
			return heat{}, err
		}
		h.scs = report.Measure{Value: replay.Seconds, Bound: replay.Trouble != ""}
		b.matched.Add(name, label, report.Int(len(gaps)), h.scriptPart.In(report.Seconds), h.scs.In(report.Seconds),
			h.scs.Over(h.scriptPart).In(report.Ratio), report.Int(replay.Iterations), report.Text(replay.Trouble))
	}
	return h, nil
}

func timeOf(result *ram.Result) report.Measure {
	return report.Measure{Value: result.Duration.Seconds(), Bound: !result.Status.Complete()}
}

func worstGap(result *ram.Result) (worst float64) {
	for _, pass := range result.Passes {
		worst = max(worst, pass.Gap)
	}
	return worst
}

func (b baseline) countFFTs(ctx context.Context) error {
	runs, err := b.repeat(ctx, job{Size: fftRecord, Method: ram.Refined})
	if err != nil {
		return err
	}
	fft, err := b.python.FFT(ctx, fftRecord.Length)
	if err != nil {
		return err
	}
	estimate := report.Median(runs, outcome.whole)
	b.check.Check(fmt.Sprintf("%v: a default estimate", fftRecord), estimate, report.Seconds, report.Target{})
	b.check.Check("a NumPy FFT of that length", report.Exact(fft), report.Seconds, report.Target{})
	b.check.Check("the estimate over the FFT", estimate.Over(report.Exact(fft)), report.Ratio, report.AtMost(2000))
	return nil
}
