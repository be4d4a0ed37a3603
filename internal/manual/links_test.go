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
	for _, page := range append([]string{"README.md", "CONTRIBUTING.md"}, docs...) {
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
