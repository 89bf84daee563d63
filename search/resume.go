package search

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/results"
)

// Start is Run with a run folder: dir or, if that is empty, the first free
// runs/ALGO-BOUND-N. It saves a checkpoint every ten seconds and the champion
// now and then, so that Resume can go on after any interruption.
//
// Start refuses a folder in which it would replace a file. If only the final
// saving fails, it returns the result as well as the error.
func Start(ctx context.Context, dir string, settings Settings) (Result, error) {
	if err := checkCreatable(dir); err != nil {
		return Result{}, err
	}
	if err := settings.prepare(ctx); err != nil {
		return Result{}, err
	}
	f, err := createFolder(dir, &settings)
	if err != nil {
		return Result{}, err
	}
	defer f.close()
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
	return resume(ctx, dir, adjust, func(s *Settings, at position, first, latest budget) error {
		switch {
		case s.Generations > 0 && s.Generations < at.generation:
			return badinput.Errorf("%s has already run %d generations, and %d would be its total", dir, at.generation, s.Generations)
		case s.Time > 0:
			s.Time += at.spent
		case s.Generations > 0:
		case at.usedUp(latest) && !at.usedUp(first):
			s.Time, s.Generations = first.Time, first.Generations
		default:
			s.Time, s.Generations = latest.Time, latest.Generations
		}
		return nil
	})
}

// Continue starts a run in dir or resumes the one that is there, whose settings
// must be the same. Time and Generations are both totals, so a job that may be
// restarted can make the same call each time.
func Continue(ctx context.Context, dir string, settings Settings) (Result, error) {
	if dir == "" || !safefile.Exists(filepath.Join(dir, settingsFile)) {
		return Start(ctx, dir, settings)
	}
	adjust := func(s *Settings) error {
		settings.founders = s.founders
		*s = settings
		return nil
	}
	return resume(ctx, dir, adjust, func(*Settings, position, budget, budget) error { return nil })
}

// resume lets setBudget see how far the run has come, the budget that it
// started with, and the latest that it was given.
func resume(ctx context.Context, dir string, adjust func(*Settings) error, setBudget func(s *Settings, at position, first, latest budget) error) (Result, error) {
	began := time.Now()
	stored, err := readSettings(dir)
	if err != nil {
		return Result{}, err
	}
	s, err := stored.adjusted(adjust)
	if err != nil {
		return Result{}, fmt.Errorf("%s: %w", dir, err)
	}
	s.began = began
	if err := s.stoppedWhileReading(ctx); err != nil {
		return Result{}, err
	}
	f, err := s.openFolder(dir)
	if err != nil {
		return Result{}, err
	}
	defer f.close()
	f.sweep()
	saved, err := f.readCheckpoint(s)
	if err != nil {
		return Result{}, err
	}
	at, latest := position{}, stored.Budget
	if saved != nil {
		at, latest = saved.position(), saved.Budget
	}
	if err := setBudget(s, at, stored.Budget, latest); err != nil {
		return Result{}, err
	}
	if err := s.Validate(); err != nil {
		return Result{}, err
	}
	return f.goOn(ctx, s, saved, at)
}

// goOn finishes a run from its checkpoint, which may be nil. A finished run is
// only reported, since another build might choose another champion.
func (f *folder) goOn(ctx context.Context, s *Settings, saved *checkpoint, at position) (Result, error) {
	measuredAt := at.generation
	if last, err := results.ReadRun(f.dir); err == nil {
		measuredAt = last.Generations
		// A hasty champion stands only where the time called for it.
		stands := !isHasty(last) || last.Finished && s.Time > 0
		if stands && at.usedUp(s.budget()) && measuredAt == at.generation &&
			last.Settings == s.identity() && f.holdsChampion(last) {
			last.Finished = true
			return Result{Run: *last, Known: s.known(), Dir: f.dir}, nil
		}
	}
	if err := s.stoppedWhileReading(ctx); err != nil {
		return Result{}, err
	}
	if err := safefile.CheckWritable(f.path(checkpointFile)); err != nil {
		return Result{}, err
	}
	// The first generation is not given up when the time ends, so it must be known to fit.
	if at.generation == 0 && s.Time > 0 && s.Start != nil && !s.thawed {
		if err := probe(ctx, s); err != nil {
			return Result{}, err
		}
	}
	if err := f.keepResult(measuredAt); err != nil {
		return Result{}, err
	}
	r := newRun(s, f)
	if saved != nil {
		if err := r.restore(ctx, saved); err != nil {
			return Result{}, err
		}
	}
	return r.finish(ctx)
}

// adjusted returns the settings of a resumed run, valid but for their budget.
func (stored storedSettings) adjusted(adjust func(*Settings) error) (*Settings, error) {
	was := stored.Settings
	algorithm, unknown := algos.ByName(was.Algo)
	s := &Settings{
		Algorithm: algorithm, Benchmark: was.Bound, Class: was.Class, P: was.P, MaxOffline: was.MaxOffline, Seed: was.Seed,
		Families: stored.Families, Records: was.From == fromRecords, Start: stored.Start, founders: stored.Founders,
		StartLayout: was.Layout, StartColumns: was.Columns,
	}
	if s.Start != nil || !slices.Contains([]string{fromScratch, fromFamilies, fromRecords}, was.From) {
		s.StartName = was.From
	}
	if adjust != nil {
		if err := adjust(s); err != nil {
			return nil, err
		}
	}
	if s.Algorithm == nil {
		return nil, badinput.Errorf("the run needs the program that started it: %v", unknown)
	}
	s.Class = s.class()
	if err := contradiction(was, s.identity()); err != nil {
		return nil, err
	}
	s.Families, s.Start = stored.Families, stored.Start
	budgeted := *s
	budgeted.Generations = 1
	return s, budgeted.Validate()
}

func contradiction(was, now results.RunSettings) error {
	for _, setting := range []struct{ name, was, now string }{
		{"algorithm", was.Algo, now.Algo},
		{"benchmark", string(was.Bound), string(now.Bound)},
		{"p", fmt.Sprint(was.P), fmt.Sprint(now.P)},
		{"class", was.Class.String(), now.Class.String()},
		{"limit on offline vertices", fmt.Sprint(was.MaxOffline), fmt.Sprint(now.MaxOffline)},
		{"seed", fmt.Sprint(was.Seed), fmt.Sprint(now.Seed)},
		{"start", was.From, now.From},
		{"layout of the start", string(was.Layout), string(now.Layout)},
		{"choice of columns", was.Columns, now.Columns},
	} {
		if setting.was != setting.now {
			return badinput.Errorf("the run's %s is %q, and cannot change to %q", setting.name, setting.was, setting.now)
		}
	}
	return nil
}
