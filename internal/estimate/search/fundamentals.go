package search

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/family"
	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model"
)

// This file proposes the fundamentals at which a wave is tried.

// bestTie returns that of a given fundamental which has no family yet, or else the best new one if it has so much
// evidence.
func (s *Search) bestTie(c *family.Comb, needed float64) family.Tie {
	p := s.rest
	isNew := func(f float64) bool {
		return !slices.ContainsFunc(p.waves, func(old *family.Family) bool {
			return math.Abs(f-math.Round(f/old.Fundamental)*old.Fundamental) < c.Bin/2
		})
	}
	if p.Fundamentals != nil {
		if tie := c.Best(math.Inf(-1), func(f float64) bool { return p.isGiven(f) && isNew(f) }); tie.Members != nil {
			return tie
		}
	}
	// The harmonics of a family also lie at multiples of any fraction of its fundamental, which must do better.
	for {
		tie := c.Best(needed, func(float64) bool { return true })
		if tie.Members == nil {
			return family.Tie{}
		}
		if isNew(tie.Fundamental) {
			return tie
		}
		for _, m := range tie.Members {
			c.Taken[m.Mark] = true
		}
	}
}

// tieOfTones returns the best tie of a fit's steady tones, with each other or with the harmonics of a family.
func (s *Search) tieOfTones(f *fit.Fit) family.Tie {
	h, axis := s.best, s.rest.Axis()
	var marks []family.Mark
	for _, i := range fit.Ranked(len(f.Lines), f.Strength) {
		if line := f.Lines[i]; !line.Held && !h.Moves(line) {
			marks = append(marks, h.mark(f, i))
		}
	}
	if len(marks) == 0 {
		return family.Tie{}
	}
	for _, old := range s.rest.waves {
		marks = append(marks, old.Marks(axis.Bin)[:min(len(old.Harmonics), tuning.FirstTerms)]...)
	}
	c := family.NewComb(axis, marks)
	return s.bestTie(c, c.Needed(h.FalseAlarm))
}

// mark returns a tone of a fit, with the standard error that it would have alone.
func (h *Hypothesis) mark(f *fit.Fit, i int) family.Mark {
	variance, _ := h.Level(f, f.Lines[i])
	size := max(1, h.Contributions(f)[i]/max(variance, h.Negligible/f.Freedom))
	return family.Mark{
		Frequency: f.Lines[i].At[model.Frequency], Stderr: family.LoneStderr(size, h.problem.Axis().Bin),
		Power: f.Strength(i),
	}
}

// tieOfPeaks returns the best tie of the highest peaks of a fit's residual, if those hold much of it. A wave with many
// harmonics is then found before any of them is, and so is one whose harmonics are too close to be found one by one.
func (s *Search) tieOfPeaks(f *fit.Fit) family.Tie {
	const most, stderr = 64, 0.1 // peaks; bins, by which their leakage moves each other
	h, axis := s.best, s.rest.Axis()
	if f.Exact {
		return family.Tie{}
	}
	scanner := h.Scanner(f)
	peaks := scanner.Peaks(nil, max(f.Energy/most/most, tuning.Lenient*h.Typical(f)/2))
	slices.SortFunc(peaks, model.ByHeight)
	var own []model.Peak
	for _, peak := range peaks {
		if len(own) < most && !slices.ContainsFunc(own, func(higher model.Peak) bool {
			return h.isSidelobe(peak, higher)
		}) {
			own = append(own, peak)
		}
	}
	if len(own) < tuning.LeastRun {
		return family.Tie{}
	}
	scanner.Polish(own)
	marks := make([]family.Mark, len(own))
	for i, peak := range own {
		marks[i] = family.Mark{Frequency: peak.At[model.Frequency], Stderr: stderr * axis.Bin, Power: peak.Height}
	}
	tie := s.bestTie(family.NewComb(axis, marks), 0)
	var energy float64
	for _, m := range tie.Members {
		energy += own[m.Mark].Height
	}
	if len(tie.Members) >= tuning.LeastRun && energy > f.Energy/4 {
		return tie
	}
	// The peaks of a wave of a few cycles move each other too far to be tied, so the highest is tried as it is.
	if top := marks[0]; top.Power > f.Energy/4 && math.Abs(top.Frequency) < tuning.Skirt/2*axis.Bin &&
		math.Abs(top.Frequency) > tuning.LeastCycles*axis.Bin {
		return family.Tie{Fundamental: top.Frequency, Stderr: top.Stderr, Members: []family.Member{{Number: 1}}}
	}
	return family.Tie{}
}

// isSidelobe reports whether a peak may be one of a higher peak's, or one of its aliases.
func (h *Hypothesis) isSidelobe(peak, higher model.Peak) bool {
	if peak.Height*math.Pow(math.Pi*h.Apart(peak.At, higher.At), 2) < 4*higher.Height {
		return true
	}
	if !h.Coherent() {
		return false
	}
	axis := h.problem.Axis()
	axis.Period = h.Model.Sidelobe().At[model.Frequency]
	return math.Abs(axis.Offset(peak.At[model.Frequency], higher.At[model.Frequency])) < axis.Bin/2
}
