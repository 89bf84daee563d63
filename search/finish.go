package search

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/stochmatch/stochmatch/internal/interrupt"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/results"
)

// These limits keep the promise that a search ends soon after its context or its time does. Tests replace them, so
// that a busy machine does not hurry them.
var (
	// signalGrace is the time from the end of a search's context to the end of its work. The first half is for the
	// usual choice and measurement of the champion, and the second half for a hasty measurement.
	signalGrace = 1600 * time.Millisecond
	// overtime is how long the usual work may go on past the time of a search from a starting instance, besides 2% of
	// that time. Other searches need no such limit, since their sizes bound the work.
	overtime = 4 * time.Second
)

// hasteCaveat marks a hasty champion in result.json. Stored runs are recognised by this very text.
const hasteCaveat = "the champion was chosen or measured in haste; the command does both in full, and may find another"

func isHasty(run *results.Run) bool { return slices.Contains(run.Caveats, hasteCaveat) }

// withGrace is interrupt.Outlast, unless the caller wants no champion once ctx has ended.
func (s *Settings) withGrace(ctx context.Context, grace time.Duration) (context.Context, context.CancelFunc) {
	if s.StopAtCheckpoint {
		return ctx, func() {}
	}
	return interrupt.Outlast(ctx, grace)
}

// finish uses up the budget unless ctx ends first, saves the checkpoint, and then measures and saves the champion.
// If only saving or a generation after the first fails, it returns the result as well as the error.
func (r *run) finish(ctx context.Context) (Result, error) {
	essential, cancel := r.withGrace(ctx, signalGrace/2)
	defer cancel()
	last, cancel := r.withGrace(ctx, signalGrace)
	defer cancel()
	usual := essential
	if left := r.Time - r.spent; r.Start != nil && left > 0 {
		usual, cancel = context.WithDeadline(essential, r.ticked.Add(left+left/50+overtime))
		defer cancel()
	}
	if err := r.save(); err != nil {
		return Result{}, err
	}
	began, wasUsedUp := r.islands.Generation, r.usedUp()
	failure := r.evolve(ctx, essential)
	r.tick()
	saveErr := r.save()
	if r.islands.Generation == began && r.Start != nil && failure == nil && ctx.Err() == nil && !wasUsedUp {
		r.warn("the time ended before one more generation did; with this starting instance, give more")
	}

	result, err := r.conclude(usual, last)
	if err == nil {
		result.Finished = result.Finished && (ctx.Err() == nil || !isHasty(&result.Run))
		saveErr = cmp.Or(r.deliver(&result), saveErr)
		r.warnIfSmall(ctx, &result.Run)
	}
	// A run that stopped has only its checkpoint. If that is new, the next start writes the other files anew.
	stopped := err != nil && (r.islands.Generation == 0 || last.Err() != nil)
	goesOn := stopped && failure == nil || err == nil && r.ChampionAtEnd && !result.Finished
	if saveErr != nil && goesOn && r.savedGeneration > began {
		r.warn("%v", saveErr)
		saveErr = nil
	}
	if !stopped {
		return result, errors.Join(cmp.Or(failure, err), saveErr)
	}
	if failure == nil && saveErr == nil && r.folder != nil && !r.StopAtCheckpoint {
		r.warn("stopped before a champion was measured; the run is saved, and --resume %s goes on", r.folder.Dir)
	}
	return Result{}, cmp.Or(failure, saveErr, ctx.Err())
}

// conclude chooses the champion and measures it. If usual ends first, it takes the best genome so far and measures
// that in haste, for as long as last allows.
func (r *run) conclude(usual, last context.Context) (result Result, err error) {
	seed := rng.Derive(r.Seed, measuringStream)
	best, err := r.islands.Champion(usual)
	if err == nil {
		result, err = r.measure(usual, best, seed, r.islands.Generation, false)
	}
	if (err != nil || result.Ratio.CutShort) && usual.Err() != nil && best.Size > 0 {
		if err = last.Err(); err == nil {
			result, err = r.measure(last, best, seed, r.islands.Generation, true)
			result.Caveats = []string{hasteCaveat}
		}
	}
	if err != nil {
		return Result{}, err
	}
	result.Command = result.Settings.Command(r.islands.Generation)
	result.Caveats = slices.Concat(r.caveats, result.Caveats)
	result.Generations, result.Evaluated = r.islands.Generation, r.islands.Evaluated
	result.Seconds, result.Finished, result.History = r.spent.Seconds(), r.usedUp(), r.fullHistory()
	result.LastGain = momentOf(r.islands.LastGain(best), result.History)
	kinds := r.islands.OtherKinds(best, archivedKinds)
	if result.Archive, err = r.measureArchive(usual, kinds, r.islands.Generation); err != nil {
		return Result{}, err
	}
	return result, nil
}

// warnIfSmall says so if the champion's blueprint could not be tried at the size that MaxOffline allows.
func (r *run) warnIfSmall(ctx context.Context, champion *results.Run) {
	if champion.Blueprint == nil || champion.N >= r.MaxOffline || ctx.Err() != nil {
		return
	}
	largest := r.islands.Largest(champion.Instance.Class(), true)
	if reached := r.islands.ScaledUp(championOf(champion), true).Size; reached < largest {
		r.warn("the champion was tried only up to n = %d, not %d: beyond that it has too many edges, "+
			"or its trials are too slow", reached, r.MaxOffline)
	}
}

// momentOf returns a generation with its time, which is that of the next point of the history.
func momentOf(generation int, history []results.HistoryPoint) *results.Moment {
	moment := &results.Moment{Generation: generation}
	for _, point := range history {
		if moment.Seconds = point.Seconds; point.Generation >= generation {
			break
		}
	}
	return moment
}

// deliver saves the final result if the run has a folder, and warns if it is hasty.
func (r *run) deliver(result *Result) (keepErr error) {
	const warning = "to stop in time, the champion was chosen or measured in haste"
	hasty := isHasty(&result.Run)
	if r.folder == nil {
		if hasty {
			r.warn(warning)
		}
		return nil
	}
	if hasty {
		r.warn(warning+"; --resume %s --generations %d does both in full", r.folder.Dir, result.Generations)
		// The champion of the last refresh was measured better, so it is set aside.
		if r.refreshedGeneration > 0 {
			keepErr = r.folder.KeepResult(r.refreshedGeneration)
		}
	}
	if err := result.Write(r.folder.Dir); err != nil {
		return r.folder.Unsaved(err)
	}
	result.Dir = r.folder.Dir
	return keepErr
}
