package peaks_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gridless-dsp/gridless/internal/kernel/peaks"
	"github.com/gridless-dsp/gridless/internal/kernel/trig"
)

// waves is the ratio (2 + cos 2π(f − 0.1) + 0.5·cos 10πf) / (1.05 + cos 6π(f − 0.013)), whose peaks are narrow.
type waves struct{}

func cosine(size, cycles, shift, f float64) trig.Jet {
	w := 2 * math.Pi * cycles
	sin, cos := math.Sincos(w * (f - shift))
	return trig.Jet{Value: size * cos, Slope: -size * w * sin, Curvature: -size * w * w * cos}
}

func (waves) Jets(e, q []trig.Jet, freqs []float64) {
	for k, f := range freqs {
		a, b := cosine(1, 1, 0.1, f), cosine(0.5, 5, 0, f)
		e[k] = trig.Jet{Value: 2 + a.Value + b.Value, Slope: a.Slope + b.Slope, Curvature: a.Curvature + b.Curvature}
		q[k] = cosine(1, 3, 0.013, f)
		q[k].Value += 1.05
	}
}

func ratioOn(g peaks.Grid) (values []float64) {
	var e, q [1]trig.Jet
	for j := range g.Points * g.Intervals() {
		waves{}.Jets(e[:], q[:], []float64{g.Frequency(j)})
		values = append(values, e[0].Value/q[0].Value)
	}
	return values
}

func TestScanFindsTheMaximumOfBruteForce(t *testing.T) {
	for _, axis := range []peaks.Axis{
		{Periodic: true}, {Low: 0.25, High: 0.7}, {Low: 0.19, High: 0.3}, {Low: 0.05, High: 0.16, Mirrored: true},
	} {
		coarse, fine := peaks.Grid{Axis: axis, Points: 96}, peaks.Grid{Axis: axis, Points: 20000}
		dense := ratioOn(fine)
		c := peaks.Climber{Grid: coarse, Ratio: waves{}, Aperture: 6, Span: 6}
		top, want := c.Scan(ratioOn(coarse), nil, nil)[0], floats.Max(dense)
		if top.Height < want*(1-1e-9) || top.Height > want*(1+1e-4) ||
			math.Abs(top.Frequency-fine.Frequency(floats.MaxIdx(dense))) > fine.Cell() {
			t.Errorf("%+v: got %+v, want the height %v at %v", axis, top, want, fine.Frequency(floats.MaxIdx(dense)))
		}
	}
}

func TestOnlyAnIntervalHasMaximaAtBothEnds(t *testing.T) {
	values := []float64{5, 1, 2, 6}
	interval := peaks.Grid{Axis: peaks.Axis{High: 3}, Points: 4}.Maxima(nil, values, 0)
	circle := peaks.Grid{Axis: peaks.Axis{Periodic: true}, Points: 4}.Maxima(nil, values, 0)
	if !slices.Equal(interval, []peaks.Peak{{Frequency: 0, Height: 5}, {Frequency: 3, Height: 6}}) ||
		!slices.Equal(circle, []peaks.Peak{{Frequency: -0.25, Height: 6}}) {
		t.Errorf("got %v on the interval and %v on the circle", interval, circle)
	}
}
