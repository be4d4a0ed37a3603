package core

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestTheManualSaysWhichNotesAreDoubts(t *testing.T) {
	page, err := os.ReadFile("../../../../../docs/reference/troubleshooting.md")
	if err != nil {
		t.Fatal(err)
	}
	for heading, isDoubt := range map[string]bool{"Warnings about a file": true, "Notes on how a file": false} {
		_, section, _ := strings.Cut(string(page), "\n## "+heading)
		section, _, _ = strings.Cut(section, "\n## ")
		rows := regexp.MustCompile("(?m)^\\| `([a-z_]+)`").FindAllStringSubmatch(section, -1)
		if len(rows) == 0 {
			t.Errorf("no codes stand under %q", heading)
		}
		for _, row := range rows {
			// A frame that is retuned gets its warning from the command, and not from a reader.
			if code := Code(row[1]); code != "retuned" && code.IsDoubt() != isDoubt {
				t.Errorf("%s stands under %q, but IsDoubt is %v", code, heading, !isDoubt)
			}
		}
	}
}
