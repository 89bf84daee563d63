package search

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/buildinfo"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/results"
)

const (
	// A heat bounds the instances that are in memory at once, and a third of it goes on.
	heatSize, heatQualifiers = 9, 3
	// fullWorkField is the field up to which each contender gets a finalist's work.
	fullWorkField = 27
	// maxSalvaged bounds the checkpoints whose champion is chosen as a run would
	// choose it, which takes seconds. The others enter their leaders, as they are and enlarged.
	maxSalvaged = 8
)

// A field holds the champions of several runs, each with its run less the instance.
type field struct {
	*Settings
	contenders []contender
	origins    []results.Run
	salvaged   int
	// holder is the winner of an earlier race, if there was one. It skips the heats.
	holder []contender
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
func Combine(ctx context.Context, settings Settings, dirs []string, holder *results.Run) (Result, error) {
	if err := settings.Validate(); err != nil {
		return Result{}, err
	}
	settings.Class = settings.class()
	f := field{Settings: &settings}
	finished, evaluated, generations := true, int64(0), 0
	var missing []error
	for i, dir := range dirs {
		run, err := f.enter(ctx, dir)
		if ctx.Err() != nil {
			return Result{}, ctx.Err()
		} else if err != nil {
			missing = append(missing, err)
		}
		finished, evaluated, generations = finished && run.Finished, evaluated+run.Evaluated, max(generations, run.Generations)
		f.report(float64(i+1) / float64(3*len(dirs)))
	}
	if holder != nil {
		if err := f.checkChampion(holder); err != nil {
			return Result{}, badinput.Errorf("the earlier result is not of these runs: %w", err)
		}
		f.holder = []contender{championOf(holder)}
		evaluated, generations = max(evaluated, holder.Evaluated), max(generations, holder.Generations)
	} else if len(f.contenders) == 0 {
		return Result{}, badinput.Errorf("no run has a champion or a checkpoint yet: %v", errors.Join(missing[:min(len(missing), 1)]...))
	}
	if len(missing) > 0 {
		f.warn("passing over %d of %d runs; the first: %v", len(missing), len(dirs), missing[0])
	}
	seed := rng.Derive(f.Seed, combiningStream)
	winner, err := f.race(ctx, generations, rng.Derive(seed, playoffStream))
	if err != nil {
		return Result{}, err
	}
	result, err := winner.measure(ctx, f.Settings, rng.Derive(seed, measuringStream))
	if err != nil {
		return Result{}, err
	}
	origin := holder
	if i := slices.IndexFunc(f.contenders, func(c contender) bool { return reflect.DeepEqual(c.genome, winner.genome) }); i >= 0 {
		origin = &f.origins[i]
	}
	result.Settings, result.Version, result.Commit = f.identity(), buildinfo.Version(), buildinfo.Commit()
	result.Generations, result.Seconds, result.History, result.Caveats = origin.Generations, origin.Seconds, origin.History, slices.Clone(origin.Caveats)
	result.Evaluated, result.Finished = evaluated, finished
	return result, ctx.Err()
}

func (f *field) report(done float64) {
	if f.Progress != nil {
		f.Progress(Progress{Done: done})
	}
}

func (f *field) add(c contender, origin results.Run) {
	origin.Instance = nil
	f.contenders, f.origins = append(f.contenders, c), append(f.origins, origin)
}

// enter adds what a run has found, and returns how far it has come.
func (f *field) enter(ctx context.Context, dir string) (results.Run, error) {
	stored, err := readSettings(dir)
	if err != nil {
		return results.Run{}, err
	}
	own := *f.Settings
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
		if f.add(championOf(run), *run); run.Finished {
			return *run, nil
		}
		latest = *run
	}
	if later, ok := f.salvage(ctx, dir, &own, latest.Generations); ok {
		return later, nil
	}
	return latest, err
}

func championOf(run *results.Run) contender {
	if run.Blueprint == nil {
		return contender{genome{Explicit: run.Instance}, len(run.Instance.Offline)}
	}
	return contender{genome{Blueprint: run.Blueprint, P: run.P}, run.N}
}

func (s *Settings) checkChampion(run *results.Run) error {
	if run.Settings != s.identity() || run.Instance.Validate() != nil || !s.holdsClass(run.Instance.Class()) {
		return fmt.Errorf("the champion of the run with seed %d does not fit its settings", s.Seed)
	}
	return nil
}

// salvage enters the best genomes of a checkpoint that is past a generation, if there is one.
func (f *field) salvage(ctx context.Context, dir string, own *Settings, past int) (results.Run, bool) {
	reader := folder{dir: dir}
	saved, err := reader.unseal(checkpointFile, own)
	if err != nil {
		saved, err = reader.unseal(previousFile, own)
	}
	if err != nil || saved.position().generation <= past {
		return results.Run{}, false
	}
	r := newRun(own, nil)
	r.state.Populations, r.spent, r.history = nil, saved.Spent, saved.History
	if saved.Layout != r.world.layout() || json.Unmarshal(saved.State, &r.state) != nil || len(r.state.Populations) != len(r.world.Islands) {
		return results.Run{}, false
	}
	var best []contender
	for _, leader := range r.leaders() {
		// At its own size alone it would meet larger champions at a disadvantage.
		if sizes, err := leader.withLargest(own, r.state.Generation); err == nil {
			best = append(best, sizes...)
		}
	}
	if len(best) == 0 {
		return results.Run{}, false
	}
	if f.salvaged++; f.salvaged <= maxSalvaged {
		if champion, err := r.world.champion(ctx, own, r.state); err == nil {
			best = []contender{champion}
		}
	}
	origin := results.Run{
		Generations: r.state.Generation, Evaluated: r.state.Evaluated, Seconds: r.spent.Seconds(), History: r.fullHistory(), Caveats: saved.Caveats,
	}
	for _, c := range best {
		f.add(c, origin)
	}
	return origin, true
}

// leaders returns the leader at the largest size, and the one with the lowest estimate.
func (r *run) leaders() []contender {
	var found []contender
	lowest := r.progress().Estimate
	for i, population := range r.state.Populations {
		if len(population.Elites) > 0 && (len(found) == 0 || len(found) == 1 && population.Elites[0].Score.Cost == lowest) {
			found = append(found, contender{population.Elites[0].Genome, r.world.habitats[i].size})
		}
	}
	return found
}

// race thins the field in heats, with more work for each as fewer are left, and ends with a final.
func (f *field) race(ctx context.Context, generations int, seed uint64) (contender, error) {
	var left []contender
	for _, entrant := range entrants(f.Settings, f.contenders, playoffWork) {
		left = append(left, contender{entrant.Genome, entrant.Species.(habitat).size})
	}
	// Each round is a third of the one before.
	raced, total := 0, 3*len(left)/2
	for round := uint64(0); len(left) > heatSize; round++ {
		each := max(playoffWork, finalWork(generations)*fullWorkField/work(max(len(left), fullWorkField)))
		var next []contender
		for heat := range slices.Chunk(left, heatSize) {
			ranked, err := playoffWith(ctx, f.Settings, heat, each, rng.Derive(seed, round))
			if err != nil && !errors.Is(err, errNoneViable) {
				return contender{}, err
			}
			next = append(next, ranked[:min(len(ranked), heatQualifiers)]...)
			raced += len(heat)
			f.report((1 + min(1, float64(raced)/float64(total))) / 3)
		}
		left = next
	}
	for i, survivor := range left {
		// Deciding each size apart keeps the final as small as a heat.
		sizes, err := survivor.withLargest(f.Settings, generations)
		if err == nil {
			survivor, err = final(ctx, f.Settings, sizes, generations, rng.Derive(seed, playoffStream))
		}
		if err == nil {
			left[i] = survivor
		} else if !errors.Is(err, errNoneViable) {
			return contender{}, err
		}
	}
	return final(ctx, f.Settings, append(left, f.holder...), generations, seed)
}
