package cluster

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"
	"time"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/search"
)

const (
	// An island saves once in so many exchanges, but within these bounds.
	exchangesPerSave         = 5
	fastestSave, slowestSave = time.Second, 5 * time.Minute
	// lockPatience is how long a task waits for its own earlier start to die.
	lockPatience = 5 * time.Minute
	seedStream   = 200
)

// A task is one start of an island.
type task struct {
	*trader
	report report
	warn   func(string)
	// advanced is set once this start has finished a generation.
	advanced bool
	due      time.Time
	// failing is set from a failure to write until the next success, so that it is told once.
	failing bool
}

// RunIsland is the work of one Slurm task: it starts or resumes an island of the
// run in dir, and tells warn of trouble that it gets past. If ctx ends first, the
// island saves its checkpoint, asks Slurm to requeue it where that is due, and
// returns an error. It then measures a champion only if the run was cancelled.
func RunIsland(ctx context.Context, dir string, island int, warn func(message string)) error {
	f, err := open(dir)
	if err != nil {
		return err
	}
	if island < 0 || island >= f.Islands {
		return badinput.Errorf("%s has islands 0 to %d, and no island %d", dir, f.Islands-1, island)
	}
	if f.cancelled() {
		return fmt.Errorf("the run in %s was cancelled", dir)
	}
	settings, err := f.settingsOf(island)
	if err != nil {
		return err
	}
	waiting, stop := context.WithTimeout(ctx, lockPatience)
	defer stop()
	unlock, err := safefile.Lock(waiting, f.of(island, statusDir, ".lock"), func(message string) {
		settings.Unlocked = true
		warn(message)
	})
	if err != nil {
		return fmt.Errorf("cannot lock island %d, which another task may be running: %w", island, err)
	}
	defer unlock()
	t := task{trader: newTrader(f, island, settings.Seed), warn: warn}
	return t.run(ctx, settings)
}

func (f folder) settingsOf(island int) (search.Settings, error) {
	s, err := search.Thaw(f.Search)
	// 53 bits pass through any reader of JSON.
	s.Seed = rng.Derive(s.Seed, seedStream, uint64(island)) >> 11
	// Slurm never requeues a task that reaches its limit, so nothing may come between the checkpoint and the request.
	s.ChampionAtEnd, s.StopAtCheckpoint = true, true
	s.SaveEvery = max(exchangesPerSave*min(f.Exchange, slowestSave/exchangesPerSave), fastestSave)
	// Where Slurm does not bind a task to its CPUs, it would otherwise take the whole node.
	if s.Workers = f.Workers; s.Workers == 0 {
		s.Workers, _ = strconv.Atoi(os.Getenv("SLURM_CPUS_ON_NODE"))
	}
	return s, err
}

func (t *task) run(ctx context.Context, settings search.Settings) error {
	var err error
	if t.report, err = t.readReport(t.island); errors.Is(err, stored.ErrNewer) {
		return err
	} else if err != nil {
		t.warn(err.Error() + "; its counts start again")
	}
	r := &t.report
	r.Job, r.State, r.Error, r.ResumedAt = taskID(os.Getenv("SLURM_ARRAY_JOB_ID"), t.island), Running, "", r.Generation
	r.Starts++
	t.publish(nil)

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	t.due = time.Now().Add(t.Exchange)
	progress := settings.Progress
	settings.Warn, settings.Progress = t.warn, func(p search.Progress) {
		if t.note(p); progress != nil {
			progress(p)
		}
	}
	settings.Exchange = func(e search.Exchange) {
		if time.Now().Before(t.due) {
			return
		}
		admitted, err := t.trade(e, r.Rounds)
		r.Rounds, r.Admitted = r.Rounds+1, r.Admitted+admitted
		if t.publish(err); t.cancelled() {
			stop()
		}
		t.due = time.Now().Add(t.Exchange)
	}
	dir := t.of(t.island, islandsDir, "")
	result, err := search.Continue(ctx, dir, settings)
	if stoppedBy(ctx, err) && t.cancelled() && r.Generation > 0 {
		// No later start will measure the champion.
		r.State, settings.StopAtCheckpoint = Stopped, false
		t.publish(nil)
		result, err = search.Continue(ctx, dir, settings)
	}
	if stoppedBy(ctx, err) {
		err = nil
	}
	return t.end(context.WithoutCancel(ctx), result, err)
}

// stoppedBy reports whether err says only that ctx has ended.
func stoppedBy(ctx context.Context, err error) bool { return err != nil && errors.Is(err, ctx.Err()) }

func (t *task) note(p search.Progress) {
	r := &t.report
	r.Generation, r.Done = p.Generation, p.Done
	if !math.IsInf(p.Estimate, 0) {
		r.Estimate = &p.Estimate
	}
	if !t.advanced {
		// After a kill the checkpoint is behind the last report.
		t.advanced, r.ResumedAt = true, p.Generation-1
		t.publish(nil)
	}
}

// publish writes the report, and warns of a failure in that or before it.
func (t *task) publish(earlier error) {
	t.report.Format, t.report.Updated = stored.ClusterFolder.Newest, time.Now().UTC().Truncate(time.Second)
	err := errors.Join(earlier, stored.WriteJSON(t.of(t.island, statusDir, ".json"), t.report))
	if err != nil && !t.failing {
		t.warn(err.Error() + "; the island goes on, and will try again")
	}
	t.failing = err != nil
}

func (t *task) end(ctx context.Context, result search.Result, failure error) error {
	r := &t.report
	switch {
	case failure != nil:
		r.State, r.Error = Failed, failure.Error()
	case result.Finished:
		r.State, r.Done = Finished, 1
	default:
		r.State = Stopped
	}
	if t.publish(nil); r.State != Stopped {
		return failure
	}
	stopped := fmt.Errorf("island %d was stopped at generation %d, and is saved", t.island, r.Generation)
	// A task whose limit leaves no time for a generation would be requeued for ever.
	if t.cancelled() || !t.advanced || r.Job == "" {
		return stopped
	}
	return errors.Join(stopped, slurm{}.requeue(ctx, r.Job, t.island))
}
