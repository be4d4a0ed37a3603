package formats

import (
	"fmt"
	"math"
	"regexp"
	"slices"
)

// variable is one named array in a .mat or .npz file.
type variable struct {
	name  string
	shape []int64
	// unusable says why it cannot hold samples, or is nil.
	unusable error
	open     func() (*array, error)
}

func (v variable) scalar() bool {
	return !slices.ContainsFunc(v.shape, func(n int64) bool { return n != 1 })
}

func (v variable) couldBeSamples() bool {
	return v.unusable == nil && !v.scalar() && !slices.Contains(v.shape, 0)
}

func describeVariables(variables []variable) string {
	return listOf(len(variables), func(i int) string {
		if slices.Contains(variables[i].shape, -1) {
			return quote(variables[i].name) + " (unreadable)"
		}
		return fmt.Sprintf("%s (%s)", quote(variables[i].name), shapeText(variables[i].shape))
	})
}

var errTooManyVariables = fmt.Errorf("it has more than the limit of %d variables", maxVariables)

// openVariable opens the named variable, or else the only one that could be meant.
func openVariable(variables []variable, name string) (*array, error) {
	chosen, err := chooseVariable(variables, name)
	if err != nil {
		return nil, err
	}
	var a *array
	if err = chosen.unusable; err == nil {
		a, err = chosen.open()
	}
	if err != nil {
		return nil, fmt.Errorf("variable %s: %w", quote(chosen.name), err)
	}
	if name == "" && slices.ContainsFunc(variables, func(v variable) bool { return v.unusable != nil }) {
		a.info.notef("read variable %s, the only numeric array in the file", quote(chosen.name))
	}
	takeRate(variables, &a.info)
	return a, nil
}

func chooseVariable(variables []variable, name string) (variable, error) {
	if len(variables) == 0 {
		return variable{}, fmt.Errorf("%w: it has no variables", errNoSamples)
	}
	if name != "" {
		at := slices.IndexFunc(variables, func(v variable) bool { return v.name == name })
		if at < 0 {
			return variable{}, fmt.Errorf("it has no variable %q, only %s", name, describeVariables(variables))
		}
		return variables[at], nil
	}
	candidates := slices.DeleteFunc(slices.Clone(variables), func(v variable) bool { return !v.couldBeSamples() })
	if len(candidates) == 1 {
		return candidates[0], nil
	}
	if len(candidates) == 0 {
		// The samples are then likely to be in a struct or the like, and its refusal is the useful one.
		if at := slices.IndexFunc(variables, func(v variable) bool { return v.unusable != nil }); at >= 0 {
			return variables[at], nil
		}
		if len(variables) == 1 {
			return variables[0], nil
		}
		candidates = variables
	}
	return variable{}, fmt.Errorf("it has several variables: choose with --var among %s", describeVariables(candidates))
}

var rateName = regexp.MustCompile(`(?i)^(fs|sr|rate|sampl(e|ing)_?(rate|freq|frequency))$`)

// takeRate follows the custom of saving the rate beside the samples, as in MATLAB's y and Fs.
func takeRate(variables []variable, info *Info) {
	rates := slices.DeleteFunc(slices.Clone(variables), func(v variable) bool {
		return v.unusable != nil || !v.scalar() || !rateName.MatchString(v.name)
	})
	if len(rates) != 1 {
		return
	}
	value := matrix{columns: 1}
	if a, err := rates[0].open(); err != nil || a.load(&value, 0, 1) != nil {
		return
	}
	if rate := real(value.At(0, 0)); rate > 0 && !math.IsInf(rate, 0) {
		info.Rate, info.TimeUnit = rate, "s"
		info.notef("variable %s gives a rate of %g samples a second", quote(rates[0].name), rate)
	}
}
