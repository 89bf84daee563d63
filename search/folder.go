package search

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/safefile"
)

const bestFile = "best.json"

// NewFolder prepares dir for the result of a search, so that a folder which
// cannot take one fails before the work and not after it. It refuses a folder
// that holds a run. For an empty dir it makes and returns the first free
// runs/ALGO-BOUND-N.
func NewFolder(dir string, settings Settings) (string, error) {
	if dir == "" {
		return numberedFolder(filepath.Join("runs", fmt.Sprintf("%s-%s", filepath.Base(settings.Algorithm.Name()), settings.Benchmark)))
	}
	if _, err := os.Lstat(filepath.Join(dir, bestFile)); err == nil {
		return "", badinput.Errorf("%s already holds a run; choose another folder", dir)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", badinput.Mark(err)
	}
	trial, err := os.CreateTemp(dir, ".writable-")
	if err != nil {
		return "", badinput.Errorf("cannot write in %s: %w", dir, errors.Unwrap(err))
	}
	return dir, errors.Join(trial.Close(), os.Remove(trial.Name()))
}

func numberedFolder(stem string) (string, error) {
	if err := os.MkdirAll(filepath.Dir(stem), 0o777); err != nil {
		return "", badinput.Mark(err)
	}
	for n := 1; ; n++ {
		dir := fmt.Sprintf("%s-%d", stem, n)
		if err := os.Mkdir(dir, 0o777); !errors.Is(err, fs.ErrExist) {
			return dir, badinput.Mark(err)
		}
	}
}

// Save writes the instance to best.json in dir, and returns the file's path.
// It replaces nothing: if another search has meanwhile taken that name, it
// uses best-2.json, and so on.
func (r Result) Save(dir string) (string, error) {
	path := filepath.Join(dir, bestFile)
	claim, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	for n := 2; errors.Is(err, fs.ErrExist); n++ {
		path = filepath.Join(dir, fmt.Sprintf("best-%d.json", n))
		claim, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	}
	if err != nil {
		return "", err
	}
	if err = claim.Close(); err == nil {
		err = safefile.Write(path, func(w io.Writer) error { return instance.Write(w, r.Instance, instance.JSON) })
	}
	if err != nil {
		return "", errors.Join(err, os.Remove(path))
	}
	return path, nil
}
