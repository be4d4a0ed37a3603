package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/family"
	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/noise"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// This file lists the harmonics of the fitted waves, and ties to them, or to each other, the lines of any shape.

// Family is the fundamental that some lines of an answer share.
type Family struct{ Fundamental, Stderr float64 }

// harmonics returns the lines of a fitted wave.
func (s *Search) harmonics(f *family.Family) []Line {
	h, p := s.best, s.rest
	lines, own, first := make([]Line, len(f.Harmonics)), &Family{f.Fundamental, f.Stderr}, p.timeOf(0)
	for i, harmonic := range f.Harmonics {
		t, unknowns := f.Tone(harmonic.Number).From(first), float64(2*h.Snapshots)
		// Least squares takes some noise into every channel's amplitude.
		kept := 1 - (unknowns-2)/harmonic.Size
		u := fit.Uncertainty{
			RMS: math.Sqrt(kept * vec.Energy(t.Amplitudes) / float64(p.Snapshots)),
			SNR: kept * harmonic.Size / h.values(), Params: model.Point{float64(harmonic.Number) * f.Stderr},
		}
		if u.Amplitude = u.RMS / math.Sqrt(harmonic.Size); h.Kept().Exact {
			u.Amplitude, u.Params, u.SNR, own.Stderr = 0, model.Point{}, math.Inf(1), 0
		}
		lines[i] = p.describe(t, u, s.epoch())
		chance := noise.UpperTail(unknowns, harmonic.Freedom, harmonic.Size)
		lines[i].FalseAlarm = -math.Expm1(-float64(f.Scanned) * chance)
		lines[i].Family, lines[i].Harmonic = own, harmonic.Number
		lines[i].Checked = slices.Contains(s.shown, t.At[model.Frequency])
	}
	return lines
}

// nearGiven reports whether a fundamental is within a twentieth, or a bin, of one that was given.
func nearGiven(axis family.Axis, given, fundamental float64) bool {
	return math.Abs(fundamental-given) < max(axis.Bin, math.Abs(given)/20)
}

// Tie gives a family to each line that has none yet but is a harmonic, at the given rate of false families. Those at
// the given fundamentals need no evidence.
func (a *Answer) Tie(axis family.Axis, falseAlarm float64, given []float64) {
	var lines []*Line
	var marks []family.Mark
	for _, i := range fit.Ranked(len(a.Lines), func(i int) float64 { return a.Lines[i].Power }) {
		if l := &a.Lines[i]; l.Mean != 0 && l.Harmonic < 4*tuning.FirstTerms {
			lines, marks = append(lines, l), append(marks, l.mark(axis.Bin))
		}
	}
	c := family.NewComb(axis, marks)
	for _, fundamental := range given {
		join(c, c.Best(math.Inf(-1), func(f float64) bool { return nearGiven(axis, fundamental, f) }), lines, a.Lines)
	}
	for {
		tie := c.Best(c.Needed(falseAlarm), func(float64) bool { return true })
		if tie.Members == nil {
			break
		}
		join(c, tie, lines, a.Lines)
	}
	// A family also takes the lone lines at its empty places, the more readily the fuller it is.
	for i, l := range lines {
		c.Taken[i] = l.Family != nil
	}
	for _, own := range a.Families() {
		listed, top := map[int]bool{}, 0
		for _, l := range a.Lines {
			if l.Family == own {
				listed[l.Harmonic], top = true, max(top, l.Harmonic)
			}
		}
		const odds = 20
		needed := 2 * math.Log(odds*float64(2*top-len(listed))/float64(len(listed)))
		for k := 1; k < 2*top; k++ {
			mark, _, gain := c.Match(family.Tie{Fundamental: own.Fundamental, Stderr: own.Stderr}, k)
			if gain > needed && !listed[k] {
				c.Taken[mark], lines[mark].Family, lines[mark].Harmonic = true, own, k
			}
		}
	}
}

// mark returns a line's place. The error of a wide line's centre is mostly where it happened to wander, which it shares
// with its harmonics.
func (l *Line) mark(bin float64) family.Mark {
	m := family.Mark{Frequency: l.Mean, Stderr: l.Params[model.Frequency], Power: l.Power, Width: l.Width}
	if math.IsNaN(m.Stderr) {
		m.Stderr = max(bin, l.Width) / 4
	} else if l.Width > 0 {
		m.Stderr /= 4
	}
	return m
}

// join makes a tie of some lines a family. If it holds harmonics of a fitted wave, that has the better fundamental, and
// all the lines of that wave are numbered again.
func join(c *family.Comb, tie family.Tie, lines []*Line, all []Line) {
	if tie.Members == nil {
		return
	}
	tie = c.Refit(tie)
	own, fitted := &Family{tie.Fundamental, tie.Stderr}, false
	for _, m := range tie.Members {
		l := lines[m.Mark]
		if c.Taken[m.Mark] = true; l.Family == nil || fitted {
			continue
		}
		if m.Number%l.Harmonic != 0 {
			return
		}
		factor := m.Number / l.Harmonic
		own, fitted = l.Family, true
		own.Fundamental, own.Stderr = own.Fundamental/float64(factor), own.Stderr/float64(factor)
		for i := range all {
			if all[i].Family == own {
				all[i].Harmonic *= factor
			}
		}
	}
	for _, m := range tie.Members {
		l := lines[m.Mark]
		if l.Family == nil {
			l.Family, l.Harmonic = own, m.Number
		}
		if l.Width > 0 && !fitted { // they wander together, so more of them fix the centre no better
			own.Stderr = max(own.Stderr, l.Params[model.Frequency]/float64(m.Number)/2)
		}
	}
}

// Families returns those of the answer's lines, in ascending order.
func (a *Answer) Families() (families []*Family) {
	for _, l := range a.Lines {
		if l.Family != nil && !slices.Contains(families, l.Family) {
			families = append(families, l.Family)
		}
	}
	slices.SortFunc(families, func(a, b *Family) int { return cmp.Compare(a.Fundamental, b.Fundamental) })
	return families
}
