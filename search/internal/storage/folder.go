// Package storage keeps a search's run folder, so that the run can go on after Ctrl-C, kill -9 or a full disk.
//
// A new folder appears with its settings already in it, and those are never written again. Every other file is
// replaced whole, by a rename. A checkpoint carries a checksum, and the one before it is kept in case it is damaged.
// Results that a run is about to replace move to a subfolder earlier-GENERATION, in which nothing is ever replaced.
// A lock keeps a second search out.
package storage

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/runfile"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/search/internal/genome"
)

// The names of a run's files. Package results reads and writes the champion and the history.
const (
	SettingsFile   = runfile.Settings
	CheckpointFile = runfile.Checkpoint
	PreviousFile   = runfile.PreviousCheckpoint
	LockFile       = ".stochmatch.lock"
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

// Settings is written once, and holds all that a run starts from.
type Settings struct {
	Format   int                 `json:"format"`
	Version  string              `json:"version"`
	Commit   string              `json:"commit"`
	Settings results.RunSettings `json:"settings"`
	Budget   Budget              `json:"budget"`
	Families bool                `json:"families"`
	Start    *instance.Instance  `json:"start,omitempty"`
	Founders []genome.Genome     `json:"founders,omitempty"`
}

// A Folder is the folder of one run. Create or Open must come before any writing, and Close after it.
type Folder struct {
	Dir string
	// Run holds the settings that a checkpoint must have to belong to this run.
	Run results.RunSettings
	// Unlocked does without the lock, for a file system that has none.
	Unlocked bool
	// Warn is told of trouble that the folder gets past.
	Warn func(format string, args ...any)

	// unlock is nil if no lock is held.
	unlock func()
	// sound is the body of the last checkpoint that was written or read.
	sound []byte
}

// WriteFile is replaced by tests that fill the disk.
var WriteFile = safefile.Write

func (f *Folder) path(name string) string { return filepath.Join(f.Dir, name) }

// CheckCreatable returns the reason, if any, why Create could not write to dir. It leaves nothing behind.
func CheckCreatable(dir string) error {
	dir = cmp.Or(dir, defaultParent)
	if err := safefile.CheckFolder(dir); err != nil {
		return cannotCreate(dir, err)
	}
	return nil
}

// Create stores the settings of a new run, and locks the folder. If Dir is empty, it sets that to the first free
// runs/ALGO-BOUND-N. It refuses a folder in which the run would replace a file.
func (f *Folder) Create(s Settings) error {
	if f.Dir != "" {
		if made, err := f.publish(filepath.Clean(f.Dir), s); made || err != nil {
			return err
		}
		return f.claim(s)
	}
	name := unsafeInName.ReplaceAllString(f.Run.Algo, "-")
	stem := filepath.Join(defaultParent, strings.Trim(name[:min(len(name), 40)], "-")+"-"+string(f.Run.Bound))
	for n := 1; ; n++ {
		if made, err := f.publish(fmt.Sprintf("%s-%d", stem, n), s); made || err != nil {
			return err
		}
	}
}

// publish makes dir appear with its settings in it, so that no crash
// leaves a folder that cannot be resumed. It returns false if dir exists.
func (f *Folder) publish(dir string, s Settings) (made bool, err error) {
	if safefile.Exists(dir) {
		return false, nil
	}
	draft := filepath.Join(filepath.Dir(dir), ".stochmatch-"+rand.Text())
	if err := os.MkdirAll(draft, 0o777); err != nil {
		return false, cannotCreate(dir, err)
	}
	defer func() { _ = os.RemoveAll(draft) }()
	if err := stored.WriteJSON(filepath.Join(draft, SettingsFile), s); err != nil {
		return false, cannotCreate(dir, err)
	}
	if err := safefile.Rename(draft, dir); err != nil {
		if safefile.Exists(dir) {
			return false, nil
		}
		return false, cannotCreate(dir, err)
	}
	f.Dir = dir
	return true, f.lock()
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

// claim starts a run in a folder that exists.
func (f *Folder) claim(s Settings) error {
	// Only the lock tells whether a run is going on. Any other refusal should leave no lock file behind.
	if err := checkVacant(f.Dir); err != nil && !safefile.Exists(f.path(LockFile)) {
		return err
	}
	if err := f.lock(); err != nil {
		return err
	}
	if err := checkVacant(f.Dir); err != nil {
		return err
	}
	return stored.WriteJSON(f.path(SettingsFile), s)
}

// checkVacant refuses a folder that has a file with a name that a run writes to.
func checkVacant(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return cannotCreate(dir, err)
	}
	if _, err := ReadSettings(dir); err == nil {
		return badinput.Errorf("%s already holds a run; resume it, or choose another folder", dir)
	}
	for _, entry := range entries {
		if runFile.MatchString(entry.Name()) {
			return badinput.Errorf("%s already holds a run or a file of its own named %s; choose another folder",
				dir, entry.Name())
		}
	}
	return nil
}

// ReadSettings returns the settings of the run in dir.
func ReadSettings(dir string) (Settings, error) {
	var saved Settings
	err := stored.ReadJSON(filepath.Join(dir, SettingsFile), stored.RunFolder, &saved)
	if errors.Is(err, fs.ErrNotExist) {
		err = badinput.Errorf("%s holds no run: it has no %s", dir, SettingsFile)
	}
	return saved, err
}

// lock takes a lock that ends with the process, however that ends.
func (f *Folder) lock() (err error) {
	if f.Unlocked {
		return nil
	}
	f.unlock, err = safefile.Claim(f.Dir, LockFile, "search", func(message string) { f.Warn("%s", message) })
	return err
}

// Open locks the folder of an existing run, and removes the files that a crash left half written.
func (f *Folder) Open() error {
	if err := f.lock(); err != nil {
		return err
	}
	// A file that cannot be removed only wastes room.
	entries, _ := os.ReadDir(f.Dir)
	for _, entry := range entries {
		if unfinishedFile.MatchString(entry.Name()) {
			_ = os.Remove(f.path(entry.Name()))
		}
	}
	return nil
}

// Close releases the lock, if one is held.
func (f *Folder) Close() {
	if f.unlock != nil {
		f.unlock()
	}
}

// Unsaved adds to a failed write what it means for the run. It returns nil for nil.
func (f *Folder) Unsaved(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w; what was saved before is intact, and %s can be resumed", err, f.Dir)
}
