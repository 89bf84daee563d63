package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/stochmatch/stochmatch/internal/buildinfo"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/results"
)

const (
	checkpointInterval = 10 * time.Second
	// The champion is measured in passing at intervals that double between these two.
	firstRefresh, slowestRefresh = 15 * time.Second, 10 * time.Minute
	// refreshMargin is the time left under which the final measurement is awaited instead.
	refreshMargin = time.Minute
)

// A run is a search under way. The clock decides when it saves and stops, and
// has no say in its state.
type run struct {
	*Settings
	world *archipelago
	state ga.State[genome]
	// folder is nil if nothing is saved.
	folder  *folder
	history []results.HistoryPoint
	caveats []string
	// spent is the time searched up to the last tick.
	spent  time.Duration
	ticked time.Time

	// savedGeneration is that of the last checkpoint written.
	savedGeneration int
	// refreshedGeneration is that of the last champion measured in passing, or 0.
	refreshedGeneration int

	checkpointDue, refreshDue time.Time
	refreshInterval           time.Duration
	// failing is set from a failure to save until the next success, so that it is told once.
	failing bool
}

// newRun returns a run before its first generation. The settings must be prepared.
func newRun(s *Settings, f *folder) *run {
	now := time.Now()
	r := &run{
		Settings: s, world: newArchipelago(s), folder: f, ticked: cmp.Or(s.began, now),
		checkpointDue: now.Add(s.saveInterval()), refreshDue: now.Add(firstRefresh), refreshInterval: firstRefresh,
	}
	r.state = r.world.start(s)
	for _, founder := range s.founders {
		r.admit(founder)
	}
	r.noteOrigin()
	var once sync.Once
	s.benchmarkFailed = func(err error) {
		once.Do(func() { s.warn("%v; the search passes over every genome on which the benchmark fails", err) })
	}
	return r
}

// finish uses up the budget, unless ctx ends first, and measures the champion.
// If only saving or a generation after the first fails, it returns the result as
// well as the error.
func (r *run) finish(ctx context.Context) (Result, error) {
	essential, cancel := r.shielded(ctx, signalGrace/2)
	defer cancel()
	last, cancel := r.shielded(ctx, signalGrace)
	defer cancel()
	usual, cancel := r.withOvertime(essential)
	defer cancel()
	if err := r.save(); err != nil {
		return Result{}, err
	}
	began, wasUsedUp := r.state.Generation, r.usedUp(r.budget())
	failure := r.evolve(ctx, essential)
	r.tick()
	saveErr := r.save()
	if r.state.Generation == 0 || r.leavesOff(ctx) {
		return Result{}, r.leaveOff(ctx, began, failure, saveErr)
	}
	if r.state.Generation == began && r.Start != nil && failure == nil && ctx.Err() == nil && !wasUsedUp {
		r.warn("the time ended before one more generation did; with this starting instance, give more")
	}
	result, err := r.concludeBy(usual, last)
	if err != nil && last.Err() != nil {
		return Result{}, r.leaveOff(ctx, began, failure, saveErr)
	}
	if isHasty(&result.Run) {
		result.Finished = result.Finished && ctx.Err() == nil
		saveErr = cmp.Or(saveErr, r.noteHaste())
	}
	if err != nil || r.folder == nil {
		return result, errors.Join(failure, err)
	}
	if err := result.Write(r.folder.dir); err != nil {
		saveErr = r.folder.unsaved(err)
	} else {
		result.Dir = r.folder.dir
	}
	if saveErr != nil && r.ChampionAtEnd && !result.Finished && r.savedGeneration > began {
		// The next start goes on from the checkpoint, and writes the rest anew.
		r.warn("%v", saveErr)
		saveErr = nil
	}
	return result, errors.Join(failure, saveErr)
}

// evolve runs generations until the budget is used up or ctx ends. The first runs until essential ends.
func (r *run) evolve(ctx, essential context.Context) error {
	if r.Time > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, r.ticked.Add(r.Time-r.spent))
		defer cancel()
	}
	for r.state.Generation == 0 || !r.usedUp(r.budget()) && ctx.Err() == nil {
		stepCtx := ctx
		if r.state.Generation == 0 {
			// Without one generation there would be no champion.
			stepCtx = essential
		}
		next, err := r.world.Step(stepCtx, r.state)
		if err != nil {
			if stepCtx.Err() != nil {
				break
			}
			return fmt.Errorf("the search cannot finish generation %d: %w", r.state.Generation+1, err)
		}
		r.state = next
		r.tick()
		r.history = remember(r.history, r.point())
		if r.Progress != nil {
			r.Progress(r.progress())
		}
		if r.Exchange != nil {
			r.Exchange(Exchange{r})
		}
		r.keepSafe(ctx)
	}
	return nil
}

func (r *run) tick() {
	now := time.Now()
	r.spent, r.ticked = r.spent+now.Sub(r.ticked), now
}

func (r *run) usedUp(b budget) bool { return position{r.state.Generation, r.spent}.usedUp(b) }

func (r *run) progress() Progress { return r.world.progress(r.Settings, r.state, r.spent) }

func (r *run) point() results.HistoryPoint {
	p := r.progress()
	return results.HistoryPoint{Generation: p.Generation, Seconds: r.spent.Round(time.Millisecond).Seconds(), Estimate: p.Estimate, Offline: p.Offline}
}

// remember adds a point that lies more than 1% beyond the last, so that a
// billion generations leave under 2,000.
func remember(history []results.HistoryPoint, point results.HistoryPoint) []results.HistoryPoint {
	if n := len(history); math.IsInf(point.Estimate, 0) || n > 0 && point.Generation <= history[n-1].Generation+history[n-1].Generation/100 {
		return history
	}
	return append(history, point)
}

// fullHistory ends with the present generation, which remember may have left out.
func (r *run) fullHistory() []results.HistoryPoint {
	point, n := r.point(), len(r.history)
	if n == 0 || r.history[n-1].Generation == point.Generation || math.IsInf(point.Estimate, 0) {
		return r.history
	}
	return append(slices.Clip(r.history), point)
}

// keepSafe saves what is due. A failure does not end the search: the disk may
// have room again before the night is over.
func (r *run) keepSafe(ctx context.Context) {
	refresh := !r.ChampionAtEnd && !r.ticked.Before(r.refreshDue) && (r.Time == 0 || r.Time-r.spent > refreshMargin)
	if r.folder == nil || r.usedUp(r.budget()) || r.ticked.Before(r.checkpointDue) && !refresh {
		return
	}
	r.checkpointDue = r.ticked.Add(r.saveInterval())
	err := r.save()
	if refresh {
		r.refreshInterval = min(2*r.refreshInterval, slowestRefresh)
		if err == nil {
			err = r.refresh(ctx)
		}
		r.refreshDue = time.Now().Add(r.refreshInterval)
	}
	if err != nil && !r.failing {
		r.warn("%v; the search goes on, and will try again", err)
	}
	r.failing = err != nil
}

func (r *run) refresh(ctx context.Context) error {
	result, err := r.concludeBy(ctx, ctx)
	if ctx.Err() != nil {
		return nil //nolint:nilerr // The final measurement is about to take its place.
	} else if err != nil {
		return err
	}
	r.refreshedGeneration = r.state.Generation
	return r.folder.unsaved(result.Write(r.folder.dir))
}

// withProvenance adds to a measured champion how the run found it.
func (r *run) withProvenance(result Result) Result {
	result.Settings = r.identity()
	result.Version, result.Commit = buildinfo.Version(), buildinfo.Commit()
	result.Command, result.Caveats = result.Settings.Command(r.state.Generation), r.caveats
	result.Generations, result.Evaluated = r.state.Generation, r.state.Evaluated
	result.Seconds, result.Finished, result.History = r.spent.Seconds(), r.usedUp(r.budget()), r.fullHistory()
	return result
}

// caveat notes a reason why the run's command may not repeat it.
func (r *run) caveat(reason string) {
	if !slices.Contains(r.caveats, reason) {
		r.caveats = append(r.caveats, reason)
	}
}
