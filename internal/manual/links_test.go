package manual

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	codeBlock = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	// GitHub drops these from a heading to make its anchor.
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

func prose(t *testing.T, page string) string { return codeBlock.ReplaceAllString(read(t, page), "") }

func anchors(text string) (names []string) {
	for _, heading := range captures(`(?m)^#+ (.+)`, text) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading), ""), " ", "-"))
	}
	return names
}

func TestLinksResolve(t *testing.T) {
	docs, inReadme := filesIn(t, ".md", "docs"), map[string]bool{}
	for _, page := range append([]string{"README.md", "CONTRIBUTING.md", "CHANGELOG.md"}, docs...) {
		outsideCode := regexp.MustCompile("`[^`\n]*`").ReplaceAllString(prose(t, page), "")
		for _, link := range captures(`]\(([^):]+)\)`, outsideCode) {
			path, anchor, _ := strings.Cut(link, "#")
			target := page
			if path != "" {
				target = filepath.Join(filepath.Dir(page), path)
			}
			inReadme[target] = inReadme[target] || page == "README.md"
			if _, err := os.Stat(filepath.Join(root, target)); err != nil {
				t.Errorf("%s links to %s, which is not there", page, link)
			} else if anchor != "" && !slices.Contains(anchors(prose(t, target)), anchor) {
				t.Errorf("%s links to %s, which has no such heading", page, link)
			}
		}
	}
	for _, page := range docs {
		if !inReadme[page] {
			t.Errorf("the README does not link to %s", page)
		}
	}
}

func TestPathsInTheCodeLeadToPages(t *testing.T) {
	sources := append(filesIn(t, ".mk", "mk"), "Makefile", "Dockerfile.build")
	for _, extension := range []string{".go", ".py", ".m", ".c", ".h", ".sh", ".in", ".tmpl"} {
		sources = append(sources, filesIn(t, extension,
			"bench", "cmd", "cscs", "internal", "matlab", "packaging", "python/src", "ram", "scripts", "solver")...)
	}
	named := 0
	for _, source := range sources {
		for _, page := range captures(`\b(docs/[a-z/-]+\.md)`, read(t, source)) {
			named++
			if _, err := os.Stat(filepath.Join(root, page)); err != nil {
				t.Errorf("%s names %s, which is not there", source, page)
			}
		}
	}
	if named == 0 {
		t.Error("no path was found")
	}
}
