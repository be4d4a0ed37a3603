// Package job times an estimate. It is also compiled against the release, so it uses only released names.
package job

import (
	"context"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/ram"
)

// span is how long a job is repeated for, so that a short one outlasts the scheduler's jitter.
const span = 20 * time.Millisecond

// Job is one estimate. The paper's loop is told the noise level, and the default method nothing.
type Job struct {
	// Samples holds a row for each index.
	Samples  []complex128
	Indices  []int
	Length   int
	NoiseStd float64
	IsArray  bool
	Method   ram.Method
}

// Seconds returns the mean time of the estimate.
func (j Job) Seconds() (float64, error) {
	data := mat.NewCDense(len(j.Indices), len(j.Samples)/len(j.Indices), j.Samples)
	estimate, settings := ram.Estimate, ram.Settings{Method: j.Method, Indices: j.Indices, Length: j.Length}
	if j.IsArray {
		estimate = ram.DOA
	}
	if j.Method == ram.RAM {
		settings.Noise, settings.MaxPasses, settings.Capon = ram.NoiseStd(j.NoiseStd), 10, j.IsArray
	}
	calls, began := 0, time.Now()
	for ; calls == 0 || time.Since(began) < span; calls++ {
		if _, err := estimate(context.Background(), data, &settings); err != nil {
			return 0, err
		}
	}
	return time.Since(began).Seconds() / float64(calls), nil
}
