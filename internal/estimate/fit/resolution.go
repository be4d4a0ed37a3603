package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/newton"
	"github.com/gridless-dsp/gridless/internal/model"
)

// neighbour returns the atom nearest to a line, which may be its own mirror image, and their distance in bins.
func (w *fitter) neighbour(line int) (atom int, gap float64) {
	gap = math.Inf(1)
	for j := range w.layout.Atoms {
		if d := w.Apart(w.lines[line].At, w.layout.Atoms[j].At); j != line && d < gap {
			atom, gap = j, d
		}
	}
	return atom, gap
}

// checkResolved examines each line that has a close neighbour. It is resolved if its amplitude, and its distance
// from the neighbour, exceed two standard errors.
func (w *fitter) checkResolved(f *Fit, members []int) {
	factored, worst, unresolved, cancels := false, math.Inf(1), -1, false
	for i, line := range members {
		j, gap := w.neighbour(i)
		if gap > 1 || w.lines[i].Held {
			continue
		}
		factored = factored || w.factorAnyhow()
		own, joint := w.pairEnergies(i, j)
		// Several lines can cancel too, and so near a singularity the bound does not hold.
		absurd := !f.Exact && (own > tuning.AbsurdExcess*joint || own > 4*tuning.CancellingExcess*w.Total)
		certainty := 0.0
		if !absurd {
			certainty = w.certainty(f, i, f.Strength(line), gap)
		}
		if certainty > tuning.BeyondDoubt {
			continue
		}
		if f.Doubtful = append(f.Doubtful, line); certainty > tuning.Resolved {
			continue
		}
		cancelling := absurd || gap < tuning.CancellingGap || own > tuning.CancellingExcess*joint
		if other := members[w.layout.Owners[j]]; f.Strength(other) < f.Strength(line) && !f.Lines[other].Held {
			line = other
		}
		if cancelling && !cancels || cancelling == cancels && gap < worst {
			unresolved, cancels, worst = line, cancelling, gap
		}
		if len(members) > tuning.ManyLines && w.Costly() { // a fit for each would cost too much
			f.Redundant = append(f.Redundant, line)
		}
	}
	if unresolved >= 0 {
		if f.Redundant = append(f.Redundant, unresolved); cancels || !f.Cancelling {
			f.Unresolved, f.Cancelling = unresolved, cancels
		}
	}
}

// factorAnyhow factors the system with the least damping that will do.
func (w *fitter) factorAnyhow() bool {
	return (&newton.Damping{Value: 1e-14, Most: 1e4}).Until(w.system.Factor)
}

// pairEnergies returns the sum of two atoms' energies in the fit, and the energy of their sum.
func (w *fitter) pairEnergies(i, j int) (own, joint float64) {
	k := len(w.layout.Atoms)
	own = real(w.outer[i*k+i])*w.atomEnergy(i) + real(w.outer[j*k+j])*w.atomEnergy(j)
	return own, own + 2*real(w.outer[i*k+j]*w.gram.Plain[i*k+j])
}

// certainty returns the lesser of a line's amplitude and its distance from its neighbour, in standard errors.
func (w *fitter) certainty(f *Fit, line int, strength, gap float64) float64 {
	variance := f.Variance
	// A far higher floor was that of lines which have since been fitted.
	if w.Floor.Coloured() && f.Variance > w.Floor.Variance/4 {
		variance = w.Floor.At(w.lines[line].At)
	}
	var scatter float64 // in squared bins
	for p := range w.Dims {
		unit := w.Aperture[p] / w.Width(w.lines[line].At)
		scatter += w.system.Variance(w.own[line][p]) * unit * unit / float64(w.Dims)
	}
	amplitude, _ := w.amplitudeVariance(line)
	// Close lines err in opposite directions, or together; either way twice one line's error bounds that of their
	// distance.
	return min(gap/(2*math.Sqrt(variance*scatter)), math.Sqrt(strength/float64(w.Snapshots)/(variance*amplitude)))
}

// Alias is a line of a fit, and another place where it would fit about as well.
type Alias struct {
	Line int
	At   model.Point
	// Better says that it fits better there even while no other line moves.
	Better bool
}

// NearAliases tries some of a fit's lines at the model's highest sidelobe, and returns those that fit about as well
// there, strongest first. Frequencies are taken to be as likely in each octave, so a lower one may fit a little worse.
func (d *Data) NearAliases(f *Fit, lines []int) (aliases []Alias) {
	if f.Exact || len(lines) == 0 || d.Fill == 1 || d.Model.Sidelobe().Height <= tuning.AliasSidelobe {
		return nil
	}
	lobe, tried := d.Model.Sidelobe(), 0
	for _, n := range Ranked(len(lines), func(n int) float64 { return f.Strength(lines[n]) }) {
		i, variance := lines[n], f.Variance
		if floor := d.FloorOf(f); floor.Coloured() {
			variance = floor.At(f.Lines[i].At)
		}
		// The rival leaves this much more on average, and noise seldom takes away five sixths of it.
		expected := d.Contributions(f)[i] * (1 - lobe.Height*lobe.Height)
		if f.Lines[i].Held || expected > 6*tuning.AliasMargin*variance || tried == tuning.AliasTrials {
			continue
		}
		tried++
		if at, energy := d.bestAlias(f, i, lobe.At, variance); energy < f.Energy+tuning.AliasMargin*variance {
			aliases = append(aliases, Alias{i, at, energy < f.Energy})
		}
	}
	return aliases
}

// bestAlias returns the better of the two places a step from a line, and the energy that it leaves there, less
// what a lower frequency is allowed in noise of the given variance.
func (d *Data) bestAlias(f *Fit, line int, step model.Point, variance float64) (at model.Point, energy float64) {
	energy = math.Inf(1)
	fitted, y := f.Lines, d.Detrended
	if d.Samples >= tuning.ManySamples { // the others would barely adjust
		fitted, y = d.Isolate(f, []int{line})
		line = 0
	}
	cycles := func(at model.Point) float64 { return max(1, math.Abs(at[model.Frequency])*d.Aperture[model.Frequency]) }
	for range 2 {
		lines := slices.Clone(fitted)
		moved := &lines[line].At
		step = step.Negated()
		// An alias may lie past a boundary, where Move would stop.
		if inside := d.Move(*moved, step); d.Dims > 1 ||
			d.Blocked(inside, step)|d.Blocked(inside, model.Mirror(step)) == 0 {
			*moved = inside
		} else if moved[model.Frequency] += step[model.Frequency]; d.Parts == 1 && moved[model.Frequency] < 0 {
			*moved = model.Mirror(*moved)
		}
		var allowance float64
		if d.Parts == 1 {
			allowance = 2 * variance * math.Log(max(1, cycles(fitted[line].At)/cycles(*moved)))
		}
		if d.fitter.evaluate(y, lines) && d.fitter.energy-allowance < energy {
			at, energy = *moved, d.fitter.energy-allowance
		}
	}
	return at, energy
}

// Cancels returns the strongest line of a fit whose amplitudes largely cancel: a pair that is running together, or
// any lines whose own energies far exceed the data's. An exact fit vouches for its lines.
func (d *Data) Cancels(f *Fit) (line int, ok bool) {
	if f.Exact || len(f.Lines) == 0 || f.Stated != nil {
		return 0, false
	}
	if f.Cancelling {
		return f.Unresolved, true
	}
	energies := d.Energies(f)
	return floats.MaxIdx(energies), floats.Max(energies) > tuning.CancellingShare*d.Total
}
