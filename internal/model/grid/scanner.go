package grid

import (
	"cmp"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// peak is a local maximum of a spectrum or of its ratio to a cost.
type peak struct {
	Frequency, Height float64
}

// byHeight sorts the highest peak first.
func byHeight(a, b peak) int { return cmp.Compare(b.Height, a.Height) }

// gridPeaks appends the local maxima of values on a circular grid that exceed least.
func gridPeaks(dst []peak, values []float64, least float64) []peak {
	size := len(values)
	for j, v := range values {
		if v > least && v >= values[(j+size-1)%size] && v > values[(j+1)%size] {
			dst = append(dst, peak{trig.Wrap(float64(j) / float64(size)), v})
		}
	}
	return dst
}

// scanner finds the maxima of e(f)/q(f), the ratio of a spectrum to a cost.
type scanner struct {
	spectrum

	cost     *trig.Cost
	inverse  []float64 // 1/q on the grid
	peaks    []peak
	onGrid   []peak
	flat     []float64
	reach    []float64 // a tenth of the width of the cost's dip at each start
	points   []float64
	owners   []int
	e, q     []trig.Jet
	claimed  map[int]float64
	smallest float64
	hints    []float64
	found    []model.Peak
}

// Scanner implements model.Model.
func (g *Model) Scanner(spare model.Scanner) model.Scanner { return g.scanner(spare) }

// RatioScanner implements model.Dictionary.
func (g *Model) RatioScanner(spare model.RatioScanner) model.RatioScanner { return g.scanner(spare) }

func (g *Model) scanner(spare any) *scanner {
	s, ok := spare.(*scanner)
	if !ok {
		s = &scanner{claimed: map[int]float64{}}
	}
	s.basis.Model, s.samples, s.cost = g, nil, nil
	return s
}

func (s *scanner) Periodogram() model.Periodogram {
	return model.Periodogram{Power: s.power, Step: 1 / float64(len(s.power))}
}

func (s *scanner) Peaks(dst []model.Peak, least float64) []model.Peak {
	samples := float64(len(s.basis.positions))
	s.onGrid = gridPeaks(s.onGrid[:0], s.power, least*samples)
	return appendPeaks(dst, s.onGrid, 1/samples)
}

func appendPeaks(dst []model.Peak, peaks []peak, scale float64) []model.Peak {
	dst = slices.Grow(dst, len(peaks))
	for _, p := range peaks {
		dst = append(dst, model.Peak{At: model.Point{p.Frequency}, Height: scale * p.Height})
	}
	return dst
}

func (s *scanner) Scan(v []complex128, q model.Cost, hints []model.Line) []model.Peak {
	s.hints = model.Frequencies(s.hints, hints)
	s.found = appendPeaks(s.found[:0], s.scan(v, q.(Cost).Cost, s.hints), 1)
	return s.found
}

// scan climbs from the hints, the cost's dips, and the grid's maxima that could hide a high enough peak.
func (s *scanner) scan(v []complex128, cost *trig.Cost, hints []float64) []peak {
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
	loss := math.Cos(math.Pi * float64(s.basis.length) / (2 * size))
	s.onGrid = gridPeaks(s.onGrid[:0], ratio, 0.93*loss*loss*min(top, (1+top)/2))
	if len(s.onGrid) == 0 { // a constant ratio has no strict maximum
		s.onGrid = append(s.onGrid, peak{float64(at) / size, top})
	}
	if limit := max(64, 3*len(hints)); top > 1.5 && len(s.onGrid) > limit {
		slices.SortFunc(s.onGrid, byHeight)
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
	slices.SortFunc(s.peaks, byHeight)
	return s.peaks
}

// uncovered returns the dips that have no hint so near, beside their width, that
// a climb from there has done for both.
func (s *scanner) uncovered(hints, dips []float64) []float64 {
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

func (s *scanner) Polish(peaks []model.Peak) {
	s.setCost(trig.Constant(1, 1))
	s.peaks, s.points = s.peaks[:0], s.points[:0]
	for _, p := range peaks {
		s.points = append(s.points, p.At[model.Frequency])
	}
	s.climb(s.points, false)
	appendPeaks(peaks[:0], s.peaks, 1/float64(len(s.basis.positions)))
}

func (s *scanner) setCost(cost *trig.Cost) {
	if cost == s.cost {
		return
	}
	// q is a difference of terms as large as the trace, so rounding could make it negative.
	s.cost, s.smallest = cost, 1e-16*cost.Trace()
	if cost.IsConstant() {
		return
	}
	s.inverse = cost.Grid(s.inverse, s.basis.transform().Plan, &s.scratch)
	for j, q := range s.inverse {
		if q < s.smallest {
			q = s.smallest
		}
		s.inverse[j] = 1 / q
	}
}

// divide turns the power into the ratio on the grid.
func (s *scanner) divide(cost *trig.Cost) []float64 {
	s.setCost(cost)
	if cost.IsConstant() {
		vec.Scale(s.power, 1/cost.Trace())
		return s.power
	}
	for j, inverse := range s.inverse {
		s.power[j] *= inverse
	}
	return s.power
}

// climb appends a peak for each start, by Newton steps on e − ρq, where ρ is
// the ratio so far. A flat peak may have a twin nearer than the grid can show;
// with noteFlat, starts on both sides of it go into s.flat.
func (s *scanner) climb(points []float64, noteFlat bool) {
	const maxSteps = 16
	cell := 1 / float64(len(s.power))
	lobe := 2 * math.Pi * math.Pi * s.basis.aperture * s.basis.aperture / 3 // −e″/e at a lone atom
	s.points, s.owners = points, s.owners[:0]
	for _, f := range points {
		s.owners = append(s.owners, len(s.peaks))
		s.peaks = append(s.peaks, peak{Frequency: trig.Wrap(f)})
	}
	for step := 0; step < maxSteps && len(points) > 0; step++ {
		s.e, s.q = vec.Resize(s.e, len(points)), vec.Resize(s.q, len(points))
		s.At(s.e, points)
		s.cost.Eval(s.q, points, &s.scratch)
		active := 0
		for i, f := range points {
			e, q, top := s.e[i], s.q[i], &s.peaks[s.owners[i]]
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
			case ratio < top.Height*(1-1e-9): // overshot
				next = f + trig.Wrap(top.Frequency-f)*0.7
			case !(slope*move > 1e-11*e.Value || curvature*cell*cell > 1e-9*e.Value):
				*top = peak{trig.Wrap(f), max(ratio, top.Height)}
				if noteFlat && -curvature < 0.1*(lobe*e.Value+ratio*max(q.Curvature, 0)) {
					s.flat = append(s.flat, f-cell, f+cell)
				}
				continue
			case ratio > top.Height:
				*top = peak{trig.Wrap(f), ratio}
			}
			points[active], s.owners[active] = next, s.owners[i]
			active++
		}
		points = points[:active]
	}
}
