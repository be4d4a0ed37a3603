package manual

import (
	"go/ast"
	"go/parser"
	"go/token"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// literal returns the value of a string literal, or of a sum of them.
func literal(node ast.Node) string {
	switch node := node.(type) {
	case *ast.BinaryExpr:
		return literal(node.X) + literal(node.Y)
	case *ast.BasicLit:
		text, _ := strconv.Unquote(node.Value)
		return text
	}
	return ""
}

// name returns an identifier, without its package or receiver.
func name(node ast.Node) string {
	switch node := node.(type) {
	case *ast.SelectorExpr:
		return node.Sel.Name
	case *ast.Ident:
		return node.Name
	}
	return ""
}

// warningsInGo returns the value of each constant that is a code, and the messages that are given under each code.
func warningsInGo(t *testing.T) (constants map[string]string, messages map[string][]string) {
	constants, messages = map[string]string{}, map[string][]string{}
	var calls []*ast.CallExpr
	for _, path := range filesIn(t, ".go", "ram", "internal", "cmd/ram") {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, read(t, path), parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		for node := range ast.Preorder(file) {
			switch node := node.(type) {
			case *ast.ValueSpec:
				if kind := name(node.Type); (kind == "WarningCode" || kind == "Code") && node.Values != nil {
					constants[node.Names[0].Name] = literal(node.Values[0])
				}
			case *ast.CallExpr:
				calls = append(calls, node)
			}
		}
	}
	for _, call := range calls {
		switch name(call.Fun) {
		case "PassOver": // which keeps its message until the rate is settled
			messages["rate_unused"] = append(messages["rate_unused"], literal(call.Args[0]))
		case "warn", "Notef":
			// The compiler would take a sentence for a code.
			if text := literal(call.Args[0]); text != "" {
				t.Errorf("the warning %q has no code", text)
			} else if code := constants[name(call.Args[0])]; code != "" {
				messages[code] = append(messages[code], literal(call.Args[1]))
			}
		}
	}
	return constants, messages
}

// entries returns the code and the second cell of each row in a part of the troubleshooting page.
func entries(page string) (rows [][]string) {
	for _, match := range regexp.MustCompile("(?m)^\\| `([a-z_]+)` \\|([^|]*)").FindAllStringSubmatch(page, -1) {
		rows = append(rows, match[1:])
	}
	return rows
}

func hasEntry(page, code string) bool {
	return slices.ContainsFunc(entries(page), func(row []string) bool { return row[0] == code })
}

func TestEveryCodeHasAnEntryThatQuotesItsMessage(t *testing.T) {
	constants, messages := warningsInGo(t)
	page, _, _ := strings.Cut(read(t, "docs/reference/troubleshooting.md"), "\n## Python")
	if len(constants) == 0 {
		t.Fatal("no codes were found")
	}
	for constant, code := range constants {
		if !hasEntry(page, code) {
			t.Errorf("%s, %q, has no entry", constant, code)
		}
	}
	for _, row := range entries(page) {
		if messages[row[0]] == nil {
			t.Errorf("no message has the code %s", row[0])
		}
		for _, quote := range captures("`([^`]+)`", row[1]) {
			if !strings.Contains(strings.Join(messages[row[0]], "\n"), quote) {
				t.Errorf("no message with the code %s says %q", row[0], quote)
			}
		}
	}
}

func TestPythonsCodesAreThoseOfItsEntries(t *testing.T) {
	_, section, _ := strings.Cut(read(t, "docs/reference/troubleshooting.md"), "\n## Python")
	codes := captures(`(?m)^[A-Z_]+ = "(.*)"`, read(t, "python/src/gridless/_errors.py"))
	listed := captures("(?m)^\\| `([a-z_]+)`", section)
	if len(codes) == 0 || !slices.Equal(codes, listed) {
		t.Errorf("the package has the codes %q, and the page %q", codes, listed)
	}
}

func TestSoundsCodesHaveExportedConstants(t *testing.T) {
	const pattern = `WarningCode = "(.*)"`
	exported := captures(pattern, read(t, "ram/warningcodes.go"))
	codes := captures(pattern, read(t, "internal/estimate/wideband/warningcodes.go"))
	if len(codes) == 0 || slices.ContainsFunc(codes, func(c string) bool { return !slices.Contains(exported, c) }) {
		t.Errorf("package ram lacks one of %q", codes)
	}
}
