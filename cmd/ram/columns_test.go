package main

import (
	"math"
	"strings"
	"testing"

	"github.com/gridless-dsp/gridless/cmd/internal/schema"
	"github.com/gridless-dsp/gridless/ram"
)

// python/tests/test_schema.py tries each kind of option and column on whole records.
func TestFramesRepeatTheHeadingForANewColumn(t *testing.T) {
	extra := schema.Field{Name: "extra", Field: "Angle", Kind: schema.Float, Heading: "extra"}
	table := &tableReporter{fields: []field{newField(&schema.Line, extra)}}
	var text strings.Builder
	for _, value := range []float64{math.NaN(), math.NaN(), 2.5, math.NaN()} {
		result := &ram.Result{Status: ram.Converged, Lines: []ram.Line{{Angle: value}}}
		text.WriteString(table.frame(ram.Frame{Result: result}))
	}
	var last []string
	for line := range strings.Lines(text.String()) {
		last = append(last, strings.TrimSpace(line[strings.LastIndex(line, " "):]))
	}
	if got, want := strings.Join(last, " "), "(dB) 0.0 0.0 extra 2.500 -"; got != want {
		t.Errorf("the rows end in %q, want %q:\n%s", got, want, &text)
	}
}
