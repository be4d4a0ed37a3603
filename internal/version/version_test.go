package version

import (
	"os"
	"regexp"
	"runtime/debug"
	"testing"
)

func TestABuildInACloneNamesItsCommit(t *testing.T) {
	revision := debug.BuildSetting{Key: "vcs.revision", Value: "0123abcdef"}
	for want, settings := range map[string][]debug.BuildSetting{
		"":                  {{Key: "vcs.modified", Value: "true"}},
		"+0123abc":          {revision, {Key: "vcs.modified", Value: "false"}},
		"+0123abc.modified": {revision, {Key: "vcs.modified", Value: "true"}},
	} {
		if got := commit(settings); got != want {
			t.Errorf("%v gives %q, want %q", settings, got, want)
		}
	}
}

func TestTheChangelogBeginsWithThisVersion(t *testing.T) {
	changes, err := os.ReadFile("../../CHANGELOG.md")
	if err != nil {
		t.Fatal(err)
	}
	if got := string(regexp.MustCompile(`(?m)^## .*`).Find(changes)); got != "## "+Number {
		t.Errorf("its first heading is %q, but the version is %s", got, Number)
	}
}
