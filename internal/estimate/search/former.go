package search

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/noise"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Former is what the search of one frame of a series leaves to that of the next. It holds none of the samples, and it
// never changes.
type Former struct {
	assumed assumptions
	// lines has the tones that were not given, listed or not, and the harmonics of the waves unless those are many.
	lines []model.Line
	// manyHarmonics says that lines lacks those.
	manyHarmonics bool
	// waveFrames is the number of frames in which a wave is still sought. Each frame that has one earns another.
	waveFrames int

	process             noise.Process
	degree, independent int
	history             *noise.History
	// leftToFloor says that the noise falls with frequency, but that its walks were dropped.
	leftToFloor bool
	// level is the running mean of Search.level.
	level float64

	// age counts the frames since one was searched whole. resumable says that the next need not be.
	age       int
	resumable bool
	// unlike counts the frames that proved unlike the last since one was like it, and wait those that are now searched
	// whole without a try.
	unlike, wait int
}

// assumptions are what two problems must share for the hypothesis of one to be a hypothesis of the other.
type assumptions struct {
	real, noiseKnown, errors, families   bool
	forced, optional                     model.Params
	colour                               Colour
	snapshots, lines, trendTerms, groups int
}

func (p *Problem) assumptions() assumptions {
	return assumptions{
		real: p.Real, noiseKnown: p.Test.NoiseStd > 0, errors: p.Errors != nil, families: p.Families,
		forced: p.Forced, optional: p.Optional, colour: p.Colour,
		snapshots: p.Snapshots, lines: p.Test.Lines, trendTerms: p.TrendTerms, groups: p.sampling.GroupCount,
	}
}

// Leave returns what the next frame's search starts from. It takes the fit with its answer, what the last frame left or
// nil, whether the search resumed that, and the unit of the problem's values.
func (s *Search) Leave(f *fit.Fit, a *Answer, from *Former, resumed bool, unit float64) *Former {
	h, p := s.best, s.rest
	next := &Former{
		assumed: s.given.assumptions(), process: h.Process, degree: h.Degree, independent: s.independent,
		level: s.level(f, unit),
	}
	if resumed {
		next.age = from.age + 1
		next.level += (from.level - next.level) * (1 - 1/float64(min(next.age+1, tuning.NoiseMemory)))
	}
	if from != nil {
		next.history, next.waveFrames = from.history, max(0, from.waveFrames-1)
	}
	if from != nil && !resumed {
		next.unlike, next.wait = from.backOff()
	}
	if p.waves != nil {
		next.waveFrames = min(next.waveFrames+2, tuning.WaveFrames)
	}
	// The random part of a wide line is new in every frame, so nothing of it can be carried over. Nor can an onset.
	next.resumable = a.Complete && a.Onset == 0 && !a.Stated && !AnyWide(a.Lines) && next.age < tuning.WarmFrames &&
		next.wait == 0
	if !next.resumable {
		return next
	}
	if p.Test.NoiseStd == 0 {
		next.history = h.Remember(next.history, f)
	}
	tones, _ := contents(s.bands)
	next.manyHarmonics = len(h.places) > tuning.FirstTerms
	for i := 0; i < len(h.places) && !next.manyHarmonics; i++ {
		next.lines = append(next.lines, h.Listed(model.Point{h.places[i]}, 0))
	}
	for _, t := range tones {
		next.lines = append(next.lines, p.line(t))
	}
	for i, line := range f.Lines {
		if !line.Held {
			next.lines = append(next.lines, h.withoutSlightParams(f, i))
		}
	}
	next.leftToFloor = resumed && from.leftToFloor
	if h.floorSuffices(f) {
		next.process.Walks, next.leftToFloor = nil, true
	}
	return next
}

// backOff returns the counts for a frame that was searched whole after this one. A try that fails adds to the cost of
// that search, so the wait doubles with each.
func (from *Former) backOff() (unlike, wait int) {
	if !from.resumable {
		return from.unlike, max(0, from.wait-1)
	}
	return min(from.unlike+1, tuning.BackOffs), 1<<from.unlike - 1
}

// withoutSlightParams returns a line of a fit without a decay or a drift that removes less than the noise holds. Those
// come and go from frame to frame, and the scores of a steady fit, which is far cheaper, show when they are needed.
func (h *Hypothesis) withoutSlightParams(f *fit.Fit, i int) model.Line {
	line := f.Lines[i]
	for p := range model.MaxParams {
		slight := math.Abs(line.At[p])*h.Aperture[p] < tuning.SlightShape
		if (h.Optional & line.Free).Has(p) && slight && f.Gains[i][p] < f.Energy {
			line.At[p], line.Free = 0, line.Free&^(1<<p)
		}
	}
	return line
}

// floorSuffices reports whether the walks only cost time. They leave a floor that is not level, so lines are tested
// against that anyway, and they forget within a step between samples, so their spectrum is gentle enough for it.
func (h *Hypothesis) floorSuffices(f *fit.Fit) bool {
	logStep := math.Log(h.Span[model.Frequency] / float64(h.Samples))
	return h.Process.Walks != nil && h.problem.Colour != Coloured && h.FloorOf(f).Coloured() &&
		!slices.ContainsFunc(h.Process.Walks, func(w noise.Walk) bool { return w.Time > logStep })
}

// level returns the log of the variance of what a fit's noise process cannot predict, given the unit of the values.
// That is the geometric mean of the noise's spectrum, so it is the same under any process that suits the noise.
func (s *Search) level(f *fit.Fit, unit float64) float64 {
	h := s.best
	level := math.Log(max(f.Energy, h.Negligible)/h.values()) + 2*math.Log(unit*s.rest.unit)
	if h.Process.Walks != nil {
		level += h.whitener.LogDet / float64(h.Samples)
	}
	return level + math.Log(h.values()/max(1, f.Freedom))
}

// Moved returns a copy in which the line at each frequency has been moved by as much as shift says. It passes nil on.
func (from *Former) Moved(shift func(frequency float64) float64) *Former {
	if from == nil {
		return nil
	}
	moved := *from
	moved.lines = slices.Clone(from.lines)
	for i, line := range moved.lines {
		if line.Free.Has(model.Frequency) {
			moved.lines[i].At[model.Frequency] += shift(line.At[model.Frequency])
		}
	}
	return &moved
}
