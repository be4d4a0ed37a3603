// Package layout holds only the test of the direction of imports.
package layout

import (
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// layers lists folders from the top down. A package imports only from its own layer and those below.
var layers = [][]string{
	{"cmd", "python", "bench"},
	{"cmd/ram/internal"},
	{"ram"},
	{"internal/estimate"},
	{"solver"},
	{"internal/model"},
	{"cscs", "lapack"},
	{"internal/kernel"},
}

// layerOf returns the layer of the deepest listed folder that holds a package, or -1.
func layerOf(pkg string) int {
	for ; pkg != "."; pkg = filepath.ToSlash(filepath.Dir(pkg)) {
		if layer := slices.IndexFunc(layers, func(l []string) bool { return slices.Contains(l, pkg) }); layer >= 0 {
			return layer
		}
	}
	return -1
}

// upward returns the chains of imports that climb. A package in no layer passes on what it imports.
func upward(imports map[string][]string) (chains []string) {
	var follow func(layer int, chain []string)
	follow = func(layer int, chain []string) {
		for _, next := range imports[chain[len(chain)-1]] {
			longer := append(slices.Clip(chain), next)
			if reached := layerOf(next); reached < 0 && !slices.Contains(chain, next) {
				follow(layer, longer)
			} else if reached >= 0 && reached < layer {
				chains = append(chains, strings.Join(longer, " → "))
			}
		}
	}
	for pkg := range imports {
		follow(layerOf(pkg), []string{pkg})
	}
	return slices.Compact(slices.Sorted(slices.Values(chains)))
}

// readImports returns what each package imports from this module, under any build tags and tests aside. A package
// that imports testing only serves tests.
func readImports() (map[string][]string, error) {
	imports, servesTests := map[string][]string{}, map[string]bool{}
	err := filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{".git", "build", "dist", "testdata"}, entry.Name()):
			return filepath.SkipDir
		case !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		pkg := filepath.ToSlash(filepath.Dir(path))
		for _, spec := range file.Imports {
			name, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "github.com/gridless-dsp/gridless/")
			servesTests[pkg] = servesTests[pkg] || name == "testing"
			if ours && !slices.Contains(imports[pkg], name) {
				imports[pkg] = append(imports[pkg], name)
			}
		}
		return nil
	})
	maps.DeleteFunc(imports, func(pkg string, _ []string) bool { return servesTests[pkg] })
	return imports, err
}

func TestImportsPointDown(t *testing.T) {
	t.Chdir("../..")
	imports, err := readImports()
	if err != nil || !slices.Contains(imports["cmd/ram"], "ram") {
		t.Fatalf("the imports were not read: %v", err)
	}
	for _, chain := range upward(imports) {
		t.Errorf("this import points up: %s", chain)
	}
}

func TestAnUpwardImportIsFound(t *testing.T) {
	got := upward(map[string][]string{
		"ram": {"solver", "internal/other"}, "internal/kernel/fft": {"internal/other"}, "internal/other": {"lapack"},
	})
	if want := []string{"internal/kernel/fft → internal/other → lapack"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
