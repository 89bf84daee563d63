package search

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"time"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/buildinfo"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/internal/runfile"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/results"
)

// A checkpoint is all that changes in a run.
type checkpoint struct {
	// Settings ties the checkpoint to its run.
	Settings results.RunSettings    `json:"settings"`
	Build    string                 `json:"build"`
	Budget   budget                 `json:"budget"`
	Spent    time.Duration          `json:"spent_ns"`
	Caveats  []string               `json:"caveats,omitempty"`
	History  []results.HistoryPoint `json:"history"`
	// State is a ga.State if Layout is that of this release, and always a portableState.
	Layout string          `json:"layout"`
	State  json.RawMessage `json:"state"`
}

// A portableState is the part of a stored state that every release must read.
type portableState struct {
	Generation  int   `json:"generation"`
	Evaluated   int64 `json:"evaluated"`
	Populations []struct {
		Elites []struct {
			Genome genome `json:"genome"`
		} `json:"elites"`
		Immigrants []genome `json:"immigrants"`
	} `json:"populations"`
}

// A sealedCheckpoint is a checkpoint's file.
type sealedCheckpoint struct {
	Format int             `json:"format"`
	SHA256 string          `json:"sha256"`
	Body   json.RawMessage `json:"body"`
}

func checksum(body []byte) string { return fmt.Sprintf("%x", sha256.Sum256(body)) }

func thisBuild() string { return buildinfo.Version() + " " + buildinfo.Commit() }

// layout describes the islands, as far as a stored state depends on them.
func (a *archipelago) layout() string {
	var islands []string
	for i, island := range a.Islands {
		islands = append(islands, fmt.Sprint(a.habitats[i].size, a.habitats[i].explicit, island.Elites, island.Patience, island.SendsTo))
	}
	return strings.Join(islands, "; ")
}

// save writes the checkpoint and the history.
func (r *run) save() error {
	if r.folder == nil {
		return nil
	}
	state, err := json.Marshal(r.state)
	if err != nil {
		return err
	}
	err = r.folder.writeCheckpoint(checkpoint{
		Settings: r.identity(), Build: thisBuild(), Budget: r.budget(), Spent: r.spent,
		Caveats: r.caveats, History: r.history, Layout: r.world.layout(), State: state,
	})
	if err == nil {
		r.savedGeneration = r.state.Generation
		err = runfile.WriteHistory(r.folder.dir, r.fullHistory())
	}
	return r.folder.unsaved(err)
}

// position is at generation 0 if the state cannot be read, which restore reports.
func (c *checkpoint) position() position {
	var state struct {
		Generation int `json:"generation"`
	}
	_ = json.Unmarshal(c.State, &state)
	return position{state.Generation, c.Spent}
}

// restore puts a new run where a checkpoint left off.
func (r *run) restore(ctx context.Context, c *checkpoint) error {
	r.spent, r.history = c.Spent, c.History
	for _, reason := range c.Caveats {
		r.caveat(reason)
	}
	if c.Build != thisBuild() {
		r.caveat("part of the run was made by the build " + c.Build)
	}
	var state ga.State[genome]
	if c.Layout == r.world.layout() && json.Unmarshal(c.State, &state) == nil && len(state.Populations) == len(r.world.Islands) {
		r.state = state
		return nil
	}
	var old portableState
	if err := json.Unmarshal(c.State, &old); err != nil {
		return badinput.Errorf("the checkpoint in %s cannot be read: %w", r.folder.dir, err)
	}
	// Few of the genomes will survive the move.
	if err := r.folder.keepCheckpoint(old.Generation); err != nil {
		return err
	}
	r.warn("the checkpoint is from a release with other islands; a copy is kept, and its genomes go on as immigrants")
	r.caveat(fmt.Sprintf("the genomes moved to other islands after generation %d", old.Generation))
	for _, population := range old.Populations {
		for _, elite := range population.Elites {
			r.admit(elite.Genome)
		}
		for _, immigrant := range population.Immigrants {
			r.admit(immigrant)
		}
	}
	// Every island has a turn in a first generation, so the genomes settle at once.
	ctx, cancel := r.shielded(ctx, signalGrace/2)
	defer cancel()
	state, err := r.world.Step(ctx, r.state)
	state.Generation, state.Evaluated = max(1, old.Generation), state.Evaluated+old.Evaluated
	r.state = state
	return err
}

// writeCheckpoint first keeps the last sound checkpoint as the previous one.
// Copying it from memory, where a rename would do, leaves no moment without a
// checkpoint, and never promotes a file that was damaged meanwhile.
func (f *folder) writeCheckpoint(c checkpoint) error {
	body, err := json.Marshal(c)
	if err != nil {
		return err
	}
	if f.sound != nil {
		if err := f.seal(previousFile, f.sound); err != nil {
			return err
		}
	}
	if err := f.seal(checkpointFile, body); err != nil {
		return err
	}
	f.sound = body
	return nil
}

func (f *folder) seal(name string, body []byte) error {
	return f.write(f.path(name), func(w io.Writer) error {
		return json.NewEncoder(w).Encode(sealedCheckpoint{stored.RunFolder.Newest, checksum(body), body})
	})
}

// keepCheckpoint sets aside the checkpoint that was read.
func (f *folder) keepCheckpoint(generation int) error {
	content, err := json.Marshal(sealedCheckpoint{stored.RunFolder.Newest, checksum(f.sound), f.sound})
	if err != nil {
		return err
	}
	return f.keep(generation, checkpointFile, append(content, '\n'))
}

// readCheckpoint returns the latest sound checkpoint, or nil if the run ended
// before its first. It moves a damaged one aside if it can fall back.
func (f *folder) readCheckpoint(s *Settings) (*checkpoint, error) {
	c, latestErr := f.unseal(checkpointFile, s)
	if latestErr == nil || errors.Is(latestErr, stored.ErrNewer) {
		return c, latestErr
	}
	c, err := f.unseal(previousFile, s)
	missing := errors.Is(latestErr, fs.ErrNotExist)
	switch {
	case err == nil && missing:
		s.warn("%s is missing; going on from %s", f.path(checkpointFile), previousFile)
		return c, nil
	case err == nil:
		aside := f.path("checkpoint.damaged.json")
		for n := 2; safefile.Exists(aside); n++ {
			aside = f.path(fmt.Sprintf("checkpoint.damaged-%d.json", n))
		}
		s.warn("%v; keeping it as %s, and going on from %s", latestErr, aside, previousFile)
		return c, safefile.Rename(f.path(checkpointFile), aside)
	case safefile.Exists(f.path(results.BestFile)):
		return nil, badinput.Errorf("no checkpoint to go on from: %v; %v; start a new search from %s", latestErr, err, f.path(results.BestFile))
	case missing && errors.Is(err, fs.ErrNotExist):
		return nil, nil
	default:
		return nil, badinput.Errorf("no checkpoint to go on from: %v; %v; move them away to start this run again", latestErr, err)
	}
}

func (f *folder) unseal(name string, s *Settings) (*checkpoint, error) {
	var sealed sealedCheckpoint
	if err := stored.ReadJSON(f.path(name), stored.RunFolder, &sealed); err != nil {
		return nil, err
	}
	var c checkpoint
	if sealed.SHA256 != checksum(sealed.Body) || json.Unmarshal(sealed.Body, &c) != nil {
		return nil, badinput.Errorf("%s is damaged: its checksum does not match", f.path(name))
	}
	if c.Settings != s.identity() {
		return nil, badinput.Errorf("%s was made with other settings than those in %s", f.path(name), settingsFile)
	}
	f.sound = sealed.Body
	return &c, nil
}
