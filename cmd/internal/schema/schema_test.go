package schema

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gridless-dsp/gridless/ram"
)

// goOnly are the fields that no other language has.
var goOnly = []string{"Settings.Weight", "Settings.KeepPasses", "Settings.Progress", "Pass.Solution", "Pass.Weight"}

func TestEveryGoFieldHasARow(t *testing.T) {
	described, types := slices.Clone(goOnly), []reflect.Type{reflect.TypeFor[ram.Settings]()}
	for _, o := range Options {
		described = append(described, "Settings."+o.Field)
	}
	for _, r := range Records {
		types = append(types, r.Type)
		for _, f := range r.Fields {
			described = append(described, r.Type.Name()+"."+f.Field)
		}
	}
	for _, owner := range types {
		for _, field := range reflect.VisibleFields(owner) {
			if name := owner.Name() + "." + field.Name; field.IsExported() && !slices.Contains(described, name) {
				t.Errorf("ram.%s has no row, and is not listed in goOnly", name)
			}
		}
	}
}

func TestCheckNamesTheFaultOfARow(t *testing.T) {
	if err := Check(); err != nil {
		t.Fatal(err)
	}
	released := Options
	defer func() { Options = released }()
	for want, o := range map[string]Option{
		"two rows":                    {Name: "rate"},
		"no kind of option":           {Name: "new", Kind: Lines},
		"needs Choices":               {Name: "new", Kind: Text},
		"needs a Range":               {Name: "new", Kind: Int},
		"which is no option":          {Name: "new", Kind: Bool, Excludes: []Conflict{{With: "absent"}}},
		`no field "Absent"`:           {Name: "new", Kind: Bool, Field: "Absent"},
		"the kind pair needs [2]floa": {Name: "new", Kind: Pair, Field: "Rate"},
	} {
		o.Help, o.Section, o.Arg = "help", TheData, "X"
		Options = append(slices.Clip(released), o)
		if err := Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
