package core

import (
	"fmt"
	"math"
	"regexp"
	"slices"
)

// Variable is one named array in a .mat or .npz file.
type Variable struct {
	Name  string
	Shape []int64
	// Unusable says why it cannot hold samples, or is nil.
	Unusable error
	Open     func() (*Array, error)
}

func (v Variable) scalar() bool {
	return !slices.ContainsFunc(v.Shape, func(n int64) bool { return n != 1 })
}

func (v Variable) couldBeSamples() bool {
	return v.Unusable == nil && !v.scalar() && !slices.Contains(v.Shape, 0)
}

func describeVariables(variables []Variable) string {
	return ListOf(len(variables), func(i int) string {
		if slices.Contains(variables[i].Shape, -1) {
			return Quote(variables[i].Name) + " (unreadable)"
		}
		return fmt.Sprintf("%s (%s)", Quote(variables[i].Name), ShapeText(variables[i].Shape))
	})
}

var ErrTooManyVariables = fmt.Errorf("it has more than the limit of %d variables", MaxVariables)

// OpenVariable opens the named variable, or else the only one that could be meant.
func OpenVariable(variables []Variable, name string) (*Array, error) {
	chosen, err := chooseVariable(variables, name)
	if err != nil {
		return nil, err
	}
	var a *Array
	if err = chosen.Unusable; err == nil {
		a, err = chosen.Open()
	}
	if err != nil {
		return nil, fmt.Errorf("variable %s: %w", Quote(chosen.Name), err)
	}
	if name == "" && slices.ContainsFunc(variables, func(v Variable) bool { return v.Unusable != nil }) {
		a.Info.Notef("read variable %s, the only numeric array in the file", Quote(chosen.Name))
	}
	takeRate(variables, &a.Info)
	return a, nil
}

func chooseVariable(variables []Variable, name string) (Variable, error) {
	if len(variables) == 0 {
		return Variable{}, fmt.Errorf("%w: it has no variables", ErrNoSamples)
	}
	if name != "" {
		at := slices.IndexFunc(variables, func(v Variable) bool { return v.Name == name })
		if at < 0 {
			return Variable{}, fmt.Errorf("it has no variable %q, only %s", name, describeVariables(variables))
		}
		return variables[at], nil
	}
	candidates := slices.DeleteFunc(slices.Clone(variables), func(v Variable) bool { return !v.couldBeSamples() })
	if len(candidates) == 1 {
		return candidates[0], nil
	}
	if len(candidates) == 0 {
		// The samples are then likely to be in a struct or the like, and its refusal is the useful one.
		if at := slices.IndexFunc(variables, func(v Variable) bool { return v.Unusable != nil }); at >= 0 {
			return variables[at], nil
		}
		if len(variables) == 1 {
			return variables[0], nil
		}
		candidates = variables
	}
	return Variable{}, fmt.Errorf("it has several variables: choose with --var among %s", describeVariables(candidates))
}

var rateName = regexp.MustCompile(`(?i)^(fs|sr|rate|sampl(e|ing)_?(rate|freq|frequency))$`)

// takeRate follows the custom of saving the rate beside the samples, as in MATLAB's y and Fs.
func takeRate(variables []Variable, info *Info) {
	rates := slices.DeleteFunc(slices.Clone(variables), func(v Variable) bool {
		return v.Unusable != nil || !v.scalar() || !rateName.MatchString(v.Name)
	})
	if len(rates) != 1 {
		return
	}
	value := Matrix{Columns: 1}
	if a, err := rates[0].Open(); err != nil || a.Load(&value, 0, 1) != nil {
		return
	}
	if rate := real(value.At(0, 0)); rate > 0 && !math.IsInf(rate, 0) {
		info.Rate, info.TimeUnit = rate, "s"
		info.Notef("variable %s gives a rate of %g samples a second", Quote(rates[0].Name), rate)
	}
}
