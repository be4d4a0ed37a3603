package estimate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/gridless-dsp/gridless/internal/estimate/detect"
	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// isOffset reports whether a line is the offset that was not asked for.
func (h *Hypothesis) isOffset(line model.Line) bool {
	return h.problem.hasOffset && line.Held && line.At == model.Point{}
}

// inBand reports whether a line is known, or lies where lines are listed.
func (h *Hypothesis) inBand(line model.Line) bool {
	p := h.problem
	return p.Band == nil || p.Band(line.At[model.Frequency]) ||
		line.Held && slices.Contains(p.Known, line.At[model.Frequency])
}

// meetCount brings the number of listed lines to the one asked for. Lines outside the band are fitted, and not
// counted. The offset counts if it matters more than the weakest line.
func (h *Hypothesis) meetCount(ctx context.Context) {
	p := h.problem
	if p.Test.Lines == 0 || p.Band == nil && !p.hasOffset {
		return
	}
	if p.Band != nil {
		lines, count := slices.Clone(h.Best().Lines), p.Test.Lines
		for i, line := range lines {
			if !h.inBand(line) || h.isOffset(line) {
				lines[i].Held, count = true, count+1
			}
		}
		h.Within = func(at model.Point) bool { return p.Band(at[model.Frequency]) }
		h.Recount(ctx, lines, count)
	}
	best := h.Best()
	offset, contributions := slices.IndexFunc(best.Lines, h.isOffset), h.Contributions(best)
	if offset < 0 || !h.inBand(best.Lines[offset]) || len(best.Lines) < h.Lines {
		return
	}
	for i, line := range best.Lines {
		if !line.Held && contributions[i] < contributions[offset] {
			h.Recount(ctx, best.Lines, h.Lines-1)
			return
		}
	}
}

// Listed returns the numbers of the lines of a fit that belong in the answer.
func (h *Hypothesis) Listed(f *fit.Fit) (listed []int) {
	offset := -1
	for i, line := range f.Lines {
		switch {
		case !h.inBand(line):
		case h.isOffset(line):
			offset = i
		default:
			listed = append(listed, i)
		}
	}
	count := h.problem.Test.Lines
	if count > 0 && len(listed) > count { // the search was cut short
		order := fit.Ranked(len(listed), func(n int) float64 {
			if f.Lines[listed[n]].Held {
				return math.Inf(1)
			}
			return f.Strength(listed[n])
		})
		for n, at := range order {
			order[n] = listed[at]
		}
		listed = order[:count]
	}
	if offset >= 0 && (count == 0 || len(listed) < count) && h.Significant(f, offset) {
		listed = append(listed, offset)
	}
	return listed
}

// SeemsUnsteady reports whether a fit of steady lines has one whose amplitude plainly varies but which does not split,
// or a run of close ones that one damped or drifting tone explains as well.
func (h *Hypothesis) SeemsUnsteady(f *fit.Fit) bool {
	for i, gain := range f.SplitGains {
		if gain > tuning.Marginal*h.Threshold(f, f.Lines[i]) {
			return true
		}
	}
	return slices.ContainsFunc(detect.Runs(h.Data, f), func(run []int) bool {
		lines, _ := f.Pick(run)
		allowance := h.Penalised(f, lines[1:], 0) / 2
		if len(run) > 2 { // more lines mimic a tone less smoothly, and are less likely to look like one by chance
			allowance = tuning.Marginal*h.Penalised(f, lines, 0) + 0.03*(h.Total-f.Energy)
		}
		return detect.Describe(h.Data, f, run).Misfit < allowance
	})
}

// Hump returns the frequency near which a fit leaves much of the data's energy, if there is one. That is taken as
// noise, but may be a tone that wanders over more bins than a band of the floor has.
func (h *Hypothesis) Hump(f *fit.Fit) (frequency float64, ok bool) {
	floor := h.FloorOf(f)
	if !floor.Coloured() || f.Energy < tuning.HumpShare*h.Total {
		return 0, false
	}
	frequency, width, ok := floor.Hump()
	// Its bands, at no more than the highest level, must be able to hold most of the residual.
	return frequency, ok && width < tuning.HumpWidth && width*floor.At(model.Point{frequency}) > f.Variance/4
}

// Swallowed returns the frequency of a line that would explain most of what the random walks do, if there is one. A
// walk seldom looks so periodic, but a few cycles are too few for the test to say so.
func (h *Hypothesis) Swallowed(f *fit.Fit) (frequency float64, ok bool) {
	if h.Process.Walks == nil || f.Exact {
		return 0, false
	}
	residual, atoms := h.Residual(f), model.Model(h.problem.Model)
	for column := range slices.Chunk(residual, h.Samples) {
		cmplxs.AddConst(vec.Times(-1/float64(h.Samples), cmplxs.Sum(column)), column)
	}
	if h.problem.Real {
		atoms = model.NewReal(atoms.(model.Series))
	}
	scanner := atoms.Scanner(nil)
	scanner.Load(residual)
	peaks := scanner.Peaks(nil, tuning.SwallowedShare*vec.Energy(residual))
	for _, p := range peaks {
		if h.Apart(p.At, model.Point{}) > tuning.CloseBy && h.inBand(model.Line{At: p.At}) {
			return p.At[model.Frequency], true
		}
	}
	return 0, false
}
