package search

import (
	"cmp"
	"context"
)

// leavesOff reports whether the run is to end without a champion.
func (r *run) leavesOff(ctx context.Context) bool { return r.StopAtCheckpoint && ctx.Err() != nil }

// leaveOff returns the error of a run that ends without a champion, having started at generation began.
func (r *run) leaveOff(ctx context.Context, began int, failure, saveErr error) error {
	if failure == nil && saveErr != nil && r.savedGeneration > began {
		// The next start goes on from the checkpoint, and writes the rest anew.
		r.warn("%v", saveErr)
		saveErr = nil
	}
	if failure == nil && saveErr == nil && r.folder != nil && !r.StopAtCheckpoint {
		r.warn("stopped before a champion was measured; the run is saved, and --resume %s goes on", r.folder.dir)
	}
	return cmp.Or(failure, saveErr, ctx.Err())
}
