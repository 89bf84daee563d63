package safefile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

// CheckFolder is CheckWritable for a folder that is to take new files, and is
// made if need be. It makes no folder.
func CheckFolder(dir string) error {
	probe := filepath.Join(dir, "probe")
	for parent := filepath.Dir(probe); parent != probe; parent = filepath.Dir(probe) {
		if _, err := os.Lstat(parent); !errors.Is(err, fs.ErrNotExist) {
			break
		}
		probe = parent
	}
	err := CheckWritable(probe)
	if err == nil {
		return nil
	}
	// Only the cause is shown, since the probe's name would mean nothing to the user.
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return badinput.Errorf("cannot write into %s: %w", dir, err)
}
