package tones

import (
	"context"
	"slices"
	"sync"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// residualPeaks returns at most count of the highest peaks of a fit's residual, among those that would remove the
// given share of what the test asks. The result is s.peaks, and is valid until the next call.
func (s *Search) residualPeaks(ctx context.Context, f *fit.Fit, count int, share float64) []model.Peak {
	var least float64
	if s.Coherent() {
		share *= tuning.CoherentShare
	}
	if share > 0 {
		least = model.GridLoss * share * s.Lowest(f)
	}
	s.peaks = s.Scanner(f).Peaks(s.peaks[:0], max(least, s.faintest(f)))
	peaks := s.peaks
	if share > 0 || s.Within != nil {
		peaks = slices.DeleteFunc(peaks, func(p model.Peak) bool {
			return p.Height < model.GridLoss*share*s.Threshold(f, s.Line(p.At)) || !s.allows(p.At)
		})
	}
	wanted := count
	if s.Coherent() {
		wanted += tuning.RankedPeaks
	}
	if peaks = highest(peaks, wanted); s.Long() {
		s.Scanner(f).Polish(peaks)
	}
	if s.Coherent() {
		peaks = s.rerank(ctx, f, s.withAliases(peaks))
	}
	s.peaks = peaks[:min(count, len(peaks))]
	return s.peaks
}

// faintest returns a height below which a peak is surely out of Range. Whitening changes the lines' ratios, so a
// filtered record has none.
func (s *Search) faintest(f *fit.Fit) (height float64) {
	for i := 0; i < len(f.Lines) && s.Range > 0 && !s.Filtered(); i++ {
		if line := f.Lines[i]; s.Parts == 2 || line.At != (model.Point{}) {
			height = max(height, s.Range*s.Energies(f)[i]/tuning.Plain)
		}
	}
	return height
}

// rerank gives peaks the heights that lines there would really remove, and sorts them again.
func (s *Search) rerank(ctx context.Context, f *fit.Fit, peaks []model.Peak) []model.Peak {
	lines := make([]model.Line, len(peaks))
	for i, p := range peaks {
		lines[i] = s.Line(p.At)
	}
	if len(peaks) < 2 {
		return peaks
	}
	// No candidate affects another's gain, so they are taken in groups about as large as the fit.
	for first, count := 0, max(tuning.Skirt/2, len(f.Lines)); first < len(peaks); first += count {
		some := lines[first:min(first+count, len(lines))]
		c := s.Candidates(f, some)
		for i := range some {
			peaks[first+i].Height = c.Gain(i)
		}
	}
	slices.SortFunc(peaks, model.ByHeight)
	// Sidelobes also displace a peak, so the closest rivals for the next place are fitted before they are compared.
	for i, p := range peaks[:min(len(peaks), tuning.FittedPeaks)] {
		if len(f.Lines) > tuning.FittedPeaks || p.Height < peaks[0].Height/2 {
			break
		}
		if next := s.Fit(ctx, append(slices.Clone(f.Lines), s.Line(p.At)), tuning.Rough); next != nil &&
			next.Unresolved < 0 {
			peaks[i] = model.Peak{At: next.Lines[len(f.Lines)].At, Height: f.Energy - next.Energy}
		}
	}
	slices.SortFunc(peaks, model.ByHeight)
	return peaks
}

// withAliases adds the places of which the highest peaks could be sidelobes. The truth need not have a peak of its own.
func (s *Search) withAliases(peaks []model.Peak) []model.Peak {
	step := s.Model.Sidelobe().At
	for _, p := range peaks[:min(tuning.Choices, len(peaks))] {
		for range 2 {
			step = step.Negated()
			at := s.Move(p.At, step)
			known := slices.ContainsFunc(peaks, func(other model.Peak) bool { return s.Apart(at, other.At) < 0.1 })
			if !known && s.allows(at) {
				peaks = append(peaks, model.Peak{At: at})
			}
		}
	}
	return peaks
}

// NextLine returns the line at the highest peak of a fit's residual, if it would remove a share of what the test asks.
func (s *Search) NextLine(ctx context.Context, f *fit.Fit, share float64) (model.Line, bool) {
	peaks := s.residualPeaks(ctx, f, 1, share)
	if len(peaks) > 0 && peaks[0].Height > model.GridLoss*share*s.Threshold(f, s.Line(peaks[0].At)) {
		starts := s.additions(f.Lines, peaks[0].At)
		return starts[len(starts)-1][len(f.Lines)], true
	}
	return model.Line{}, false
}

// highest reorders some peaks, and returns at most count of them, highest first.
func highest(peaks []model.Peak, count int) []model.Peak {
	top := peaks[:min(count, len(peaks))]
	slices.SortFunc(top, model.ByHeight)
	for _, p := range peaks[len(top):] {
		if p.Height > top[count-1].Height {
			at, _ := slices.BinarySearchFunc(top, p, model.ByHeight)
			copy(top[at+1:], top[at:])
			top[at] = p
		}
	}
	return top
}

// clearPeaks returns up to so many lines at residual peaks that can be added together: they remove the given share
// of what the test asks, lie spacing bins from the lines and half that from the edges, and are not each other's
// sidelobes. It also returns the peaks that lie close to a line or an edge, which need more care.
func (s *Search) clearPeaks(ctx context.Context, f *fit.Fit, share, spacing float64, wanted int,
) (clear []model.Line, near []model.Peak) {
	room := min(wanted, s.room(f))
	if f.Exact || room <= 0 {
		return nil, nil
	}
	batch := tuning.BatchPeaks
	if s.Coherent() {
		batch = tuning.CoherentBatch
	}
	peaks := s.residualPeaks(ctx, f, min(batch, tuning.RankedPeaks+2*wanted), share)
	// Hundreds of peaks that hold next to nothing of a coloured residual are ripples on the flanks of a hump.
	if len(peaks) > tuning.ManyLines && s.FloorOf(f).Coloured() && heightOf(peaks) < f.Energy/tuning.BatchRange {
		peaks = peaks[:tuning.ManyLines/2]
	}
	for _, p := range peaks {
		line := s.Line(p.At)
		switch _, toEdge := s.Edge(p.At); {
		case p.Height < peaks[0].Height/tuning.BatchRange || p.Height < share*s.Threshold(f, line):
		case toEdge < spacing/2 || model.Near(s.Space, p.At, f.Lines, spacing):
			near = append(near, p)
		default:
			clear = append(clear, line)
		}
	}
	clear = s.withoutSidelobes(f, clear, near)
	return clear[:min(len(clear), room, (s.Identifiable()-len(f.Lines)+1)/2)], near
}

func heightOf(peaks []model.Peak) (sum float64) {
	for _, p := range peaks {
		sum += p.Height
	}
	return sum
}

// room returns how many lines may join a fit. Where their number is given, it bounds the work.
func (s *Search) room(f *fit.Fit) int {
	if s.Lines > 0 && s.Long() {
		return min(s.MostLines(), 2*s.Lines+tuning.SpareLines) - len(f.Lines)
	}
	return s.MostLines() - len(f.Lines)
}

// withoutSidelobes keeps each peak, highest first, only if most of it survives the removal of the higher ones that
// were kept: one sweep of J. Högbom's CLEAN, Astronomy and Astrophysics Supplement 15, 1974.
func (s *Search) withoutSidelobes(f *fit.Fit, peaks []model.Line, others []model.Peak) (kept []model.Line) {
	if len(peaks)+len(others) < 2 {
		return peaks
	}
	all := slices.Clone(peaks)
	for _, p := range others {
		all = append(all, s.Line(p.At))
	}
	var c ranking
	if s.Coherent() {
		c = s.Candidates(f, all)
	} else {
		spare := cleans.Get().(*clean)
		defer cleans.Put(spare)
		c = spare.reset(s.OwnAtoms(all), f.Residual)
	}
	heights := make([]float64, len(all))
	for i := range heights {
		heights[i] = c.Gain(i)
	}
	for _, i := range fit.Ranked(len(all), func(i int) float64 { return heights[i] }) {
		if gain := c.Gain(i); gain < heights[i]/2 || gain == 0 {
			continue
		}
		if i < len(peaks) && !model.Near(s.Space, all[i].At, kept, 1) {
			kept = append(kept, all[i])
		}
		c.Take(i)
	}
	return kept
}

// ranking says what each of some lines would remove from a residual, after those that were taken.
type ranking interface {
	Gain(line int) float64
	Take(line int)
}

// clean is the ranking that subtracts each line's atom alone, in O(K) for each.
type clean struct {
	atoms       int
	gram        model.Gram
	correlation []complex128
}

var cleans = sync.Pool{New: func() any { return new(clean) }}

func (c *clean) reset(basis model.Basis, residual []complex128) *clean {
	c.gram.Approximate = true
	basis.Gram(&c.gram)
	c.atoms, c.correlation = len(basis.Layout().Atoms), basis.Correlate(c.correlation, residual)
	return c
}

func (c *clean) Gain(i int) float64 {
	return model.RowEnergy(c.correlation, i, c.atoms) / real(c.gram.Plain[i*c.atoms+i])
}

func (c *clean) Take(i int) {
	k := c.atoms
	for row := range slices.Chunk(c.correlation, k) {
		amplitude := vec.Times(1/real(c.gram.Plain[i*k+i]), row[i])
		for j, g := range c.gram.Plain[i*k:][:k] {
			row[j] -= vec.Conj(g) * amplitude
		}
	}
}
