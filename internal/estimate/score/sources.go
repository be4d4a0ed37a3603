package score

import (
	"math"

	"github.com/gridless-dsp/gridless/internal/estimate/noise"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
)

// SignalPrice returns what a source with a Gaussian signal of its own gains in log-likelihood, beside so many others,
// when it just passes the test of a line.
func (d *Detector) SignalPrice(others int) float64 {
	snapshots, dimensions := float64(d.Snapshots), float64(d.Samples-others)
	freedom := 2*snapshots*(dimensions-1) - float64(d.Dims*(others+1))
	if d.NoiseStd > 0 || freedom < 1 {
		ratio := noise.UpperQuantile(2*snapshots, math.Inf(1), d.Chance) / (2 * snapshots)
		return snapshots * (ratio - 1 - math.Log(ratio))
	}
	// The ratio is that of the power in the source's dimension to the mean power in the others.
	ratio := noise.UpperQuantile(2*snapshots, freedom, d.Chance) / freedom * (dimensions - 1)
	return snapshots * (dimensions*math.Log1p((ratio-1)/dimensions) - math.Log(ratio))
}

// EchoPrice is SignalPrice for a source that only repeats so many signals of others.
func (d *Detector) EchoPrice(signals int) float64 {
	return noise.UpperQuantile(float64(2*signals), math.Inf(1), tuning.EchoChance*d.Chance) / 2
}

// OptionPrice returns the gain in log-likelihood that so many optional parameters must bring together.
func (d *Detector) OptionPrice(count int) float64 {
	if count == 0 {
		return 0
	}
	return noise.UpperQuantile(float64(count), math.Inf(1), tuning.ParamChance*d.FalseAlarm) / 2
}
