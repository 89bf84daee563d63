package search

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/buildinfo"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/results"
)

const (
	settingsFile   = "settings.json"
	checkpointFile = "checkpoint.json"
	previousFile   = "checkpoint.previous.json"
	lockFile       = ".stochmatch.lock"
	defaultParent  = "runs"
)

// runFiles matches the names that a run writes to.
const runFiles = `(settings|checkpoint|checkpoint\.previous|history|result|best)\.json`

var (
	// Many file systems ignore case.
	runFile = regexp.MustCompile(`(?i)^` + runFiles + `$`)
	// unfinishedFile matches what a crash leaves of a safefile.Write.
	unfinishedFile = regexp.MustCompile(`^\.` + runFiles + `\d+$`)
	unsafeInName   = regexp.MustCompile(`[^A-Za-z0-9]+`)
)

// storedSettings is written once, and holds all that a run starts from.
type storedSettings struct {
	Format   int                 `json:"format"`
	Version  string              `json:"version"`
	Commit   string              `json:"commit"`
	Settings results.RunSettings `json:"settings"`
	Budget   budget              `json:"budget"`
	Families bool                `json:"families"`
	Start    *instance.Instance  `json:"start,omitempty"`
	Founders []genome            `json:"founders,omitempty"`
}

func (s *Settings) stored() storedSettings {
	return storedSettings{
		Format: stored.RunFolder.Newest, Version: buildinfo.Version(), Commit: buildinfo.Commit(),
		Settings: s.identity(), Budget: s.budget(), Families: s.Families, Start: s.Start, Founders: s.founders,
	}
}

// A folder is a run folder that this process has locked.
type folder struct {
	dir string
	// unlock is nil if the folder has no lock.
	unlock func()
	// sound is the body of the last checkpoint that was written or read.
	sound []byte
	// write is safefile.Write, unless a test fills the disk.
	write func(path string, fill func(io.Writer) error) error
}

func (f *folder) path(name string) string { return filepath.Join(f.dir, name) }

// checkCreatable returns the reason, if any, why createFolder could not write to dir. It leaves nothing behind.
func checkCreatable(dir string) error {
	dir = cmp.Or(dir, defaultParent)
	if err := safefile.CheckFolder(dir); err != nil {
		return cannotCreate(dir, err)
	}
	return nil
}

// createFolder stores the settings in dir or, if that is empty, in the first free runs/ALGO-BOUND-N.
func createFolder(dir string, s *Settings) (*folder, error) {
	if dir == "" {
		name := unsafeInName.ReplaceAllString(s.Algorithm.Name(), "-")
		stem := filepath.Join(defaultParent, strings.Trim(name[:min(len(name), 40)], "-")+"-"+string(s.Benchmark))
		for n := 1; ; n++ {
			if f, err := publishFolder(fmt.Sprintf("%s-%d", stem, n), s); f != nil || err != nil {
				return f, err
			}
		}
	}
	if f, err := publishFolder(filepath.Clean(dir), s); f != nil || err != nil {
		return f, err
	}
	return claimFolder(dir, s)
}

// publishFolder makes dir appear with its settings in it, so that no crash
// leaves a folder that cannot be resumed. It returns nil if dir exists.
func publishFolder(dir string, s *Settings) (*folder, error) {
	if safefile.Exists(dir) {
		return nil, nil
	}
	draft := filepath.Join(filepath.Dir(dir), ".stochmatch-"+rand.Text())
	if err := os.MkdirAll(draft, 0o777); err != nil {
		return nil, cannotCreate(dir, err)
	}
	defer func() { _ = os.RemoveAll(draft) }()
	if err := stored.WriteJSON(filepath.Join(draft, settingsFile), s.stored()); err != nil {
		return nil, cannotCreate(dir, err)
	}
	if err := safefile.Rename(draft, dir); err != nil {
		if safefile.Exists(dir) {
			return nil, nil
		}
		return nil, cannotCreate(dir, err)
	}
	return s.openFolder(dir)
}

// cannotCreate leaves out the draft's name, and blames the path unless the disk is at fault.
func cannotCreate(dir string, cause error) error {
	for errors.Unwrap(cause) != nil {
		cause = errors.Unwrap(cause)
	}
	err := fmt.Errorf("cannot create %s: %w", dir, cause)
	if safefile.IsFull(cause) {
		return err
	}
	return badinput.Mark(err)
}

// claimFolder starts a run in a folder that exists, unless one of its files would be replaced.
func claimFolder(dir string, s *Settings) (*folder, error) {
	// A run may be going on, which the lock tells. Any other refusal should leave no lock file.
	if err := checkVacant(dir); err != nil && !safefile.Exists(filepath.Join(dir, lockFile)) {
		return nil, err
	}
	f, err := s.openFolder(dir)
	if err != nil {
		return nil, err
	}
	if err = checkVacant(dir); err == nil {
		err = stored.WriteJSON(f.path(settingsFile), s.stored())
	}
	if err != nil {
		f.close()
		return nil, err
	}
	return f, nil
}

func checkVacant(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return cannotCreate(dir, err)
	}
	if _, err := readSettings(dir); err == nil {
		return badinput.Errorf("%s already holds a run; resume it, or choose another folder", dir)
	}
	for _, entry := range entries {
		if runFile.MatchString(entry.Name()) {
			return badinput.Errorf("%s already holds a run or a file of its own named %s; choose another folder", dir, entry.Name())
		}
	}
	return nil
}

func readSettings(dir string) (storedSettings, error) {
	var saved storedSettings
	err := stored.ReadJSON(filepath.Join(dir, settingsFile), stored.RunFolder, &saved)
	if errors.Is(err, fs.ErrNotExist) {
		err = badinput.Errorf("%s holds no run: it has no %s", dir, settingsFile)
	}
	return saved, err
}

// openFolder takes a lock that ends with the process, however that ends.
func (s *Settings) openFolder(dir string) (*folder, error) {
	f := &folder{dir: dir, write: safefile.Write}
	if s.Unlocked {
		return f, nil
	}
	var err error
	if f.unlock, err = safefile.TryLock(f.path(lockFile), s.Warn); errors.Is(err, safefile.ErrLocked) {
		return nil, badinput.Errorf("%s is in use by another search, which is still running", dir)
	} else if err != nil {
		return nil, fmt.Errorf("cannot lock %s: %w", dir, err)
	}
	return f, nil
}

// sweep removes the files that a crash left half written. What it misses only wastes room.
func (f *folder) sweep() {
	entries, _ := os.ReadDir(f.dir)
	for _, entry := range entries {
		if unfinishedFile.MatchString(entry.Name()) {
			_ = os.Remove(f.path(entry.Name()))
		}
	}
}

func (f *folder) close() {
	if f.unlock != nil {
		f.unlock()
	}
}

// unsaved adds to a failed write what it means for the run. It returns nil for nil.
func (f *folder) unsaved(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w; what was saved before is intact, and %s can be resumed", err, f.dir)
}
