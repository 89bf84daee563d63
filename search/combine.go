package search

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/search/internal/genome"
	"github.com/stochmatch/stochmatch/search/internal/islands"
	"github.com/stochmatch/stochmatch/search/internal/storage"
)

// maxFullSelections bounds the checkpoints whose champion is chosen as a run would choose it, which takes seconds.
// Any further checkpoint enters a few of its leaders.
const maxFullSelections = 8

// A combination holds the champions of several runs, and the run that each came from, without its instance.
type combination struct {
	*Settings
	candidates []islands.Candidate
	origins    []results.Run
	// selections counts the checkpoints that have entered.
	selections int
}

// Combine races the distinct champions of the runs in dirs, which may be in use
// and must have these settings but for the seed, and measures the winner on a
// fresh seed. It changes no folder. A checkpoint that is ahead of its run's
// champion enters too. A run with neither is passed over with a warning.
// If holder is not nil, it is an earlier result of Combine, and enters the final.
//
// The result has the winning run's generations, time and history, the genomes
// evaluated by all, and no Command. It is Finished if every run is. The work is
// linear in the number of runs. Progress gets only Done.
//
// Deprecated: It serves stochmatch's own packages, and is kept for programs that already use it.
func Combine(ctx context.Context, settings Settings, dirs []string, holder *results.Run) (Result, error) {
	if err := settings.Validate(); err != nil {
		return Result{}, err
	}
	settings.complete()
	c := combination{Settings: &settings}
	finished, evaluated, generations := true, int64(0), 0
	var missing []error
	for i, dir := range dirs {
		run, err := c.enter(ctx, dir)
		if ctx.Err() != nil {
			return Result{}, ctx.Err()
		} else if err != nil {
			missing = append(missing, err)
		}
		finished, evaluated = finished && run.Finished, evaluated+run.Evaluated
		generations = max(generations, run.Generations)
		c.report(float64(i+1) / float64(3*len(dirs)))
	}
	var earlier []islands.Candidate
	if holder != nil {
		if err := c.checkChampion(holder); err != nil {
			return Result{}, badinput.Errorf("the earlier result is not of these runs: %w", err)
		}
		earlier = []islands.Candidate{championOf(holder)}
		evaluated, generations = max(evaluated, holder.Evaluated), max(generations, holder.Generations)
	} else if len(c.candidates) == 0 {
		return Result{}, badinput.Errorf("no run has a champion or a checkpoint yet: %v",
			errors.Join(missing[:min(len(missing), 1)]...))
	}
	if len(missing) > 0 {
		c.warn("passing over %d of %d runs; the first: %v", len(missing), len(dirs), missing[0])
	}
	seed := rng.Derive(c.Seed, combiningStream)
	winner, err := c.problem().BestOf(ctx, c.candidates, earlier, generations,
		rng.Derive(seed, islands.SelectionStream), func(done float64) { c.report((1 + done) / 3) })
	if err != nil {
		return Result{}, err
	}
	result, err := c.measure(ctx, winner, rng.Derive(seed, measuringStream), generations, false)
	if err != nil {
		return Result{}, err
	}
	origin := holder
	won := func(other islands.Candidate) bool { return reflect.DeepEqual(other.Genome, winner.Genome) }
	if i := slices.IndexFunc(c.candidates, won); i >= 0 {
		origin = &c.origins[i]
	}
	result.Generations, result.Seconds, result.History = origin.Generations, origin.Seconds, origin.History
	result.LastGain, result.Archive = origin.LastGain, origin.Archive
	result.Evaluated, result.Finished, result.Caveats = evaluated, finished, slices.Clone(origin.Caveats)
	return result, ctx.Err()
}

func (c *combination) report(done float64) {
	if c.Progress != nil {
		c.Progress(Progress{Done: done})
	}
}

func (c *combination) add(candidate islands.Candidate, origin results.Run) {
	origin.Instance = nil
	c.candidates, c.origins = append(c.candidates, candidate), append(c.origins, origin)
}

// enter adds what a run has found, and returns how far it has come.
func (c *combination) enter(ctx context.Context, dir string) (results.Run, error) {
	stored, err := storage.ReadSettings(dir)
	if err != nil {
		return results.Run{}, err
	}
	own := *c.Settings
	own.Seed = stored.Settings.Seed
	if err := contradiction(stored.Settings, own.identity()); err != nil {
		return results.Run{}, fmt.Errorf("%s: %w", dir, err)
	}
	var latest results.Run
	run, err := results.ReadRun(dir)
	if err == nil {
		err = own.checkChampion(run)
	}
	if err == nil {
		latest = *run
		c.add(championOf(run), latest)
	}
	if !latest.Finished && c.enterCheckpoint(ctx, dir, &own, &latest) {
		return latest, nil
	}
	return latest, err
}

func championOf(run *results.Run) islands.Candidate {
	if run.Blueprint == nil {
		return islands.Candidate{Genome: genome.Genome{Explicit: run.Instance}, Size: len(run.Instance.Offline)}
	}
	return islands.Candidate{Genome: genome.Genome{Blueprint: run.Blueprint, P: run.P}, Size: run.N}
}

func (s *Settings) checkChampion(run *results.Run) error {
	if run.Settings != s.identity() || run.Instance.Validate() != nil || !s.Class.Contains(run.Instance.Class()) {
		return fmt.Errorf("the champion of the run with seed %d does not fit its settings", s.Seed)
	}
	return nil
}

// enterCheckpoint adds the best genomes of a run's checkpoint, if that is ahead of latest, which it then updates.
// It reports whether it added any.
func (c *combination) enterCheckpoint(ctx context.Context, dir string, own *Settings, latest *results.Run) bool {
	saved, err := own.folderAt(dir).Peek()
	if err != nil || saved.Generation <= latest.Generations {
		return false
	}
	r := run{islands: islands.New(own.problem()), spent: saved.Spent, history: saved.History}
	if !r.islands.Restore(saved.Layout, saved.State) {
		return false
	}
	best := r.islands.Favourites()
	if c.selections++; c.selections <= maxFullSelections {
		if champion, err := r.islands.Champion(ctx); err == nil {
			best = []islands.Candidate{champion}
		}
	}
	*latest = results.Run{
		Generations: saved.Generation, Evaluated: r.islands.Evaluated, Seconds: r.spent.Seconds(),
		History: r.fullHistory(), Caveats: saved.Caveats,
	}
	for _, candidate := range best {
		c.add(candidate, *latest)
	}
	return len(best) > 0
}
