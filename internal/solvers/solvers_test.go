package solvers_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/gridless-dsp/gridless/internal/solvers"
)

func TestEachReleasedNameGivesItsSolver(t *testing.T) {
	released := []string{"auto", "sliding", "interior", "scs", "scs-dual", "admm"}
	if !slices.Equal(solvers.Names()[:len(released)], released) {
		t.Errorf("the names are %v", solvers.Names())
	}
	for _, name := range released {
		if s, err := solvers.ByName(name); err != nil || s.Name() != name {
			t.Errorf("%s gives %v, %v", name, s, err)
		}
	}
	if _, err := solvers.ByName("SCS"); err == nil || !strings.Contains(err.Error(), strings.Join(released, ", ")) {
		t.Errorf("an unknown name gives %v", err)
	}
}
