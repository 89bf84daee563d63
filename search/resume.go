package search

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"time"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/search/internal/storage"
)

// Start is Run with a run folder: dir or, if that is empty, the first free
// runs/ALGO-BOUND-N. It saves a checkpoint every ten seconds and the champion
// now and then, so that Resume can go on after any interruption.
//
// Start refuses a folder in which it would replace a file. If only the final
// saving fails, it returns the result as well as the error.
func Start(ctx context.Context, dir string, settings Settings) (Result, error) {
	if err := storage.CheckCreatable(dir); err != nil {
		return Result{}, err
	}
	if err := settings.prepare(ctx); err != nil {
		return Result{}, err
	}
	f := settings.folderAt(dir)
	defer f.Close()
	if err := f.Create(settings.stored()); err != nil {
		return Result{}, err
	}
	return newRun(&settings, f).finish(ctx)
}

// Resume goes on with the run in dir, to the result that it would have had
// without the interruption, given the same build and kind of processor.
// It refuses a folder that another search is using.
//
// If adjust is not nil it gets the stored settings, with no Time and no
// Generations. It may set Time, the time to add, and Generations, the run's
// total; with neither, the run finishes its budget. It may set Workers and the
// functions, and must set an Algorithm that was written in Go. Any change to
// what fixes the run's course is refused.
//
// If the budget is used up and the champion is saved, Resume returns that and
// writes nothing. Otherwise it first copies result.json to the subfolder earlier-GENERATION.
func Resume(ctx context.Context, dir string, adjust func(*Settings) error) (Result, error) {
	return resume(ctx, dir, adjust, false)
}

// extendBudget turns the budget that Resume was given into totals. Without one, the run finishes the budget that it
// was last given or, if that is used up, its first.
func (s *Settings) extendBudget(at *storage.Checkpoint, first storage.Budget) {
	if s.Time > 0 {
		s.Time += at.Spent
	} else if s.Generations <= 0 {
		budget := at.Budget
		if budget.UsedUp(at.Generation, at.Spent) && !first.UsedUp(at.Generation, at.Spent) {
			budget = first
		}
		s.Time, s.Generations = budget.Time, budget.Generations
	}
}

// Continue starts a run in dir or resumes the one that is there, whose settings
// must be the same. Time and Generations are both totals, so a job that may be
// restarted can make the same call each time.
func Continue(ctx context.Context, dir string, settings Settings) (Result, error) {
	if dir == "" || !safefile.Exists(filepath.Join(dir, storage.SettingsFile)) {
		return Start(ctx, dir, settings)
	}
	adjust := func(s *Settings) error {
		settings.founders = s.founders
		*s = settings
		return nil
	}
	return resume(ctx, dir, adjust, true)
}

// resume opens the run in dir and goes on with it. If totals is set, the budget that adjust gives is taken as it is.
func resume(ctx context.Context, dir string, adjust func(*Settings) error, totals bool) (Result, error) {
	began := time.Now()
	stored, err := storage.ReadSettings(dir)
	if err != nil {
		return Result{}, err
	}
	s, err := restoreSettings(stored, adjust)
	if err != nil {
		return Result{}, fmt.Errorf("%s: %w", dir, err)
	}
	s.began = began
	if err := s.stoppedWhileReading(ctx); err != nil {
		return Result{}, err
	}
	f := s.folderAt(dir)
	defer f.Close()
	if err := f.Open(); err != nil {
		return Result{}, err
	}
	at, err := f.ReadCheckpoint()
	if err != nil {
		return Result{}, err
	}
	at = cmp.Or(at, &storage.Checkpoint{Budget: stored.Budget})
	if !totals {
		if s.Generations > 0 && s.Generations < at.Generation {
			return Result{}, badinput.Errorf("%s has already run %d generations, and %d would be its total",
				dir, at.Generation, s.Generations)
		}
		s.extendBudget(at, stored.Budget)
	}
	if err := s.Validate(); err != nil {
		return Result{}, err
	}
	return s.goOn(ctx, f, at)
}

// goOn finishes a run from its checkpoint, which has no State if none was written. A finished run is
// only reported, since another build might choose another champion.
func (s *Settings) goOn(ctx context.Context, f *storage.Folder, at *storage.Checkpoint) (Result, error) {
	measuredAt := at.Generation
	if last, err := results.ReadRun(f.Dir); err == nil {
		measuredAt = last.Generations
		// A hasty champion is measured again, unless it was the end of the time that forced the haste.
		stands := !isHasty(last) || last.Finished && s.Time > 0
		if stands && s.budget().UsedUp(at.Generation, at.Spent) && measuredAt == at.Generation &&
			last.Settings == s.identity() && f.HoldsChampion(last) {
			last.Finished = true
			return Result{Run: *last, Known: s.known(), Dir: f.Dir}, nil
		}
	}
	if err := cmp.Or(s.stoppedWhileReading(ctx), f.CheckWritable()); err != nil {
		return Result{}, err
	}
	// The first generation is not given up when the time ends, so it must be known to fit.
	if at.Generation == 0 && s.Time > 0 && s.Start != nil && !s.prepared {
		if err := s.probe(ctx); err != nil {
			return Result{}, err
		}
	}
	if err := f.KeepResult(measuredAt); err != nil {
		return Result{}, err
	}
	r := newRun(s, f)
	if at.State != nil {
		if err := r.restore(ctx, at); err != nil {
			return Result{}, err
		}
	}
	return r.finish(ctx)
}

// stoppedWhileReading returns ctx's error if the folder is so slow to read that a
// champion would come too late. There is nothing to save yet.
func (s *Settings) stoppedWhileReading(ctx context.Context) error {
	if time.Since(s.began) < signalGrace/4 {
		return nil
	}
	return ctx.Err()
}
