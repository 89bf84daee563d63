package search

import (
	"cmp"
	"context"
)

// leavesOff reports whether the run is to end without a champion.
func (r *run) leavesOff(ctx context.Context) bool { return r.StopAtCheckpoint && ctx.Err() != nil }

// shielded returns the context for the work without which there would be no champion.
func (r *run) shielded(ctx context.Context) context.Context {
	if r.StopAtCheckpoint {
		return ctx
	}
	return context.WithoutCancel(ctx)
}

// leaveOff returns the error of a run that ends without a champion, having started at generation began.
func (r *run) leaveOff(ctx context.Context, began int, failure, saveErr error) error {
	if failure == nil && saveErr != nil && r.savedGeneration > began {
		// The next start goes on from the checkpoint, and writes the rest anew.
		r.warn("%v", saveErr)
		saveErr = nil
	}
	return cmp.Or(failure, saveErr, ctx.Err())
}
