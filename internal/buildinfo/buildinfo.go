// Package buildinfo says which source the running program was built from, so that a result can name it. It believes the
// Makefile first, and then the stamp that Go puts in a binary.
package buildinfo

import (
	"cmp"
	"runtime/debug"
)

const module = "github.com/stochmatch/stochmatch"

// The Makefile sets these with -ldflags, since Go may be told not to stamp builds.
var version, commit string

// Version returns the release, such as "v1.2.0", or "devel".
func Version() string {
	info, _ := debug.ReadBuildInfo()
	return cmp.Or(version, stampedVersion(info), "devel")
}

// Commit returns the commit's hash, followed by "-modified" if the tree had
// changes, or "unknown".
func Commit() string {
	info, _ := debug.ReadBuildInfo()
	return cmp.Or(commit, stampedCommit(info), "unknown")
}

// stampedVersion looks among the dependencies too, since the program may be a user's own.
func stampedVersion(info *debug.BuildInfo) string {
	if info == nil {
		return ""
	}
	for _, m := range append([]*debug.Module{&info.Main}, info.Deps...) {
		if m.Path == module && m.Version != "(devel)" {
			return m.Version
		}
	}
	return ""
}

func stampedCommit(info *debug.BuildInfo) string {
	// A program that only imports this module is stamped with its own commit.
	if info == nil || info.Main.Path != module {
		return ""
	}
	var revision, mark string
	for _, setting := range info.Settings {
		switch {
		case setting.Key == "vcs.revision":
			revision = setting.Value
		case setting.Key == "vcs.modified" && setting.Value == "true":
			mark = "-modified"
		}
	}
	if revision == "" {
		return ""
	}
	return revision + mark
}
