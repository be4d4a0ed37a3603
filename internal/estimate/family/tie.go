// Package family finds periodic waves. It ties lines to the multiples of one fundamental, and fits a steady wave as a
// whole.
package family

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
)

// Axis describes the frequencies that some samples can tell apart.
type Axis struct {
	// Period is the distance between aliases, or 0 if there are none. Bin is the width of a Fourier bin.
	Period, Bin float64
	Real        bool
}

// Fold returns the alias at which a frequency is listed.
func (a Axis) Fold(f float64) float64 {
	if a.Period > 0 {
		f -= a.Period * math.RoundToEven(f/a.Period) // one instruction, unlike Round
	}
	if a.Real {
		return math.Abs(f)
	}
	return f
}

// Offset returns how far a line lies above the alias of a frequency that is nearest to it, before that was folded.
func (a Axis) Offset(line, f float64) float64 {
	signed := Axis{Period: a.Period}
	above := signed.Fold(line - f)
	if !a.Real {
		return above
	}
	if mirrored := signed.Fold(-line - f); math.Abs(mirrored) < math.Abs(above) {
		return mirrored
	}
	return above
}

// Mark is a line's frequency, with its standard error, its power in any unit, and its width if it is wide.
type Mark struct{ Frequency, Stderr, Power, Width float64 }

// Member is the mark that is a harmonic of the given number.
type Member struct{ Mark, Number int }

// Tie is some marks that lie at multiples of a fundamental.
type Tie struct {
	Fundamental, Stderr float64
	// Width is that of the first harmonic, if they wander together.
	Width   float64
	Members []Member
	// Evidence is 2 ln of how much likelier their places are as harmonics than as separate lines.
	Evidence float64
}

// Top returns the highest of the members' numbers.
func (t Tie) Top() int {
	return slices.MaxFunc(t.Members, func(a, b Member) int { return a.Number - b.Number }).Number
}

// Comb ties marks. A mark that is Taken stays out of further ties.
type Comb struct {
	Axis
	Taken []bool

	marks []Mark
	// order lists the marks by their folded frequencies, which places holds. gaps has the mean distance of the lines
	// around each mark, and scales the least distance within which it is expected of a harmonic.
	order                []int
	places, gaps, scales []float64
	// members is the memory of the tie that is growing.
	members []Member
	// most has the most evidence that each mark can add. A tie stops growing when it can no longer reach bar.
	most []float64
	bar  float64
}

// NewComb returns the comb of some marks, of which the strongest come first.
func NewComb(a Axis, marks []Mark) *Comb {
	n := len(marks)
	c := &Comb{Axis: a, Taken: make([]bool, n), marks: marks, order: make([]int, n), gaps: make([]float64, n)}
	c.places, c.scales, c.members = make([]float64, 0, n), make([]float64, n), make([]Member, 0, n)
	c.most, c.bar = make([]float64, n), math.Inf(-1)
	for i := range c.order {
		// People choose round frequencies, and real harmonics are never quite in tune, so no mark counts as exact.
		c.order[i], c.scales[i] = i, math.Hypot(marks[i].Stderr, tuning.InTune*a.Bin)
	}
	slices.SortFunc(c.order, func(i, j int) int {
		return cmp.Compare(a.Fold(marks[i].Frequency), a.Fold(marks[j].Frequency))
	})
	for _, i := range c.order {
		c.places = append(c.places, a.Fold(marks[i].Frequency))
	}
	for at, i := range c.order {
		// Lines crowd together, so a chance tie is judged by those nearby. Their range reaches a gap past each end.
		from, to := max(0, at-2), min(n-1, at+2)
		others := float64(max(1, to-from))
		c.gaps[i] = max(a.Bin, (c.places[to]-c.places[from])*(others+2)/others/others)
		c.most[i] = max(0, 2*math.Log(c.gaps[i]/(math.Pi*c.scales[i])))
	}
	return c
}

// Needed returns the Evidence that separate lines reach with no more than the given chance. A ratio of likelihoods has
// a mean of 1, so this is Markov's inequality, over every mark from which a tie may start.
func (c *Comb) Needed(chance float64) float64 {
	return 2 * math.Log(float64(max(1, len(c.marks)-1))/chance)
}

// Best returns the tie of most evidence among those whose fundamental is allowed, and that have more than is needed. It
// has no members if there is none.
func (c *Comb) Best(needed float64, allowed func(fundamental float64) bool) Tie {
	best, anchors := Tie{Evidence: needed}, 0
	defer func() { c.bar = math.Inf(-1) }()
	for i := 0; i < len(c.marks) && anchors < tuning.Anchors; i++ {
		if c.Taken[i] {
			continue
		}
		anchors++
		for _, k := range c.numbers(i) {
			if f := c.marks[i].Frequency / float64(k); math.Abs(f) >= tuning.LeastCycles*c.Bin && allowed(f) {
				c.bar = best.Evidence
				if t := c.from(Member{i, k}); t.Evidence > best.Evidence && c.Repeats(t) == 1 {
					t.Members = append(best.Members[:0], t.Members...)
					best = t
				}
			}
		}
	}
	return best
}

// Repeats returns how often a tie's wave repeats in one period of its fundamental: the highest number at whose
// multiples nearly all of its power lies. What lies between those is a spur.
func (c *Comb) Repeats(t Tie) int {
	strongest := slices.MaxFunc(t.Members, func(a, b Member) int {
		return cmp.Compare(c.marks[a.Mark].Power, c.marks[b.Mark].Power)
	}).Number
	for m := strongest; m > 1 && len(t.Members) > 1; m-- {
		var between, all float64
		for i := 0; i < len(t.Members) && strongest%m == 0; i++ {
			power := c.marks[t.Members[i].Mark].Power
			if all += power; t.Members[i].Number%m != 0 {
				between += power
			}
		}
		if between < tuning.SpurShare*all {
			return m
		}
	}
	return 1
}

// numbers returns the harmonics that a mark could be: a low one, or the one that the distance to a neighbour suggests.
func (c *Comb) numbers(mark int) []int {
	numbers, at := make([]int, 0, tuning.Anchors+2), slices.Index(c.order, mark)
	for k := range tuning.Anchors {
		numbers = append(numbers, k+1)
	}
	for _, next := range []int{at - 1, at + 1} {
		if next >= 0 && next < len(c.places) {
			gap := max(c.Bin, math.Abs(c.places[next]-c.places[at]))
			if k := int(math.Round(math.Abs(c.places[at]) / gap)); k > tuning.Anchors {
				numbers = append(numbers, k)
			}
		}
	}
	return numbers
}

// from returns the tie that grows from one member, downwards and then upwards. Its members last until the next call.
func (c *Comb) from(anchor Member) Tie {
	mark, k := c.marks[anchor.Mark], float64(anchor.Number)
	t := Tie{Fundamental: mark.Frequency / k, Stderr: c.scale(anchor.Mark, 0) / k, Width: mark.Width / k}
	t.Members = append(c.members[:0], anchor)
	// The lowest harmonic is mostly the first, and a high one has a chance of about the inverse of its square.
	t.Evidence = -tuning.HarmonicPrice - 4*math.Log(k)
	t = c.Grow(c.Grow(t, anchor.Number-1, -1), anchor.Number+1, 1)
	if top := t.Top(); c.Period > 0 && math.Abs(float64(top)*t.Fundamental) > c.Period/2+c.Bin {
		t.Evidence -= tuning.HarmonicPrice // most records are filtered against aliases
	}
	return t
}

// scale returns the distance within which a mark is expected of a harmonic of some width. Of a faint and wide harmonic,
// only a part may have been found.
func (c *Comb) scale(mark int, width float64) float64 {
	if rest := width/2 - c.marks[mark].Width; rest > c.scales[mark] {
		return rest
	}
	return c.scales[mark]
}

// Grow adds the marks at the harmonics from a given one on, in steps of 1 or −1, as far as that gains evidence.
func (c *Comb) Grow(t Tie, from, step int) Tie {
	best, hope := t, floats.Sum(c.most)
	for _, m := range t.Members {
		hope -= c.most[m.Mark]
	}
	if step < 0 { // a lower first harmonic is likelier
		hope += 4 * math.Log1p(float64(from))
	}
	for k := from; k > 0 && t.Evidence > max(c.bar-hope, best.Evidence-tuning.Drought*tuning.HarmonicPrice); k += step {
		n := float64(k)
		if t.Evidence -= tuning.HarmonicPrice; step < 0 {
			t.Evidence += 4 * math.Log1p(1/n)
		}
		mark, offset, gain := c.Match(t, k)
		if gain <= 0 || slices.ContainsFunc(t.Members, func(m Member) bool { return m.Mark == mark }) {
			continue
		}
		// The fundamental moves as a Kalman filter's state would, and less for a mark that is far out.
		scale := c.scale(mark, n*t.Width)
		own, shared := scale*scale+offset*offset/4, n*n*t.Stderr*t.Stderr
		t.Fundamental += offset / n * shared / (shared + own)
		t.Stderr *= math.Sqrt(own / (shared + own))
		t.Members, t.Evidence, hope = append(t.Members, Member{mark, k}), t.Evidence+gain, hope-c.most[mark]
		if t.Evidence > best.Evidence {
			best = t
		}
	}
	return best
}

// Refit returns a tie with the fundamental that fits its members best, by their own standard errors. One that is far
// out counts for less.
func (c *Comb) Refit(t Tie) Tie {
	for range tuning.Rounds {
		var weights, sum float64
		for _, m := range t.Members {
			k, mark := float64(m.Number), c.marks[m.Mark]
			offset := c.Offset(mark.Frequency, k*t.Fundamental) / k
			weight := 1 / (max(mark.Stderr*mark.Stderr/(k*k), offset*offset/4) + 1e-30*c.Bin*c.Bin)
			weights, sum = weights+weight, sum+weight*offset
		}
		t.Fundamental, t.Stderr = t.Fundamental+sum/weights, 1/math.Sqrt(weights)
	}
	return t
}

// Match returns the free mark that is nearest to one of a tie's harmonics, how far above that it lies, and the evidence
// that it adds. A harmonic's error has Cauchy's distribution, since the standard errors of measured lines are too small
// as a rule.
func (c *Comb) Match(t Tie, k int) (mark int, offset, gain float64) {
	f := float64(k) * t.Fundamental
	place := c.Fold(f)
	at := 0
	for n := len(c.places); n > 0; { // slices.BinarySearch, whose care for NaN would be a third of the cost of a tie
		half := (n + 1) / 2
		if n -= half; c.places[at+half-1] < place {
			at += half
		}
	}
	if at == len(c.places) || at > 0 && place-c.places[at-1] < c.places[at]-place {
		at--
	}
	if at < 0 || c.Taken[c.order[at]] {
		return 0, 0, 0
	}
	mark = c.order[at]
	offset = c.Offset(c.marks[mark].Frequency, f)
	own, shared := c.scale(mark, float64(k)*t.Width), float64(k)*t.Stderr
	square := own*own + shared*shared
	if peak, spread := c.gaps[mark]*math.Sqrt(square), math.Pi*(square+offset*offset); peak > spread {
		gain = 2 * math.Log(peak/spread)
	}
	return mark, offset, gain
}
