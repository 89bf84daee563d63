package cluster

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"time"

	"github.com/stochmatch/stochmatch/internal/interrupt"
	"github.com/stochmatch/stochmatch/internal/runfile"
	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/results"
)

const (
	// An island is silent after this many missed exchanges and silenceMargin.
	missedExchanges, silenceMargin = 3, 5 * time.Minute
	// Wait looks at intervals that grow between these two.
	fastestPoll, slowestPoll = 250 * time.Millisecond, time.Minute
)

// A State is what an island is doing.
type State string

// The states.
const (
	// Pending is waiting for Slurm to start it, or to start it again.
	Pending State = "pending"
	// Running is searching.
	Running State = "running"
	// Finished has used up its budget.
	Finished State = "finished"
	// Stopped saved and ended before its budget was used up, or was cancelled before it started.
	Stopped State = "stopped"
	// Failed ended with an error.
	Failed State = "failed"
	// Lost left Slurm's queue without reporting its end, as when it is killed.
	Lost State = "lost"
	// Silent has a damaged report, or has not reported for long while Slurm could not be asked about it.
	Silent State = "silent"
)

// An Island is the state of one island, as of its last exchange.
type Island struct {
	Island int `json:"island"`
	// Job is Slurm's id of the island's task: that of the array, "_" and the island.
	Job        string `json:"job"`
	State      State  `json:"state"`
	Generation int    `json:"generation"`
	// Done is the share of the budget that is used.
	Done float64 `json:"done"`
	// Starts counts the island's starts, and ResumedAt is its generation at the latest.
	Starts    int `json:"starts"`
	ResumedAt int `json:"resumed_at"`
	// Admitted counts the genomes taken in from other islands, over all starts.
	Admitted int `json:"admitted"`
	// Estimate, if any, is the lowest of many noisy ratios, so it is too low, and not a result.
	Estimate *float64 `json:"estimate"`
	// Measured is the ratio of the island's latest champion, if it has one.
	Measured *results.Ratio `json:"measured"`
	Error    string         `json:"error,omitempty"`
	// Reason is Slurm's for a pending island, such as "Priority". Advice is set if waiting will not help.
	Reason string `json:"reason,omitempty"`
	Advice string `json:"advice,omitempty"`
}

// A report is what an island writes about itself in statusDir. Rounds counts its exchanges.
type report struct {
	Format int `json:"format"`
	Island
	Rounds  int       `json:"rounds"`
	Updated time.Time `json:"updated"`
}

// readReport returns an island's report. One that is missing reads as Pending, and one that is damaged as Silent,
// together with the error.
func (f folder) readReport(island int) (report, error) {
	var r report
	err := stored.ReadJSON(f.islandPath(island, statusDir, ".json"), stored.ClusterFolder, &r)
	if errors.Is(err, fs.ErrNotExist) {
		r.State, err = Pending, nil
	} else if err != nil {
		r = report{Island: Island{State: Silent, Error: err.Error()}}
	}
	r.Island.Island = island
	return r, err
}

// reports returns the islands' reports in order, as far as it could read them before ctx ended.
func (f folder) reports(ctx context.Context) []report {
	reports := make([]report, 0, f.Islands)
	for i := 0; i < f.Islands && ctx.Err() == nil; i++ {
		r, _ := f.readReport(i)
		reports = append(reports, r)
	}
	return reports
}

// Status returns the state of each island of the run in dir. It asks squeue if
// it can, and otherwise goes by the islands' files alone. If ctx ends, it returns
// the islands that it has read, with the error.
func Status(ctx context.Context, dir string) ([]Island, error) {
	f, err := open(dir)
	if err != nil {
		return nil, err
	}
	islands, _, err := f.islandStates(ctx)
	// After a signal, a row is worth printing only with its ratio.
	reading, stop := interrupt.Outlast(ctx, grace)
	defer stop()
	for i := range islands {
		if reading.Err() != nil {
			return islands[:i], ctx.Err()
		}
		islands[i].Measured = f.measured(i)
	}
	return islands, err
}

// measured returns the ratio of an island's champion, or nil. Unlike results.ReadRun, it does not build the champion.
func (f folder) measured(island int) *results.Ratio {
	var result struct {
		Ratio *results.Ratio `json:"ratio"`
	}
	path := filepath.Join(f.islandPath(island, islandsDir, ""), runfile.Result)
	if stored.ReadJSON(path, stored.RunFolder, &result) != nil {
		return nil
	}
	return result.Ratio
}

// islandStates joins the islands' reports with Slurm's queue. over reports that no island will do any more.
func (f folder) islandStates(ctx context.Context) (islands []Island, over bool, err error) {
	sent, err := f.submission()
	if err != nil {
		return nil, false, err
	}
	reports, cancelled := f.reports(ctx), f.cancelled()
	var queue map[int]entry
	if jobs := jobsOf(reports, sent); len(jobs) > 0 {
		// Without an answer the queue stays nil.
		queue, _ = slurm{cluster: sent.Cluster}.queue(ctx, jobs...)
	}
	over = true
	for i, r := range reports {
		if queue != nil && queue[i].state == "" && r.State != Finished && ctx.Err() == nil {
			// It may have ended since its report was read.
			r, _ = f.readReport(i)
		}
		r.Job = cmp.Or(r.Job, taskID(sent.Job, i))
		if queue != nil {
			if r.State = r.stateWithQueue(queue[i].state, cancelled); r.State == Pending {
				r.Reason, r.Advice = queue[i].reason, adviceOn(queue[i].reason, r.Job)
			}
			over = over && (queue[i].state == "" || r.State == Finished)
		} else {
			r.State = r.stateWithoutQueue(missedExchanges*f.Exchange+silenceMargin, cancelled)
			over = over && (r.State == Finished || r.State == Failed || cancelled && r.State != Running)
		}
		islands = append(islands, r.Island)
	}
	return islands, over, ctx.Err()
}

// stateWithQueue returns an island's state, given its task's state in Slurm's queue, which is empty if it has left.
func (r report) stateWithQueue(queued string, cancelled bool) State {
	switch {
	case r.State == Finished:
		return Finished
	case queued == "" && r.State == Pending && cancelled:
		return Stopped
	case queued == "" && r.State != Stopped && r.State != Failed:
		return Lost
	case queued == "" || queued == "COMPLETING" || queued == "STAGE_OUT" || slices.Contains(runningStates, queued):
		return r.State
	}
	return Pending
}

// stateWithoutQueue returns an island's state when Slurm cannot be asked. A running one falls Silent after timeout.
func (r report) stateWithoutQueue(timeout time.Duration, cancelled bool) State {
	switch {
	case r.State == Pending && cancelled:
		return Stopped
	case r.State == Running && time.Since(r.Updated) > timeout:
		return Silent
	}
	return r.State
}

// Wait returns when no island of the run in dir will do any more, and shows
// them to progress, without Measured, until then. If ctx ends, the job goes on.
func Wait(ctx context.Context, dir string, progress func([]Island)) error {
	f, err := open(dir)
	if err != nil {
		return err
	}
	for start := time.Now(); ; {
		islands, over, err := f.islandStates(ctx)
		if over || err != nil {
			return err
		}
		progress(islands)
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(min(fastestPoll+time.Since(start)/10, slowestPoll)):
		}
	}
}
