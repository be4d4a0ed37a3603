// Package manual holds only the tests that keep the Markdown pages true to the tree.
// The tutorials' commands are run by the tests of cmd/ram.
package manual

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const root = "../.."

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(root, path))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// filesIn returns the paths, from the root, of the files below some folders that have an extension.
func filesIn(t *testing.T, extension string, folders ...string) (paths []string) {
	t.Helper()
	for _, folder := range folders {
		if err := fs.WalkDir(os.DirFS(root), folder, func(path string, _ fs.DirEntry, err error) error {
			if filepath.Ext(path) == extension {
				paths = append(paths, path)
			}
			return err
		}); err != nil {
			t.Fatal(err)
		}
	}
	return paths
}

// captures returns the first group of each match.
func captures(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

// literal returns the value of a string literal, or of a sum of them.
func literal(node ast.Node) string {
	switch node := node.(type) {
	case *ast.BinaryExpr:
		return literal(node.X) + literal(node.Y)
	case *ast.BasicLit:
		text, _ := strconv.Unquote(node.Value)
		return text
	}
	return "\n"
}

func TestQuotedWarningsExist(t *testing.T) {
	var messages []string
	for _, path := range filesIn(t, ".go", "ram", "internal", "cmd/ram") {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, read(t, path), parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		for node := range ast.Preorder(file) {
			messages = append(messages, literal(node))
		}
	}
	all := strings.Join(messages, "\n")
	firstCells := captures("(?m)^\\| (`[^|]+)", read(t, "docs/troubleshooting.md"))
	if len(firstCells) == 0 {
		t.Error("the page quotes no warning")
	}
	for _, quote := range captures("`([^`]+)`", strings.Join(firstCells, "")) {
		if !strings.Contains(all, quote) {
			t.Errorf("no message says %q", quote)
		}
	}
}

func TestGoSnippetsAreFromTheExamples(t *testing.T) {
	squeezed := func(code string) string { return strings.Join(strings.Fields(code), " ") }
	examples := squeezed(read(t, "ram/example_test.go"))
	snippets := captures("(?s)```go\n(.*?)```", read(t, "README.md"))
	if len(snippets) == 0 || slices.ContainsFunc(snippets, func(s string) bool {
		return !strings.Contains(examples, squeezed(s))
	}) {
		t.Errorf("the README's Go is not part of an example that runs: %q", snippets)
	}
}
