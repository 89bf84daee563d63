package storage

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"time"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/results"
)

// A Budget says when a run ends; 0 is no limit.
type Budget struct {
	Time        time.Duration `json:"time_ns"`
	Generations int           `json:"generations"`
}

// UsedUp reports whether a run that has come so far must end.
func (b Budget) UsedUp(generation int, spent time.Duration) bool {
	return b.Time > 0 && spent >= b.Time || b.Generations > 0 && generation >= b.Generations
}

// A Checkpoint is all that changes in a run.
type Checkpoint struct {
	// Settings ties the checkpoint to its run.
	Settings results.RunSettings    `json:"settings"`
	Build    string                 `json:"build"`
	Budget   Budget                 `json:"budget"`
	Spent    time.Duration          `json:"spent_ns"`
	Caveats  []string               `json:"caveats,omitempty"`
	History  []results.HistoryPoint `json:"history"`
	// State is a ga.State if Layout is that of this release, and always an islands.PortableState.
	Layout string          `json:"layout"`
	State  json.RawMessage `json:"state"`
	// Generation is copied from State on reading. It is 0 if that cannot be read.
	Generation int `json:"-"`
}

func checksum(body []byte) string { return fmt.Sprintf("%x", sha256.Sum256(body)) }

// WriteCheckpoint first keeps the last sound checkpoint as the previous one.
// Copying it from memory, where a rename would do, leaves no moment without a
// checkpoint, and never promotes a file that was damaged meanwhile.
func (f *Folder) WriteCheckpoint(c Checkpoint) error {
	body, err := json.Marshal(c)
	if err != nil {
		return err
	}
	if f.sound != nil {
		if err := write(f.path(PreviousFile), sealed(f.sound)); err != nil {
			return err
		}
	}
	if err := write(f.path(CheckpointFile), sealed(body)); err != nil {
		return err
	}
	f.sound = body
	return nil
}

// sealed returns the content of a checkpoint's file: the format, the checksum of the body, and the body.
func sealed(body []byte) []byte {
	return fmt.Appendf(nil, `{"format":%d,"sha256":%q,"body":%s}`+"\n", stored.RunFolder.Newest, checksum(body), body)
}

func write(path string, content []byte) error {
	return WriteFile(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// KeepCheckpoint sets aside the checkpoint that was read.
func (f *Folder) KeepCheckpoint(generation int) error {
	return f.keep(generation, CheckpointFile, sealed(f.sound))
}

// CheckWritable returns the error that writing a checkpoint would meet, and changes nothing.
func (f *Folder) CheckWritable() error { return safefile.CheckWritable(f.path(CheckpointFile)) }

// Peek returns the latest sound checkpoint of a folder that may be in use. It changes nothing.
func (f *Folder) Peek() (*Checkpoint, error) {
	if c, err := f.unseal(CheckpointFile); err == nil {
		return c, nil
	}
	return f.unseal(PreviousFile)
}

// ReadCheckpoint returns the latest sound checkpoint, or nil if the run ended
// before its first. It moves a damaged one aside if it can fall back.
func (f *Folder) ReadCheckpoint() (*Checkpoint, error) {
	c, latestErr := f.unseal(CheckpointFile)
	if latestErr == nil || errors.Is(latestErr, stored.ErrNewer) {
		return c, latestErr
	}
	c, err := f.unseal(PreviousFile)
	missing := errors.Is(latestErr, fs.ErrNotExist)
	switch {
	case err == nil && missing:
		f.Warn("%s is missing; going on from %s", f.path(CheckpointFile), PreviousFile)
		return c, nil
	case err == nil:
		aside := f.path("checkpoint.damaged.json")
		for n := 2; safefile.Exists(aside); n++ {
			aside = f.path(fmt.Sprintf("checkpoint.damaged-%d.json", n))
		}
		f.Warn("%v; keeping it as %s, and going on from %s", latestErr, aside, PreviousFile)
		return c, safefile.Rename(f.path(CheckpointFile), aside)
	case safefile.Exists(f.path(results.BestFile)):
		return nil, badinput.Errorf("no checkpoint to go on from: %v; %v; start a new search from %s",
			latestErr, err, f.path(results.BestFile))
	case missing && errors.Is(err, fs.ErrNotExist):
		return nil, nil
	default:
		return nil, badinput.Errorf("no checkpoint to go on from: %v; %v; move them away to start this run again",
			latestErr, err)
	}
}

// unseal reads a checkpoint's file, and checks that it is whole and belongs to this run.
func (f *Folder) unseal(name string) (*Checkpoint, error) {
	var file struct {
		SHA256 string
		Body   json.RawMessage
	}
	if err := stored.ReadJSON(f.path(name), stored.RunFolder, &file); err != nil {
		return nil, err
	}
	var c Checkpoint
	if file.SHA256 != checksum(file.Body) || json.Unmarshal(file.Body, &c) != nil {
		return nil, badinput.Errorf("%s is damaged: its checksum does not match", f.path(name))
	}
	if c.Settings != f.Run {
		return nil, badinput.Errorf("%s was made with other settings than those in %s", f.path(name), SettingsFile)
	}
	var state struct{ Generation int }
	_ = json.Unmarshal(c.State, &state)
	c.Generation, f.sound = state.Generation, file.Body
	return &c, nil
}
