// Package stored holds the format version of every kind of file that users keep, and the one rule for reading them:
// a release reads every version from 1 to its own, and refuses a later one with the advice to update.
//
// To change a format, raise its Newest, teach its reader the old version, and add a sample of the new one to the
// tests. The samples of released versions are never written again.
package stored

import (
	"encoding/json"
	"errors"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

// A Format is a kind of stored file, with the version that this release writes.
type Format struct {
	Name   string
	Newest int
}

// The kinds of stored file. Each file of a folder states its own version, so a resumed folder may hold several.
var (
	Instance      = Format{"instance", 1}
	Certificate   = Format{"certificate", 1}
	RunFolder     = Format{"run", 2}
	Record        = Format{"record", 2}
	Suite         = Format{"suite", 1}
	ClusterFolder = Format{"cluster", 2}
	Proof         = Format{"proof", 1}
)

// All returns the kinds of stored file.
func All() []Format {
	return []Format{Instance, Certificate, RunFolder, Record, Suite, ClusterFolder, Proof}
}

// ErrNewer is wrapped by the error for a file from a later release.
var ErrNewer = errors.New("update stochmatch to read it")

// Check returns an error, marked as bad input, unless this release reads the version.
func (f Format) Check(version int) error {
	switch {
	case version > f.Newest:
		return badinput.Errorf("%s format %d is newer than this release's %d; %w", f.Name, version, f.Newest, ErrNewer)
	case version < 1:
		return badinput.Errorf("it names no %s format; the first is 1", f.Name)
	}
	return nil
}

// CheckJSON is Check for the field "format" of a JSON object. It comes before any
// other reading, since a newer file may hold anything.
func (f Format) CheckJSON(text []byte) error {
	var head struct {
		Format int `json:"format"`
	}
	if err := json.Unmarshal(text, &head); err != nil {
		return badinput.Mark(err)
	}
	return f.Check(head.Format)
}
