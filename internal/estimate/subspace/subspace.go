// Package subspace counts and places sources at an array whose gains, phases or noise levels are not as its model
// says, for any model.
//
// A sensor's error is the same in every snapshot, so it does not average out, and a test that trusts the model
// explains it with ghost sources. The data then holds only M·r values to judge a source by, where r is the rank of
// the signal. So the search runs on those r eigenvectors, each weighted by its sampling variance plus the array's:
// the weighted subspace fitting of M. Viberg and A. Swindlehurst, IEEE Trans. Signal Processing 42(12), 1994.
package subspace

import (
	"context"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/coarray"
	"github.com/gridless-dsp/gridless/internal/estimate/detect"
	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/noise"
	"github.com/gridless-dsp/gridless/internal/estimate/search"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Array is the state of an estimate that allows for an imperfect array. It is not safe for concurrent use.
type Array struct {
	// Search runs on the weighted eigenvectors.
	Search *search.Search

	data  *fit.Data
	test  detect.Test
	given float64 // the relative error, or 0 to have it estimated

	// even is the data with the same noise at every sensor, and spectrum and rank are its own.
	even     *fit.Data
	spectrum spectrum
	rank     int

	variances variances
	evidence  float64
}

// Choose runs the plain search, which takes the array as perfect, unless the data shows that it is not or an error
// is given. It returns that search, or else the Array.
func Choose(
	ctx context.Context, d *fit.Data, t detect.Test, given float64, run func(context.Context, *search.Search),
) (*search.Search, *Array) {
	plain, a := search.New(d, t), &Array{data: d, test: t, given: given}
	a.test.NoiseStd = 0
	if d.TrendTerms > 0 || d.Snapshots == 1 && given == 0 { // in one snapshot, an error is as noise is
		run(ctx, plain)
		return plain, nil
	}
	if given > 0 {
		if a.examine(ctx) {
			return nil, a
		}
		run(ctx, plain)
		return plain, nil
	}
	if a.watch(ctx, plain, run) || a.replaces(ctx, plain.Best()) {
		return nil, a
	}
	return plain, nil
}

// watch runs the plain search, and stops it if it is growing ghosts: lines that add nothing to the rank of the
// signal, and that a small error explains. It reports whether it did.
func (a *Array) watch(ctx context.Context, plain *search.Search, run func(context.Context, *search.Search)) bool {
	inner, stop := context.WithCancel(ctx)
	defer stop()
	stopped, next := false, tuning.WatchedLines
	plain.Watch = func(f *fit.Fit) {
		if len(f.Lines) < next || f.Exact {
			return
		}
		next = 2 * len(f.Lines)
		if m := misfitOf(a.data, f); m.rank < min(len(f.Lines)-1, a.data.Snapshots-1) && a.suspects(f, m) {
			next = math.MaxInt
			if stopped = a.examine(ctx) && a.shown(f) && a.small() && !a.outnumbered(ctx); stopped {
				stop()
			}
		}
	}
	run(inner, plain)
	plain.Watch = nil
	return stopped
}

// replaces reports whether an imperfect array explains the data better than the plain search's last fit.
func (a *Array) replaces(ctx context.Context, plain *fit.Fit) bool {
	if plain.Exact || len(plain.Lines) == 0 {
		return false
	}
	m := misfitOf(a.data, plain)
	if !a.suspects(plain, m) || !a.examine(ctx, plain.Lines...) || !a.shown(plain) {
		return false
	}
	// A large error may be sources that were missed, or that a count left out. Only a perfect array's failure
	// speaks for it.
	if _, evidence := m.estimate(); !a.small() && (evidence < tuning.ErrorEvidence || a.test.Lines > 0) {
		return false
	}
	return !a.outnumbered(ctx)
}

// suspects is a cheap screen, which most perfect arrays pass: it reports whether a plain fit's residual shows an
// error or unequal noise, or whether some of its lines may have taken those up.
func (a *Array) suspects(f *fit.Fit, m misfit) bool {
	d, k := a.data, len(f.Lines)
	if _, evidence := m.estimate(); evidence > tuning.GhostEvidence || k >= d.Samples-1 || uneven(d, f) {
		return true
	}
	weakest, level := slices.Min(d.Contributions(f)), f.Variance*float64(d.Parts)
	if fixesLevels(d) && weakest < tuning.FaintSource*level*float64(d.Snapshots) {
		return true
	}
	if m.rank >= k || m.rank == 0 {
		return false
	}
	// Lines that add nothing to the rank are coherent sources if they stand out from the strongest part's residual.
	chance, freedom := a.test.FalseAlarm/detect.Trials(d.Shape, a.test.FalseAlarm), 2*m.parts[0].freedom
	threshold := m.parts[0].energy / freedom * noise.UpperQuantile(float64(2*m.rank), freedom, chance)
	return weakest-level*float64(d.Snapshots-m.rank) < threshold
}

// shown reports whether the data shows unequal noise or an error, beside a plain fit.
func (a *Array) shown(plain *fit.Fit) bool {
	fewer := len(a.Search.Best().Lines) < len(plain.Lines)
	return a.even != a.data || a.evidence > tuning.ErrorEvidence || fewer && a.evidence > tuning.GhostEvidence
}

func (a *Array) small() bool { return a.variances.error < tuning.MostError*tuning.MostError }

// outnumbered reports whether a perfect array with more sources than sensors explains the data too.
func (a *Array) outnumbered(ctx context.Context) bool { return coarray.Explains(ctx, a.data, a.test) }

// examine searches the signal's eigenvectors, also from some lines, and estimates the error from what is left. It
// reports whether the data leaves enough freedom for that.
func (a *Array) examine(ctx context.Context, hints ...model.Line) bool {
	if a.even == nil {
		a.findSignal(ctx)
	}
	d, s := a.data, a.spectrum
	if len(s.energies) == 0 || a.rank > d.Samples-2 && a.given == 0 || a.rank == 0 && fixesLevels(d) ||
		a.test.Lines > 0 && a.test.Lines < a.rank || a.test.Lines > d.MostLines() {
		return false
	}
	a.variances = variances{s.after(a.rank) / float64(d.Samples-a.rank) / float64(max(1, d.Snapshots-a.rank)), 0}
	a.variances.error = tuning.FirstError * tuning.FirstError
	if !a.search(ctx, max(1, a.rank), 0, hints) {
		return false
	}
	// With few snapshots, sources can hide among the eigenvalues that stood for the noise until now.
	columns, known := max(1, a.rank), 0.0
	if a.even == d {
		columns = max(columns, s.above(a.variances.noise, d.Snapshots))
	}
	if a.given > 0 {
		known = 1
	}
	return a.search(ctx, columns, known, a.Search.Best().Lines)
}

func (a *Array) findSignal(ctx context.Context) {
	d := a.data
	a.even, a.spectrum = d, decompose(d.Raw, d.Samples)
	a.rank = a.spectrum.rank(d.Snapshots)
	if s, rank := equalise(ctx, d, a.spectrum, a.rank); len(s.energies) > 0 {
		a.spectrum, a.rank = s, rank
		a.even = fit.NewData(fit.Samples{Model: d.Model, Values: s.columns, Snapshots: d.Snapshots})
	}
}

// search finds the sources in so many weighted eigenvectors, and updates the variances. It reports whether it found
// any. The eigenvectors' noise has the given deviation, or 0 to have it estimated.
func (a *Array) search(ctx context.Context, columns int, noiseStd float64, hints []model.Line) bool {
	weighted, t := a.weigh(columns), a.test
	t.NoiseStd = noiseStd
	if t.Lines > weighted.MostLines() {
		return false
	}
	run := func(t detect.Test) bool {
		a.Search = search.New(weighted, t)
		if a.Search.Run(ctx); len(hints) > 0 && !a.Search.Explains(hints) {
			a.Search.Offer(ctx, hints, make([]float64, len(hints)))
		}
		return a.measure(ctx, a.Search.Best().Lines)
	}
	found := run(t)
	if t.Lines > 0 {
		return found
	}
	// There are at least as many sources as the signal has rank, however few values are left to test them by.
	if len(a.Search.Best().Lines) < a.rank {
		found = run(detect.Test{FalseAlarm: t.FalseAlarm, NoiseStd: noiseStd, Lines: a.rank})
	}
	// No array errs by as much as a source that is left out, so one more that makes the error small is believed.
	if before := *a; found && !a.small() && a.evidence > tuning.GhostEvidence {
		t.Lines = len(a.Search.Best().Lines) + 1
		if !run(t) || !a.small() || a.variances.error > before.variances.error/tuning.ErrorFall {
			*a = before
		}
	}
	return found
}

// measure estimates the variances from what some lines leave, and reports whether it could.
func (a *Array) measure(ctx context.Context, lines []model.Line) bool {
	f := a.even.Fit(ctx, lines, tuning.Effort{})
	if f == nil {
		return false
	}
	m := misfitOf(a.even, f)
	if len(m.parts) == 0 {
		return false
	}
	if a.variances, a.evidence = m.estimate(); a.given > 0 {
		a.variances = m.given(a.given)
	}
	return true
}

// weigh returns the first few eigenvectors as data, each over the deviation of its entries.
func (a *Array) weigh(columns int) *fit.Data {
	m := a.data.Samples
	values := slices.Clone(a.spectrum.columns[:columns*m])
	for j := range columns {
		sampling, array := a.scatter(j)
		vec.Scale(vec.Floats(values[j*m:][:m]), 1/math.Sqrt(sampling+array))
	}
	return fit.NewData(fit.Samples{Model: a.data.Model, Values: values, Snapshots: columns})
}

// scatter returns the variances that the noise and the array give an entry of an eigenvector. The first grows as
// the eigenvalue sinks towards those of the noise.
func (a *Array) scatter(column int) (sampling, array float64) {
	m, snapshots, energy := float64(a.data.Samples), float64(a.data.Snapshots), a.spectrum.energies[column]
	level := max(a.variances.noise, a.data.Negligible/(m*snapshots))
	excess := max(energy/(snapshots*level)-1, math.Sqrt(m/snapshots))
	return level * (1 + 1/excess) * (1 + 1/excess), a.variances.error * energy / m
}
