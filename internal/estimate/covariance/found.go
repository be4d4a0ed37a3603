package covariance

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/array"
)

// Found describes the best hypothesis.
type Found struct {
	// Lines have the coordinates of package array.
	Lines []model.Line
	// Error is the relative RMS error of a sensor's complex gain, as given or estimated.
	Error float64
	// Points says that all the sources are plane waves, Near that some are near, and Correlated that they share
	// signals. Diffuse says that power comes from elsewhere too, and Unequal that the sensors' noise differs.
	Points, Near, Correlated, Diffuse, Unequal bool
	// Rival is a larger number of sources with which a perfect array explains the data about as well, or 0.
	Rival int
	// Aliases has the directions that would fit about as well in place of some correlated sources.
	Aliases []model.Line
}

// Plain reports whether the sources are as least squares takes them: distant points at a perfect array, in white noise.
func (f Found) Plain() bool { return f.Points && f.Error == 0 && !f.Diffuse && !f.Unequal }

// Found returns what the search has found so far, and whether it has any hypothesis.
func (s *Search) Found() (found Found, ok bool) {
	h := s.best
	if h == nil {
		return found, false
	}
	found = Found{
		Lines: s.linesOf(h), Error: math.Sqrt(h.allows.gains), Points: h.points(), Near: h.count(source.near) > 0,
		Correlated: h.signals > 0, Diffuse: h.allows.diffuse > 0, Unequal: h.levels != nil,
	}
	for _, other := range s.fitted {
		switch k := len(other.sources); {
		case other.score > h.score+tuning.AliasMargin/2:
		case k > len(h.sources) && other.signals > 0 && !other.rough() && h.allows.gains > 0:
			found.Rival = k
		case k == len(h.sources) && h.signals > 0 && len(found.Aliases) == 0:
			found.Aliases = slices.DeleteFunc(s.linesOf(other), func(l model.Line) bool {
				return model.Near(s.Space, l.At, found.Lines, alike)
			})
		}
	}
	return found, true
}

func (s *Search) linesOf(h *hypothesis) (lines []model.Line) {
	for _, source := range h.sources {
		lines = append(lines, model.Line{At: source.at, Free: s.Scanned()})
	}
	return lines
}

// Subspace returns the signal's eigenvectors, each over the deviation that sampling and the array's errors give its
// entries. A method that takes the array as perfect can run on those.
func (s *Search) Subspace() *fit.Data {
	h := s.best
	n := min(len(s.data.energies), h.independent())
	values := slices.Clone(s.data.vectors[:n*s.Samples])
	rows, columns := s.tabulate(h.meanNoise(), h.allows)
	for i := range n {
		weight := s.mismatch(&h.allows, &rows[i], &columns[len(columns)-1])
		vec.Scale(vec.Floats(values[i*s.Samples:][:s.Samples]), math.Sqrt(max(1, weight)))
	}
	return fit.NewData(fit.Samples{Model: s.Model, Values: values, Snapshots: n})
}

// Fit returns the best hypothesis, converged, as a fit that states its uncertainties.
func (s *Search) Fit(ctx context.Context) *fit.Fit {
	if h := s.fit(ctx, s.best, tuning.Tight, math.Inf(1)); s.feasible(h) {
		s.best = h
	}
	h, k := s.best, len(s.best.sources)
	if !s.revisit(context.WithoutCancel(ctx), h.with(s.cautious(h))) {
		return s.Empty()
	}
	waveforms := s.waveforms(h)
	amplitudes, residual := make([]complex128, k*len(s.Raw)/s.Samples), slices.Clone(s.Raw)
	for i, source := range h.sources {
		wave := s.wave(source.at)
		for l, amplitude := range waveforms[i] {
			amplitudes[l*k+i] = amplitude
			vec.AddRows(residual[l*s.Samples:][:s.Samples], []complex128{-amplitude}, wave, 0)
		}
	}
	f := s.Leaving(s.linesOf(h), residual)
	// With no more snapshots than sources, nothing holds the noise alone, and the whole residual stands for it.
	if s.Snapshots > k {
		f.NoiseStd = math.Sqrt(h.meanNoise())
	}
	f.Amplitudes, f.Exact, f.Stated = amplitudes, false, s.uncertainties(h, max(f.NoiseStd*f.NoiseStd, s.leastNoise))
	f.Unresolved = s.unresolved(h, f.Stated)
	return f
}

// cautious returns the tolerance that standard errors should allow for. The model takes the array's errors to be as
// large in gain as in phase, but only phase moves a direction, and is usually the larger. An estimate of them rests
// on few sensors, so two standard errors need Student's quantile.
func (s *Search) cautious(h *hypothesis) tolerance {
	t, k := h.allows, len(h.sources)
	if t.gains *= tuning.PhaseExcess; s.estimatesError() && t.gains > 0 {
		freedom := max(2, min(s.Samples-1, 2*h.independent()*(s.Samples-k)-s.Dims*k))
		student := distuv.StudentsT{Sigma: 1, Nu: float64(freedom)}.Quantile(distuv.UnitNormal.CDF(2)) / 2
		t.gains *= student * student
	}
	return t
}

// waveforms returns the best linear estimate of each source's amplitude in each column of the data, for the hypothesis
// that was evaluated last. That of a wide source is of the plane wave at its middle.
func (s *Search) waveforms(h *hypothesis) [][]complex128 {
	m, r, n := s.Samples, len(s.model.energies), len(s.Raw)/s.Samples
	waveforms, along, filter := make([][]complex128, len(h.sources)), make([]complex128, r), make([]complex128, m)
	for k, source := range h.sources {
		// The filter is R⁻¹ times the snapshots' covariance with the amplitude, which the model's eigenvectors span.
		if source.mix != nil {
			copy(filter, s.sharedWith(source))
		} else {
			middle, weights := s.wave(source.at), make([]complex128, len(s.own(k))/m)
			vec.Dots(weights, middle, s.own(k), m)
			vec.Scale(vec.Floats(weights), 1/vec.Energy(middle))
			clear(filter)
			vec.AddRows(filter, weights, s.own(k), m)
		}
		vec.Dots(along, filter, s.model.vectors, m)
		for j, signal := range s.model.energies {
			along[j] = vec.Times(1/(signal+h.noise), along[j])
		}
		clear(filter)
		vec.AddRows(filter, along, s.model.vectors, m)
		waveforms[k] = make([]complex128, n)
		vec.Dots(waveforms[k], filter, s.Raw, m)
		vec.Conjugate(waveforms[k])
	}
	return waveforms
}

// powerVariance returns that of a source's power, by the system's last factor.
func (f *fitter) powerVariance(h *hypothesis, k int) float64 {
	slopes, s, unit := make([]float64, len(f.unknowns)), h.sources[k], math.Sqrt(h.strongest())
	for i, u := range f.unknowns {
		switch {
		case u.owner != k:
		case u.kind == power:
			slopes[i] = s.power
		case u.kind == realMix:
			slopes[i] = 2 * unit * real(s.mix[u.index])
		case u.kind == imaginaryMix:
			slopes[i] = 2 * unit * imag(s.mix[u.index])
		}
	}
	return f.system.InverseForm(slopes)
}

// uncertainties returns the Cramér-Rao bounds of the hypothesis that was linearised last.
func (s *Search) uncertainties(h *hypothesis, noise float64) []fit.Uncertainty {
	s.system.Scale(func(i int) bool { return s.unknowns[i].kind == place && s.unknowns[i].index >= array.Falloff })
	stated, solvable := make([]fit.Uncertainty, len(h.sources)), s.system.Factor(tuning.RefineShare)
	for k, source := range h.sources {
		u := fit.Uncertainty{RMS: math.Sqrt(source.power), SNR: source.power / noise}
		u.Amplitude, u.Params = math.NaN(), fit.Unknown
		if solvable {
			u.Amplitude, u.Params = math.Sqrt(s.powerVariance(h, k)/(4*source.power)), model.Point{}
		}
		stated[k] = u
	}
	for i, u := range s.unknowns {
		if u.kind != place || !solvable {
			continue
		}
		stated[u.owner].Params[u.index] = s.bin(u.index) * math.Sqrt(s.system.Variance(i))
		if u.index == 1 {
			stated[u.owner].Covariance = s.bin(0) * s.bin(1) * s.system.Covariance(i-1, i)
		}
	}
	return stated
}

// unresolved returns a source whose distance from a stronger one is within their standard errors, or −1.
func (s *Search) unresolved(h *hypothesis, stated []fit.Uncertainty) int {
	for k, weak := range h.sources {
		var variance float64
		for p := range s.Dims {
			variance += math.Pow(stated[k].Params[p]/s.bin(p), 2) / float64(s.Dims)
		}
		reach := min(1, 2*tuning.Resolved*math.Sqrt(variance))
		hides := func(other source) bool { return other.power > weak.power && s.Apart(weak.at, other.at) < reach }
		if slices.ContainsFunc(h.sources, hides) {
			return k
		}
	}
	return -1
}
