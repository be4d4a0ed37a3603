package sliding

import (
	"math"

	"github.com/gridless-dsp/gridless/solver"
)

// progress is what the scans of one solve have shown so far.
type progress struct {
	tolerance float64
	// best has the least gap. While nothing fits within η it is the last, which comes nearest.
	best *solver.Solution
	// lowest is the least objective, and sigma the last σ.
	lowest, sigma float64
	// idle counts the scans at the final σ since one narrowed the gap or lowered the objective. setbacks counts
	// those on the way there at which σ had risen.
	idle, setbacks int
	// value is the last F, and stuck counts the idle scans at which that had not fallen either. After a setback, a
	// solve can be on its way for long before it betters its best.
	value float64
	stuck int
}

func (p *progress) note(current *solver.Solution, sigma, value float64, arrived bool) {
	const rounding = 1e-13 // with no noise, the atoms that only the dual needs lower F by little more
	gap, objective := current.Certificate.Gap(), current.Certificate.Objective()
	level := value > p.value*(1-rounding)
	switch {
	case p.best == nil || gap < p.best.Certificate.Gap() || gap <= p.tolerance:
		p.best, p.idle = current, 0
	case arrived:
		p.idle++
	case sigma > p.sigma:
		p.setbacks++
	case sigma == p.sigma && level:
		p.setbacks += patience // it is back where it was, and the same steps would bring it there again
	}
	if math.IsInf(p.best.Certificate.Objective(), 1) {
		p.best = current
	}
	if objective < p.lowest*(1-p.tolerance/10) {
		p.lowest, p.idle = objective, 0
	}
	if p.idle == 0 {
		p.stuck = 0
	} else if arrived && (sigma != p.sigma || level) {
		p.stuck++
	}
	p.sigma, p.value = sigma, value
}
