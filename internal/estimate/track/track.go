// Package track gives the lines of frame after frame numbers that each line keeps. It predicts where each known line
// will be, and pairs the predictions with a frame's lines so that all of them together are likeliest. It never adds,
// drops or moves a line.
//
// Places are in bins, the distance at which two lines begin to merge. Time is in frames: the longer of a frame's length
// and the step between frames.
package track

import (
	"math"
	"slices"
)

// MaxAxes is the most coordinates of a place.
const MaxAxes = 4

// Point has a value for each axis.
type Point = [MaxAxes]float64

// Space is where lines may be.
type Space struct {
	Axes int
	// Periods has the distance after which each axis repeats itself, or 0.
	Periods Point
	// Bins is the number of places that can be told apart.
	Bins float64
}

// Observation is a line of one frame. All its values are finite.
type Observation struct {
	// Variance is that of Place. Rate is how fast the line moves within the frame, where that is known.
	Place, Variance, Rate Point
	// Level is the line's power in decibels.
	Level float64
}

const (
	// births is the number of new lines that are expected in a frame. Fewer lets a track jump further. Trial.
	births = 0.1
	// levelScatter is the change of level, in decibels, from which a line seems to be another. Convention.
	levelScatter = 6
	// leastStderr keeps a line that is known exactly, such as an offset, from having an infinite density. Derived: it
	// is the least agility.
	leastStderr = 1e-3
	// crowdedStderr is what a line's place may be off by while another is within a bin, whatever its standard error:
	// the two may then be fitted as one, or as steady when they drift. Trial.
	crowdedStderr = 0.25
	// established is the number of frames from which a track is no mere false alarm. Convention.
	established = 3
	// memory is the share of a track's level, and of its chance to be seen, that one frame leaves. Trial.
	memory = 0.75
)

// track is a line that was seen lately.
type track struct {
	number int
	motion
	// expected is the place that was predicted for this frame, and last the place at which it was last seen.
	expected, last Point
	level          float64
	// presence is the chance that it is seen in the next frame.
	presence float64
	// seen counts the frames that had it. Since the last of those, it was hidden by another line in some frames, and
	// missed in the others.
	seen, hidden, missed int
	// crowded says that an established track is expected within a bin of it.
	crowded bool
}

// Set is the tracks of one recording. The zero value has none.
type Set struct {
	space  Space
	tracks []*track
	// numbered is the last number that was given.
	numbered int
}

// Advance moves the tracks on to the next frame, which comes so much later. That time is at most 1.
func (s *Set) Advance(time float64) {
	for _, t := range s.tracks {
		t.predict(time)
		t.expected, _ = t.mean()
	}
	for _, t := range s.tracks {
		t.crowded = slices.ContainsFunc(s.tracks, func(other *track) bool {
			return other != t && other.seen >= established && s.space.close(t.expected, other.expected)
		})
	}
}

// Shift returns how far the line that the last frame had at a place on the first axis is expected to move in some time,
// or 0 if no track was seen there.
func (s *Set) Shift(place, time float64) (shift float64) {
	nearest := 0.5
	for _, t := range s.tracks {
		distance := math.Abs(s.space.near(Point{place}, t.last)[0] - t.last[0])
		if t.hidden+t.missed == 0 && distance < nearest {
			_, rate := t.mean()
			nearest, shift = distance, rate[0]*time
		}
	}
	return shift
}

// Number returns the number of each line of the frame to which the set has advanced, counting from 1. A track that is
// missed in more than fade frames in a row ends, and its number is not used again.
func (s *Set) Number(space Space, lines []Observation, fade int) []int {
	s.space = space
	owners := s.pair(lines)
	for _, t := range s.tracks {
		if !slices.Contains(owners, t) {
			s.miss(t, lines)
		}
	}
	s.tracks = slices.DeleteFunc(s.tracks, func(t *track) bool {
		return t.missed > fade && !slices.Contains(owners, t)
	})
	numbers := make([]int, len(lines))
	for i, t := range owners {
		if t == nil {
			t = s.begin(lines[i])
		} else {
			s.observe(t, lines[i])
		}
		numbers[i] = t.number
	}
	return numbers
}

// pair returns each line's track, or nil for a new one.
func (s *Set) pair(lines []Observation) []*track {
	// A line that gets a column of no gain is new, so there are enough of those for all.
	columns := max(len(s.tracks), len(lines))
	costs := make([][]float64, len(lines))
	for i, line := range lines {
		costs[i] = make([]float64, columns)
		for j, t := range s.tracks {
			if odds := s.odds(t, line); odds > 1 {
				costs[i][j] = -math.Log(min(odds, math.MaxFloat64))
			}
		}
	}
	owners := make([]*track, len(lines))
	for i, j := range assign(costs, columns) {
		if costs[i][j] < 0 {
			owners[i] = s.tracks[j]
		}
	}
	return owners
}

// odds returns how much likelier it is that a line is a track's than that it is new and the track was missed.
func (s *Set) odds(t *track, line Observation) float64 {
	const deviations = 6
	place, variance := s.space.near(line.Place, t.expected), t.varianceOf(line)
	if square(place[0]-t.expected[0]) > deviations*deviations*(t.reach()+variance[0]) {
		return 0
	}
	_, density := t.densities(place, variance)
	// Levels fade and beat, so their likelihood has the long tails of Student's t with two degrees of freedom.
	likeness := math.Pow(1+square((line.Level-t.level)/levelScatter), -1.5)
	return t.presence / (1 - t.presence) * likeness * density * s.space.Bins / births
}

// varianceOf returns that of a line's place, if it is the track's.
func (t *track) varianceOf(line Observation) (variance Point) {
	least := leastStderr
	if t.crowded {
		least = crowdedStderr
	}
	for axis := range t.axes {
		variance[axis] = line.Variance[axis] + square(least)
	}
	return variance
}

func (s *Set) begin(line Observation) *track {
	s.numbered++
	t := &track{
		number: s.numbered, motion: newMotion(s.space.Axes, line), last: line.Place, level: line.Level,
		presence: 0.5, seen: 1,
	}
	s.tracks = append(s.tracks, t)
	return t
}

func (s *Set) observe(t *track, line Observation) {
	const surest = 0.95
	t.last = s.space.near(line.Place, t.expected)
	t.update(t.last, t.varianceOf(line))
	t.presence = memory*t.presence + (1-memory)*surest
	t.seen, t.hidden, t.missed = t.seen+1, 0, 0
	if !t.crowded { // the level of two lines that were fitted as one is that of neither
		t.level = memory*t.level + (1-memory)*line.Level
	}
}

// miss notes that a track has none of a frame's lines. One that lies under another line, as in a slow crossing, has not
// faded. It may stay hidden for as many frames as it was seen in.
func (s *Set) miss(t *track, lines []Observation) {
	const leastSure = 0.1
	covered := slices.ContainsFunc(lines, func(line Observation) bool { return s.space.close(line.Place, t.expected) })
	if covered && t.seen >= established && t.hidden < min(t.seen, mostHidden) {
		t.hidden++
		return
	}
	t.missed++
	t.presence = memory*t.presence + (1-memory)*leastSure
}

// mostHidden bounds the frames for which a track stays hidden, so that a line which died beside another is forgotten.
// Budget.
const mostHidden = 100

// near returns the image of a place that is nearest to another.
func (s Space) near(place, other Point) Point {
	for axis, period := range s.Periods[:s.Axes] {
		if period > 0 {
			place[axis] += period * math.Round((other[axis]-place[axis])/period)
		}
	}
	return place
}

// close reports whether two places are within a bin of each other.
func (s Space) close(a, b Point) bool {
	var sum float64
	for axis, place := range s.near(a, b) {
		sum += square(place - b[axis])
	}
	return sum < 1
}
