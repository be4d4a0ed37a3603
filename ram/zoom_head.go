package ram

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/kernel/bank"
)

// headReaches is the length of a record's head, in reaches of the filter. A mode that falls by an e-fold in one reach
// has nothing left after it, and no beat of lasting lines falls so far.
const headReaches = 8

// unseen returns the e-folds by which a line decays before the bands begin.
func (z *zoom) unseen(l Line) float64 { return l.Decay / z.Rate * float64(bank.Reach*z.Step) }

// searchHead finds the modes that the bands miss, by estimating the head of the record whole.
func (z *zoom) searchHead(ctx context.Context) {
	if z.Model == Steady {
		return
	}
	rows := headReaches * bank.Reach * z.Step
	data, column := mat.NewCDense(rows, z.snapshots, nil), make([]complex128, rows)
	for l := range z.snapshots {
		z.read(column, 0, l)
		for i, v := range column {
			data.Set(i, l, v)
		}
	}
	settings := z.Settings
	settings.Band, settings.Indices, settings.Length, settings.Known = [2]float64{}, nil, 0, nil
	settings.Lines, settings.Progress, settings.Noise = 0, nil, Noise{}
	head := &estimator{Settings: settings, inBand: &band{sign: 1, rate: z.Rate, real: z.real}}
	result, err := head.analyse(ctx, data)
	if err != nil { // the record may begin with a gap, or the time be over
		return
	}
	asked := z.gridBand()
	for _, l := range result.Lines {
		if z.unseen(l) > 1 && l.Frequency >= asked[0] && l.Frequency <= asked[1] {
			energy := l.Amplitude * l.Amplitude * float64(z.snapshots) * z.Rate / (2 * l.Decay)
			l.Amplitude, l.AmplitudeStderr = z.largest*l.Amplitude, z.largest*l.AmplitudeStderr
			z.brief = append(z.brief, bandLine{Line: l, energy: energy})
		}
	}
}

// withBrief adds the head's modes to the bands' lines, in place of the tails that those saw of them.
func (z *zoom) withBrief(lines []bandLine) []bandLine {
	return append(slices.DeleteFunc(lines, func(tail bandLine) bool {
		return !tail.known && z.unseen(tail.Line) > 0.5 && slices.ContainsFunc(z.brief, func(mode bandLine) bool {
			return math.Abs(mode.Frequency-tail.Frequency) < mode.Decay/math.Pi
		})
	}), z.brief...)
}
