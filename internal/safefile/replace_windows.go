package safefile

import (
	"io"
	"os"
	"path/filepath"
)

// replace does without renameio, which leaves out Windows because a rename
// there is not promised to be atomic. It is still the best on offer.
func replace(path string, fill func(io.Writer) error) error {
	pending, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+"*")
	if err != nil {
		return err
	}
	defer func() {
		_ = pending.Close()
		_ = os.Remove(pending.Name())
	}()
	if err := fill(pending); err != nil {
		return err
	}
	if err := pending.Sync(); err != nil {
		return err
	}
	if err := pending.Close(); err != nil {
		return err
	}
	return Rename(pending.Name(), path)
}
