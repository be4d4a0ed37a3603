// Package solvers finds a solver by the name that users give it.
package solvers

import (
	"fmt"
	"strings"

	"github.com/gridless-dsp/gridless/solver"
	"github.com/gridless-dsp/gridless/solver/admm"
	"github.com/gridless-dsp/gridless/solver/auto"
	"github.com/gridless-dsp/gridless/solver/interior"
	"github.com/gridless-dsp/gridless/solver/scs"
	"github.com/gridless-dsp/gridless/solver/sliding"
)

var all = []solver.Solver{auto.Solver{}, sliding.Solver{}, interior.Solver{}, scs.Solver{}, scs.Solver{Dual: true},
	admm.Solver{}}

// Names returns every solver's name, the default first.
func Names() []string {
	names := make([]string, len(all))
	for i, s := range all {
		names[i] = s.Name()
	}
	return names
}

// ByName returns the named solver with its default settings. A build without
// SCS knows its names too; opening such a solver says how to get SCS.
func ByName(name string) (solver.Solver, error) {
	for _, s := range all {
		if s.Name() == name {
			return s, nil
		}
	}
	return nil, fmt.Errorf("unknown solver %q; use one of %s", name, strings.Join(Names(), ", "))
}
