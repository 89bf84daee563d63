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
	// An island saves its checkpoint once in so many exchanges, but within these bounds. After eight hours a save is
	// three files and about 270 kB, so 1,000 islands that save every five minutes write 0.9 MB/s. At a local
	// search's pace they would write 77 MB/s. A champion's file can be 30 MB, and is written only when the island
	// ends.
	exchangesPerSave         = 5
	fastestSave, slowestSave = time.Second, 5 * time.Minute
	// lockTimeout is how long a task waits for its own earlier start to die.
	lockTimeout = 5 * time.Minute
	// seedStream labels the random stream from which the islands' seeds are derived.
	seedStream = 200
)

// A task is one start of an island.
type task struct {
	*exchanger
	report report
	warn   func(string)
	// advanced is set once this start has finished a generation.
	advanced bool
	// due is the time of the next exchange.
	due time.Time
	// failing is set from a failure to write until the next success, so that it is told once.
	failing bool
}

// RunIsland is the work of one Slurm task: it starts or resumes an island of the
// run in dir, and tells warn of trouble that it gets past. If ctx ends first, the
// island saves its checkpoint, asks Slurm to requeue it where that is due, and
// returns an error. It then measures a champion only if the run was cancelled.
//
// Deprecated: It serves stochmatch's own packages, and is kept for programs that already use it.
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
	waiting, stop := context.WithTimeout(ctx, lockTimeout)
	defer stop()
	unlock, err := safefile.Lock(waiting, f.islandPath(island, statusDir, ".lock"), func(message string) {
		settings.Unlocked = true
		warn(message)
	})
	if err != nil {
		return fmt.Errorf("cannot lock island %d, which another task may be running: %w", island, err)
	}
	defer unlock()
	t := task{exchanger: newExchanger(f, island, settings.Seed), warn: warn}
	return t.run(ctx, settings)
}

// settingsOf returns the search settings of one island.
func (f folder) settingsOf(island int) (search.Settings, error) {
	s, err := search.Thaw(f.Search)
	// The seed keeps 53 bits, so that it survives a reader of JSON that holds numbers as floats.
	s.Seed = rng.Derive(s.Seed, seedStream, uint64(island)) >> 11
	// Slurm never requeues a task that reaches its limit. So after the warning signal the island saves only its
	// checkpoint, without measuring a champion, and at once asks to be requeued.
	s.ChampionAtEnd, s.StopAtCheckpoint = true, true
	s.SaveEvery = max(exchangesPerSave*min(f.Exchange, slowestSave/exchangesPerSave), fastestSave)
	// Where Slurm does not bind a task to its CPUs, it would otherwise take the whole node.
	if s.Workers = f.Workers; s.Workers == 0 {
		s.Workers, _ = strconv.Atoi(os.Getenv("SLURM_CPUS_ON_NODE"))
	}
	return s, err
}

// run continues the island's search, and exchanges elites between generations whenever that is due.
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
		admitted, err := t.exchange(e, r.Rounds)
		r.Rounds, r.Admitted = r.Rounds+1, r.Admitted+admitted
		if t.publish(err); t.cancelled() {
			stop()
		}
		t.due = time.Now().Add(t.Exchange)
	}
	dir := t.islandPath(t.island, islandsDir, "")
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

// note copies the search's progress into the report, which it publishes after this start's first generation.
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

// publish writes the report. It warns if that fails, or if earlier is an error, but only once in a row.
func (t *task) publish(earlier error) {
	t.report.Format, t.report.Updated = stored.ClusterFolder.Newest, time.Now().UTC().Truncate(time.Second)
	err := errors.Join(earlier, stored.WriteJSON(t.islandPath(t.island, statusDir, ".json"), t.report))
	if err != nil && !t.failing {
		t.warn(err.Error() + "; the island goes on, and will try again")
	}
	t.failing = err != nil
}

// end publishes the island's last state. If the island was stopped early, it asks Slurm to start it again.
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
