package main

import (
	"fmt"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/plot"
	"github.com/gridless-dsp/gridless/ram"
)

// ownLines returns the numbers of the lines that get a row of the table: all but those that describe an envelope.
func ownLines(lines []ram.Line) (own []int) {
	for k, l := range lines {
		if !plot.DescribesEnvelope(l) {
			own = append(own, k)
		}
	}
	return own
}

// envelopeNote returns the row of text that stands for the lines of a tone's envelope, if it has any.
func envelopeNote(lines []ram.Line, tone ram.Line) string {
	var places []string
	for _, l := range lines {
		if plot.DescribesEnvelope(l) && l.EnvelopeOf == tone.Frequency {
			places = append(places, measured(l.Frequency, tone.FrequencyStderr))
		}
	}
	switch n := len(places); n {
	case 0:
		return ""
	case 1:
		return fmt.Sprintf("    └ its envelope takes 1 more line, at %s; --csv lists it\n", places[0])
	default:
		return fmt.Sprintf("    └ its envelope takes %d more lines, from %s to %s; --csv lists them\n",
			n, places[0], places[n-1])
	}
}

// certification says what the passes vouch for, where some lines decay or drift.
func certification(r *ram.Result) string {
	var moving, certified bool
	for _, l := range r.Lines {
		moving, certified = moving || l.Decay != 0 || l.Drift != 0, certified || l.Certified
	}
	const fitted = "decay or drift: they are a local maximum of the likelihood.\n"
	switch {
	case !moving:
		return ""
	case certified:
		return "The passes hold only steady lines. None certifies those that " + fitted
	}
	return "No pass certifies lines that " + fitted
}
