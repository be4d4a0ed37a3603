package noise

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// lanes is the number of processes whose Kalman filters run side by side, in the time of one.
const lanes = len(vec.Lanes{})

// bank works out the coefficients of the filters of some processes, a few samples at a time.
type bank struct {
	// Filter has the coefficients of the samples in hand, with its runs counted from the first of those.
	vec.Filter[vec.Lanes]
	// logDet has ln|C| for each process, and runs counts the sets of coefficients.
	logDet vec.Lanes
	runs   int

	sampling Sampling
	kalman   vec.Kalman
	// extra has each group's white variance beyond the stated one.
	extra []vec.Lanes
	steps []float64
}

// sweep goes through all the samples, and calls use with the first of those in hand. The processes must have equally
// many states and groups.
func (b *bank) sweep(processes []Process, s Sampling, use func(first int)) {
	// The coefficients are checked for having settled at the end of each batch, so the first batches are short.
	const shortest, longest = 16, 128
	b.reset(processes, s)
	for first, count := 0, shortest; first < len(s.Times); {
		count = min(count, len(s.Times)-first)
		b.observe(first, count)
		end, next := first+count, min(2*count, longest)
		if b.settled() {
			end, next = b.extend(first, end), shortest
		}
		use(first)
		first, count = end, next
	}
}

func (b *bank) reset(processes []Process, s Sampling) {
	b.States, b.logDet, b.runs, b.sampling = processes[0].states(), vec.Lanes{}, 0, s
	b.kalman = vec.Kalman{States: b.States, Used: len(processes)}
	b.extra = vec.Zeros(b.extra, max(1, len(processes[0].Extra)))
	for lane := range lanes {
		p := processes[min(lane, len(processes)-1)]
		weights, rates := p.kernel()
		for j, rate := range rates {
			b.kalman.Rates[j][lane], b.kalman.Variances[j][lane] = rate, weights[j]
		}
		for g, level := range p.Extra {
			b.extra[g][lane] = math.Exp(level)
		}
		if p.Extra == nil && s.Variances == nil {
			b.extra[0][lane] = 1
		}
	}
}

// white returns what sets a sample's white variance: the stated one, and the group whose extra it has.
func (b *bank) white(sample int) (stated float64, group int) {
	if b.sampling.Variances != nil {
		stated = b.sampling.Variances[sample]
	}
	if len(b.extra) > 1 {
		group = b.sampling.Groups[sample]
	}
	return stated, group
}

// observe gives each of some samples coefficients of its own.
func (b *bank) observe(first, count int) {
	times, width := b.sampling.Times, 1+2*b.States
	b.Coefficients, b.Ends = vec.Resize(b.Coefficients, count*width), vec.Resize(b.Ends, count)
	b.steps = vec.Resize(b.steps, count)
	for n := range count {
		b.steps[n], b.Ends[n] = math.Inf(1), int32(n+1)
		if i := first + n; i > 0 {
			b.steps[n] = times[i] - times[i-1]
		}
		stated, group := b.white(first + n)
		extra := &b.extra[group]
		b.Coefficients[n*width] = vec.Lanes{stated + extra[0], stated + extra[1], stated + extra[2], stated + extra[3]}
	}
	for lane, logs := range b.kalman.Observe(b.Coefficients, b.steps) {
		b.logDet[lane] += logs
	}
	b.runs += count
}

// settled reports whether the last two samples in hand have the same coefficients, to nine digits.
func (b *bank) settled() bool {
	width := 1 + 2*b.States
	last := len(b.Coefficients) - width
	for j := 0; j < width && last > 0; j++ {
		now, before := &b.Coefficients[last+j], &b.Coefficients[last-width+j]
		for lane, c := range now[:b.kalman.Used] {
			if !(math.Abs(c-before[lane]) <= 1e-9*math.Abs(c)) {
				return false
			}
		}
	}
	return last > 0 && b.Coefficients[last][0] > 0
}

// extend lets the last run in hand go on for as long as its step and its white variance do, and returns where it ends.
func (b *bank) extend(first, end int) int {
	times, step, from := b.sampling.Times, b.steps[len(b.steps)-1], end
	stated, group := b.white(end - 1)
	for ; end < len(times) && times[end]-times[end-1] == step; end++ {
		if v, g := b.white(end); v != stated || g != group {
			break
		}
	}
	b.Ends[len(b.Ends)-1] = int32(end - first)
	for lane, scale := range b.Coefficients[len(b.Coefficients)-1-2*b.States][:b.kalman.Used] {
		b.logDet[lane] -= 2 * float64(end-from) * math.Log(scale)
	}
	return end
}
