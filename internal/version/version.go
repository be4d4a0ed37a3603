// Package version names the release that a command was built from.
package version

import "runtime/debug"

// Number is the project's version. The makefiles and the Python package's build read it from this line.
const Number = "0.2.0"

// release is set at link time in a packaged command, with the linker's flag -X.
var release string

// String returns the release. A command that was built in a clone also names its commit, as in v1.2.3+0123abc.
func String() string {
	if release != "" {
		return release
	}
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return "v" + Number
	}
	return "v" + Number + commit(info.Settings)
}

// commit returns the suffix that names the commit in a build's settings, and says if the tree differed from it.
func commit(settings []debug.BuildSetting) string {
	var revision, modified string
	for _, setting := range settings {
		switch {
		case setting.Key == "vcs.revision":
			revision = "+" + setting.Value[:min(7, len(setting.Value))]
		case setting.Key == "vcs.modified" && setting.Value == "true":
			modified = ".modified"
		}
	}
	if revision == "" {
		return ""
	}
	return revision + modified
}
