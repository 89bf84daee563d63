package results

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/internal/runfile"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/internal/stored"
)

// BestFile is the champion's instance file in a run folder.
const BestFile = runfile.Best

// A storedRun holds its own champion, so that a crash between two writes
// cannot pair one instance with the ratio of another.
type storedRun struct {
	Format int `json:"format"`
	Run
}

// ReadRun reads a run folder, which may be in use. It fails if no champion has
// been measured yet, if result.json is damaged, and on a newer format. A history
// that is missing or damaged is left out, since the champion does not rest on it.
func ReadRun(dir string) (*Run, error) {
	if _, err := os.Stat(dir); err != nil {
		return nil, badinput.Mark(err)
	}
	var saved storedRun
	path := filepath.Join(dir, runfile.Result)
	err := stored.ReadJSON(path, stored.RunFolder, &saved)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, badinput.Errorf("%s is not a run folder, or its search has not yet measured a champion: "+
			"it has no %s", dir, runfile.Result)
	} else if err != nil {
		return nil, err
	}
	run := &saved.Run
	if run.Blueprint != nil {
		run.Instance, err = run.Blueprint.Expand(run.N, run.P)
	} else if run.Instance == nil {
		err = errors.New("it holds no champion")
	}
	if err != nil {
		return nil, badinput.Errorf("%s is damaged: %w", path, err)
	}
	run.Instance = graph.WithOrder(run.Instance, run.Settings.Class.RandomOrder)
	if run.History, err = runfile.ReadHistory[HistoryPoint](dir); errors.Is(err, stored.ErrNewer) {
		return nil, err
	}
	return run, nil
}

// Write stores the run in the existing folder dir, for ReadRun, with its
// champion as BestFile. Each file is replaced whole or not at all.
//
// Deprecated: It serves stochmatch's own packages, and is kept for programs that already use it.
func (r *Run) Write(dir string) error {
	if err := runfile.WriteHistory(dir, r.History); err != nil {
		return err
	}
	if err := instance.WriteFile(filepath.Join(dir, BestFile), r.Instance, instance.JSON); err != nil {
		return err
	}
	saved := storedRun{stored.RunFolder.Newest, *r}
	if r.Blueprint != nil {
		saved.Instance = nil
	}
	return stored.WriteJSON(filepath.Join(dir, runfile.Result), saved)
}

// HoldsRun reports whether dir is a run folder, even a damaged one or one that has no champion yet.
// [ReadRun] then says what is wrong with it.
func HoldsRun(dir string) bool {
	return slices.ContainsFunc([]string{runfile.Result, runfile.Settings, BestFile}, func(name string) bool {
		return safefile.Exists(filepath.Join(dir, name))
	})
}
