package storage

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/internal/runfile"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/results"
)

// HoldsChampion reports whether the folder's best.json is the champion of a run.
func (f *Folder) HoldsChampion(run *results.Run) bool {
	best, err := instance.ReadFile(f.path(results.BestFile), instance.ReadOptions{})
	return err == nil && graph.Equal(best, run.Instance)
}

// KeepResult sets result.json aside, if there is one, since a later champion need not be better.
func (f *Folder) KeepResult(generation int) error {
	content, err := os.ReadFile(f.path(runfile.Result))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	return f.keep(generation, runfile.Result, content)
}

// keep stores a file in the subfolder earlier-GENERATION or, rather than
// replace another there, in earlier-GENERATION-2, and so on.
func (f *Folder) keep(generation int, name string, content []byte) error {
	taken := func(dir string) bool {
		old, err := os.ReadFile(filepath.Join(dir, name))
		return safefile.Exists(dir) && !errors.Is(err, fs.ErrNotExist) && !bytes.Equal(old, content)
	}
	stem := f.path(fmt.Sprintf("earlier-%d", generation))
	dir := stem
	for n := 2; taken(dir); n++ {
		dir = fmt.Sprintf("%s-%d", stem, n)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return f.Unsaved(err)
	}
	return f.Unsaved(write(filepath.Join(dir, name), content))
}
