package buildinfo

import (
	"runtime/debug"
	"testing"
)

func TestStamps(t *testing.T) {
	modified := []debug.BuildSetting{{Key: "vcs.revision", Value: "abc"}, {Key: "vcs.modified", Value: "true"}}
	for _, c := range []struct {
		info            *debug.BuildInfo
		version, commit string
	}{
		{nil, "", ""},
		{
			&debug.BuildInfo{Main: debug.Module{Path: module, Version: "(devel)"}, Settings: modified},
			"", "abc-modified",
		},
		{
			&debug.BuildInfo{Main: debug.Module{Path: module, Version: "v1.0.0"}, Settings: modified[:1]},
			"v1.0.0", "abc",
		},
		{&debug.BuildInfo{
			Main: debug.Module{Path: "other"}, Settings: modified,
			Deps: []*debug.Module{{Path: module, Version: "v1.1.0"}},
		}, "v1.1.0", ""},
	} {
		version, commit := stampedVersion(c.info), stampedCommit(c.info)
		if version != c.version || commit != c.commit {
			t.Errorf("got %q and %q, want %q and %q", version, commit, c.version, c.commit)
		}
	}
}
