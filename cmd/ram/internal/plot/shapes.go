package plot

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridless-dsp/gridless/ram"
)

// widths is a layer of level bands, each of which covers the frequencies of a line that decays or drifts.
type widths []mark

var widthStyle = draw.LineStyle{Color: peach, Width: 5}

func (w widths) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	xs, ys := span{p.X.Min, p.X.Max}, span{p.Y.Min, p.Y.Max}
	for _, m := range w {
		if ys.holds(m.y) {
			c.StrokeLine2(widthStyle, toX(xs.clamp(m.across.low)), toY(m.y), toX(xs.clamp(m.across.high)), toY(m.y))
		}
	}
}

func (widths) Thumbnail(c *draw.Canvas) {
	c.StrokeLine2(widthStyle, c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
}

// widths spans what each line sweeps by the last sample, and half its width at half power, decay/π, to either side.
func (e Estimate) widths() (w widths) {
	var last float64
	if slices.ContainsFunc(e.Result.Lines, func(l ram.Line) bool { return l.Drift != 0 }) {
		for _, s := range e.samples() {
			last = s.time
		}
	}
	for _, l := range e.Result.Lines {
		if (l.Decay != 0 || l.Drift != 0) && !DescribesEnvelope(l) {
			sweep, half := emptySpan.with(l.Frequency, l.Frequency+l.Drift*last), math.Abs(l.Decay)/(2*math.Pi)
			w = append(w, mark{x: l.Frequency, y: decibels(l.Amplitude),
				across: span{sweep.low - half, sweep.high + half}})
		}
	}
	return w
}

// widened makes room in a close-up's band, in cycles per sample, for the flanks of the wide lines in it.
func (e Estimate) widened(band span, w widths, bin float64) span {
	const mostBins = 100 // past which a close-up's sums over blocks are no longer accurate
	wider := band
	for _, m := range w {
		if band.holds(e.cycles(m.x)) {
			wider = wider.with(e.cycles(m.across.at(-1.5)), e.cycles(m.across.at(2.5)))
		}
	}
	for _, l := range e.Result.Lines {
		if DescribesEnvelope(l) && band.holds(e.cycles(l.EnvelopeOf)) {
			wider = wider.with(e.cycles(l.Frequency)-bin, e.cycles(l.Frequency)+bin)
		}
	}
	return span{max(wider.low, band.low-mostBins*bin), min(wider.high, band.high+mostBins*bin)}
}

// DescribesEnvelope reports whether a line is shown as part of another, which has a frequency.
func DescribesEnvelope(l ram.Line) bool { return math.Abs(l.EnvelopeOf) > 0 }

// envelopes marks the lines that only describe another's envelope, more faintly than lines in their own right.
func (e Estimate) envelopes() marks {
	m := dots(orange, 2)
	m.glyph.Shape = draw.RingGlyph{}
	for _, l := range e.Result.Lines {
		if DescribesEnvelope(l) {
			m.points = append(m.points, point(l.Frequency, decibels(l.Amplitude)))
		}
	}
	return m
}
