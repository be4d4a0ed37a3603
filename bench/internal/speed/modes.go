package speed

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/bench/internal/outside"
	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// ModeParts names the parts of Modes.
var ModeParts = []string{"pencil", "harminv", "steady"}

// timeModes returns the lines of an estimate, with its mean processor time.
func timeModes(ctx context.Context, data mat.CMatrix, settings *ram.Settings) (outside.Modes, error) {
	result, seconds, err := meanTime(func() (*ram.Result, error) { return ram.Estimate(ctx, data, settings) })
	if err != nil {
		return outside.Modes{}, err
	}
	m := outside.Modes{Seconds: seconds}
	for _, l := range result.Lines {
		m.Tones = append(m.Tones, simulate.Tone{Frequency: l.Frequency, Decay: l.Decay})
	}
	return m, nil
}

// Modes sets the default method beside a matrix pencil and harminv on a ring-down, and beside its own model of steady
// lines on records that have only those.
func (p Plan) Modes(ctx context.Context, out *report.Report, python outside.Python, harminv outside.Harminv,
	parts []string,
) error {
	checks := out.NewChecks("Lines that decay, on one core")
	if slices.Contains(parts, "pencil") || slices.Contains(parts, "harminv") {
		if err := p.ringDown(ctx, out, checks, python, harminv, parts); err != nil {
			return err
		}
	}
	if !slices.Contains(parts, "steady") {
		return nil
	}
	for _, size := range []Size{{64, 32, 4}, {1024, 512, 8}, {16384, 4096, 20}} {
		p.Progress("steady lines, %v", size)
		var ratios []report.Measure
		for i := range min(p.Draws, 40) {
			truth := size.draw(p.Seed + uint64(i))
			var took [2]outside.Modes
			for turn := range 2 { // which goes first alternates
				which := (i + turn) % 2
				settings := ram.Settings{Indices: truth.Indices, Length: truth.Length}
				settings.Model = []ram.LineModel{ram.AutoModel, ram.Steady}[which]
				var err error
				if took[which], err = timeModes(ctx, truth.Data, &settings); err != nil {
					return err
				}
			}
			ratios = append(ratios, report.Exact(took[0].Seconds/took[1].Seconds))
		}
		checks.Check(fmt.Sprintf("steady lines, %v: the model auto's time over steady's", size),
			report.Quantile(ratios, 0.5), report.Ratio, report.AtMost(1.15))
	}
	return nil
}

func (p Plan) ringDown(ctx context.Context, out *report.Report, checks *report.Table, python outside.Python,
	harminv outside.Harminv, parts []string,
) (err error) {
	table := out.NewTable(fmt.Sprintf("Four modes in 256 complex samples, %d draws", p.Draws), "method", "median time",
		"over ours", "median lines", "four lines", "frequency error", "decay error")
	table.Note = "Times are the processor's, and harminv's leaves out its start. Only the pencil is told the count. " +
		"An error is the RMS over the Cramér-Rao bound, for the worst of the three modes that decay, " +
		"each taken as the nearest estimate."
	p.Progress("a ring-down")
	draws := make([]*simulate.Series, p.Draws)
	ours, theirs := make([]outside.Modes, p.Draws), make([]outside.Modes, p.Draws)
	for i := range draws {
		draws[i] = simulate.RingDown(simulate.NewRand(p.Seed+uint64(i)), 256, noiseStd)
		if ours[i], err = timeModes(ctx, draws[i].Data(), nil); err != nil {
			return err
		}
	}
	tabulateModes(table, "ours", draws, ours, ours)
	if slices.Contains(parts, "pencil") {
		p.Progress("the matrix pencil")
		if theirs, err = python.Pencil(ctx, draws, eachDraw); err != nil {
			return err
		}
		checks.Check("the matrix pencil's time over ours", tabulateModes(table, "matrix pencil", draws, theirs, ours),
			report.Ratio, report.AtLeast(1))
	}
	if slices.Contains(parts, "harminv") {
		p.Progress("harminv")
		for i, draw := range draws {
			if theirs[i], err = harminv.Modes(ctx, draw); err != nil {
				return err
			}
		}
		checks.Check("harminv's time over ours", tabulateModes(table, "harminv", draws, theirs, ours),
			report.Ratio, report.AtLeast(10))
	}
	return nil
}

// tabulateModes adds a method's row, and returns the median of its time over ours.
func tabulateModes(table *report.Table, name string, draws []*simulate.Series, answers, ours []outside.Modes,
) report.Measure {
	var seconds, ratios, counts []report.Measure
	right := 0.0
	for i, a := range answers {
		seconds, ratios = append(seconds, report.Exact(a.Seconds)),
			append(ratios, report.Exact(a.Seconds/ours[i].Seconds))
		if counts = append(counts, report.Exact(float64(len(a.Tones)))); len(a.Tones) == len(draws[i].Tones) {
			right++
		}
	}
	ratio := report.Quantile(ratios, 0.5)
	table.Add(report.Text(name), report.Quantile(seconds, 0.5).In(report.Seconds), ratio.In(report.Ratio),
		report.Quantile(counts, 0.5).In(report.Plain), report.Share.Of(right/float64(len(draws))),
		report.Ratio.Of(worstMode(draws, answers, func(t simulate.Tone) float64 { return t.Frequency })),
		report.Ratio.Of(worstMode(draws, answers, func(t simulate.Tone) float64 { return t.Decay })))
	return ratio
}

// worstMode returns the highest RMS error over the bound in a field, among the tones that decay. The estimate of a
// tone is the one whose complex frequency is nearest.
func worstMode(draws []*simulate.Series, answers []outside.Modes, field func(simulate.Tone) float64) (worst float64) {
	errors, bounds := make([]float64, len(draws[0].Tones)), make([]float64, len(draws[0].Tones))
	for i, draw := range draws {
		for k, bound := range draw.Bound() {
			tone, nearest, miss := draw.Tones[k], math.Inf(1), math.NaN()
			for _, found := range answers[i].Tones {
				if d := math.Hypot(2*math.Pi*(found.Frequency-tone.Frequency), found.Decay-tone.Decay); d < nearest {
					nearest, miss = d, field(found)-field(tone)
				}
			}
			errors[k], bounds[k] = errors[k]+miss*miss, bounds[k]+field(bound)*field(bound)
		}
	}
	for k, tone := range draws[0].Tones {
		if tone.Decay != 0 {
			worst = max(worst, math.Sqrt(errors[k]/bounds[k]))
		}
	}
	return worst
}
