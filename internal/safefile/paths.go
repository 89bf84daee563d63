package safefile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Exists reports whether path is taken, if only by a broken link.
func Exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// Same reports whether two paths lead to one existing file.
func Same(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// CheckFolder returns the reason, if any, why a folder could not be made if
// need be and take new files. It leaves nothing behind.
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
	return fmt.Errorf("cannot write into %s: %w", dir, err)
}
