package main

import (
	"fmt"
	"math"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/gridless-dsp/gridless/cmd/internal/schema"
)

// bound is the range of a numeric flag.
type bound struct {
	flag string
	schema.Range
}

const unbounded = math.MaxFloat64

func positive(flag string, most float64) bound {
	return bound{flag, schema.Range{Most: most, Open: true}}
}

func between(flag string, least, most float64) bound { return bound{flag, schema.Between(least, most)} }

// checkBounds checks the flags that were given. The library would take a zero
// to mean its default.
func checkBounds(flags *pflag.FlagSet, bounds ...bound) error {
	for _, b := range bounds {
		if !flags.Changed(b.flag) {
			continue
		}
		text := flags.Lookup(b.flag).Value.String()
		value, err := strconv.ParseFloat(text, 64)
		if err != nil {
			value = math.NaN()
		}
		if err := b.check(value, text); err != nil {
			return err
		}
	}
	return nil
}

func (b bound) check(value float64, text string) error {
	switch {
	case !isFinite(value):
		return fmt.Errorf("--%s is %s; give a finite number", b.flag, text)
	case b.Open && value <= b.Least:
		return fmt.Errorf("--%s is %s; give a value above %.10g, or leave it out", b.flag, text, b.Least)
	case value < 0 && b.Least == 0:
		return fmt.Errorf("--%s is %s, but cannot be negative; give 0 or more, or leave it out", b.flag, text)
	case value < b.Least:
		return fmt.Errorf("--%s is %s; give at least %.10g, or leave it out", b.flag, text, b.Least)
	case value > b.Most:
		return fmt.Errorf("--%s is %s; the limit is %.10g", b.flag, text, b.Most)
	}
	return nil
}

// conflict is two flags that cannot go together, with the reason and the cure.
type conflict struct{ first, second, why string }

func checkConflicts(flags *pflag.FlagSet, conflicts ...conflict) error {
	for _, c := range conflicts {
		if isOn(flags, c.first) && isOn(flags, c.second) {
			return fmt.Errorf("--%s and --%s cannot go together: %s", c.first, c.second, c.why)
		}
	}
	return nil
}

// isOn reports whether a flag was given, other than as a switch set to false.
func isOn(flags *pflag.FlagSet, name string) bool {
	flag := flags.Lookup(name)
	return flag != nil && flag.Changed && (flag.Value.Type() != "bool" || flag.Value.String() == "true")
}
