package atoms

import (
	"cmp"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// Peak is a local maximum of a spectrum or of its ratio to a cost.
type Peak struct {
	Frequency, Height float64
}

// ByHeight sorts the highest peak first.
func ByHeight(a, b Peak) int { return cmp.Compare(b.Height, a.Height) }

// GridPeaks appends the local maxima of values on a circular grid that exceed least.
func GridPeaks(dst []Peak, values []float64, least float64) []Peak {
	size := len(values)
	for j, v := range values {
		if v > least && v >= values[(j+size-1)%size] && v > values[(j+1)%size] {
			dst = append(dst, Peak{trig.Wrap(float64(j) / float64(size)), v})
		}
	}
	return dst
}

// Scanner finds the maxima of e(f)/q(f), the ratio of a spectrum to a cost.
type Scanner struct {
	Spectrum

	cost     *trig.Cost
	inverse  []float64 // 1/q on the grid
	peaks    []Peak
	onGrid   []Peak
	flat     []float64
	reach    []float64 // a tenth of the width of the cost's dip at each start
	points   []float64
	owners   []int
	e, q     []trig.Jet
	claimed  map[int]float64
	smallest float64
}

// Reset readies a scanner, new or used, for a sampling.
func (s *Scanner) Reset(sampling *Sampling) {
	s.basis.Sampling, s.samples, s.cost = sampling, nil, nil
	if s.claimed == nil {
		s.claimed = map[int]float64{}
	}
}

// Scan returns the highest maxima of the ratio for the samples v, highest
// first: the global one, and those that exceed 1 by half as much as it does.
// The search starts at the grid's maxima, at the hints and in the cost's dips,
// which can be far narrower than the grid. The result is valid until the next call.
func (s *Scanner) Scan(v []complex128, cost *trig.Cost, hints []float64) []Peak {
	s.Load(v)
	ratio := s.divide(cost)
	size := float64(len(ratio))

	s.peaks, s.flat = s.peaks[:0], s.flat[:0]
	s.reach = s.reach[:0]
	s.climb(append(s.points[:0], hints...), true)
	s.climb(s.uncovered(hints, cost.Dips()), true)

	at, top := 0, 0.0
	for j, r := range ratio {
		if r > top {
			at, top = j, r
		}
	}
	// Bernstein's inequality bounds how far below a peak the nearest grid point lies.
	loss := math.Cos(math.Pi * float64(s.basis.Length) / (2 * size))
	s.onGrid = GridPeaks(s.onGrid[:0], ratio, 0.93*loss*loss*min(top, (1+top)/2))
	if len(s.onGrid) == 0 { // a constant ratio has no strict maximum
		s.onGrid = append(s.onGrid, Peak{float64(at) / size, top})
	}
	if limit := max(64, 3*len(hints)); top > 1.5 && len(s.onGrid) > limit {
		slices.SortFunc(s.onGrid, ByHeight)
		s.onGrid = s.onGrid[:limit]
	}
	clear(s.claimed)
	for _, p := range s.peaks {
		cell := int(math.Round(p.Frequency * size))
		s.claimed[cell] = max(s.claimed[cell], p.Height)
	}
	starts := s.points[:0]
	for _, p := range s.onGrid {
		if s.claimed[int(math.Round(p.Frequency*size))] < p.Height {
			starts = append(starts, p.Frequency)
		}
	}
	s.climb(starts, true)
	s.climb(append(s.points[:0], s.flat...), false)
	slices.SortFunc(s.peaks, ByHeight)
	return s.peaks
}

// uncovered returns the dips that have no hint so near, beside their width, that
// a climb from there has done for both.
func (s *Scanner) uncovered(hints, dips []float64) []float64 {
	starts := s.points[:0]
	for _, dip := range dips {
		covered := false
		for i := 0; i < len(hints) && !covered; i++ {
			covered = trig.Distance(hints[i], dip) < s.reach[i]
		}
		if !covered {
			starts = append(starts, dip)
		}
	}
	return starts
}

// Polish moves each peak of the loaded spectrum's grid to the maximum beside it.
func (s *Scanner) Polish(peaks []Peak) {
	s.setCost(trig.Constant(1, 1))
	s.peaks, s.points = s.peaks[:0], s.points[:0]
	for _, p := range peaks {
		s.points = append(s.points, p.Frequency)
	}
	s.climb(s.points, false)
	copy(peaks, s.peaks)
}

func (s *Scanner) setCost(cost *trig.Cost) {
	if cost == s.cost {
		return
	}
	// q is a difference of terms as large as the trace, so rounding could make it negative.
	s.cost, s.smallest = cost, 1e-16*cost.Trace()
	if cost.IsConstant() {
		return
	}
	s.inverse = cost.Grid(s.inverse, s.basis.Plan().Plan, &s.scratch)
	for j, q := range s.inverse {
		if q < s.smallest {
			q = s.smallest
		}
		s.inverse[j] = 1 / q
	}
}

// divide turns Power into the ratio on the grid.
func (s *Scanner) divide(cost *trig.Cost) []float64 {
	s.setCost(cost)
	if cost.IsConstant() {
		vec.Scale(s.Power, 1/cost.Trace())
		return s.Power
	}
	for j, inverse := range s.inverse {
		s.Power[j] *= inverse
	}
	return s.Power
}

// climb appends a peak for each start, by Newton steps on e − ρq, where ρ is
// the ratio so far. A flat peak may have a twin nearer than the grid can show;
// with noteFlat, starts on both sides of it go into s.flat.
func (s *Scanner) climb(points []float64, noteFlat bool) {
	const maxSteps = 16
	cell := 1 / float64(len(s.Power))
	lobe := 2 * math.Pi * math.Pi * s.basis.Aperture * s.basis.Aperture / 3 // −e″/e at a lone atom
	s.points, s.owners = points, s.owners[:0]
	for _, f := range points {
		s.owners = append(s.owners, len(s.peaks))
		s.peaks = append(s.peaks, Peak{Frequency: trig.Wrap(f)})
	}
	for step := 0; step < maxSteps && len(points) > 0; step++ {
		s.e, s.q = vec.Resize(s.e, len(points)), vec.Resize(s.q, len(points))
		s.At(s.e, points)
		s.cost.Eval(s.q, points, &s.scratch)
		active := 0
		for i, f := range points {
			e, q, peak := s.e[i], s.q[i], &s.peaks[s.owners[i]]
			if step == 0 && noteFlat {
				s.reach = append(s.reach, 0.1*min(cell, math.Sqrt(q.Value/math.Abs(q.Curvature))))
			}
			ratio := e.Value / max(q.Value, s.smallest)
			slope, curvature := e.Slope-ratio*q.Slope, e.Curvature-ratio*q.Curvature
			move := math.Copysign(cell/2, slope)
			if curvature < 0 {
				move = max(-cell, min(cell, -slope/curvature))
			}
			next := f + move
			switch {
			case ratio < peak.Height*(1-1e-9): // overshot
				next = f + trig.Wrap(peak.Frequency-f)*0.7
			case !(slope*move > 1e-11*e.Value || curvature*cell*cell > 1e-9*e.Value):
				*peak = Peak{trig.Wrap(f), max(ratio, peak.Height)}
				if noteFlat && -curvature < 0.1*(lobe*e.Value+ratio*max(q.Curvature, 0)) {
					s.flat = append(s.flat, f-cell, f+cell)
				}
				continue
			case ratio > peak.Height:
				*peak = Peak{trig.Wrap(f), ratio}
			}
			points[active], s.owners[active] = next, s.owners[i]
			active++
		}
		points = points[:active]
	}
}
