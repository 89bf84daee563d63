package results

import (
	"path/filepath"
	"slices"

	"github.com/stochmatch/stochmatch/internal/runfile"
	"github.com/stochmatch/stochmatch/internal/safefile"
)

// HoldsRun reports whether dir is a run folder, even a damaged one or one that has no champion yet.
// [ReadRun] then says what is wrong with it.
func HoldsRun(dir string) bool {
	return slices.ContainsFunc([]string{runfile.Result, runfile.Settings, BestFile}, func(name string) bool {
		return safefile.Exists(filepath.Join(dir, name))
	})
}
