package search

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/buildinfo"
	"github.com/stochmatch/stochmatch/internal/runfile"
	"github.com/stochmatch/stochmatch/search/internal/islands"
	"github.com/stochmatch/stochmatch/search/internal/storage"
)

func thisBuild() string { return buildinfo.Version() + " " + buildinfo.Commit() }

// save writes the checkpoint and the history.
func (r *run) save() error {
	if r.folder == nil {
		return nil
	}
	state, err := json.Marshal(r.islands.State)
	if err != nil {
		return err
	}
	err = r.folder.WriteCheckpoint(storage.Checkpoint{
		Settings: r.identity(), Build: thisBuild(), Budget: r.budget(), Spent: r.spent,
		Caveats: r.caveats, History: r.history, Layout: r.islands.Layout(), State: state,
	})
	if err == nil {
		r.savedGeneration = r.islands.Generation
		err = runfile.WriteHistory(r.folder.Dir, r.fullHistory())
	}
	return r.folder.Unsaved(err)
}

// saveIfDue saves the checkpoint and refreshes the champion, each if its time has come. A failure does not end the
// search, since the disk may have room again later. Only a policy's fault is returned.
func (r *run) saveIfDue(ctx context.Context) error {
	refresh := !r.ChampionAtEnd && !r.ticked.Before(r.refreshDue) && (r.Time == 0 || r.Time-r.spent > refreshMargin)
	if r.folder == nil || r.usedUp() || r.ticked.Before(r.checkpointDue) && !refresh {
		return nil
	}
	r.checkpointDue = r.ticked.Add(r.saveInterval())
	err := r.save()
	if refresh {
		r.refreshInterval = min(2*r.refreshInterval, slowestRefresh)
		if err == nil {
			var fault bool
			if fault, err = r.refresh(ctx); fault {
				return err
			}
		}
		r.refreshDue = time.Now().Add(r.refreshInterval)
	}
	if err != nil && !r.failing {
		r.warn("%v; the search goes on, and will try again", err)
	}
	r.failing = err != nil
	return nil
}

// refresh measures and saves the champion so far, which does not change the course of the run. It reports whether
// its error is a policy's fault.
func (r *run) refresh(ctx context.Context) (fault bool, _ error) {
	result, err := r.conclude(ctx, ctx)
	if ctx.Err() != nil {
		return false, nil //nolint:nilerr // The final measurement is about to take its place.
	} else if err != nil {
		return r.isPolicyFault(ctx, err), err
	}
	r.refreshedGeneration = r.islands.Generation
	return false, r.folder.Unsaved(result.Write(r.folder.Dir))
}

// restore puts a new run where a checkpoint left off.
func (r *run) restore(ctx context.Context, c *storage.Checkpoint) error {
	r.spent, r.history = c.Spent, c.History
	for _, reason := range c.Caveats {
		r.caveat(reason)
	}
	if c.Build != thisBuild() {
		r.caveat("part of the run was made by the build " + c.Build)
	}
	if r.islands.Restore(c.Layout, c.State) {
		return nil
	}
	var old islands.PortableState
	if err := json.Unmarshal(c.State, &old); err != nil {
		return badinput.Errorf("the checkpoint in %s cannot be read: %w", r.folder.Dir, err)
	}
	// Few of the genomes will survive the move, so the user keeps a copy.
	if err := r.folder.KeepCheckpoint(old.Generation); err != nil {
		return err
	}
	r.warn("the checkpoint is from a release with other islands; a copy is kept, and its genomes go on as immigrants")
	r.caveat(fmt.Sprintf("the genomes moved to other islands after generation %d", old.Generation))
	ctx, cancel := r.withGrace(ctx, signalGrace/2)
	defer cancel()
	return r.islands.Adopt(ctx, old)
}
