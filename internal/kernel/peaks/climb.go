package peaks

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/trig"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// Ratio gives the two functions whose ratio is climbed.
type Ratio interface {
	// Jets sets e[k] and q[k] to their jets at freqs[k].
	Jets(e, q []trig.Jet, freqs []float64)
}

// Climber finds the maxima of a ratio. It is not safe for concurrent use, and each result is valid until the next.
type Climber struct {
	Grid
	Ratio Ratio
	// Aperture is the inverse of a Fourier bin, and Span the length of time that bounds how fast e can vary.
	Aperture, Span float64
	// Smallest is the least q that rounding leaves meaningful.
	Smallest float64
	// Understated is the share by which the values given to Scan may fall short of the ratio.
	Understated float64

	peaks, onGrid []Peak
	flat          []float64
	reach         []float64 // a tenth of the width of the dip of q at each start
	points        []float64
	owners        []int
	e, q          []trig.Jet
	claimed       map[int]float64
}

// Polish returns the maximum beside each start.
func (c *Climber) Polish(starts []float64) []Peak {
	c.peaks = c.peaks[:0]
	c.climb(append(c.points[:0], starts...), false)
	return c.peaks
}

// Scan returns the highest maxima, highest first, given the ratio on the grid. It climbs from the hints, the dips of
// q, and the grid's maxima that could hide the highest peak, or one that exceeds 1 by half as much.
func (c *Climber) Scan(ratio, hints, dips []float64) []Peak {
	c.peaks, c.flat, c.reach = c.peaks[:0], c.flat[:0], c.reach[:0]
	c.climb(append(c.points[:0], hints...), true)
	c.climb(c.uncovered(hints, dips), true)
	c.findCandidates(ratio, max(64, 3*len(hints)))
	c.climb(c.unclaimed(), true)
	c.climb(append(c.points[:0], c.flat...), false)
	slices.SortFunc(c.peaks, byHeight)
	return c.peaks
}

// findCandidates lists the grid's maxima that are worth a climb; at most limit of them where the top is far above 1.
func (c *Climber) findCandidates(ratio []float64, limit int) {
	at, top := 0, 0.0
	for j, r := range ratio {
		if r > top {
			at, top = j, r
		}
	}
	// Bernstein's inequality bounds how far below a peak the nearest grid point lies.
	loss := math.Cos(math.Pi * c.Span * c.Cell() / 2)
	c.onGrid = c.Maxima(c.onGrid[:0], ratio, 0.93*loss*loss*min(top, (1+top)/2)*(1-c.Understated))
	if len(c.onGrid) == 0 { // a constant ratio has no strict maximum
		c.onGrid = append(c.onGrid, Peak{c.Frequency(at), top})
	}
	if top > 1.5 && len(c.onGrid) > limit {
		slices.SortFunc(c.onGrid, byHeight)
		c.onGrid = c.onGrid[:limit]
	}
}

// unclaimed returns the candidates beside which no climb has ended yet.
func (c *Climber) unclaimed() []float64 {
	if clear(c.claimed); c.claimed == nil {
		c.claimed = map[int]float64{}
	}
	for _, p := range c.peaks {
		cell := c.nearest(p.Frequency)
		c.claimed[cell] = max(c.claimed[cell], p.Height)
	}
	starts := c.points[:0]
	for _, p := range c.onGrid {
		if c.claimed[c.nearest(p.Frequency)] < p.Height {
			starts = append(starts, p.Frequency)
		}
	}
	return starts
}

// uncovered returns the dips that have no hint so near, beside their width, that a climb from there has done for both.
func (c *Climber) uncovered(hints, dips []float64) []float64 {
	starts := c.points[:0]
	for _, dip := range dips {
		covered := false
		for i := 0; i < len(hints) && !covered; i++ {
			covered = math.Abs(c.Wrap(hints[i]-dip)) < c.reach[i]
		}
		if !covered {
			starts = append(starts, dip)
		}
	}
	return starts
}

// climb appends a peak for each start, by Newton steps on e − ρq, where ρ is the ratio so far. A flat peak may have a
// twin nearer than the grid can show; with noteFlat, starts on both sides of it go into c.flat.
func (c *Climber) climb(points []float64, noteFlat bool) {
	const maxSteps = 16
	cell := c.Cell()
	lobe := 2 * math.Pi * math.Pi * c.Aperture * c.Aperture / 3 // −e″/e at a lone atom
	c.points, c.owners = points, c.owners[:0]
	for i, f := range points {
		points[i], c.owners = c.Limit(f, f), append(c.owners, len(c.peaks))
		c.peaks = append(c.peaks, Peak{Frequency: c.Wrap(points[i])})
	}
	for step := 0; step < maxSteps && len(points) > 0; step++ {
		c.e, c.q = vec.Resize(c.e, len(points)), vec.Resize(c.q, len(points))
		c.Ratio.Jets(c.e, c.q, points)
		active := 0
		for i, f := range points {
			e, q, top := c.e[i], c.q[i], &c.peaks[c.owners[i]]
			if step == 0 && noteFlat {
				c.reach = append(c.reach, 0.1*min(cell, math.Sqrt(q.Value/math.Abs(q.Curvature))))
			}
			ratio := e.Value / max(q.Value, c.Smallest)
			slope, curvature := e.Slope-ratio*q.Slope, e.Curvature-ratio*q.Curvature
			move := math.Copysign(cell/2, slope)
			if curvature < 0 {
				move = max(-cell, min(cell, -slope/curvature))
			}
			next := f + move
			switch {
			case ratio < top.Height*(1-1e-9): // overshot
				next = f + c.Wrap(top.Frequency-f)*0.7
			case c.Blocked(f, move) || !(slope*move > 1e-11*e.Value || curvature*cell*cell > 1e-9*e.Value):
				*top = Peak{c.Wrap(f), max(ratio, top.Height)}
				if noteFlat && -curvature < 0.1*(lobe*e.Value+ratio*max(q.Curvature, 0)) {
					c.flat = append(c.flat, c.Limit(f, f-cell), c.Limit(f, f+cell))
				}
				continue
			case ratio > top.Height:
				*top = Peak{c.Wrap(f), ratio}
			}
			if next = c.Limit(f, next); math.IsNaN(next) {
				continue
			}
			points[active], c.owners[active] = next, c.owners[i]
			active++
		}
		points = points[:active]
	}
}
