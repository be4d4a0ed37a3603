package speed

import "github.com/gridless-dsp/gridless/internal/simulate"

// scenario is a named family of draws.
type scenario struct {
	name string
	draw func(seed uint64) *simulate.Record
}

func pairScenario(size Size) scenario { return scenario{size.String(), size.draw} }

var (
	arrayScenario = scenario{"DOA", func(seed uint64) *simulate.Record {
		return simulate.Array(simulate.NewRand(seed), false)
	}}
	exactScenario = scenario{"N=64, noiseless", func(seed uint64) *simulate.Record {
		return simulate.Example(simulate.NewRand(seed))
	}}
)
