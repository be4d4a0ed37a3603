package track

import "math"

// A line may be as steady as a crystal or may sweep by bins in a frame, and may change from one to the other. So each
// track has a Kalman filter of its place and rate for each of several agilities, and the filters are weighted by how
// well they predict: the interacting multiple models of H. Blom and Y. Bar-Shalom, IEEE Trans. Automatic Control 33(8),
// 1988.

// agilities has each filter's deviation of the change in rate over one frame, in bins a frame. Steps of this size leave
// no motion far from a filter that suits it.
var agilities = [...]float64{0.001, 0.006, 0.03, 0.2, 1}

const (
	// switchChance is the chance that a line changes to the next agility, up or down, in a frame, and jumpChance that
	// it changes to any one. Higher follows a sudden turn better, and forgets a steady rate sooner. Trial.
	switchChance, jumpChance = 0.02, 0.001
	// firstRate is the deviation of a new line's rate, in bins a frame, on top of twice its agility. Trial.
	firstRate = 0.1
)

// state is a place and its rate along one axis, with their variances and their covariance.
type state struct{ place, rate, placeVariance, covariance, rateVariance float64 }

// motion is what is known of a track's place and rate.
type motion struct {
	axes    int
	weights [len(agilities)]float64
	states  [len(agilities)][MaxAxes]state
}

func newMotion(axes int, first Observation) motion {
	m := motion{axes: axes}
	for k, agility := range agilities {
		m.weights[k] = 1 / float64(len(agilities))
		for axis := range axes {
			m.states[k][axis] = state{
				place: first.Place[axis], placeVariance: first.Variance[axis],
				rate: first.Rate[axis], rateVariance: square(firstRate + 2*agility),
			}
		}
	}
	return m
}

func square(x float64) float64 { return x * x }

// predict moves the filters on by a time, in frames, of at most 1.
func (m *motion) predict(time float64) {
	before := *m
	for k, agility := range agilities {
		var shares [len(agilities)]float64
		m.weights[k] = 0
		for from, weight := range before.weights {
			shares[from] = weight * transition(from, k, time)
			m.weights[k] += shares[from]
		}
		for axis := range m.axes {
			s, noise := before.blend(&shares, axis), square(agility)*time
			s.place += s.rate * time
			s.placeVariance += time * (2*s.covariance + time*(s.rateVariance+noise/3))
			s.covariance += time * (s.rateVariance + noise/2)
			s.rateVariance += noise
			m.states[k][axis] = s
		}
	}
}

// transition returns the chance that a line goes from one agility to another in some time.
func transition(from, to int, time float64) float64 {
	switch to - from {
	case 0:
		neighbours := min(from, 1) + min(len(agilities)-1-from, 1)
		return 1 - time*(float64(neighbours)*switchChance+float64(len(agilities)-1)*jumpChance)
	case -1, 1:
		return time * (switchChance + jumpChance)
	}
	return time * jumpChance
}

// blend returns the mean and the variances of a mixture of the filters along an axis.
func (m *motion) blend(shares *[len(agilities)]float64, axis int) (mixed state) {
	var total float64
	for _, share := range shares {
		total += share
	}
	for k, share := range shares {
		mixed.place += share / total * m.states[k][axis].place
		mixed.rate += share / total * m.states[k][axis].rate
	}
	for k, share := range shares {
		s := m.states[k][axis]
		place, rate := s.place-mixed.place, s.rate-mixed.rate
		mixed.placeVariance += share / total * (s.placeVariance + place*place)
		mixed.covariance += share / total * (s.covariance + place*rate)
		mixed.rateVariance += share / total * (s.rateVariance + rate*rate)
	}
	return mixed
}

// mean returns the expected place and rate.
func (m *motion) mean() (place, rate Point) {
	for axis := range m.axes {
		s := m.blend(&m.weights, axis)
		place[axis], rate[axis] = s.place, s.rate
	}
	return place, rate
}

// reach returns the variance of the place along the first axis under the least certain filter.
func (m *motion) reach() (variance float64) {
	for k := range m.states {
		variance = max(variance, m.states[k][0].placeVariance)
	}
	return variance
}

// densities returns each filter's weight times its density at a place that was measured with some variances, and the
// sum of those.
func (m *motion) densities(place, variance Point) (each [len(agilities)]float64, sum float64) {
	for k, weight := range m.weights {
		exponent, volume := 0.0, 1.0
		for axis, s := range m.states[k][:m.axes] {
			spread := s.placeVariance + variance[axis]
			exponent -= square(place[axis]-s.place) / (2 * spread)
			volume *= 2 * math.Pi * spread
		}
		each[k] = weight * math.Exp(exponent) / math.Sqrt(volume)
		sum += each[k]
	}
	return each, sum
}

// update takes in a place that was measured with some variances.
func (m *motion) update(place, variance Point) {
	each, sum := m.densities(place, variance)
	for k := range m.states {
		if sum > 0 {
			m.weights[k] = each[k] / sum
		}
		for axis := range m.axes {
			s := &m.states[k][axis]
			spread, surprise := s.placeVariance+variance[axis], place[axis]-s.place
			s.place += s.placeVariance / spread * surprise
			s.rate += s.covariance / spread * surprise
			s.rateVariance -= square(s.covariance) / spread
			s.covariance *= variance[axis] / spread
			s.placeVariance *= variance[axis] / spread
		}
	}
}
