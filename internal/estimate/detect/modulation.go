package detect

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Modulated returns the frequencies at which a fit seems to have met a damped
// or drifting tone: a line whose amplitude plainly varies but which does not
// split, or a run of close lines that one such tone explains as well.
func Modulated(d *fit.Data, f *fit.Fit) (places []float64) {
	const runGap = 2.5
	j := New(d, Test{FalseAlarm: 0.01})
	order := fit.Ranked(len(f.Lines), func(i int) float64 { return -f.Lines[i].At[0] })
	for len(order) > 0 {
		n := 1
		for n < len(order) && d.Apart(f.Lines[order[n-1]].At, f.Lines[order[n]].At) < runGap {
			n++
		}
		run := order[:n]
		order = order[n:]
		centre := f.Lines[run[fit.Ranked(n, func(i int) float64 { return f.Strength(run[i]) })[0]]]
		bar := j.Threshold(f, centre)
		varies := slices.ContainsFunc(run, func(i int) bool { return f.SplitGains[i] > 3*bar })
		if varies || n > 1 && isOneTone(d, f, run, centre, bar/4) {
			places = append(places, centre.At[0])
		}
	}
	return places
}

// isOneTone fits exp(a + bt + ict²), with a and b complex, to the first column of
// a run of lines, and reports whether the misfit is below the allowance.
func isOneTone(d *fit.Data, f *fit.Fit, run []int, centre model.Line, allowance float64) bool {
	const probes = 256
	all, _ := d.Model.(model.Series).Times()
	m := min(probes, d.Samples)
	times, weights := make([]float64, m), make([]float64, m)
	levels, phases, signal := make([]float64, m), make([]float64, m), make([]complex128, m)
	var normal [9]float64
	var chirp [3]float64
	for n := range m {
		t := all[n*d.Samples/m]
		for _, i := range run {
			signal[n] += f.Amplitudes[i] * trig.Phasor(f.Lines[i].At[0]-centre.At[0], t)
		}
		times[n], weights[n] = t/d.Aperture[0], vec.Abs2(signal[n])
		levels[n], phases[n] = math.Log(weights[n]+1e-300)/2, cmplx.Phase(signal[n])
		if n > 0 {
			phases[n] = phases[n-1] + math.Remainder(phases[n]-phases[n-1], 2*math.Pi)
		}
		powers := [3]float64{1, times[n], times[n] * times[n]}
		for at := range normal {
			normal[at] += weights[n] * powers[at/3] * powers[at%3]
		}
		vec.AddRowsReal(chirp[:], []float64{weights[n] * phases[n]}, powers[:], 0)
	}
	if !dense.CholeskyReal(normal[:], 3) {
		return false
	}
	dense.SolveReal(normal[:], chirp[:])
	level, damping := stat.LinearRegression(times, levels, weights, false)
	var misfit float64
	for n, t := range times {
		misfit += vec.Abs2(signal[n] - cmplx.Exp(complex(level+damping*t, chirp[0]+t*(chirp[1]+t*chirp[2]))))
	}
	// More lines mimic a tone less smoothly, and are less likely to look like one by chance.
	extra := float64(len(run) - 2)
	return misfit < (1+2*extra)*allowance*float64(m)/float64(d.Samples)*float64(d.Atoms(centre))+1e-3*min(extra, 3)*vec.Energy(signal)
}
