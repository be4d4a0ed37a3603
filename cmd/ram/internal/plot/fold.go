package plot

import (
	"errors"
	"math"
	"math/cmplx"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// mostFolded bounds the samples that are drawn. Past fewFolded, means over foldBins show what the dots hide, and
	// error bars would hide the rest.
	mostFolded, fewFolded, foldBins = 4000, 400, 40
	// harmonicSlip is the most cycles, over the record, by which a line may slip from a multiple and still be folded.
	harmonicSlip = 0.25
)

// fold is a line of the first channel, with its harmonics.
type fold struct {
	frequency float64
	// frequencies and amplitudes are those of the kept lines.
	frequencies []float64
	amplitudes  []complex128
}

func newFold(e Estimate, line int, duration float64) fold {
	f := fold{frequency: math.Abs(e.Result.Lines[line].Frequency)}
	for k, l := range e.Result.Lines {
		multiple := math.Round(l.Frequency / f.frequency)
		if multiple != 0 && math.Abs(l.Frequency-multiple*f.frequency)*duration < harmonicSlip {
			f.frequencies = append(f.frequencies, l.Frequency)
			f.amplitudes = append(f.amplitudes, e.Result.Amplitudes.At(k, 0))
		}
	}
	return f
}

// sum returns the real part of the kept lines at a time.
func (f fold) sum(time float64) (total float64) {
	for k, amplitude := range f.amplitudes {
		total += real(amplitude * cmplx.Rect(1, 2*math.Pi*f.frequencies[k]*time))
	}
	return total
}

// fitted returns the curve over one cycle, with the harmonics' phases at a time.
func (f fold) fitted(time float64) (points plotter.XYs) {
	const steps = 400
	start := math.Floor(time*f.frequency) / f.frequency
	for i := range steps + 1 {
		phase := float64(i) / steps
		points = append(points, plotter.XY{X: phase, Y: f.sum(start + phase/f.frequency)})
	}
	return points
}

// folded returns each sample at its phase, less all of the fit but the kept lines.
func (f fold) folded(e Estimate, used []sample) []mark {
	points := make([]mark, len(used))
	for i, s := range used {
		residual := real(e.Data.At(s.row, 0) - e.Result.Signal.At(e.positionOf(s.row), 0))
		points[i] = point(math.Mod(s.time*f.frequency, 1), residual+f.sum(s.time))
		if e.Settings.Errors != nil && len(used) <= fewFolded {
			points[i].vertical = span{points[i].y - e.Settings.Errors[s.row], points[i].y + e.Settings.Errors[s.row]}
		}
	}
	return points
}

// binned returns the points' means in equal parts of the cycle.
func binned(points []mark) (means []mark) {
	var phases, sums, counts [foldBins]float64
	for _, p := range points {
		bin := min(int(p.x*foldBins), foldBins-1)
		phases[bin], sums[bin], counts[bin] = phases[bin]+p.x, sums[bin]+p.y, counts[bin]+1
	}
	for bin, count := range counts {
		if count > 0 {
			means = append(means, point(phases[bin]/count, sums[bin]/count))
		}
	}
	return means
}

// Fold draws the first channel against the phase of a line, whose frequency must not be 0. The offsets, the trend and
// the lines that are not its harmonics are subtracted. The result must have been made with Settings.KeepSignal.
func Fold(e Estimate, line int, labels Labels) (*Figure, error) {
	used := e.samples()
	if e.Result.Signal == nil || e.Result.Amplitudes == nil || len(used) == 0 {
		return nil, errors.New("there is no fit to fold")
	}
	first, last := used[0].time, used[len(used)-1].time
	f := newFold(e, line, last-first)
	all, samples, means := f.folded(e, used), dots(blue, 2), dots(ink, 2.2)
	samples.bar = draw.LineStyle{Color: sky, Width: 0.7}
	if len(all) > fewFolded {
		samples, means.points = dots(sky, 1.1), binned(all)
	}
	// A fixed stride could keep step with the period, so the golden ratio picks the samples.
	for i, p := range all {
		if math.Mod(float64(i)*math.Phi, 1)*float64(len(all)) < mostFolded {
			samples.points = append(samples.points, p)
		}
	}
	fit := &plotter.Line{XYs: f.fitted((first + last) / 2), LineStyle: draw.LineStyle{Color: orange, Width: 1.5}}
	y := withLevels(emptySpan, samples)
	for _, p := range fit.XYs {
		y = y.with(p.Y)
	}
	figure := &Figure{title: labels.Title, rowHeight: 3.8 * vg.Inch, legend: []entry{
		{"samples, less the rest of the fit", samples}, {"the line and its harmonics", fit},
	}}
	if l := e.Result.Lines[line]; l.Decay != 0 || l.Drift != 0 {
		figure.legend[1].label += ", held as at time 0"
	}
	if means.points != nil {
		figure.legend = append(figure.legend, entry{"means", means})
	}
	figure.panels = [][]*plot.Plot{{
		newPanel("phase (cycles)", e.foldedName(), span{0, 1}, y.padded(0.06), samples, fit, means),
	}}
	return figure, nil
}

func (e Estimate) foldedName() string {
	name := "value"
	if !e.Result.Real {
		name = "real part"
	}
	if e.Result.Snapshots > 1 {
		name += " of the first channel"
	}
	return name
}
