package fit

import (
	"math"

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
func (w *fitter) checkResolved(f *Fit) {
	factored, worst := false, math.Inf(1)
	for i := range f.Lines {
		j, gap := w.neighbour(i)
		if gap > 1 {
			continue
		}
		factored = factored || (&newton.Damping{Value: 1e-14, Most: 1e4}).Until(w.system.Factor)
		own, joint := w.pairEnergies(i, j)
		// Several lines can cancel too, and so near a singularity the bound does not hold.
		absurd := !f.Exact && (own > tuning.AbsurdExcess*joint || own > 4*tuning.CancellingExcess*w.Total)
		certainty := 0.0
		if !absurd {
			certainty = w.certainty(f, i, gap)
		}
		if certainty > tuning.BeyondDoubt {
			continue
		}
		if f.Doubtful = append(f.Doubtful, i); certainty > tuning.Resolved {
			continue
		}
		cancelling := absurd || gap < tuning.CancellingGap || own > tuning.CancellingExcess*joint
		if cancelling && !f.Cancelling || cancelling == f.Cancelling && gap < worst {
			f.Unresolved, f.Cancelling, worst = i, cancelling, gap
			if other := w.layout.Owners[j]; f.Strength(other) < f.Strength(i) {
				f.Unresolved = other
			}
		}
	}
}

// pairEnergies returns the sum of two atoms' energies in the fit, and the energy of their sum.
func (w *fitter) pairEnergies(i, j int) (own, joint float64) {
	k := len(w.layout.Atoms)
	own = real(w.outer[i*k+i])*w.atomEnergy(i) + real(w.outer[j*k+j])*w.atomEnergy(j)
	return own, own + 2*real(w.outer[i*k+j]*w.gram.Plain[i*k+j])
}

// certainty returns the lesser of a line's amplitude and its distance from its neighbour, in standard errors.
func (w *fitter) certainty(f *Fit, line int, gap float64) float64 {
	variance := f.Variance
	if w.Floor.Coloured() {
		variance = w.Floor.At(f.Lines[line].At)
	}
	var scatter float64 // in squared bins
	for p := range w.Dims {
		scatter += w.system.Variance(w.own[line][p]) * w.Aperture[p] * w.Aperture[p] / float64(w.Dims)
	}
	amplitude, _ := w.amplitudeVariance(line)
	// Close lines err in opposite directions, or together; either way twice one line's error bounds that of their distance.
	return min(gap/(2*math.Sqrt(variance*scatter)), math.Sqrt(f.Strength(line)/float64(w.Snapshots)/(variance*amplitude)))
}

// NearAliases counts the lines that would fit about as well at the model's highest sidelobe, and returns the step
// to that sidelobe.
func (d *Data) NearAliases(f *Fit) (count int, step model.Point) {
	if f.Exact || len(f.Lines) == 0 || d.Fill == 1 {
		return 0, step
	}
	lobe := d.Model.Sidelobe()
	for i, line := range f.Lines {
		energy := f.Strength(i) * float64(d.Samples) / float64(d.Atoms(line))
		if lobe.Height > tuning.AliasSidelobe && energy*(1-lobe.Height*lobe.Height) < tuning.AliasMargin*f.Variance {
			count++
		}
	}
	return count, lobe.At
}
