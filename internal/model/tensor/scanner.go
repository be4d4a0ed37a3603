package tensor

import (
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// unseenShare is the share of the mean energy of an atom below which Φ does not see it. A line there would need so
// large an amplitude that it could only be fitting noise.
const unseenShare = 1e-3

// scanner finds the maxima of ‖aᴴv‖²/q.
type scanner struct {
	*Model
	cost weight
	// v is on the rows of W. values has its power at each point of the lattice, or that divided by the cost. Times
	// unit, each is the ratio.
	v, lifted []complex128
	values    []float64
	unit      float64

	scratch model.Scratch
	work    workspace
	probe   probe
	peaks   []model.Peak
}

// Scanner implements model.Model.
func (m *Model) Scanner(spare model.Scanner) model.Scanner { return m.newScanner(spare) }

// RatioScanner implements model.Dictionary.
func (m *Model) RatioScanner(spare model.RatioScanner) model.RatioScanner { return m.newScanner(spare) }

func (m *Model) newScanner(spare any) *scanner {
	s, ok := spare.(*scanner)
	if !ok {
		s = new(scanner)
	}
	s.Model, s.cost = m, nil
	return s
}

// load sets the power of some samples, which is to be divided by a cost.
func (s *scanner) load(v []complex128, q weight) {
	s.cost, s.v, s.unit = q, s.lift(&s.lifted, v), 1/q.Trace()
	s.values = s.lattice().spectrum(s.values, s.v, &s.work)
}

func (s *scanner) divide(least float64) {
	if !s.cost.IsConstant() {
		s.cost.divide(s.values, least)
		s.unit = 1
	}
}

func (s *scanner) Load(v []complex128) {
	s.load(v, s.norm())
	s.divide(0)
	for i := 0; i < len(s.values) && s.sensing != nil; i++ {
		if !s.sees(s.norm().onLattice()[i]) {
			s.values[i] = 0
		}
	}
}

// sees reports whether an atom of so much energy is seen.
func (m *Model) sees(energy float64) bool { return energy > unseenShare*m.norm().Trace() }

// Unseen returns the share of all frequencies that Φ does not see.
func (m *Model) Unseen() (share float64) {
	if m.sensing == nil {
		return 0
	}
	energies := m.norm().onLattice()
	for _, energy := range energies {
		if !m.sees(energy) {
			share += 1 / float64(len(energies))
		}
	}
	return share
}

func (s *scanner) Peaks(dst []model.Peak, least float64) []model.Peak {
	l := s.lattice()
	l.maxima(s.values, least*l.loss/s.unit, func(p model.Peak) {
		if p.Height *= s.unit; p.Height > least {
			dst = append(dst, p)
		}
	})
	return dst
}

// Polish leaves the peaks of a large grid as the lattice's parabolas give them, which is close enough to start a fit.
func (s *scanner) Polish(peaks []model.Peak) {
	const most = 1 << 16 // values in all
	for i := 0; i < len(peaks) && len(peaks)*len(s.v) <= most; i++ {
		peaks[i], _ = s.climb(peaks[i].At, nil, 0)
	}
}

func (s *scanner) Periodogram() model.Periodogram {
	if !s.shape.Gridded {
		return model.Periodogram{}
	}
	return model.Periodogram{Power: s.values, Sizes: s.lattice().sizes, Periodic: true}
}

// Sidelobe implements model.Model. With Φ, it is the highest beside a few atoms.
func (m *Model) Sidelobe() model.Peak { return m.sidelobe() }

func (m *Model) findSidelobe() (highest model.Peak) {
	if m.lengths != nil && m.cells == nil && m.sensing == nil {
		return model.Peak{At: model.Point{2.5 / m.shape.Aperture[0]}, Height: 0.2}
	}
	s, c, atom := m.newScanner(nil), columns{Model: m}, make([]complex128, m.shape.Samples)
	for _, f := range []float64{0, 0.3, -0.35} {
		var from model.Point
		for axis := range m.shape.Dims {
			from[axis] = f
		}
		if c.Atom(atom, from); m.sees(vec.Energy(atom)) {
			s.Load(atom)
			for _, p := range s.Peaks(nil, 0.01*vec.Energy(atom)) {
				height := min(1, math.Sqrt(p.Height/vec.Energy(atom)))
				if height > highest.Height && m.Apart(from, p.At) >= 2 {
					highest = model.Peak{At: m.Step(from, p.At), Height: height}
				}
			}
		}
		if m.sensing == nil {
			break
		}
	}
	return highest
}

// Scan implements model.RatioScanner.
func (s *scanner) Scan(v []complex128, q model.Cost, hints []model.Line) []model.Peak {
	// A peak of the lattice is climbed if it could reach the floor. Beside a dip of q, its parabola may be this low.
	const understated = 0.75
	own, ok := q.(weight)
	if !ok {
		own = s.newCost(model.LowRank{Rows: q.Order(), Level: q.Trace() / float64(q.Order())}, nil)
	}
	s.load(v, own)
	var top float64
	floor := func() float64 { return min(top, (1+top)/2) }
	ascend := func(from model.Point) {
		if peak, found := s.climb(from, s.peaks, floor()); found {
			s.peaks, top = append(s.peaks, peak), max(top, peak.Height)
		}
	}
	s.peaks = s.peaks[:0]
	for _, start := range slices.Concat(hints, own.minima()) {
		ascend(start.At)
	}
	// A peak's parabola needs its neighbours too, which are lower.
	s.divide(understated * s.lattice().loss * floor() / 4)
	top = max(top, s.unit*vec.Max(s.values))
	for _, p := range s.Peaks(nil, understated*floor()) {
		if p.Height > understated*floor() {
			ascend(p.At)
		}
	}
	// Near the optimum the ratio has flat ridges, on which the lattice can merge a peak with an atom's.
	for i := 0; i < len(hints) && top < 1.01; i++ {
		for _, from := range s.shoulders(hints[i].At) {
			ascend(from)
		}
	}
	if len(s.peaks) == 0 { // v is 0, or not finite
		return append(s.peaks, model.Peak{Height: top})
	}
	slices.SortFunc(s.peaks, model.ByHeight)
	count := 1
	for count < len(s.peaks) && s.peaks[count].Height > max(1, (1+s.peaks[0].Height)/2) {
		count++
	}
	return s.peaks[:count]
}

// shoulders returns the points half a bin to each side of a peak, along the direction in which it falls most slowly, if
// that is far slower than a lone atom's would.
func (s *scanner) shoulders(peak model.Point) []model.Point {
	const lone = 2 * math.Pi * math.Pi / 3 // the curvature of a lone atom's spectrum, in bins
	jet, ratio := s.excess(peak)
	values, vectors := s.principal(jet)
	flattest := 0
	for i := range s.shape.Dims {
		if values[i] > values[flattest] {
			flattest = i
		}
	}
	if values[flattest] < -lone*ratio/3 {
		return nil
	}
	var sides [2]model.Point
	for axis := range s.shape.Dims {
		sides[0][axis] = vectors[flattest][axis] / 2 / s.shape.Aperture[axis]
		sides[1][axis] = -sides[0][axis]
	}
	return []model.Point{s.Move(peak, sides[0]), s.Move(peak, sides[1])}
}

// excess returns the ratio r at a point, and the jet of (‖aᴴv‖² − r·q)/q with r and the divisor held.
func (s *scanner) excess(at model.Point) (jet model.Jet, ratio float64) {
	var power, q [1]model.Jet
	atom := []model.Line{{At: at}}
	s.probe.set(s.rows, atom)
	s.probe.spectrum(power[:], s.v)
	s.cost.Jets(q[:], atom, &s.scratch)
	divisor := max(q[0].Value, math.SmallestNonzeroFloat64)
	ratio = power[0].Value / divisor
	return jet.Plus(1/divisor, power[0].Plus(-ratio, q[0])), ratio
}

// principal returns the curvatures of a jet along its principal directions, and those directions, all in bins.
func (s *scanner) principal(jet model.Jet) (values [model.MaxDims]float64, vectors model.Directions) {
	dims := s.shape.Dims
	for p := range dims {
		for q := p; q < dims; q++ {
			jet.Curvature[model.Pair(p, q, dims)] /= s.shape.Aperture[p] * s.shape.Aperture[q]
		}
	}
	return jet.Curvature.Principal(dims)
}

// climb returns the peak above a point. It gives up, and reports false, if it is about to reach a known peak, or one
// well below floor.
//
// Its Newton steps are on ‖aᴴv‖² − r·q, as in W. Dinkelbach, Management Science 13(7), 1967. Unlike the ratio, that
// is smooth in a narrow dip of q.
func (s *scanner) climb(from model.Point, known []model.Peak, floor float64) (model.Peak, bool) {
	const steps, converged = 60, 1e-12
	jet, ratio := s.excess(from)
	p := model.Peak{At: from, Height: ratio}
	for range steps {
		step, promise, near := s.uphill(p, jet)
		next := s.Move(p.At, step)
		if near && p.Height+4*promise < floor*(1-converged) || slices.ContainsFunc(known, func(k model.Peak) bool {
			return math.Abs(p.Height+promise-k.Height) <= promise/4+100*converged*p.Height &&
				s.Apart(next, k.At) < 1e-4+s.Apart(next, p.At)/4
		}) {
			return p, false
		}
		for ; promise > converged*p.Height; promise /= 4 {
			if nextJet, ratio := s.excess(next); ratio > p.Height {
				p, jet = model.Peak{At: next, Height: ratio}, nextJet
				break
			}
			vec.Scale(step[:], 1.0/3)
			next = s.Move(p.At, step)
		}
		if !(promise > converged*p.Height) {
			break
		}
	}
	return p, true
}

// uphill returns a step that raises a function with the given jet, and about how much by. It is Newton's along each
// direction that curves down, and as long as may be along one that does not, which leaves a saddle. near says that the
// whole step is Newton's, and short enough to trust.
func (s *scanner) uphill(p model.Peak, jet model.Jet) (step model.Point, promise float64, near bool) {
	const reach = 0.25 // bins
	var gradient model.Point
	copy(gradient[:], jet.Slope[:s.shape.Dims])
	dims, blocked := s.shape.Dims, s.Blocked(p.At, gradient)
	for axis := range dims {
		for other := 0; other < dims && blocked.Has(axis); other++ {
			gradient[axis], jet.Curvature[model.Pair(axis, other, dims)] = 0, 0
			jet.Curvature[axis] = -p.Height * s.shape.Aperture[axis] * s.shape.Aperture[axis]
		}
		gradient[axis] /= s.shape.Aperture[axis]
	}
	values, vectors := s.principal(jet)
	near = true
	for i, curvature := range values[:dims] {
		slope := vec.DotReal(vectors[i][:dims], gradient[:])
		length := math.Copysign(reach, slope)
		if math.Abs(slope) < -curvature*reach {
			length = -slope / curvature
		} else if curvature > p.Height/(reach*reach) { // in a dip, the function turns within a short way
			length = math.Copysign(math.Sqrt(p.Height/curvature), slope)
		}
		near, promise = near && curvature < 0 && math.Abs(length) < reach, promise+length*(slope+curvature*length/2)
		for axis := range dims {
			step[axis] += length * vectors[i][axis] / s.shape.Aperture[axis]
		}
	}
	return step, promise, near
}
