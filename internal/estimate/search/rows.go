package search

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/noise"
	"github.com/gridless-dsp/gridless/internal/estimate/propose/outlier"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// The moves of this file choose the rows that are fitted.

// Rows returns the numbers from first up to end, without some that ascend.
func Rows(first, end int, without []int) []int {
	rows := make([]int, 0, end-first)
	for row := first; row < end; row++ {
		if len(without) > 0 && without[0] == row {
			without = without[1:]
			continue
		}
		rows = append(rows, row)
	}
	return rows
}

// begin cuts the record at the onset, and leaves out the outliers that show before any line is known.
func (s *Search) begin() {
	if s.begun = s.given; s.onset > 0 {
		s.begun = s.given.subset(Rows(s.onset, s.given.rows(), nil))
	}
	if p := s.begun; p.Outliers && p.rows() >= tuning.LeastSamples {
		s.screen = outlier.NewScreen(p.detector(noise.Sampling{Variances: p.sampling.Variances}), p.Values)
	}
	s.leaveOut()
}

func (s *Search) leaveOut() {
	if s.kept = s.begun; len(s.screen.LeftOut()) > 0 {
		s.kept = s.begun.subset(Rows(0, s.begun.rows(), s.screen.LeftOut()))
	}
}

func (p *Problem) detector(sampling noise.Sampling) *outlier.Detector {
	return &outlier.Detector{Model: p.series(), Channels: p.columns(), Real: p.Real, Sampling: sampling}
}

// residualOn returns what a fit, with the bands, leaves of all the rows of a problem.
func (s *Search) residualOn(p *Problem, f *fit.Fit) []complex128 {
	const huge = 1e100 // whose square still is a number
	residual, ratio := slices.Clone(p.Values), p.unit/s.rest.unit
	for at, v := range vec.Floats(residual) {
		vec.Floats(residual)[at] = max(-huge, min(huge, v*ratio))
	}
	return add(residual, -1, s.signal(f).At(p.series(), p.Groups))
}

// reviewOutliers judges every row by the best fit of the others.
func (s *Search) reviewOutliers(ctx context.Context) bool {
	h, p, before := s.best, s.begun, s.screen.LeftOut()
	if s.screen == nil || s.reviews == tuning.OutlierRounds || s.reviews > 0 && h.Costly() || h.Paused {
		return false
	}
	f := h.Best()
	residual := slices.Clone(h.residual(f))
	if len(before) > 0 {
		own, rows := residual, Rows(0, p.rows(), before)
		residual = s.residualOn(p, f)
		for at, v := range own {
			residual[at/len(rows)*p.rows()+rows[at%len(rows)]] = v
		}
	}
	d := p.detector(noise.Sampling{})
	d.Process, d.Leverage, d.Negligible = h.Process, 1-f.Freedom/h.values(), 25*h.Negligible/float64(h.Samples)
	for _, b := range s.bands { // where a wide line jumps, its band leaves a part of the jump
		d.Negligible += 4 * vec.Energy(b.smooth) / float64(b.Len*p.columns())
	}
	s.excuseEdges(residual, math.Sqrt(vec.Energy(h.residual(f))/float64(len(h.Raw))))
	if h.Process.Params() > 0 {
		d.Sampling = h.samplingOf(p)
	}
	changed, minor := s.screen.Review(d, residual)
	if !changed {
		return false
	}
	s.reviews++
	s.leaveOut()
	if minor && s.kept.unit == s.rest.unit && len(h.Process.Extra) <= max(1, s.kept.sampling.GroupCount) {
		s.subtract(s.rest.waves)
		s.carryOver(ctx, f.Lines)
	} else {
		s.start(ctx)
		s.addFamily(ctx)
	}
	s.best.improve(ctx)
	return true
}

// excuseEdges takes from the large values of a residual of the rows from the onset what the harmonics that miss the
// test could leave at the sharp edges of a wave. A value is large beside the given deviation.
func (s *Search) excuseEdges(residual []complex128, deviation float64) {
	for _, f := range s.rest.waves {
		faint := addWaves(make([]complex128, len(residual)), s.begun.series(), false, f.Faint())
		for at, r := range residual {
			if size := vec.Abs2(r); size > 4*deviation*deviation {
				size = math.Sqrt(size)
				residual[at] = vec.Times(max(2*deviation, size-tuning.Plain*cmplx.Abs(faint[at]))/size, r)
			}
		}
	}
}

// samplingOf describes other rows of the same record, for use with the hypothesis's Process.
func (h *Hypothesis) samplingOf(other *Problem) noise.Sampling {
	p := h.problem
	s := noise.Sampling{Times: other.times(), GroupCount: p.sampling.GroupCount}
	if other.Errors != nil {
		s.Variances = variances(other.Errors, median(p.Errors))
	}
	if other.Groups != nil {
		s.Groups = p.noiseGroups(other.Groups)
	}
	return s
}

// findOnset is reviewOnset for a record that has none so far. It comes early, since the other moves would spell out an
// attack with ever more lines.
func (s *Search) findOnset(ctx context.Context) bool { return s.onset == 0 && s.reviewOnset(ctx) }

// reviewOnset moves a guessed onset past any lines that die faster than the signal rose, which are part of its attack.
// If there are none it moves it back, for as long as the fit holds there too. A periodic wave that began with a flat
// part so loses its onset altogether.
func (s *Search) reviewOnset(ctx context.Context) bool {
	if !s.struck || s.best.Paused {
		return false
	}
	p, f := s.given, s.best.Best()
	lasting, end := s.withoutAttack(f)
	if s.onset == 0 && len(lasting) == len(f.Lines) {
		return false
	}
	onset, _ := slices.BinarySearch(p.times(), end-p.timeOf(0)+p.times()[0])
	onset = min(onset, s.onset+2*max(s.rise, tuning.LeastSamples), p.rows()-2*tuning.LeastSamples)
	s.attacked = s.attacked || s.onset == 0
	if s.struck = s.onset == 0 && onset > 0; onset <= s.onset && s.onset > 0 {
		residual := s.residualOn(p, f)
		onset = outlier.Onset(residual, p.rows(), p.parts(), s.onset)
		if !s.attacked && !s.absent(f, residual, min(onset, s.onset-2*s.rise)) {
			onset = 0
		}
	}
	// Wide lines cannot be carried back, and a few rows are not worth finding them again.
	if onset == s.onset || onset < 0 || len(s.bands) > 0 && onset > 0 && onset < s.onset {
		return false
	}
	var lines []model.Line
	earlier := s.rest
	s.onset = onset
	if s.begin(); len(s.bands)+len(earlier.waves) > 0 || onset == 0 || s.kept.unit != earlier.unit {
		s.start(ctx)
		return true
	}
	for _, i := range lasting {
		lines = append(lines, s.kept.line(earlier.tone(f, i)))
	}
	s.rest = s.kept
	s.carryOver(ctx, lines)
	return true
}

// withoutAttack returns the numbers of the lines of a fit that outlast the signal's rise, and the time by which the
// others have faded well into the noise.
func (s *Search) withoutAttack(f *fit.Fit) (lasting []int, end float64) {
	// No mode dies in two samples or so, but a glitch does. A filter rings alike before and after, and the rise counts
	// only the half or so of that which stands far out of the noise.
	step := (s.given.timeOf(s.given.rows()-1) - s.given.timeOf(0)) / float64(s.given.rows()-1)
	rise, begin := step*max(2.2, 2*float64(s.rise)), s.rest.timeOf(0)
	end = s.given.timeOf(0)
	for i, line := range f.Lines {
		if decay := line.At[model.Decay]; decay*rise > 1 && !line.Held {
			end = max(end, begin+math.Log(max(1, s.best.Energy(f, i)))/(2*decay))
		} else {
			lasting = append(lasting, i)
		}
	}
	return lasting, end
}

// absent reports whether the lines of a fit are missing from the rows of a lead-in, given what they leave of all
// the rows. A smooth signal may begin flat, and its lines then explain that. Wide lines cannot be carried back, so with
// those a long lead-in must do.
func (s *Search) absent(f *fit.Fit, residual []complex128, lead int) bool {
	p, signal := s.given, s.signal(f)
	lead = max(1, lead)
	if len(s.bands) > 0 && s.onset-s.rise >= tuning.LeastSamples {
		return true
	}
	tones := slices.DeleteFunc(signal.Tones, func(t model.Tone) bool { return t.At == model.Point{} })
	lines := addWaves(p.sum(tones, nil), p.series(), p.Real, signal.Waves...)
	var power, left float64
	for at := 0; at < len(lines); at += p.rows() {
		power, left = power+vec.Energy(lines[at:][:lead]), left+vec.Energy(residual[at:][:lead])
	}
	return power > 0 && left > power/4
}

// startWithWave proposes a wave in all the rows, where some were left out before any line was known. The flat part of a
// wave looks like a lead-in, and its pulses look like spikes. No score compares fits of different rows, so it is enough
// that the wave holds in the lead-in too.
func (s *Search) startWithWave(ctx context.Context) {
	if !s.given.mayFitWaves() || s.onset == 0 && (s.screen == nil || len(s.screen.Spikes) == 0) {
		return
	}
	before := *s
	s.onset, s.best = 0, nil
	if s.begin(); s.screen != nil {
		s.screen.Spikes = nil
		s.leaveOut()
	}
	s.start(ctx)
	if s.err == nil && s.addFamily(ctx) && s.rest.waves != nil && (before.onset == 0 ||
		!s.absent(s.best.Best(), s.residualOn(s.given, s.best.Best()), before.onset-2*s.rise)) {
		before.discard()
		s.struck = false
		return
	}
	s.discard()
	*s = before
}
